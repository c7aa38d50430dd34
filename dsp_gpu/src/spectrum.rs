//! The power spectrum that a clear frequency search chooses from.

use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlannerScalar};
use serde::{Deserialize, Serialize};

/// The mean power of whole blocks of `bins` filtered samples, each transformed without a window or a scale.
///
/// Bin `k` lies `(k - bins / 2) * output rate / bins` above the slice's frequency, with `bins / 2` rounded down.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spectrum {
    /// Filtered samples to drop from the start.
    pub skip: usize,
    pub bins: usize,
}

/// The transform and the buffers for one [`Spectrum`].
pub struct Analyser {
    skip: usize,
    fft: Arc<dyn Fft<f32>>,
    block: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f64>,
}

impl Analyser {
    /// Keeps the level of a silent bin finite.
    const FLOOR: f64 = 1e-30;

    pub fn new(Spectrum { skip, bins }: Spectrum) -> Self {
        let fft = FftPlannerScalar::new().plan_fft_forward(bins);
        let scratch = vec![Complex32::ZERO; fft.get_inplace_scratch_len()];
        Self { skip, fft, block: vec![Complex32::ZERO; bins], scratch, power: vec![0.0; bins] }
    }

    pub fn run(&mut self, beam: &[Complex32], levels_db: &mut [f32]) {
        let bins = self.block.len();
        let blocks = beam[self.skip..].chunks_exact(bins);
        let count = blocks.len() as f64;
        self.power.fill(0.0);
        for block in blocks {
            self.block.copy_from_slice(block);
            self.fft.process_with_scratch(&mut self.block, &mut self.scratch);
            for (power, bin) in self.power.iter_mut().zip(&self.block) {
                *power += f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2);
            }
        }
        self.power.rotate_right(bins / 2);
        for (level_db, power) in levels_db.iter_mut().zip(&self.power) {
            *level_db = (10.0 * (power / count + Self::FLOOR).log10()) as f32;
        }
    }
}
