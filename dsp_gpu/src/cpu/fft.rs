//! A radix-4 Fourier transform of as many signals at once as a vector has lanes.
//!
//! It serves convolution only, so the spectrum is left in scrambled order and nothing is scaled. Library transforms
//! want each signal in a row of its own, and transposing the samples for them would cost more than this transform.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::simd::{Pair, Simd};
use crate::mixer::narrow;

pub struct LaneFft {
    /// The first three powers of each root of unity in the first quarter turn.
    twiddles: Vec<[Complex32; 3]>,
}

impl LaneFft {
    /// `len` is a power of four, and at least 4.
    pub fn new(len: usize) -> Self {
        let powers = |k: usize| [1, 2, 3].map(|power| narrow(Complex64::cis(-TAU * (k * power) as f64 / len as f64)));
        Self { twiddles: (0..len / 4).map(powers).collect() }
    }

    /// Processor cycles for one transform, roughly.
    pub fn cost(len: usize) -> f64 {
        1.6 * len as f64 * f64::from(len.ilog2())
    }

    pub fn forward<S: Simd>(&self, simd: S, data: &mut [Pair<S>]) {
        for level in (0..data.len().ilog2() / 2).rev() {
            self.level::<S, false>(simd, data, 1 << (2 * level));
        }
    }

    /// Undoes [`Self::forward`], but for a factor of the length.
    pub fn inverse<S: Simd>(&self, simd: S, data: &mut [Pair<S>]) {
        for level in 0..data.len().ilog2() / 2 {
            self.level::<S, true>(simd, data, 1 << (2 * level));
        }
    }

    /// The butterflies whose four points are `gap` apart.
    fn level<S: Simd, const INVERSE: bool>(&self, simd: S, data: &mut [Pair<S>], gap: usize) {
        let twiddle_step = self.twiddles.len() / gap;
        simd.enable(
            #[inline(always)]
            || {
                if gap == 1 {
                    for points in data.as_chunks_mut().0 {
                        *points = butterfly::<S, INVERSE>(simd, *points);
                    }
                    return;
                }
                for block in data.chunks_exact_mut(4 * gap) {
                    let (low, high) = block.split_at_mut(2 * gap);
                    let ((a, b), (c, d)) = (low.split_at_mut(gap), high.split_at_mut(gap));
                    for k in 0..gap {
                        let (points, twiddles) = ([a[k], b[k], c[k], d[k]], &self.twiddles[k * twiddle_step]);
                        [a[k], b[k], c[k], d[k]] = if INVERSE {
                            butterfly::<S, true>(simd, twist::<S, true>(simd, points, twiddles))
                        } else {
                            twist::<S, false>(simd, butterfly::<S, false>(simd, points), twiddles)
                        };
                    }
                }
            },
        );
    }
}

/// The transform of four points.
#[inline(always)]
fn butterfly<S: Simd, const INVERSE: bool>(simd: S, [a, b, c, d]: [Pair<S>; 4]) -> [Pair<S>; 4] {
    let (even_sum, even) = (simd.add_complex(a, c), simd.sub_complex(a, c));
    let (odd_sum, odd) = (simd.add_complex(b, d), simd.sub_complex(b, d));
    let minus_i = [simd.add(even[0], odd[1]), simd.sub(even[1], odd[0])];
    let plus_i = [simd.sub(even[0], odd[1]), simd.add(even[1], odd[0])];
    let (second, fourth) = if INVERSE { (plus_i, minus_i) } else { (minus_i, plus_i) };
    [simd.add_complex(even_sum, odd_sum), second, simd.sub_complex(even_sum, odd_sum), fourth]
}

#[inline(always)]
fn twist<S: Simd, const INVERSE: bool>(simd: S, mut points: [Pair<S>; 4], twiddles: &[Complex32; 3]) -> [Pair<S>; 4] {
    for (point, twiddle) in points[1..].iter_mut().zip(twiddles) {
        *point = simd.mul_complex(*point, simd.splat_complex(if INVERSE { twiddle.conj() } else { *twiddle }));
    }
    points
}
