// Weighted sums of one array's antennas.
//
// A thread makes one sample of one beam, so a warp reads neighbouring samples. The grid is [sample][beam].

struct Beamform {
    const float2* antennas_iq;  // [channel][samples]
    const unsigned* channels;   // [antennas]
    const float2* weights;      // [beam][antennas]
    float2* bfiq;               // [beam][samples]
    Count samples, antennas;
};

extern "C" __global__ void beamform(const Beamform job) {
    const Count sample = thread_in_row();
    if (sample >= job.samples) return;
    const float2* weights = job.weights + blockIdx.y * job.antennas;

    float2 sum = {};
    for (unsigned antenna = 0; antenna < job.antennas; ++antenna) {
        sum = times_plus(job.antennas_iq[job.channels[antenna] * job.samples + sample], weights[antenna], sum);
    }
    job.bfiq[blockIdx.y * job.samples + sample] = sum;
}
