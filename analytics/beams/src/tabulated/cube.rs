//! A table's values by frequency, zenith angle and azimuth, and the sums that interpolate them.

use num_complex::Complex64;

use super::spline::{Taps, coefficients};
use crate::Response;

#[derive(Clone, Debug, PartialEq)]
pub struct Cube {
    /// Slowest first.
    pub shape: [usize; 3],
    pub values: Vec<Response>,
}

impl Cube {
    /// Replaces each line of values along an axis with another, which is `added` longer.
    fn along(&self, axis: usize, added: usize, change: impl Fn(&[Complex64]) -> Vec<Complex64>) -> Self {
        let (len, stride) = (self.shape[axis], self.shape[axis + 1..].iter().product::<usize>());
        let mut shape = self.shape;
        shape[axis] += added;
        let mut values = vec![Response::default(); shape.iter().product()];
        for (old, new) in self.values.chunks(len * stride).zip(values.chunks_mut(shape[axis] * stride)) {
            for (start, part) in (0..stride).flat_map(|start| (0..4).map(move |part| (start, part))) {
                let line: Vec<_> = old[start..].iter().step_by(stride).map(|response| response[part]).collect();
                for (response, value) in new[start..].iter_mut().step_by(stride).zip(change(&line)) {
                    response[part] = value;
                }
            }
        }
        Self { shape, values }
    }

    /// With `margin` azimuths from the other end added at each end.
    pub fn wrapped(&self, margin: usize) -> Self {
        let len = self.shape[2];
        self.along(2, 2 * margin, |line| {
            (0..len + 2 * margin).map(|at| line[(at + margin * (len - 1)) % len]).collect()
        })
    }

    /// With spline coefficients in place of the values along an axis.
    pub fn splined(&self, axis: usize) -> Self {
        self.along(axis, 2, coefficients)
    }

    pub fn sum(&self, [freqs, rows, columns]: [Taps; 3]) -> Response {
        let mut sum = Response::default();
        for (freq, freq_weight) in freqs.iter() {
            for (row, row_weight) in rows.iter() {
                let line = &self.values[(freq * self.shape[1] + row) * self.shape[2]..];
                for (column, column_weight) in columns.iter() {
                    let weight = freq_weight * row_weight * column_weight;
                    sum.iter_mut().zip(&line[column]).for_each(|(sum, value)| *sum += value * weight);
                }
            }
        }
        sum
    }
}
