// The first pass: mix, filter and decimate the window, for all frequencies at once.
//
// A warp makes one output of one channel. Its lanes read neighbouring samples and taps, so the reads coalesce, and
// each sample is read once whatever the number of frequencies. The grid is [output][channel][batch of frequencies].

constexpr unsigned BATCH = 8;

// The mixer's phase at the middle of the taps, in turns, for output 0 and from each output to the next.
struct Phase {
    double first;
    double step;
};

struct MixFilter {
    const void* window;   // [channel][window_len]
    const float2* taps;   // [frequency][span], with the mixer folded in
    const Phase* phases;  // [frequency]
    float2* output;       // [frequency][channel][output_len]
    Count window_len, delay, span, stride, output_len, frequencies;
    double scale;
};

template <typename Sample>
__device__ __forceinline__ void mix_filter(const MixFilter& job) {
    const Count index = thread_in_row() / WARP;
    if (index >= job.output_len) return;  // The whole warp leaves together.
    const unsigned lane = threadIdx.x % WARP, span = unsigned(job.span), first = blockIdx.z * BATCH;
    const unsigned count = job.frequencies - first < BATCH ? unsigned(job.frequencies - first) : BATCH;
    const Sample* __restrict__ samples =
        static_cast<const Sample*>(job.window) + blockIdx.y * job.window_len + job.delay + index * job.stride;
    const float2* __restrict__ taps = job.taps + first * job.span;

    // The loops over frequencies are unrolled so that the sums stay in registers.
    float2 sums[BATCH] = {};
    for (unsigned k = lane; k < span; k += WARP) {
        const Sample raw = samples[k];
        const float2 sample = make_float2(raw.x, raw.y);
#pragma unroll
        for (unsigned f = 0; f < BATCH; ++f) {
            if (f < count) sums[f] = times_plus(sample, taps[f * span + k], sums[f]);
        }
    }

    // Lane f finishes frequency f.
    float2 own = {};
#pragma unroll
    for (unsigned f = 0; f < BATCH; ++f) {
        if (f < count) {
            const float2 sum = warp_sum(sums[f]);
            if (lane == f) own = sum;
        }
    }
    if (lane >= count) return;

    // Whole turns are taken out in double precision; in single, the phase would be off by a hundredth of a radian.
    const Phase phase = job.phases[first + lane];
    const double turns = phase.first + phase.step * double(index);
    float sine, cosine;
    sincospif(-2.0f * float(turns - rint(turns)), &sine, &cosine);
    const float2 rotation = make_float2(cosine * float(job.scale), sine * float(job.scale));
    job.output[(Count(first + lane) * gridDim.y + blockIdx.y) * job.output_len + index] = times(own, rotation);
}

extern "C" __global__ void mix_filter_iq16(const MixFilter job) {
    mix_filter<short2>(job);
}

extern "C" __global__ void mix_filter_complex(const MixFilter job) {
    mix_filter<float2>(job);
}
