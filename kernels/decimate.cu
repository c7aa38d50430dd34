// A later pass of a staged scheme: real taps on rows that have been mixed already.
//
// A warp makes one output. The grid is [output][channel][frequency].

struct Decimate {
    const float2* input;  // [row][input_len]
    const float* taps;    // [span]
    float2* output;       // [row][output_len]
    Count input_len, span, stride, output_len;
};

extern "C" __global__ void decimate(const Decimate job) {
    const Count index = thread_in_row() / WARP;
    if (index >= job.output_len) return;  // The whole warp leaves together.
    const unsigned lane = threadIdx.x % WARP, span = unsigned(job.span);
    const Count row = Count(blockIdx.z) * gridDim.y + blockIdx.y;
    const float2* __restrict__ samples = job.input + row * job.input_len + index * job.stride;

    float2 sum = {};
    for (unsigned k = lane; k < span; k += WARP) {
        const float2 sample = samples[k];
        const float tap = job.taps[k];
        sum = make_float2(fmaf(sample.x, tap, sum.x), fmaf(sample.y, tap, sum.y));
    }
    sum = warp_sum(sum);
    if (lane == 0) job.output[row * job.output_len + index] = sum;
}
