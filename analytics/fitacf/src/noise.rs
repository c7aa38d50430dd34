//! The sky's noise, from a record's weakest gates.

use std::f64::consts::TAU;

use australis_dmap::Parameters;

const WEAKEST_GATES: usize = 10;
/// The step of the sum over a gate's power, in units of its mean.
const STEP: f64 = 1e-3;
/// Far in the tail for even one sequence. With ten gates or fewer the sum never reaches its share.
const MOST_STEPS: u32 = 10_000;

pub fn sky(pwr0: &[f32], parameters: &Parameters) -> f64 {
    if parameters.nave <= 0 {
        return 1.0;
    }
    let mut powers = pwr0.to_vec();
    powers.sort_unstable_by(f32::total_cmp);
    let weakest = powers[..pwr0.len() / 3].iter().filter(|power| power.abs() > 0.0).take(WEAKEST_GATES);
    let (sum, count) = weakest.fold((0.0, 0), |(sum, count), &power| (sum + f64::from(power), count + 1));
    let noise = sum / f64::from(count.max(1)) * correction(parameters.nave.into(), pwr0.len());
    if noise < 1.0 && parameters.noise_search != 0.0 { parameters.noise_search.into() } else { noise }
}

/// The weakest gates read low. This is the mean power over the mean of that lowest share of a normal distribution.
///
/// It is RST's sum and not the integral, which would differ in the fourth digit.
fn correction(sequences: f64, gates: usize) -> f64 {
    let (share, scale) = (WEAKEST_GATES as f64 / gates as f64, STEP * (sequences / TAU).sqrt());
    let (mut probability, mut moment) = (0.0, 0.0);
    for power in (0..MOST_STEPS).map(|step| f64::from(step) * STEP) {
        let term = scale * (-0.5 * sequences * (power - 1.0).powi(2)).exp();
        probability += term;
        moment += term * power;
        if probability >= share {
            break;
        }
    }
    probability / moment
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_correction_is_rsts_and_ends_for_few_gates() {
        assert!((correction(35.0, 75) - 1.374_953_4).abs() < 1e-7);
        assert!((correction(30.0, 70) - 1.404_587_2).abs() < 1e-7);
        assert!((correction(30.0, 5) - 1.0).abs() < 1e-3);
    }
}
