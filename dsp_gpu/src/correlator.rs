//! The correlator: lag products for each range gate.

use num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};

/// A pair of pulses, the earlier one first.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lag {
    /// Each pulse's time, in filtered samples.
    pub samples: [usize; 2],
    /// Each pulse's place in its slice's pulse sequence, which picks its phase offset.
    pub pulses: [usize; 2],
}

impl Lag {
    /// The factor that undoes the phase offsets that the pulses were sent with.
    pub(crate) fn decoder(&self, pulse_phases_deg: &[f64]) -> Complex32 {
        if pulse_phases_deg.is_empty() {
            return Complex32::ONE;
        }
        let [earlier, later] = self.pulses.map(|pulse| pulse_phases_deg[pulse]);
        crate::mixer::narrow(Complex64::cis((earlier - later).to_radians()))
    }
}

/// Where the echoes lie: gate `g` of a pulse at `t` is filtered sample `first_sample + g + t`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gates {
    pub first_sample: usize,
    pub count: usize,
    pub lags: Vec<Lag>,
}

impl Gates {
    /// Lag products for one beam.
    pub fn products(&self) -> usize {
        self.count.saturating_mul(self.lags.len())
    }

    /// The shortest row of filtered samples that holds every gate of every pulse.
    pub fn samples_needed(&self) -> usize {
        let last_pulse = self.lags.iter().flat_map(|lag| lag.samples).max().filter(|_| self.count > 0);
        last_pulse.map_or(0, |last| last.saturating_add(self.first_sample).saturating_add(self.count))
    }
}

/// Fills `products`, `[beam][gate][lag]`, with `later` at each lag's later pulse times the conjugate of `earlier` at
/// its earlier pulse. Both are `[beam][sample]`, with `samples` in a row.
///
/// Pass one array's beams twice for its autocorrelations; for cross-correlations `later` is the interferometer and
/// `earlier` the main array. `pulse_phases_deg` holds the offset that each pulse was sent with, or nothing.
///
/// # Panics
/// If the shapes do not agree, or the rows are shorter than [`Gates::samples_needed`].
pub fn correlate(
    later: &[Complex32],
    earlier: &[Complex32],
    samples: usize,
    gates: &Gates,
    pulse_phases_deg: &[f64],
    products: &mut [Complex32],
) {
    assert_eq!(later.len(), earlier.len(), "both arrays have the same beams");
    assert_eq!(products.len() * samples, later.len() * gates.products(), "one product for each beam, gate and lag");
    if products.is_empty() {
        return;
    }
    let beams = later.chunks_exact(samples).zip(earlier.chunks_exact(samples));
    // One beam at a time, so that its products stay in the cache while each lag passes over them.
    for ((later, earlier), products) in beams.zip(products.chunks_exact_mut(gates.products())) {
        for (index, lag) in gates.lags.iter().enumerate() {
            let later = &later[gates.first_sample + lag.samples[1]..][..gates.count];
            let earlier = &earlier[gates.first_sample + lag.samples[0]..][..gates.count];
            let pairs = products[index..].iter_mut().step_by(gates.lags.len()).zip(later.iter().zip(earlier));
            if pulse_phases_deg.is_empty() {
                pairs.for_each(|(product, (later, earlier))| *product = later * earlier.conj());
            } else {
                let decoder = lag.decoder(pulse_phases_deg);
                pairs.for_each(|(product, (later, earlier))| *product = later * earlier.conj() * decoder);
            }
        }
    }
}
