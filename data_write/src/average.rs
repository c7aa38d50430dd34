//! Averages lag products over the sequences of a period.

use australis_formats::{Averaging, FileFields};
use australis_numerics::median;
use num_complex::{Complex32, Complex64};

/// One array of lag products, `[beam][gate][lag]`, on its way to an average.
#[derive(Debug, Default)]
pub(crate) struct Average {
    method: Averaging,
    sequences: usize,
    sums: Vec<Complex64>,
    /// Every sequence's products, which only the median needs.
    kept: Vec<Complex32>,
}

impl Average {
    pub fn new(method: Averaging) -> Self {
        Self { method, ..Self::default() }
    }

    pub fn add(&mut self, products: &[Complex32]) {
        self.sequences += 1;
        match self.method {
            Averaging::Median => self.kept.extend_from_slice(products),
            Averaging::Mean => {
                self.sums.resize(products.len(), Complex64::ZERO);
                for (sum, product) in self.sums.iter_mut().zip(products) {
                    *sum += Complex64::new(product.re.into(), product.im.into());
                }
            }
        }
    }

    pub fn finish(self, file: &FileFields) -> Vec<Complex32> {
        let mut averaged: Vec<_> = match self.method {
            Averaging::Mean => {
                let means = self.sums.iter().map(|sum| sum / self.sequences as f64);
                means.map(|mean| Complex32::new(mean.re as f32, mean.im as f32)).collect()
            }
            Averaging::Median => {
                let products = self.kept.len() / self.sequences.max(1);
                let mut column = Vec::new();
                let mut middle = |index: usize, part: fn(&Complex32) -> f32| {
                    column.clear();
                    column.extend(self.kept[index..].iter().step_by(products).map(part));
                    median(&mut column) as f32
                };
                (0..products).map(|index| Complex32::new(middle(index, |z| z.re), middle(index, |z| z.im))).collect()
            }
        };
        use_alternate_lag0(&mut averaged, file);
        averaged
    }
}

/// The second pulse spoils lag 0 at far gates, so there the last pulse's lag 0 stands in.
fn use_alternate_lag0(products: &mut [Complex32], file: &FileFields) {
    let (Some(&second), [_, .., last]) = (file.pulses.get(1), &file.lag_pulses[..]) else { return };
    if last[0] != last[1] {
        return;
    }
    // Whole samples, truncated; the allowance keeps a product such as 7.9999999 at 8.
    let samples = |us: f64| (us * 1e-6 * file.rx_sample_rate_hz + 1e-6) as usize;
    let second_pulse =
        samples(file.tau_spacing_us.into()).saturating_mul(second.saturating_sub(file.pulses[0]) as usize);
    let first_spoilt = second_pulse.saturating_sub(samples(file.first_range_rtt_us.into())).saturating_sub(1);
    let lags = file.lag_pulses.len();
    for (index, gate) in products.chunks_exact_mut(lags).enumerate() {
        if index % file.num_ranges as usize >= first_spoilt {
            gate[0] = gate[lags - 1];
        }
    }
}
