//! Lanes as a plain array, which the compiler maps to SSE2 or NEON.

use super::{Lanes, WIDTH, operators};

#[derive(Clone, Copy)]
pub struct Portable([f64; WIDTH]);

/// Spelled out, because a loop or a closure in every operator makes kernels slow to compile.
macro_rules! zip {
    ($function:path, $($lanes:expr),*) => {
        Portable([
            $function($($lanes.0[0]),*), $function($($lanes.0[1]),*), $function($($lanes.0[2]),*),
            $function($($lanes.0[3]),*), $function($($lanes.0[4]),*), $function($($lanes.0[5]),*),
            $function($($lanes.0[6]),*), $function($($lanes.0[7]),*),
        ])
    };
}

#[inline]
fn if_below(value: f64, limit: f64, then: f64, otherwise: f64) -> f64 {
    if value < limit { then } else { otherwise }
}

operators!(
    Portable, zip,
    Add add std::ops::Add::add, Sub sub std::ops::Sub::sub, Mul mul std::ops::Mul::mul, Div div std::ops::Div::div
);

impl Lanes for Portable {
    const IN_REGISTERS: usize = if cfg!(target_arch = "aarch64") { 8 } else { 4 };

    #[inline]
    fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline]
    fn load(values: &[f64; WIDTH]) -> Self {
        Self(*values)
    }

    #[inline]
    fn to_array(self) -> [f64; WIDTH] {
        self.0
    }

    #[inline]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // Without the instruction, a fused product is a slow library call.
        if cfg!(target_arch = "aarch64") { zip!(f64::mul_add, self, factor, term) } else { self * factor + term }
    }

    #[inline]
    fn sqrt(self) -> Self {
        zip!(f64::sqrt, self)
    }

    #[inline]
    fn abs(self) -> Self {
        zip!(f64::abs, self)
    }

    #[inline]
    fn round(self) -> Self {
        zip!(f64::round_ties_even, self)
    }

    #[inline]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        zip!(if_below, self, limit, then, otherwise)
    }
}
