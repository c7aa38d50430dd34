//! Lanes as one AVX-512 register.

use std::arch::x86_64::*;

use super::{Kernel, Lanes, WIDTH, operators};

/// Private, and named only in [`run`], so its methods cannot be reached on a processor without AVX-512.
#[derive(Clone, Copy)]
struct Avx512(__m512d);

/// Runs the kernel, or hands it back if the processor cannot.
pub fn run<K: Kernel>(kernel: K) -> Result<K::Output, K> {
    #[target_feature(enable = "avx512f")]
    fn widened<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx512>()
    }
    if !is_x86_feature_detected!("avx512f") {
        return Err(kernel);
    }
    // SAFETY: the feature was just detected.
    Ok(unsafe { widened(kernel) })
}

macro_rules! zip {
    ($intrinsic:path, $($lanes:expr),*) => {
        // SAFETY: `Avx512` is used only after `run` has detected the feature.
        unsafe { Avx512($intrinsic($($lanes.0),*)) }
    };
}

operators!(Avx512, zip, Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

impl Lanes for Avx512 {
    const IN_REGISTERS: usize = 32;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: `Avx512` is used only after `run` has detected the feature.
        Self(unsafe { _mm512_set1_pd(value) })
    }

    #[inline(always)]
    fn load(values: &[f64; WIDTH]) -> Self {
        // SAFETY: both types are eight `f64`, for which every bit pattern is valid.
        Self(unsafe { std::mem::transmute::<[f64; WIDTH], __m512d>(*values) })
    }

    #[inline(always)]
    fn to_array(self) -> [f64; WIDTH] {
        // SAFETY: both types are eight `f64`, for which every bit pattern is valid.
        unsafe { std::mem::transmute::<__m512d, [f64; WIDTH]>(self.0) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        zip!(_mm512_fmadd_pd, self, factor, term)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        zip!(_mm512_sqrt_pd, self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        zip!(_mm512_abs_pd, self)
    }

    #[inline(always)]
    fn round(self) -> Self {
        zip!(_mm512_roundscale_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>, self)
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        // SAFETY: `Avx512` is used only after `run` has detected the feature.
        Self(unsafe { _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, limit.0), otherwise.0, then.0) })
    }
}
