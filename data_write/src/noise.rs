//! Measures each beam's noise from the samples that hold neither an echo nor a transmission.

use australis_formats::{Averaging, FileFields};
use num_complex::Complex32;

/// The power of the main array's beams, `[beam][sample]`, summed over sequences.
#[derive(Debug, Default)]
pub(crate) struct NoiseMeter {
    sequences: usize,
    power: Vec<f64>,
}

impl NoiseMeter {
    pub fn add(&mut self, main_beams: &[Complex32]) {
        self.sequences += 1;
        self.power.resize(main_beams.len(), 0.0);
        for (power, sample) in self.power.iter_mut().zip(main_beams) {
            *power += f64::from(sample.norm_sqr());
        }
    }

    /// What lag 0 reads, for each beam, in a gate that holds only noise.
    pub fn finish(self, file: &FileFields, beams: usize) -> Vec<f32> {
        if self.power.is_empty() {
            return Vec::new();
        }
        let scale = match file.averaging_method {
            Averaging::Mean => 1.0,
            Averaging::Median => median_over_mean(self.sequences),
        };
        let level = |row: &[f64]| {
            // A blanked sample may be leakage or, behind a good switch, quieter than the sky.
            let open = (0..).zip(row).filter(|(index, _)| !file.blanked_samples.contains(index));
            let powers = open.map(|(_, power)| power / self.sequences as f64).filter(|&power| power > 0.0);
            (scale * white_level(powers.collect(), self.sequences)) as f32
        };
        self.power.chunks_exact(self.power.len() / beams).map(level).collect()
    }
}

/// The mean of the largest set of lowest powers that scatter no more than noise averaged this often does, which is
/// the criterion of Hildebrand and Sekhon (1974).
fn white_level(mut powers: Vec<f64>, sequences: usize) -> f64 {
    powers.sort_unstable_by(f64::total_cmp);
    let (mut sum, mut squares, mut level) = (0.0, 0.0, 0.0);
    for (count, power) in (1..).map(f64::from).zip(powers) {
        sum += power;
        squares += power * power;
        if count * squares <= sum * sum * (1.0 + 1.0 / sequences as f64) {
            level = sum / count;
        }
    }
    level
}

/// The expected median of so many exponentially distributed powers of mean 1. It tends to ln 2.
fn median_over_mean(count: usize) -> f64 {
    let ranked = |rank: usize| (count - rank..=count).map(|n| 1.0 / n as f64).sum::<f64>();
    ranked((count - 1) / 2).midpoint(ranked(count / 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_right_to_a_decibel_among_echoes_and_leakage() {
        let pulses = [0, 72, 96, 160, 176, 208, 216];
        let blanked_samples: Vec<u32> = pulses.iter().flat_map(|&pulse| [pulse, pulse + 1]).collect();
        let mut random = fastrand::Rng::with_seed(7);
        // Echo power over the noise, and the gates that it fills: up to three quarters of all samples.
        for (echo, gates) in [(0.0, 0..0), (0.5, 10..40), (3.0, 10..40), (1000.0, 20..25), (30.0, 5..45)] {
            for (sequences, method) in [(10, Averaging::Mean), (41, Averaging::Mean), (41, Averaging::Median)] {
                let file = FileFields {
                    blanked_samples: blanked_samples.clone(),
                    averaging_method: method,
                    ..Default::default()
                };
                let mut meter = NoiseMeter::default();
                for _ in 0..sequences {
                    let sample = |index: u32| {
                        let echoes = pulses.iter().filter(|&&pulse| gates.contains(&index.wrapping_sub(pulse + 4)));
                        let leakage = if pulses.contains(&index) { 1e6 } else { 0.0 };
                        let mean = 50.0 * (1.0 + echo * echoes.count() as f32 + leakage);
                        Complex32::new((-mean * (1.0 - random.f32()).ln()).sqrt(), 0.0)
                    };
                    meter.add(&(0..298).map(sample).collect::<Vec<_>>());
                }
                let truth = if method == Averaging::Mean { 50.0 } else { 50.0 * 2f32.ln() };
                let error_db = 10.0 * (meter.finish(&file, 1)[0] / truth).log10();
                assert!(error_db.abs() < 1.0, "{error_db} dB with {echo} in {gates:?}, {sequences} sequences");
            }
        }
    }
}
