//! Transmit samples: a plan's pulses as bursts for every transmitting antenna.

use std::f64::consts::TAU;

use australis_plan::{CombinedPulse, Period, Plan, Sequence, SlicePulse};
use australis_protos::{MICROSECOND_NS, PhaseCode, Tone, seconds};
use num_complex::{Complex32, Complex64};

/// How a site shapes its pulses.
#[derive(Debug, Clone)]
pub struct Transmitters {
    /// The main antenna on each transmit channel.
    pub antennas: Vec<usize>,
    pub amplitude: f64,
    pub ramp_ns: i64,
}

/// One firing of a sequence.
#[derive(Clone, Copy)]
pub struct Firing<'a> {
    pub plan: &'a Plan,
    pub period: &'a Period,
    pub sequence: &'a Sequence,
    pub beam_step: usize,
    /// By slice id.
    pub freqs_khz: &'a [f64],
    pub phase_codes: &'a [PhaseCode],
}

impl Firing<'_> {
    /// Samples for each channel, with the T/R padding.
    pub fn burst_samples(&self, burst: &CombinedPulse) -> usize {
        let last = burst.parts.iter().map(|pulse| self.tone(burst, pulse)).map(|tone| tone.first_sample + tone.samples);
        last.max().unwrap_or(0) as usize + self.padding() as usize
    }

    fn padding(&self) -> u64 {
        self.plan.tx_rate.samples_in_us(self.plan.tr_window_us)
    }

    /// Where a pulse lies in its burst, and at what distance from the centre frequency.
    pub fn tone(&self, burst: &CombinedPulse, pulse: &SlicePulse) -> Tone {
        Tone {
            offset_hz: (self.freqs_khz[pulse.slice_id] - self.period.txctrfreq_khz) * 1e3,
            first_sample: (self.padding() + self.plan.tx_rate.samples_in_us(pulse.start_us - burst.start_us)) as u32,
            samples: self.plan.tx_rate.samples_in_us(pulse.len_us) as u32,
        }
    }

    /// Writes a burst: [`Self::burst_samples`] for each transmit channel in turn.
    pub fn write_burst(&self, burst: &CombinedPulse, transmitters: &Transmitters, samples: &mut [Complex32]) {
        samples.fill(Complex32::ZERO);
        let len = self.burst_samples(burst);
        for pulse in &burst.parts {
            let tone = self.tone(burst, pulse);
            let shape = self.shape(burst, pulse, transmitters);
            let weights = self.plan.tx_weights(pulse.slice_id, self.beam_step, self.freqs_khz[pulse.slice_id]);
            for (channel, &antenna) in samples.chunks_exact_mut(len).zip(&transmitters.antennas) {
                for (sample, value) in channel[tone.first_sample as usize..].iter_mut().zip(&shape) {
                    *sample += value * weights[antenna];
                }
            }
        }
    }

    /// A pulse before the antennas' weights.
    fn shape(&self, burst: &CombinedPulse, pulse: &SlicePulse, transmitters: &Transmitters) -> Vec<Complex32> {
        let (rate, tone) = (self.plan.tx_rate, self.tone(burst, pulse));
        let code = self.phase_codes.iter().find(|code| code.slice_id as usize == pulse.slice_id);
        let code_cycles = code.map_or(0.0, |code| code.offset_deg[pulse.pulse] / 360.0);
        // All pulses of a slice are pieces of one carrier. The radio's oscillator starts from phase 0 with each
        // burst, so the samples bring the carrier's whole phase up to the burst, and only the offset's within it.
        let burst_s = seconds(burst.start_us as i64 * MICROSECOND_NS);
        let into_burst_s = (u64::from(tone.first_sample) - self.padding()) as f64 / rate.hz();
        let cycles = self.freqs_khz[pulse.slice_id] * 1e3 * burst_s + tone.offset_hz * into_burst_s + code_cycles;

        let amplitude = transmitters.amplitude / f64::from(self.sequence.power_divider(pulse.slice_id));
        let ramp = rate.samples_in_ns(transmitters.ramp_ns as u64) as f64;
        let step = Complex64::cis(TAU * tone.offset_hz / rate.hz());
        let mut carrier = Complex64::from_polar(amplitude, TAU * cycles.fract());
        let sample = |at: u32| {
            let from_edge = f64::from(at.min(tone.samples - 1 - at));
            let value = if from_edge < ramp { carrier * (from_edge / ramp) } else { carrier };
            carrier *= step;
            Complex32::new(value.re as f32, value.im as f32)
        };
        (0..tone.samples).map(sample).collect()
    }
}
