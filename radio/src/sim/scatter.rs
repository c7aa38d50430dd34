//! A scene's targets as rows of scatterers, each row in one direction.

use std::f64::consts::TAU;

use australis_numerics::LIGHT_MPS;
use australis_protos::{nanoseconds, seconds};
use num_complex::Complex32;

use super::levels::Levels;
use super::noise::gaussian;
use super::voice::{NODE_NS, phasor};
use crate::rack::{Rack, direction};
use crate::scene::Target;

/// 15.3 km, which fills the shortest gates evenly.
pub const SPACING_NS: i64 = 8 * NODE_NS;
/// Well inside a beam, so that a spread target has no gaps.
const WIDEST_SPACING_DEG: f64 = 2.5;
/// The equivalent width of the two-way beam of sixteen antennas near 11 MHz.
const BEAM_DEG: f64 = 4.3;
/// How much weaker a spread target is at its rim than in its middle.
const RIM_DB: f64 = 25.0;

pub struct Row {
    /// The unit vector toward the row.
    pub direction: [f64; 3],
    /// To the first scatterer and back.
    pub delay_ns: i64,
    /// Each scatterer's echo in counts, for unit drive on one antenna.
    pub counts: Vec<f32>,
    velocity_mps: f64,
    width_mps: f64,
}

/// How many rows a target has, and how many scatterers each.
pub fn shape(target: &Target) -> (usize, usize) {
    let rows = (target.spread_deg / WIDEST_SPACING_DEG).ceil() as usize + 1;
    (rows, (round_trip_ns(target.depth_km) / SPACING_NS) as usize + 1)
}

fn round_trip_ns(range_km: f64) -> i64 {
    nanoseconds(2e3 * range_km / LIGHT_MPS)
}

pub fn rows(target: &Target, rack: &Rack, levels: &Levels) -> Vec<Row> {
    let (rows, scatterers) = shape(target);
    let drive = rack.max_amplitude * rack.tx.len().max(1) as f64;
    let beam_fill = (BEAM_DEG * (rows - 1) as f64 / target.spread_deg.max(1e-9)).clamp(1.0, rows as f64);
    let fill = levels.gate_fill(scatterers, seconds(SPACING_NS)) * beam_fill;
    let counts = levels.echo_counts(target.snr_db, drive, rack.rx_main_antennas.max(1)) / fill.sqrt();

    // From -1 to 1 across the target.
    let place = |at: usize, of: usize| (2 * at) as f64 / of as f64 - (of - 1) as f64 / of as f64;
    let row = |at: usize| {
        let across = place(at, rows);
        let scatterer = |along: usize| {
            let fade_db =
                if rows > 1 { RIM_DB * (across.powi(2) + place(along, scatterers).powi(2)).powi(2) } else { 0.0 };
            (counts * 10f64.powf(-fade_db / 20.0)) as f32
        };
        let off_middle_deg = target.spread_deg * (at as f64 - (rows - 1) as f64 / 2.0) / (rows - 1).max(1) as f64;
        Row {
            direction: direction(target.azimuth_deg + off_middle_deg, target.elevation_deg),
            delay_ns: round_trip_ns(target.range_km) + rack.loopback_delay_ns,
            counts: (0..scatterers).map(scatterer).collect(),
            velocity_mps: target.velocity_mps + target.shear_mps_per_deg * off_middle_deg,
            width_mps: target.width_mps,
        }
    };
    (0..rows).map(row).collect()
}

impl Row {
    pub fn doppler_hz(&self, freq_hz: f64) -> f64 {
        2.0 * self.velocity_mps * freq_hz / LIGHT_MPS
    }

    /// The scatterers' reflections at some instant, with a mean power of 1.
    pub fn reflections(&self, rng: &mut fastrand::Rng) -> Vec<Complex32> {
        self.counts.iter().map(|_| if self.width_mps > 0.0 { gaussian(rng) } else { phasor(rng.f64()) }).collect()
    }

    /// Moves the reflections on in time. Their correlation decays exponentially, which is a Lorentzian spectrum.
    pub fn fade(&self, reflections: &mut [Complex32], freq_hz: f64, elapsed_ns: i64, rng: &mut fastrand::Rng) {
        if self.width_mps > 0.0 {
            let kept = (-TAU * self.width_mps * freq_hz / LIGHT_MPS * seconds(elapsed_ns.abs())).exp();
            let fresh = (1.0 - kept * kept).sqrt() as f32;
            for reflection in reflections {
                *reflection = *reflection * kept as f32 + gaussian(rng) * fresh;
            }
        }
    }
}
