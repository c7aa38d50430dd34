//! The last check before the air. It trusts neither the plan nor radar_control, only the site and the samples.

use australis_protos::{SECOND_NS, Tone, Tuning, seconds};
use australis_site::{CarrierError, Site};
use num_complex::Complex32;

use crate::Waveform;
use crate::sim::voice::rotation;

/// The transmitters may use the duty of this much time at once, and then only as fast as it comes back.
const DUTY_SPAN_NS: i64 = SECOND_NS;
/// The share of a burst's energy that may lie off its declared tones. The ramps of the shortest pulse put 7% there.
const STRAY_ENERGY: f32 = 0.15;
/// For the rounding of sums of samples.
const AMPLITUDE_SLACK: f64 = 1e-5;

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Carrier(#[from] CarrierError),
    #[error("a sample has amplitude {found}, and the site allows {most}")]
    Amplitude { found: f32, most: f64 },
    #[error("the transmitters would be on for more than the site's max_duty of {0}")]
    Duty(f64),
    #[error("the burst is not silent while the T/R switch moves")]
    NoPadding,
    #[error("the samples are not the tones that the burst declares")]
    Undeclared,
    #[error("the burst starts before the one before it has ended")]
    Overlap,
    #[error("the message is malformed: {0}")]
    Malformed(&'static str),
    #[error("its samples cannot be read: {0}")]
    Ring(#[from] australis_ring::RingError),
}

/// Checks what a burst holds, and gives the time for which it radiates.
pub fn check_waveform(site: &Site, waveform: &Waveform, tones: &[Tone], tuning: &Tuning) -> Result<i64, Refusal> {
    let padding = (site.limits.tr_window_us * 1e3) as usize / tuning.tx_sample_ns as usize;
    let mut spans = Vec::new();
    for tone in tones {
        let span = tone.first_sample as usize..tone.first_sample as usize + tone.samples as usize;
        if span.is_empty() || span.end > waveform.len || tone.offset_hz.abs() * seconds(tuning.tx_sample_ns) >= 0.5 {
            return Err(Refusal::Malformed("a tone lies outside its burst or the tuned band"));
        }
        // A pulse is cut to whole samples, and a frequency gains a little in its two conversions.
        let len_us = (f64::from(tone.samples + 1) * tuning.tx_sample_ns as f64 / 1e3).ceil() - 1.0;
        site.check_carrier((tuning.tx_centre_hz + tone.offset_hz).round() / 1e3, len_us)?;
        spans.push(span);
    }

    let most = site.limits.max_amplitude;
    let most_power = (most + AMPLITUDE_SLACK).powi(2) as f32;
    if let Some(sample) = waveform.samples.iter().find(|sample| !(0.0..=most_power).contains(&sample.norm_sqr())) {
        return Err(Refusal::Amplitude { found: sample.norm(), most });
    }
    let mut radiating = vec![false; waveform.len];
    spans.iter().for_each(|span| radiating[span.clone()].fill(true));
    if radiating.iter().take(padding).chain(radiating.iter().rev().take(padding)).any(|&on| on) {
        return Err(Refusal::NoPadding);
    }

    let carrier =
        |tone: &Tone| rotation(tone.offset_hz * seconds(tuning.tx_sample_ns)).take(tone.samples as usize).collect();
    let carriers: Vec<Vec<Complex32>> = tones.iter().map(carrier).collect();
    let energy = |samples: &[Complex32]| samples.iter().map(Complex32::norm_sqr).sum::<f32>();
    for channel in waveform.channels() {
        if channel.iter().zip(&radiating).any(|(&sample, &on)| !on && sample != Complex32::ZERO) {
            return Err(Refusal::Undeclared);
        }
        let mut stray = channel.to_vec();
        for (span, carrier) in spans.iter().zip(&carriers) {
            let stray = &mut stray[span.clone()];
            let part = stray.iter().zip(carrier).map(|(sample, carrier)| sample * carrier.conj()).sum::<Complex32>();
            stray.iter_mut().zip(carrier).for_each(|(sample, carrier)| *sample -= carrier * part / span.len() as f32);
        }
        if energy(&stray) > STRAY_ENERGY.max(ramp_energy(site, tones, tuning)) * energy(channel) {
            return Err(Refusal::Undeclared);
        }
    }
    Ok(radiating.iter().filter(|&&on| on).count() as i64 * tuning.tx_sample_ns)
}

/// An upper bound on the share of a pulse's energy that its ramps spread, for a site whose ramps are long.
fn ramp_energy(site: &Site, tones: &[Tone], tuning: &Tuning) -> f32 {
    let shortest_ns = tones.iter().map(|tone| i64::from(tone.samples) * tuning.tx_sample_ns).min().unwrap_or(i64::MAX);
    ((site.limits.pulse_ramp_us * 1e3 + 2.0 * tuning.tx_sample_ns as f64) / shortest_ns as f64).min(0.5) as f32
}

/// Keeps bursts in order and within the duty limit.
#[derive(Debug, Clone, Copy)]
pub struct Duty {
    max_duty: f64,
    /// The radiating time in hand at the start of the last burst, less that burst's.
    credit_ns: f64,
    last_start_ns: i64,
    last_end_ns: i64,
}

impl Duty {
    pub fn new(max_duty: f64) -> Self {
        Self { max_duty, credit_ns: 0.0, last_start_ns: i64::MIN, last_end_ns: i64::MIN }
    }

    /// The state after one more burst, if it may be sent.
    pub fn after(self, start_ns: i64, len_ns: i64, radiating_ns: i64) -> Result<Self, Refusal> {
        if start_ns < self.last_end_ns {
            return Err(Refusal::Overlap);
        }
        let regained_ns = start_ns.saturating_sub(self.last_start_ns) as f64 * self.max_duty;
        let credit_ns = (self.credit_ns + regained_ns).min(DUTY_SPAN_NS as f64 * self.max_duty) - radiating_ns as f64;
        if credit_ns < 0.0 {
            return Err(Refusal::Duty(self.max_duty));
        }
        Ok(Self { credit_ns, last_start_ns: start_ns, last_end_ns: start_ns.saturating_add(len_ns), ..self })
    }
}
