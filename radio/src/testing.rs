//! Bursts for the tests.

use australis_protos::Tuning;
use num_complex::Complex32;

use crate::Waveform;
use crate::sim::voice::phasor;

pub const TUNING: Tuning = Tuning { tx_centre_hz: 12e6, rx_centre_hz: 12e6, tx_sample_ns: 200, rx_sample_ns: 200 };
pub const PADDING: usize = 300;

/// A padded, ramped pulse of tones, given as offset and amplitude. It is the same on every channel.
pub fn pulse(tones: &[(f64, f32)], samples: usize, channels: usize) -> Waveform {
    let mut channel = vec![Complex32::ZERO; samples + 2 * PADDING];
    for (at, sample) in channel[PADDING..][..samples].iter_mut().enumerate() {
        let ramp = (at.min(samples - 1 - at) as f32 / 50.0).min(1.0);
        *sample = tones.iter().map(|&(offset_hz, size)| phasor(offset_hz * at as f64 / 5e6) * size * ramp).sum();
    }
    Waveform { len: channel.len(), samples: channel.repeat(channels) }
}
