//! Vectors as plain arrays, which the compiler maps to NEON on ARM and to SSE2 on old x86 processors.
//!
//! This is also the definition that the other instruction sets are tested against.

use std::array::from_fn;

use num_complex::Complex32;

use super::{Pair, Simd};
use crate::Iq16;

#[derive(Clone, Copy)]
pub struct Portable<const N: usize>;

/// Without a fused instruction, `mul_add` is a slow library call.
const FUSED: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

impl<const N: usize> Simd for Portable<N> {
    type Vector = [f32; N];
    const LANES: usize = N;
    const REGISTERS: usize = if cfg!(target_arch = "aarch64") || N == 16 { 32 } else { 16 };

    #[inline(never)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(self, value: f32) -> [f32; N] {
        [value; N]
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> [f32; N] {
        from_fn(|lane| values[lane])
    }

    #[inline(always)]
    fn store(self, vector: [f32; N], values: &mut [f32]) {
        values[..N].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn add(self, a: [f32; N], b: [f32; N]) -> [f32; N] {
        from_fn(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn sub(self, a: [f32; N], b: [f32; N]) -> [f32; N] {
        from_fn(|lane| a[lane] - b[lane])
    }

    #[inline(always)]
    fn mul(self, a: [f32; N], b: [f32; N]) -> [f32; N] {
        from_fn(|lane| a[lane] * b[lane])
    }

    #[inline(always)]
    fn mul_add(self, a: [f32; N], b: [f32; N], c: [f32; N]) -> [f32; N] {
        from_fn(|lane| if FUSED { a[lane].mul_add(b[lane], c[lane]) } else { c[lane] + a[lane] * b[lane] })
    }

    #[inline(always)]
    fn mul_sub(self, a: [f32; N], b: [f32; N], c: [f32; N]) -> [f32; N] {
        self.mul_add(from_fn(|lane| -a[lane]), b, c)
    }

    // Inlined, this leads the compiler to pair real with imaginary parts all through the loop that feeds it.
    #[inline(never)]
    fn total(self, [re, im]: Pair<Self>) -> Complex32 {
        Complex32::new(re.iter().sum(), im.iter().sum())
    }

    #[inline(always)]
    fn load_iq16<const REVERSED: bool>(self, samples: &[Iq16]) -> Pair<Self> {
        let samples = &samples[..N];
        let words: [i32; N] = from_fn(|lane| bytemuck::cast(samples[if REVERSED { N - 1 - lane } else { lane }]));
        let (low, high) = (from_fn(|lane| (words[lane] << 16) as f32), from_fn(|lane| (words[lane] & -1 << 16) as f32));
        if cfg!(target_endian = "little") { [low, high] } else { [high, low] }
    }

    #[inline(always)]
    fn load_complex<const REVERSED: bool>(self, samples: &[Complex32]) -> Pair<Self> {
        let samples = &samples[..N];
        let sample = |lane| samples[if REVERSED { N - 1 - lane } else { lane }];
        [from_fn(|lane| sample(lane).re), from_fn(|lane| sample(lane).im)]
    }
}
