//! A sample rate as the radio makes it, by dividing its master clock.

use serde::{Deserialize, Serialize};

/// A complex sample rate, exact even where it is no whole number of hertz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rate {
    pub clock_hz: u64,
    pub divider: u64,
}

impl Rate {
    pub fn hz(self) -> f64 {
        self.clock_hz as f64 / self.divider as f64
    }

    /// The whole samples in a time.
    pub fn samples_in_us(self, us: u64) -> u64 {
        self.samples_in_ns(us * 1000)
    }

    /// The whole samples in a time.
    pub fn samples_in_ns(self, ns: u64) -> u64 {
        (u128::from(ns) * u128::from(self.clock_hz) / (u128::from(self.divider) * 1_000_000_000)) as u64
    }

    /// The time that some samples take, truncated.
    pub fn ns_of(self, samples: u64) -> u64 {
        (u128::from(samples) * u128::from(self.divider) * 1_000_000_000 / u128::from(self.clock_hz)) as u64
    }

    /// The rate after keeping one sample in `factor`.
    pub fn decimated(self, factor: u64) -> Self {
        Self { divider: self.divider * factor, ..self }
    }

    /// Whether a time is a whole number of samples.
    pub fn divides_us(self, us: u64) -> bool {
        (u128::from(us) * u128::from(self.clock_hz)).is_multiple_of(u128::from(self.divider) * 1_000_000)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fractional_rate_counts_exactly() {
        let output = Rate { clock_hz: 100_000_000, divider: 20 }.decimated(1500);
        assert_eq!(output.samples_in_us(64_800), 216);
        assert_eq!(output.ns_of(216), 64_800_000);
        assert!(output.divides_us(2400) && !output.divides_us(2403));
    }
}
