//! The way out to the scatterers and back: from timed bursts to voices.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use australis_protos::{SECOND_NS, Tuning, seconds};
use num_complex::Complex32;
use rustfft::FftPlanner;

use super::carriers::{self, Carrier};
use super::levels::rate_scale;
use super::scatter::{Row, SPACING_NS};
use super::voice::{Grid, Voice, cycles, phasor, rotation};
use crate::rack::Rack;
use crate::{Health, Waveform};

/// Measurements of one carrier agree to well within this.
const SAME_CARRIER_HZ: f64 = 2e3;
/// Enough for every burst of the sequences that take turns in a period.
const REMEMBERED_BURSTS: usize = 64;
/// By then the scatterers have forgotten a frequency.
const FORGET_AFTER_NS: i64 = 10 * SECOND_NS;

/// The scatterers as one radio frequency sees them.
struct Band {
    freq_hz: f64,
    /// `[row][scatterer]`.
    reflections: Vec<Vec<Complex32>>,
    at_ns: i64,
}

/// One carrier of a burst as it leaves the array.
struct Radiated {
    freq_hz: f64,
    first_ns: i64,
    step_ns: i64,
    /// The envelope toward each row.
    envelopes: Vec<Vec<Complex32>>,
    /// What each receive channel makes of a wave from each row.
    arrivals: Vec<Vec<Complex32>>,
}

/// What a waveform radiates, which depends on the tuning and on which radios work.
struct Remembered {
    waveform: Arc<Waveform>,
    tuning: Tuning,
    silent_radios: Vec<usize>,
    radiated: Vec<Rc<Radiated>>,
}

/// One carrier of a burst that was sent.
struct InFlight {
    start_ns: i64,
    radiated: Rc<Radiated>,
    reflections: Vec<Vec<Complex32>>,
}

pub struct Echoes {
    rows: Vec<Row>,
    /// After this long, the end of a burst has come back from everywhere.
    longest_delay_ns: i64,
    origin_ns: i64,
    rng: fastrand::Rng,
    planner: FftPlanner<f32>,
    bands: Vec<Band>,
    remembered: VecDeque<Remembered>,
    in_flight: Vec<InFlight>,
}

impl Echoes {
    /// Oscillators and Doppler shifts have phase 0 at `origin_ns`.
    pub fn new(rows: Vec<Row>, origin_ns: i64, rng: fastrand::Rng) -> Self {
        let last_delay_ns = |row: &Row| row.delay_ns + 2 * row.counts.len() as i64 * SPACING_NS;
        Self {
            longest_delay_ns: rows.iter().map(last_delay_ns).max().unwrap_or(0),
            rows,
            origin_ns,
            rng,
            planner: FftPlanner::new(),
            bands: Vec::new(),
            remembered: VecDeque::new(),
            in_flight: Vec::new(),
        }
    }

    pub fn transmit(&mut self, rack: &Rack, start_ns: i64, waveform: &Arc<Waveform>, tuning: &Tuning, health: &Health) {
        if self.rows.is_empty() {
            return;
        }
        self.bands.retain(|band| start_ns - band.at_ns < FORGET_AFTER_NS);
        for radiated in self.radiate(rack, waveform, tuning, health) {
            let reflections = self.reflections(radiated.freq_hz, start_ns);
            self.in_flight.push(InFlight { start_ns, radiated, reflections });
        }
    }

    fn radiate(
        &mut self,
        rack: &Rack,
        waveform: &Arc<Waveform>,
        tuning: &Tuning,
        health: &Health,
    ) -> Vec<Rc<Radiated>> {
        let silent_radios: Vec<usize> = health.unusable.keys().copied().collect();
        let same = |old: &&Remembered| {
            Arc::ptr_eq(&old.waveform, waveform) && old.tuning == *tuning && old.silent_radios == silent_radios
        };
        if let Some(old) = self.remembered.iter().find(same) {
            return old.radiated.clone();
        }
        // Every burst on a carrier must meet the same scatterers, though its frequency measures a little differently.
        let settle = |freq_hz: f64| {
            let known = self.bands.iter().map(|band| band.freq_hz).find(|hz| (hz - freq_hz).abs() < SAME_CARRIER_HZ);
            known.unwrap_or((freq_hz / 1e3).round() * 1e3)
        };
        let carriers = carriers::split(waveform, tuning, &mut self.planner, settle);
        let leave = |carrier: &Carrier| Rc::new(Radiated::new(carrier, rack, &self.rows, &silent_radios));
        let radiated: Vec<_> = carriers.iter().map(leave).collect();

        self.remembered.truncate(REMEMBERED_BURSTS - 1);
        // Nobody can send a waveform again once this is its only holder.
        self.remembered.retain(|old| Arc::strong_count(&old.waveform) > 1);
        let waveform = Arc::clone(waveform);
        self.remembered.push_front(Remembered { waveform, tuning: *tuning, silent_radios, radiated: radiated.clone() });
        radiated
    }

    fn reflections(&mut self, freq_hz: f64, at_ns: i64) -> Vec<Vec<Complex32>> {
        let index = self.bands.iter().position(|band| band.freq_hz == freq_hz).unwrap_or_else(|| {
            let reflections = self.rows.iter().map(|row| row.reflections(&mut self.rng)).collect();
            self.bands.push(Band { freq_hz, reflections, at_ns });
            self.bands.len() - 1
        });
        let band = &mut self.bands[index];
        for (row, reflections) in self.rows.iter().zip(&mut band.reflections) {
            row.fade(reflections, freq_hz, at_ns - band.at_ns, &mut self.rng);
        }
        band.at_ns = at_ns;
        band.reflections.clone()
    }

    pub fn forget_before(&mut self, time_ns: i64) {
        let heard_until_ns = |burst: &InFlight| burst.start_ns + burst.radiated.len_ns() + self.longest_delay_ns;
        self.in_flight.retain(|burst| heard_until_ns(burst) > time_ns);
    }

    /// The frequencies that echo in a window. Windows come in order of time.
    pub fn freqs_hz(&mut self, start_ns: i64, end_ns: i64) -> Vec<f64> {
        self.forget_before(start_ns);
        let sent = self.in_flight.iter().filter(|burst| burst.start_ns < end_ns);
        let mut freqs_hz: Vec<f64> = sent.map(|burst| burst.radiated.freq_hz).collect();
        freqs_hz.sort_by(f64::total_cmp);
        freqs_hz.dedup();
        freqs_hz
    }

    /// Adds the echoes on one frequency to its voice.
    #[inline(always)]
    pub fn sound(&self, freq_hz: f64, window_start_ns: i64, tuning: &Tuning, grid: Grid, voice: &mut Voice) {
        let node_ns = grid.node_ns();
        let stride = ((SPACING_NS + node_ns / 2) / node_ns).max(1) as usize;
        let receiver_cycles = cycles(tuning.rx_centre_hz, window_start_ns - self.origin_ns);
        let (mut pulse, mut line) = (Vec::new(), Vec::new());

        for burst in self.in_flight.iter().filter(|burst| burst.radiated.freq_hz == freq_hz) {
            let radiated = &burst.radiated;
            for (index, row) in self.rows.iter().enumerate() {
                let arrives_ns = burst.start_ns + row.delay_ns - window_start_ns;
                let first_node = (arrives_ns + radiated.first_ns).div_euclid(node_ns) + 1;
                if first_node >= grid.nodes as i64 {
                    continue;
                }
                // The transmit oscillator starts from phase 0 with the burst, while the receiver's runs on.
                let doppler_hz = row.doppler_hz(freq_hz);
                let doppler_cycles = cycles(doppler_hz, window_start_ns + first_node * node_ns - self.origin_ns);
                let phase = phasor(cycles(freq_hz, -arrives_ns) - receiver_cycles + doppler_cycles);
                let gain = phase * rate_scale(grid.sample_ns) as f32;
                let envelope = radiated.resample(index, first_node * node_ns - arrives_ns, node_ns);
                pulse.clear();
                pulse.extend(envelope.zip(rotation(doppler_hz * seconds(node_ns))).map(|(at, turn)| at * turn * gain));

                line.clear();
                line.resize((row.counts.len() - 1) * stride + pulse.len(), Complex32::ZERO);
                for (at, (reflection, &counts)) in burst.reflections[index].iter().zip(&row.counts).enumerate() {
                    add_scaled(&mut line[at * stride..], &pulse, reflection * counts);
                }
                let Some(heard) = line.get((-first_node).max(0) as usize..) else { continue };
                for (amplitudes, &arrival) in voice.channels_mut().zip(&radiated.arrivals[index]) {
                    add_scaled(&mut amplitudes[first_node.max(0) as usize..], heard, arrival);
                }
            }
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [Complex32], values: &[Complex32], scale: Complex32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * scale;
    }
}

impl Radiated {
    fn new(carrier: &Carrier, rack: &Rack, rows: &[Row], silent_radios: &[usize]) -> Self {
        let Carrier { freq_hz, first_ns, step_ns, .. } = *carrier;
        let toward = |row: &Row| {
            let mut sum = vec![Complex32::ZERO; carrier.envelopes[0].len()];
            for (port, envelope) in rack.tx.iter().zip(&carrier.envelopes) {
                if !silent_radios.contains(&port.radio) {
                    add_scaled(&mut sum, envelope, phasor(port.lead_cycles(row.direction, freq_hz)));
                }
            }
            sum
        };
        let from = |row: &Row| rack.rx.iter().map(|port| phasor(port.lead_cycles(row.direction, freq_hz))).collect();
        Self {
            freq_hz,
            first_ns,
            step_ns,
            envelopes: rows.iter().map(toward).collect(),
            arrivals: rows.iter().map(from).collect(),
        }
    }

    fn len_ns(&self) -> i64 {
        self.envelopes[0].len() as i64 * self.step_ns
    }

    /// The envelope toward a row, from `from_ns` after the burst's start until it ends.
    fn resample(&self, row: usize, from_ns: i64, every_ns: i64) -> impl Iterator<Item = Complex32> {
        (from_ns - self.first_ns..).step_by(every_ns as usize).map_while(move |at_ns| {
            let ends = self.envelopes[row].get((at_ns / self.step_ns) as usize..)?.first_chunk::<2>()?;
            Some(ends[0] + (ends[1] - ends[0]) * ((at_ns % self.step_ns) as f32 / self.step_ns as f32))
        })
    }
}
