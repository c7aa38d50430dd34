//! The complex weight of each antenna, for any frequency: steering, patterns and cable delays.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};

use crate::{LIGHT_MPS, Plan};

/// Where an antenna stands and how it is wired.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Antenna {
    /// Along the array, from that array's own middle.
    pub x_m: f64,
    pub tx_delay_ns: f64,
    pub rx_delay_ns: f64,
    /// Its channel of the receive ring, if it is wired.
    pub rx_channel: Option<usize>,
}

/// The beams of one array: a row for each beam, a column for each of its antennas, wired or not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Weights(Vec<Vec<Complex64>>),
    /// Plain steering to each angle, times a magnitude for each antenna.
    Steered {
        angles_deg: Vec<f64>,
        taper: Vec<f64>,
    },
}

/// Beams as a function of frequency: of the shapes, the one made for the nearest frequency applies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    /// Frequencies in kHz with their shapes; never empty.
    pub shapes: Vec<(f64, Shape)>,
}

impl Pattern {
    fn shape(&self, freq_khz: f64) -> &Shape {
        let distance = |entry: &&(f64, Shape)| (entry.0 - freq_khz).abs();
        &self.shapes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a pattern has a shape").1
    }

    pub fn rows(&self) -> usize {
        match &self.shapes[0].1 {
            Shape::Weights(rows) => rows.len(),
            Shape::Steered { angles_deg, .. } => angles_deg.len(),
        }
    }

    /// One beam's weights as they should be at the antennas, before cable delays are allowed for.
    pub fn row(&self, row: usize, array: &[Antenna], freq_khz: f64) -> Vec<Complex64> {
        match self.shape(freq_khz) {
            Shape::Weights(rows) => rows[row].clone(),
            Shape::Steered { angles_deg, taper } => steered(array, angles_deg[row], freq_khz)
                .iter()
                .zip(taper)
                .map(|(weight, size)| weight * size)
                .collect(),
        }
    }
}

/// Receive weights. A beam is the sum of weight times sample, with no conjugate.
#[derive(Clone, Debug, PartialEq)]
pub struct RxWeights {
    /// A row for each beam of the step, a column for each of the slice's `rx_main_antennas`.
    pub main: Vec<Vec<Complex32>>,
    /// The same for its `rx_intf_antennas`.
    pub intf: Vec<Vec<Complex32>>,
}

fn steered(array: &[Antenna], angle_deg: f64, freq_khz: f64) -> Vec<Complex64> {
    let rad_per_m = -TAU * freq_khz * 1e3 / LIGHT_MPS * angle_deg.to_radians().sin();
    array.iter().map(|antenna| Complex64::cis(rad_per_m * antenna.x_m)).collect()
}

fn beam(pattern: &Option<Pattern>, angles_deg: &[f64], beam: usize, array: &[Antenna], khz: f64) -> Vec<Complex64> {
    match pattern {
        Some(pattern) => pattern.row(beam, array, khz),
        None => steered(array, angles_deg[beam], khz),
    }
}

/// A cable makes the phase lag, so the weight leads by as much.
fn ahead_of_cable(weight: Complex64, delay_ns: f64, freq_khz: f64) -> Complex32 {
    let weight = weight * Complex64::cis(TAU * freq_khz * delay_ns * 1e-6);
    Complex32::new(weight.re as f32, weight.im as f32)
}

fn received(weights: &[Complex64], array: &[Antenna], antennas: &[usize], freq_khz: f64) -> Vec<Complex32> {
    antennas.iter().map(|&a| ahead_of_cable(weights[a], array[a].rx_delay_ns, freq_khz)).collect()
}

impl Plan {
    fn radiated(&self, slice_id: usize, beam_step: usize, freq_khz: f64) -> Vec<Complex64> {
        let slice = &self.slices[slice_id];
        let mut weights = vec![Complex64::ZERO; self.main_array.len()];
        if let Some(row) = slice.tx_beam(beam_step) {
            let all = beam(&slice.tx_antenna_pattern, &slice.beam_angle_deg, row, &self.main_array, freq_khz);
            for &antenna in &slice.tx_antennas {
                weights[antenna] = all[antenna];
            }
        }
        weights
    }

    /// The transmit weight of every main antenna, by its number, before the power divider.
    ///
    /// It is zero for an antenna that the slice does not use, and for all of them if the slice only listens.
    pub fn tx_weights(&self, slice_id: usize, beam_step: usize, freq_khz: f64) -> Vec<Complex32> {
        let weights = self.radiated(slice_id, beam_step, freq_khz).into_iter().zip(&self.main_array);
        weights.map(|(weight, antenna)| ahead_of_cable(weight, antenna.tx_delay_ns, freq_khz)).collect()
    }

    /// The receive weights of the beams of a step.
    pub fn rx_weights(&self, slice_id: usize, beam_step: usize, freq_khz: f64) -> RxWeights {
        let slice = &self.slices[slice_id];
        let rows = |pattern, array, antennas| {
            let row = |&number| beam(pattern, &slice.beam_angle_deg, number, array, freq_khz);
            slice.rx_beams(beam_step).iter().map(|number| received(&row(number), array, antennas, freq_khz)).collect()
        };
        RxWeights {
            main: rows(&slice.rx_main_pattern, &self.main_array, &slice.rx_main_antennas),
            intf: rows(&slice.rx_intf_pattern, &self.intf_array, &slice.rx_intf_antennas),
        }
    }

    /// The weights of the slice's `rx_main_antennas` with which a search listens where the slice will transmit.
    ///
    /// A slice that receives on none of its transmitting antennas listens with its first receive beam.
    pub fn search_weights(&self, slice_id: usize, beam_step: usize, freq_khz: f64) -> Vec<Complex32> {
        let antennas = &self.slices[slice_id].rx_main_antennas;
        let weights = received(&self.radiated(slice_id, beam_step, freq_khz), &self.main_array, antennas, freq_khz);
        if weights.iter().any(|weight| weight.norm_sqr() > 0.0) {
            return weights;
        }
        self.rx_weights(slice_id, beam_step, freq_khz).main.swap_remove(0)
    }
}
