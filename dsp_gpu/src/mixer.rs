//! The mixer's phase at any sample, without loss however far that is from the origin.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

/// An oscillator that moves `offset_hz` down to zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixer {
    pub offset_hz: f64,
    pub rate_hz: f64,
}

impl Mixer {
    /// Leaves samples as they are.
    pub const OFF: Self = Self { offset_hz: 0.0, rate_hz: 1.0 };

    /// Cycles of the offset in `samples`, less whole ones.
    pub fn turns(self, samples: f64) -> f64 {
        // The rounded product and its error add up to the exact product, and `%` is exact.
        let product = self.offset_hz * samples;
        let error = self.offset_hz.mul_add(samples, -product);
        (product % self.rate_hz + error % self.rate_hz) / self.rate_hz
    }

    /// What the sample that lies `samples` after the origin is multiplied by.
    pub fn phasor(self, samples: f64) -> Complex64 {
        Complex64::cis(-TAU * self.turns(samples))
    }

    /// `first`, and then `first` as it has turned after every `stride` samples. Each step adds an error of about
    /// 1e-16, which no window is long enough to raise to single precision.
    pub fn ramp(self, first: Complex64, stride: usize) -> impl Iterator<Item = Complex64> {
        let step = self.phasor(stride as f64);
        std::iter::successors(Some(first), move |phasor| Some(phasor * step))
    }
}

pub fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_phase_is_exact_far_from_the_origin() {
        // An offset of a whole number of 2^-20 Hz lets integers give the true answer.
        let steps: i128 = -1_294_538_213_291;
        let mixer = Mixer { offset_hz: steps as f64 / (1 << 20) as f64, rate_hz: 5e6 };
        let cycle = 5_000_000_i128 << 20;
        for samples in [1_i128, 451_500, (1 << 50) - 3, (1 << 53) - 1] {
            let expected = Complex64::cis(-TAU * (steps * samples % cycle) as f64 / cycle as f64);
            assert!((mixer.phasor(samples as f64) - expected).norm() < 1e-14, "after {samples} samples");
        }
    }
}
