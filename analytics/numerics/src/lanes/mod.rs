//! Arithmetic on eight points at once, with the instruction set chosen at run time.
//!
//! A [`Kernel`] is written once for any [`Lanes`], and [`dispatch`] runs it. Mark `run` and all that it calls
//! `#[inline(always)]`, and keep lane arithmetic out of closures: code that is not inlined is compiled without the wide
//! instructions.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
mod portable;
mod trigonometry;

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The number of points in [`Lanes`].
pub const WIDTH: usize = 8;

/// Eight `f64` values that are worked on together. A plain `f64` on the right of an operator applies to all.
///
/// ```
/// use australis_numerics::lanes::{Kernel, Lanes, dispatch};
/// struct Hypotenuse(f64, f64);
/// impl Kernel for Hypotenuse {
///     type Output = f64;
///     #[inline(always)]
///     fn run<L: Lanes>(self) -> f64 {
///         (L::splat(self.0) * self.0 + self.1 * self.1).sqrt().to_array()[0]
///     }
/// }
/// assert_eq!(dispatch(Hypotenuse(3.0, 4.0)), 5.0);
/// ```
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
{
    /// How many of these the processor's registers hold.
    const IN_REGISTERS: usize;

    fn splat(value: f64) -> Self;
    fn load(values: &[f64; WIDTH]) -> Self;
    fn to_array(self) -> [f64; WIDTH];
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The nearest whole number, ties to even.
    fn round(self) -> Self;
    /// `then` where `self < limit`, and `otherwise` elsewhere, NaN included.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;

    /// `then` where `self < 0`, and `otherwise` elsewhere.
    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        self.if_below(Self::splat(0.0), then, otherwise)
    }

    /// The smaller value. A NaN in `self` stays.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        other.if_below(self, other, self)
    }

    /// The larger value. A NaN in `self` stays.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.if_below(other, other, self)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    /// The polynomial with these coefficients, constant first.
    #[inline(always)]
    fn polynomial(self, coefficients: &[f64]) -> Self {
        // The even and the odd terms are summed side by side, which halves the wait for each step.
        let (square, (pairs, last)) = (self * self, coefficients.as_chunks());
        let (mut even, mut odd) = (Self::splat(last.first().copied().unwrap_or(0.0)), Self::splat(0.0));
        for &[low, high] in pairs.iter().rev() {
            (even, odd) = (even.mul_add(square, Self::splat(low)), odd.mul_add(square, Self::splat(high)));
        }
        odd.mul_add(self, even)
    }

    /// Sine and cosine of degrees, exact at multiples of 90.
    #[inline(always)]
    fn sin_cos_deg(self) -> (Self, Self) {
        trigonometry::sin_cos_deg(self)
    }

    /// The angle of the point (`x`, `self`), in -180..180; 0 at the origin.
    #[inline(always)]
    fn atan2_deg(self, x: Self) -> Self {
        trigonometry::atan2_deg(self, x)
    }
}

/// Work that can run on any [`Lanes`].
///
/// ```
/// use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};
/// struct Sines([f64; WIDTH]);
/// impl Kernel for Sines {
///     type Output = [f64; WIDTH];
///     #[inline(always)]
///     fn run<L: Lanes>(self) -> Self::Output {
///         L::load(&self.0).sin_cos_deg().0.to_array()
///     }
/// }
/// assert_eq!(dispatch(Sines([90.0; WIDTH])), [1.0; WIDTH]);
/// ```
pub trait Kernel {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
}

/// Runs a kernel with the best instructions that this processor has.
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    let kernel = match avx512::run(kernel).or_else(avx2::run) {
        Ok(output) => return output,
        Err(kernel) => kernel,
    };
    run_portable(kernel)
}

/// Runs a kernel with the instructions that every processor of this architecture has.
pub fn run_portable<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<portable::Portable>()
}

/// Implements the operators of a [`Lanes`] type from its `zip` macro and one function for each.
macro_rules! operators {
    ($lanes:ident, $zip:ident, $($operator:ident $method:ident $function:path),*) => {
        $(
            impl std::ops::$operator for $lanes {
                type Output = Self;
                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    $zip!($function, self, other)
                }
            }

            impl std::ops::$operator<f64> for $lanes {
                type Output = Self;
                #[inline(always)]
                fn $method(self, other: f64) -> Self {
                    std::ops::$operator::$method(self, Self::splat(other))
                }
            }
        )*

        impl std::ops::Neg for $lanes {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self::splat(0.0) - self
            }
        }
    };
}
use operators;

#[cfg(test)]
mod tests {
    use super::*;

    struct Angles([f64; WIDTH]);

    impl Kernel for Angles {
        type Output = [[f64; WIDTH]; 3];

        #[inline(always)]
        fn run<L: Lanes>(self) -> Self::Output {
            let (sin, cos) = L::load(&self.0).sin_cos_deg();
            [sin.to_array(), cos.to_array(), (sin * 3.0).atan2_deg(cos * 3.0).to_array()]
        }
    }

    #[test]
    fn every_back_end_matches_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(2);
        for case in 0..1000 {
            let angles = std::array::from_fn(|lane| match case {
                0..2 => 45.0 * (lane as f64 - 8.0 * f64::from(case)),
                _ => rng.f64() * 1440.0 - 720.0,
            });
            let results = [Some(dispatch(Angles(angles))), Some(run_portable(Angles(angles)))];
            #[cfg(target_arch = "x86_64")]
            let results = [results[0], results[1], avx2::run(Angles(angles)).ok()];
            for [sin, cos, back] in results.into_iter().flatten() {
                for (lane, angle) in angles.iter().enumerate() {
                    let plain = angle.to_radians().sin_cos();
                    assert!((sin[lane] - plain.0).abs() < 3e-15 && (cos[lane] - plain.1).abs() < 3e-15, "{angle}");
                    assert!(((back[lane] - angle + 900.0) % 360.0 - 180.0).abs() < 1e-12, "{angle}");
                }
            }
        }
        assert!(dispatch(Angles([f64::NAN; WIDTH])).as_flattened().iter().all(|value| value.is_nan()));
    }
}
