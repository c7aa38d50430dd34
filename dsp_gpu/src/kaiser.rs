//! Low-pass filters made from a sinc and a Kaiser window.

use std::f64::consts::PI;

/// The number of taps for an attenuation and a transition, the latter as a share of the sample rate.
///
/// Kaiser's formula takes the share of *half* the rate, so the real transition is half as wide as the one named.
/// The archive was recorded through filters of these lengths.
pub fn length(attenuation_db: f64, transition: f64) -> f64 {
    ((attenuation_db - 7.95) / (2.285 * PI * transition) + 1.0).ceil()
}

/// The window's shape parameter for a stop-band attenuation.
pub fn beta(attenuation_db: f64) -> f64 {
    if attenuation_db > 50.0 {
        0.1102 * (attenuation_db - 8.7)
    } else if attenuation_db > 21.0 {
        0.5842 * (attenuation_db - 21.0).powf(0.4) + 0.07886 * (attenuation_db - 21.0)
    } else {
        0.0
    }
}

/// Taps that sum to `gain` and are 6 dB down at `cutoff`, a share of the sample rate.
pub fn low_pass(num_taps: usize, cutoff: f64, beta: f64, gain: f64) -> Vec<f64> {
    let half = (num_taps - 1) as f64 / 2.0;
    let tap = |k: usize| {
        let from_middle = (k as f64 - half).abs();
        if from_middle == 0.0 {
            return bessel_i0(beta);
        }
        let angle = 2.0 * PI * cutoff * from_middle;
        angle.sin() / angle * bessel_i0(beta * (1.0 - (from_middle / half).powi(2)).sqrt())
    };
    let taps: Vec<f64> = (0..num_taps).map(tap).collect();
    let sum: f64 = taps.iter().sum();
    taps.iter().map(|tap| tap / sum * gain).collect()
}

/// The modified Bessel function of order zero, by its power series, whose terms are all positive.
fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 1.0);
    while term > sum * 1e-18 {
        term *= (x / (2.0 * k)).powi(2);
        sum += term;
        k += 1.0;
    }
    sum
}
