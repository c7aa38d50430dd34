//! Lanes as a plain array, which the compiler maps to SSE2 or NEON.

use super::{Lanes, WIDTH, operators};

#[derive(Clone, Copy)]
pub struct Portable([f64; WIDTH]);

macro_rules! zip {
    ($function:path, $($lanes:expr),*) => {
        Portable(std::array::from_fn(|lane| $function($($lanes.0[lane]),*)))
    };
}

operators!(
    Portable, zip,
    Add add std::ops::Add::add, Sub sub std::ops::Sub::sub, Mul mul std::ops::Mul::mul, Div div std::ops::Div::div
);

impl Lanes for Portable {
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
        Self(std::array::from_fn(|lane| if self.0[lane] < limit.0[lane] { then.0[lane] } else { otherwise.0[lane] }))
    }
}
