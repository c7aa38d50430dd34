// What the kernels share. NVRTC comes without the toolkit's headers, so nothing is included.
//
// Each kernel takes one struct, which dsp_gpu/src/cuda/kernels.rs mirrors. All fields have eight bytes, so neither
// side has padding.

typedef unsigned long long Count;

constexpr unsigned WARP = 32;

__device__ __forceinline__ float2 times(float2 a, float2 b) {
    return make_float2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// sum + a * b
__device__ __forceinline__ float2 times_plus(float2 a, float2 b, float2 sum) {
    return make_float2(fmaf(-a.y, b.y, fmaf(a.x, b.x, sum.x)), fmaf(a.y, b.x, fmaf(a.x, b.y, sum.y)));
}

// Every lane of the warp must call this, and every lane gets the sum.
__device__ __forceinline__ float2 warp_sum(float2 value) {
#pragma unroll
    for (unsigned gap = WARP / 2; gap > 0; gap /= 2) {
        value.x += __shfl_xor_sync(0xffffffff, value.x, gap);
        value.y += __shfl_xor_sync(0xffffffff, value.y, gap);
    }
    return value;
}

__device__ __forceinline__ Count thread_in_row() {
    return Count(blockIdx.x) * blockDim.x + threadIdx.x;
}
