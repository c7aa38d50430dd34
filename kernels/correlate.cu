// Lag products, with any pulse coding undone.
//
// A thread makes one product, in the order of the output, so the writes coalesce. The grid is [gate and lag][beam].

struct Lag {
    Count earlier, later;  // The filtered sample of gate 0, for each pulse.
    float2 decoder;
};

struct Correlate {
    const float2* later;    // [beam][samples]
    const float2* earlier;  // [beam][samples]
    const Lag* lags;        // [lag_count]
    float2* products;       // [beam][gates][lag_count]
    Count samples, gates, lag_count;
};

extern "C" __global__ void correlate(const Correlate job) {
    const Count index = thread_in_row(), for_a_beam = job.gates * job.lag_count;
    if (index >= for_a_beam) return;
    const Lag lag = job.lags[index % job.lag_count];
    const Count gate = blockIdx.y * job.samples + index / job.lag_count;

    const float2 earlier = job.earlier[gate + lag.earlier];
    const float2 product = times(job.later[gate + lag.later], make_float2(earlier.x, -earlier.y));
    job.products[blockIdx.y * for_a_beam + index] = times(product, lag.decoder);
}
