//! The simulator: a radio whose antennas stand in a [`Scene`].
//!
//! It is given what a rack of radios is given, timed bursts and a tuning, and never the plan. Echoes are formed
//! from the transmitted samples and the antennas' positions, so a wrong phase, delay or sign shows in the data.

mod carriers;
mod echoes;
mod levels;
mod noise;
pub(crate) mod scatter;
#[cfg(test)]
mod tests;
pub(crate) mod voice;

use std::sync::Arc;

use australis_protos::{Tuning, seconds};
use australis_site::Site;
use num_complex::Complex32;

use crate::rack::{Rack, direction};
use crate::scene::{Interferer, Scene};
use crate::synthetic::Source;
use crate::{Health, Iq16, RadioError, Waveform, Window};
use echoes::Echoes;
use levels::{Levels, rate_scale};
use noise::Noise;
use voice::{Grid, Mix, Voice, cycles, phasor};

struct Tone {
    freq_hz: f64,
    /// In counts, for each receive channel.
    amplitudes: Vec<Complex32>,
}

impl Tone {
    fn new(interferer: &Interferer, rack: &Rack, levels: &Levels) -> Self {
        let freq_hz = interferer.freq_khz * 1e3;
        let counts = levels.tone_counts(interferer.snr_db) as f32;
        let lead_cycles = |port: &crate::rack::Port| match interferer.azimuth_deg {
            Some(azimuth_deg) => port.lead_cycles(direction(azimuth_deg, 0.0), freq_hz),
            // A phase that is quadratic along the array is about equally strong in every beam.
            None => f64::from(port.antenna).powi(2) / (2 * rack.rx_main_antennas.max(1)) as f64,
        };
        Self { freq_hz, amplitudes: rack.rx.iter().map(|port| phasor(lead_cycles(port)) * counts).collect() }
    }
}

pub struct Simulator {
    rack: Rack,
    seed: u64,
    origin_ns: i64,
    noise: Noise,
    tones: Vec<Tone>,
    echoes: Echoes,
    /// Kept for their buffers.
    voices: Vec<Voice>,
}

impl Simulator {
    /// Oscillators have phase 0 at `origin_ns`, the start of the run.
    pub fn new(site: &Site, scene: &Scene, origin_ns: i64) -> Self {
        let (rack, levels) = (Rack::new(site), Levels::new());
        let mut rng = fastrand::Rng::with_seed(scene.seed);
        let rows = scene.targets.iter().flat_map(|target| scatter::rows(target, &rack, &levels)).collect();
        Self {
            seed: rng.u64(..),
            origin_ns,
            noise: Noise::new(&mut rng),
            tones: scene.interferers.iter().map(|interferer| Tone::new(interferer, &rack, &levels)).collect(),
            echoes: Echoes::new(rows, origin_ns, rng),
            voices: Vec::new(),
            rack,
        }
    }

    #[inline(always)]
    fn render(&mut self, window: Window, tuning: &Tuning, health: &Health, channels: Vec<[&mut [Iq16]; 2]>) {
        let grid = Grid::new(window.samples, tuning.rx_sample_ns);
        let in_band = |freq_hz: f64| (freq_hz - tuning.rx_centre_hz).abs() < 0.5 / seconds(tuning.rx_sample_ns);
        let mut echoing_hz = self.echoes.freqs_hz(window.start_ns, window.end_ns(tuning.rx_sample_ns));
        echoing_hz.retain(|&freq_hz| in_band(freq_hz));
        let tones: Vec<&Tone> = self.tones.iter().filter(|tone| in_band(tone.freq_hz)).collect();

        let sounding = tones.len() + echoing_hz.len();
        self.voices.resize_with(self.voices.len().max(sounding), Voice::default);
        let (steady, echoing) = self.voices.split_at_mut(tones.len());
        for (tone, voice) in tones.into_iter().zip(steady) {
            let offset_hz = tone.freq_hz - tuning.rx_centre_hz;
            let gain = phasor(cycles(offset_hz, window.start_ns - self.origin_ns)) * rate_scale(grid.sample_ns) as f32;
            voice.reset(offset_hz, grid, channels.len());
            voice.channels_mut().zip(&tone.amplitudes).for_each(|(nodes, amplitude)| nodes.fill(amplitude * gain));
        }
        for (freq_hz, voice) in echoing_hz.into_iter().zip(echoing) {
            voice.reset(freq_hz - tuning.rx_centre_hz, grid, channels.len());
            self.echoes.sound(freq_hz, window.start_ns, tuning, grid, voice);
        }

        // Seeded by the window's time, so that the noise does not depend on what was dropped before.
        let mut rng = fastrand::Rng::with_seed(self.seed ^ fastrand::Rng::with_seed(window.start_ns as u64).u64(..));
        let mix = Mix { grid, noise: &self.noise, voices: &self.voices[..sounding] };
        for (channel, (parts, port)) in channels.into_iter().zip(&self.rack.rx).enumerate() {
            if health.unusable.contains_key(&port.radio) {
                parts.into_iter().for_each(|part| part.fill(Iq16::ZERO));
            } else {
                mix.write(channel, parts, &mut rng);
            }
        }
    }
}

impl Source for Simulator {
    fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>, tuning: &Tuning, health: &Health) {
        self.echoes.transmit(&self.rack, start_ns, waveform, tuning, health);
    }

    fn skip(&mut self, window: Window) {
        self.echoes.forget_before(window.start_ns);
    }

    fn receive(
        &mut self,
        window: Window,
        tuning: &Tuning,
        health: &Health,
        channels: Vec<[&mut [Iq16]; 2]>,
    ) -> Result<(), RadioError> {
        // Everything that `render` inlines is compiled once for each width of vector.
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.render(window, tuning, health, channels),
        );
        Ok(())
    }
}
