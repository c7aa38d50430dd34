//! The simulator's signal levels: what a scene's `snr_db` means in counts of the 16-bit samples.
//!
//! It is defined by what comes out of the default receive filter, so that a scene can be checked against the data.

use australis_dsp::Scheme;

/// The noise on I and on Q. It is far above one count and far below full scale.
pub const NOISE_COUNTS: f64 = 16.0;

const REFERENCE_RATE_HZ: f64 = 5e6;
const REFERENCE_PULSE_SAMPLES: f64 = 1500.0;
const REFERENCE_RAMP_SAMPLES: f64 = 50.0;

pub struct Levels {
    /// The default filter, with unit gain.
    taps: Vec<f64>,
}

impl Levels {
    pub fn new() -> Self {
        let scheme = Scheme::named("two_stage", REFERENCE_RATE_HZ).expect("a built-in scheme");
        Self { taps: scheme.collapsed_taps().iter().map(|tap| tap / scheme.gain()).collect() }
    }

    /// The amplitude of a tone that stands `snr_db` over one antenna's noise.
    pub fn tone_counts(&self, snr_db: f64) -> f64 {
        let noise_power = 2.0 * NOISE_COUNTS.powi(2) * self.taps.iter().map(|tap| tap * tap).sum::<f64>();
        (noise_power * 10f64.powf(snr_db / 10.0)).sqrt()
    }

    /// The echo at one antenna, for unit drive on one, that stands `snr_db` over the noise in a full-power beam.
    /// `drive` is the sum of the transmitting antennas' amplitudes.
    pub fn echo_counts(&self, snr_db: f64, drive: f64, rx_antennas: usize) -> f64 {
        self.tone_counts(snr_db) / ((rx_antennas as f64).sqrt() * drive * self.gate_response(0.0))
    }

    /// How many times more power a gate gets from a row of scatterers than from one of them.
    pub fn gate_fill(&self, scatterers: usize, spacing_s: f64) -> f64 {
        // Those further out are beyond the pulse and the filter.
        let near = scatterers.min(9) as i32;
        let power = |place: i32| self.gate_response(f64::from(place - near / 2) * spacing_s).powi(2);
        (0..near).map(power).sum::<f64>() / self.gate_response(0.0).powi(2)
    }

    /// The filter's output for a pulse that is `offset_s` from the middle of the gate.
    fn gate_response(&self, offset_s: f64) -> f64 {
        let middle = (self.taps.len() - 1) as f64 / 2.0 + offset_s * REFERENCE_RATE_HZ;
        let pulse = |at: f64| (REFERENCE_PULSE_SAMPLES / 2.0 - (at - middle).abs()) / REFERENCE_RAMP_SAMPLES;
        self.taps.iter().enumerate().map(|(at, tap)| tap * pulse(at as f64).clamp(0.0, 1.0)).sum()
    }
}

/// The noise in a sample is the same at any rate, so signals are scaled to keep their height over its density.
pub fn rate_scale(sample_ns: i64) -> f64 {
    (REFERENCE_RATE_HZ * australis_protos::seconds(sample_ns)).sqrt()
}
