//! Sixteen lanes, with AVX-512F.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use num_complex::Complex32;

use super::avx2::total_of_four;
use super::{Pair, Simd, intrinsics};
use crate::Iq16;

#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx512f").then_some(Self(()))
    }

    /// Lane `n` holds `first + step * n`, or the same from the last lane down.
    #[inline(always)]
    fn indices<const REVERSED: bool>(self, first: i32, step: i32) -> __m512i {
        let lanes: [i32; 16] = std::array::from_fn(|n| first + step * if REVERSED { 15 - n } else { n } as i32);
        // SAFETY: `self` proves AVX-512F, and the array has 64 bytes.
        unsafe { _mm512_loadu_si512(lanes.as_ptr().cast()) }
    }
}

impl Simd for Avx512 {
    type Vector = __m512;
    const LANES: usize = 16;
    const REGISTERS: usize = 32;

    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves the feature.
        unsafe { enabled(kernel) }
    }

    intrinsics! {
        add(a, b) = _mm512_add_ps;
        sub(a, b) = _mm512_sub_ps;
        mul(a, b) = _mm512_mul_ps;
        mul_add(a, b, c) = _mm512_fmadd_ps;
        mul_sub(a, b, c) = _mm512_fnmadd_ps;
    }

    #[inline(always)]
    fn splat(self, value: f32) -> __m512 {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_set1_ps(value) }
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> __m512 {
        // SAFETY: `self` proves AVX-512F, and the slicing proves sixteen values.
        unsafe { _mm512_loadu_ps(values[..16].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: __m512, values: &mut [f32]) {
        // SAFETY: `self` proves AVX-512F, and the slicing proves room for sixteen values.
        unsafe { _mm512_storeu_ps(values[..16].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn total(self, [re, im]: Pair<Self>) -> Complex32 {
        // SAFETY: `self` proves AVX-512F.
        unsafe {
            let eight = _mm512_add_ps(_mm512_unpacklo_ps(re, im), _mm512_unpackhi_ps(re, im));
            let upper = _mm256_castpd_ps(_mm512_extractf64x4_pd::<1>(_mm512_castps_pd(eight)));
            total_of_four(_mm256_add_ps(_mm512_castps512_ps256(eight), upper))
        }
    }

    #[inline(always)]
    fn load_iq16<const REVERSED: bool>(self, samples: &[Iq16]) -> Pair<Self> {
        // SAFETY: `self` proves AVX-512F, and the slicing proves 64 bytes.
        unsafe {
            let mut both = _mm512_loadu_si512(samples[..16].as_ptr().cast());
            if REVERSED {
                both = _mm512_permutexvar_epi32(self.indices::<true>(0, 1), both);
            }
            let (re, im) = (_mm512_slli_epi32::<16>(both), _mm512_and_si512(both, _mm512_set1_epi32(-1 << 16)));
            [_mm512_cvtepi32_ps(re), _mm512_cvtepi32_ps(im)]
        }
    }

    #[inline(always)]
    fn load_complex<const REVERSED: bool>(self, samples: &[Complex32]) -> Pair<Self> {
        let floats: &[f32] = bytemuck::cast_slice(&samples[..16]);
        let (low, high) = (self.load(floats), self.load(&floats[16..]));
        let (even, odd) = (self.indices::<REVERSED>(0, 2), self.indices::<REVERSED>(1, 2));
        // SAFETY: `self` proves AVX-512F.
        unsafe { [_mm512_permutex2var_ps(low, even, high), _mm512_permutex2var_ps(low, odd, high)] }
    }
}
