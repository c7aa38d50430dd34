//! Takes a burst apart into its carriers, from its samples alone.
//!
//! Doppler shift and the phases across the array depend on the radio frequency, so each carrier echoes on its own.
//! What is left when a carrier is mixed down is narrow, and a few hundred values stand for thousands of samples.

use std::f64::consts::{FRAC_PI_2, PI};

use australis_protos::{Tuning, seconds};
use num_complex::Complex32;
use rustfft::FftPlanner;

use super::voice::{NODE_NS, phasor};
use crate::Waveform;

/// Carriers closer than this are one, with a beat in its envelope.
const MERGE_HZ: f64 = 15e3;
/// An envelope is exact up to here, and fades to nothing at the highest frequency that the nodes can carry.
const FLAT_HZ: f64 = 25e3;
const EDGE_HZ: f64 = 0.5e9 / NODE_NS as f64;
/// The sidelobes of the shortest pulse stay under its peak times (this / distance)².
const SKIRT_HZ: f64 = 4.5e3;
const WEAKEST_POWER: f32 = 1e-5;
/// Room on each side for the ringing of the band's edge.
const GUARD_NS: i64 = 32_000;
/// Envelope values are close enough for straight lines between them.
const LONGEST_STEP_NS: i64 = NODE_NS / 4;

/// One carrier of a burst: the channels' samples are `envelope(t) · exp(2πi · (freq_hz − tx centre) · t)`.
pub struct Carrier {
    pub freq_hz: f64,
    /// The time of the envelopes' first values, from the start of the burst.
    pub first_ns: i64,
    pub step_ns: i64,
    /// For each transmit channel.
    pub envelopes: Vec<Vec<Complex32>>,
}

/// `settle` turns a measured radio frequency into the nearby one that the envelope is to be taken against.
pub fn split(
    waveform: &Waveform,
    tuning: &Tuning,
    planner: &mut FftPlanner<f32>,
    mut settle: impl FnMut(f64) -> f64,
) -> Vec<Carrier> {
    let guard = (GUARD_NS / tuning.tx_sample_ns) as usize;
    let span = waveform.len + 2 * guard;
    let bins = span.next_power_of_two();
    let bin_hz = 1.0 / seconds(bins as i64 * tuning.tx_sample_ns);

    let forward = planner.plan_fft_forward(bins);
    let spectrum = |samples: &[Complex32]| {
        let mut spectrum = vec![Complex32::ZERO; bins];
        spectrum[guard..][..samples.len()].copy_from_slice(samples);
        forward.process(&mut spectrum);
        spectrum
    };
    let spectra: Vec<_> = waveform.channels().map(spectrum).collect();
    let power: Vec<f32> = (0..bins).map(|bin| spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).sum()).collect();
    let settled = |offset_hz: f64| settle(tuning.tx_centre_hz + offset_hz) - tuning.tx_centre_hz;
    let offsets_hz: Vec<f64> = peaks_hz(&power, bin_hz).into_iter().map(settled).collect();

    let decimation = (1 << (LONGEST_STEP_NS / tuning.tx_sample_ns).max(1).ilog2()).min(bins);
    let (values, step_ns) = (bins / decimation, decimation as i64 * tuning.tx_sample_ns);
    let first_ns = -(guard as i64) * tuning.tx_sample_ns;
    let inverse = planner.plan_fft_inverse(values);
    let carrier = |&offset_hz: &f64| {
        let middle = (offset_hz / bin_hz).round() as i64;
        let gain = |shift: i64| {
            let freq_hz = (middle + shift) as f64 * bin_hz;
            let nearest = offsets_hz.iter().all(|other| (freq_hz - other).abs() >= (freq_hz - offset_hz).abs());
            (shift, if nearest { band_gain(freq_hz - offset_hz) / bins as f32 } else { 0.0 })
        };
        let gains: Vec<_> = (0..values as i64).map(|at| gain(at - values as i64 / 2)).collect();
        let residue = |at: i64| {
            phasor(middle as f64 * bin_hz * seconds(at * step_ns) - offset_hz * seconds(first_ns + at * step_ns))
        };
        let residues: Vec<_> = (0..span.div_ceil(decimation) as i64).map(residue).collect();
        let envelope = |spectrum: &Vec<Complex32>| {
            let mut band = vec![Complex32::ZERO; values];
            for &(shift, gain) in &gains {
                band[wrap(shift, values)] = spectrum[wrap(middle + shift, bins)] * gain;
            }
            inverse.process(&mut band);
            band.iter().zip(&residues).map(|(value, residue)| value * residue).collect()
        };
        let envelopes = spectra.iter().map(envelope).collect();
        Carrier { freq_hz: tuning.tx_centre_hz + offset_hz, first_ns, step_ns, envelopes }
    };
    offsets_hz.iter().map(carrier).collect()
}

fn wrap(bin: i64, bins: usize) -> usize {
    bin.rem_euclid(bins as i64) as usize
}

/// Passes a carrier's band, and makes up for what straight lines between nodes take from it.
fn band_gain(offset_hz: f64) -> f32 {
    let fade = ((offset_hz.abs() - FLAT_HZ) / (EDGE_HZ - FLAT_HZ)).clamp(0.0, 1.0);
    let angle = (PI * offset_hz.abs() * seconds(NODE_NS)).clamp(1e-9, FRAC_PI_2);
    ((FRAC_PI_2 * fade).cos() * angle / angle.sin()).powi(2) as f32
}

/// The peaks of a spectrum that are no sidelobe of a stronger one.
fn peaks_hz(power: &[f32], bin_hz: f64) -> Vec<f64> {
    let bins = power.len();
    let at = |bin: i64| power[wrap(bin, bins)];
    let floor = WEAKEST_POWER * power.iter().fold(0.0, |most, &power| power.max(most));
    let signed = (0..bins as i64).map(|bin| bin - bins as i64 / 2);
    let mut tops: Vec<i64> = signed.filter(|&bin| at(bin) > floor && at(bin) >= at(bin - 1).max(at(bin + 1))).collect();
    tops.sort_by(|&a, &b| at(b).total_cmp(&at(a)));

    let mut peaks: Vec<(f64, f64)> = Vec::new();
    for bin in tops {
        let [below, top, above] = [bin - 1, bin, bin + 1].map(|bin| f64::from(at(bin)));
        let freq_hz = (bin as f64 + (above - below) / (below + top + above)) * bin_hz;
        let apart = peaks.iter().all(|(other_hz, _)| (freq_hz - other_hz).abs() > MERGE_HZ);
        let skirts: f64 = peaks.iter().map(|(other_hz, power)| power * (SKIRT_HZ / (freq_hz - other_hz)).powi(2)).sum();
        if apart && top > skirts {
            peaks.push((freq_hz, top));
        }
    }
    peaks.into_iter().map(|(freq_hz, _)| freq_hz).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TUNING, pulse};

    #[test]
    fn finds_each_carrier_with_its_own_amplitude_and_no_sidelobe() {
        for pulse_samples in [500, 1500] {
            let waveform = pulse(&[(-1.499e6, 0.6), (-1.399e6, 0.1), (0.8e6, 0.25)], pulse_samples, 2);
            let mut carriers = split(&waveform, &TUNING, &mut FftPlanner::new(), |hz| (hz / 1e3).round() * 1e3);
            carriers.sort_by(|a, b| a.freq_hz.total_cmp(&b.freq_hz));
            assert_eq!(carriers.len(), 3);
            for (carrier, (freq_hz, amplitude)) in
                carriers.iter().zip([(10.501e6, 0.6), (10.601e6, 0.1), (12.8e6, 0.25)])
            {
                assert!((carrier.freq_hz - freq_hz).abs() <= 1e3, "{}", carrier.freq_hz);
                let area: Complex32 = carrier.envelopes[1].iter().sum::<Complex32>() * carrier.step_ns as f32;
                let expected = amplitude * (pulse_samples - 51) as f32 * 200.0;
                assert!((area.norm() / expected - 1.0).abs() < 0.03, "{area} against {expected}");
            }
        }
    }

    #[test]
    fn silence_has_no_carrier() {
        assert!(split(&pulse(&[], 1500, 2), &TUNING, &mut FftPlanner::new(), |hz| hz).is_empty());
    }
}
