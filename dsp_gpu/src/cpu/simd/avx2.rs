//! Eight lanes, with AVX2 and FMA.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use num_complex::Complex32;

use super::{Pair, Simd, intrinsics};
use crate::Iq16;

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

/// The sum of four complex numbers that lie side by side.
#[inline]
#[target_feature(enable = "avx")]
pub fn total_of_four(four: __m256) -> Complex32 {
    let two = _mm_add_ps(_mm256_castps256_ps128(four), _mm256_extractf128_ps::<1>(four));
    let one = _mm_add_ps(two, _mm_movehl_ps(two, two));
    Complex32::new(_mm_cvtss_f32(one), _mm_cvtss_f32(_mm_movehdup_ps(one)))
}

impl Simd for Avx2 {
    type Vector = __m256;
    const LANES: usize = 8;
    const REGISTERS: usize = 16;

    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves both features.
        unsafe { enabled(kernel) }
    }

    intrinsics! {
        add(a, b) = _mm256_add_ps;
        sub(a, b) = _mm256_sub_ps;
        mul(a, b) = _mm256_mul_ps;
        mul_add(a, b, c) = _mm256_fmadd_ps;
        mul_sub(a, b, c) = _mm256_fnmadd_ps;
    }

    #[inline(always)]
    fn splat(self, value: f32) -> __m256 {
        // SAFETY: `self` proves AVX.
        unsafe { _mm256_set1_ps(value) }
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> __m256 {
        // SAFETY: `self` proves AVX, and the slicing proves eight values.
        unsafe { _mm256_loadu_ps(values[..8].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256, values: &mut [f32]) {
        // SAFETY: `self` proves AVX, and the slicing proves room for eight values.
        unsafe { _mm256_storeu_ps(values[..8].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn total(self, [re, im]: Pair<Self>) -> Complex32 {
        // SAFETY: `self` proves AVX.
        unsafe { total_of_four(_mm256_add_ps(_mm256_unpacklo_ps(re, im), _mm256_unpackhi_ps(re, im))) }
    }

    #[inline(always)]
    fn load_iq16<const REVERSED: bool>(self, samples: &[Iq16]) -> Pair<Self> {
        let halves = samples[..8].as_ptr().cast::<__m128i>();
        // SAFETY: `self` proves AVX2, and the slicing proves 32 bytes.
        unsafe {
            let (re, im) = if REVERSED {
                // The load swaps the halves; one byte shuffle then reverses each half and picks out I or Q.
                let both = _mm256_loadu2_m128i(halves, halves.add(1));
                let re = _mm_setr_epi8(-1, -1, 12, 13, -1, -1, 8, 9, -1, -1, 4, 5, -1, -1, 0, 1);
                let im = _mm_setr_epi8(-1, -1, 14, 15, -1, -1, 10, 11, -1, -1, 6, 7, -1, -1, 2, 3);
                (
                    _mm256_shuffle_epi8(both, _mm256_set_m128i(re, re)),
                    _mm256_shuffle_epi8(both, _mm256_set_m128i(im, im)),
                )
            } else {
                let both = _mm256_loadu_si256(halves.cast());
                (_mm256_slli_epi32::<16>(both), _mm256_and_si256(both, _mm256_set1_epi32(-1 << 16)))
            };
            [_mm256_cvtepi32_ps(re), _mm256_cvtepi32_ps(im)]
        }
    }

    #[inline(always)]
    fn load_complex<const REVERSED: bool>(self, samples: &[Complex32]) -> Pair<Self> {
        let at = samples[..8].as_ptr().cast::<f32>();
        // SAFETY: `self` proves AVX, and the slicing proves sixteen floats.
        unsafe {
            // Shuffles stay within a half, so the loads put each pair of samples in the half where it ends up.
            if REVERSED {
                let (a, b) = (_mm256_loadu2_m128(at.add(4), at.add(12)), _mm256_loadu2_m128(at, at.add(8)));
                [_mm256_shuffle_ps::<0b00_10_00_10>(a, b), _mm256_shuffle_ps::<0b01_11_01_11>(a, b)]
            } else {
                let (a, b) = (_mm256_loadu2_m128(at.add(8), at), _mm256_loadu2_m128(at.add(12), at.add(4)));
                [_mm256_shuffle_ps::<0b10_00_10_00>(a, b), _mm256_shuffle_ps::<0b11_01_11_01>(a, b)]
            }
        }
    }
}
