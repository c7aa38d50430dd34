//! Narrow-band signals, and their sum with the noise as wide-band samples.
//!
//! A *voice* is a carrier whose amplitude at each antenna is given at *nodes* about 13 µs apart, with straight
//! lines between them. Echoes are added up on the nodes, so each costs a sixty-fourth of what its samples would.

use std::f64::consts::TAU;

use australis_protos::{SECOND_NS, seconds};
use num_complex::{Complex32, Complex64};

use super::noise::Noise;
use crate::Iq16;

pub const NODE_NS: i64 = 12_800;
/// Samples are summed a stretch at a time, so that the sums stay in the nearest cache.
const STRETCH_SAMPLES: usize = 2048;

pub fn phasor(cycles: f64) -> Complex32 {
    let (sin, cos) = (TAU * cycles.fract()).sin_cos();
    Complex32::new(cos as f32, sin as f32)
}

/// `freq_hz · span_ns` less whole cycles, keeping its precision over months.
pub fn cycles(freq_hz: f64, span_ns: i64) -> f64 {
    (freq_hz.fract() * (span_ns / SECOND_NS) as f64).fract() + (freq_hz * seconds(span_ns % SECOND_NS)).fract()
}

/// The phasors of `0, step_cycles, 2 · step_cycles`, and so on.
pub fn rotation(step_cycles: f64) -> impl Iterator<Item = Complex32> {
    let step = Complex64::cis(TAU * step_cycles.fract());
    std::iter::successors(Some(Complex64::ONE), move |last| Some(last * step))
        .map(|value| Complex32::new(value.re as f32, value.im as f32))
}

/// The nodes of one window. Node 0 is on its first sample.
#[derive(Debug, Clone, Copy)]
pub struct Grid {
    pub sample_ns: i64,
    pub samples_per_node: usize,
    pub nodes: usize,
}

impl Grid {
    pub fn new(samples: usize, sample_ns: i64) -> Self {
        let samples_per_node = ((NODE_NS + sample_ns / 2) / sample_ns).max(1) as usize;
        Self { sample_ns, samples_per_node, nodes: samples.div_ceil(samples_per_node) + 1 }
    }

    pub fn node_ns(self) -> i64 {
        self.samples_per_node as i64 * self.sample_ns
    }
}

#[derive(Default)]
pub struct Voice {
    /// Amplitudes in counts, `[channel][node]`.
    amplitudes: Vec<Complex32>,
    /// The carrier at each node.
    carrier: Vec<Complex32>,
    /// From one node to the next, I and Q in turn: the carrier, i times it, and both times a ramp from 0 to 1.
    shapes: [Vec<f32>; 4],
}

impl Voice {
    /// Makes this a silent voice at `offset_hz` from the receive centre, with phase 0 at the window's start.
    pub fn reset(&mut self, offset_hz: f64, grid: Grid, channels: usize) {
        self.amplitudes.clear();
        self.amplitudes.resize(channels * grid.nodes, Complex32::ZERO);
        self.carrier.clear();
        self.carrier.extend(rotation(offset_hz * seconds(grid.node_ns())).take(grid.nodes));
        self.shapes.iter_mut().for_each(Vec::clear);
        for (at, carrier) in rotation(offset_hz * seconds(grid.sample_ns)).take(grid.samples_per_node).enumerate() {
            let (quadrature, ramp) = (carrier * Complex32::I, at as f32 / grid.samples_per_node as f32);
            for (shape, value) in self.shapes.iter_mut().zip([carrier, quadrature, carrier * ramp, quadrature * ramp]) {
                shape.extend([value.re, value.im]);
            }
        }
    }

    /// The amplitudes of each channel in turn.
    pub fn channels_mut(&mut self) -> impl Iterator<Item = &mut [Complex32]> {
        self.amplitudes.chunks_exact_mut(self.carrier.len())
    }

    #[inline(always)]
    fn add_to(&self, iq: &mut [f32], channel: usize, first_node: usize) {
        let amplitudes = &self.amplitudes[channel * self.carrier.len()..][first_node..self.carrier.len()];
        let len = self.shapes[0].len();
        let [cos, sin, cos_ramp, sin_ramp] = [0, 1, 2, 3].map(|shape| &self.shapes[shape][..len]);
        let spans = iq.chunks_exact_mut(len).zip(amplitudes.windows(2)).zip(&self.carrier[first_node..]);
        for ((iq, ends), carrier) in spans {
            let level = ends[0] * carrier;
            if ends[0] != ends[1] {
                let rise = (ends[1] - ends[0]) * carrier;
                add_shapes(iq, [cos, sin, cos_ramp, sin_ramp], [level.re, level.im, rise.re, rise.im]);
            } else if level != Complex32::ZERO {
                add_shapes(iq, [cos, sin], [level.re, level.im]);
            }
        }
    }
}

/// Adds a weighted sum of shapes. A span is only a few vectors long, and over a plain loop the compiler would leave
/// its last vectors to scalar code.
#[inline(always)]
fn add_shapes<const N: usize>(iq: &mut [f32], shapes: [&[f32]; N], weights: [f32; N]) {
    const LANES: usize = 16;
    let (vectors, rest) = iq.as_chunks_mut::<LANES>();
    let whole = vectors.len() * LANES;
    for (at, vector) in vectors.iter_mut().enumerate() {
        let mut sums = *vector;
        for (shape, weight) in shapes.iter().zip(weights) {
            let shape = &shape.as_chunks::<LANES>().0[at];
            for lane in 0..LANES {
                sums[lane] += weight * shape[lane];
            }
        }
        *vector = sums;
    }
    for (sum, at) in rest.iter_mut().zip(whole..) {
        *sum += shapes.iter().zip(weights).map(|(shape, weight)| weight * shape[at]).sum::<f32>();
    }
}

/// Everything that the antennas hear in one window.
pub struct Mix<'a> {
    pub grid: Grid,
    pub noise: &'a Noise,
    pub voices: &'a [Voice],
}

impl Mix<'_> {
    /// Writes one channel's samples.
    #[inline(always)]
    pub fn write(&self, channel: usize, parts: [&mut [Iq16]; 2], rng: &mut fastrand::Rng) {
        let stretch_nodes = STRETCH_SAMPLES.div_ceil(self.grid.samples_per_node);
        let mut iq = vec![0.0; 2 * stretch_nodes * self.grid.samples_per_node];
        let mut parts = parts.map(bytemuck::cast_slice_mut::<Iq16, i16>);
        for first_node in (0..self.grid.nodes - 1).step_by(stretch_nodes) {
            self.noise.fill(&mut iq, rng);
            for voice in self.voices {
                voice.add_to(&mut iq, channel, first_node);
            }
            let mut rest = &iq[..];
            for part in &mut parts {
                let len = part.len().min(rest.len());
                let (counts, later) = std::mem::take(part).split_at_mut(len);
                for (count, &value) in counts.iter_mut().zip(rest) {
                    *count = nearest_count(value);
                }
                (*part, rest) = (later, &rest[len..]);
            }
        }
    }
}

/// Rounds and clips like a converter. Adding 1.5 · 2²³ leaves the nearest integer in the low bits, which,
/// unlike `round` and `as`, the compiler turns into vector code.
#[inline(always)]
fn nearest_count(value: f32) -> i16 {
    ((value + 12_582_912.0).to_bits() as i32).wrapping_sub(0x4B40_0000).clamp(-32_768, 32_767) as i16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_round_and_clip() {
        assert_eq!([0.4, 0.6, -2.6, 4e4, -4e4, 1e7, -1e7].map(nearest_count), [0, 1, -3, 32767, -32768, 32767, -32768]);
    }

    #[test]
    fn phase_stays_exact_for_a_year() {
        let year_ns = 31_536_000 * SECOND_NS;
        let turned = cycles(12_550_000.25, year_ns + SECOND_NS + 200);
        assert!((phasor(turned) - phasor(0.25 + 2.510_000_05)).norm() < 1e-6);
    }
}
