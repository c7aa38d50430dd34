//! Lanes as two AVX2 registers.

use std::arch::x86_64::*;

use super::{Kernel, Lanes, WIDTH, operators};

/// Private, and named only in [`run`], so its methods cannot be reached on a processor without AVX2 and FMA.
#[derive(Clone, Copy)]
struct Avx2([__m256d; 2]);

/// Runs the kernel, or hands it back if the processor cannot.
pub fn run<K: Kernel>(kernel: K) -> Result<K::Output, K> {
    #[target_feature(enable = "avx2,fma")]
    fn widened<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")) {
        return Err(kernel);
    }
    // SAFETY: both features were just detected.
    Ok(unsafe { widened(kernel) })
}

macro_rules! zip {
    ($intrinsic:path, $($lanes:expr),*) => {
        // SAFETY: `Avx2` is used only after `run` has detected the features.
        unsafe { Avx2([$intrinsic($($lanes.0[0]),*), $intrinsic($($lanes.0[1]),*)]) }
    };
}

operators!(Avx2, zip, Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

impl Lanes for Avx2 {
    const IN_REGISTERS: usize = 8;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: `Avx2` is used only after `run` has detected the features.
        Self([unsafe { _mm256_set1_pd(value) }; 2])
    }

    #[inline(always)]
    fn load(values: &[f64; WIDTH]) -> Self {
        // SAFETY: both types are eight `f64`, for which every bit pattern is valid.
        Self(unsafe { std::mem::transmute::<[f64; WIDTH], [__m256d; 2]>(*values) })
    }

    #[inline(always)]
    fn to_array(self) -> [f64; WIDTH] {
        // SAFETY: both types are eight `f64`, for which every bit pattern is valid.
        unsafe { std::mem::transmute::<[__m256d; 2], [f64; WIDTH]>(self.0) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        zip!(_mm256_fmadd_pd, self, factor, term)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        zip!(_mm256_sqrt_pd, self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        let sign_bit = Self::splat(-0.0);
        zip!(_mm256_andnot_pd, sign_bit, self)
    }

    #[inline(always)]
    fn round(self) -> Self {
        zip!(_mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>, self)
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        let below = zip!(_mm256_cmp_pd::<_CMP_LT_OQ>, self, limit);
        zip!(_mm256_blendv_pd, otherwise, then, below)
    }
}
