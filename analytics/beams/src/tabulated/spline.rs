//! Interpolation along one evenly spaced axis of a table.

use num_complex::Complex64;

/// The few entries along an axis that a value is made from.
#[derive(Clone, Copy)]
pub struct Taps {
    first: usize,
    count: usize,
    weights: [f64; 4],
}

/// The node below a place that is counted in nodes, and how far past it the place is. Beyond an end, the end is held.
fn cell(place: f64, nodes: usize) -> (usize, f64) {
    let place = place.clamp(0.0, (nodes - 1) as f64);
    let below = (place as usize).min(nodes.saturating_sub(2));
    (below, place - below as f64)
}

impl Taps {
    /// Of two that are equally near, the first.
    pub fn nearest(place: f64, nodes: usize) -> Self {
        let (below, share) = cell(place, nodes);
        Self { first: below + usize::from(share > 0.5), count: 1, weights: [1.0; 4] }
    }

    pub fn linear(place: f64, nodes: usize) -> Self {
        let (first, share) = cell(place, nodes);
        Self { first, count: nodes.min(2), weights: [1.0 - share, share, 0.0, 0.0] }
    }

    /// Into the output of [`coefficients`].
    pub fn cubic(place: f64, nodes: usize) -> Self {
        let (first, t) = cell(place, nodes);
        let (outer, inner) = (|t: f64| t * t * t / 6.0, |t: f64| 2.0 / 3.0 - t * t * (1.0 - t / 2.0));
        Self { first, count: (nodes + 2).min(4), weights: [outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)] }
    }

    pub fn iter(self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.weights).take(self.count)
    }
}

/// The B-spline coefficients, two more than the nodes, of the not-a-knot cubic through some values.
///
/// Three values give a parabola, two a line and one a constant.
pub fn coefficients(values: &[Complex64]) -> Vec<Complex64> {
    let count = values.len();
    if count == 1 {
        return vec![values[0]; 3];
    }
    let bends = second_derivatives(values);
    let mut all = vec![Complex64::ZERO];
    all.extend(values.iter().zip(&bends).map(|(value, bend)| value - bend / 6.0));
    all[0] = bends[0] + 2.0 * all[1] - all[2];
    all.push(bends[count - 1] + 2.0 * all[count] - all[count - 1]);
    all
}

fn second_derivatives(values: &[Complex64]) -> Vec<Complex64> {
    let (count, difference) = (values.len(), |at: usize| values[at - 1] - 2.0 * values[at] + values[at + 1]);
    if count < 4 {
        return vec![if count == 3 { difference(1) } else { Complex64::ZERO }; count];
    }
    // With no knot at the second node, three nodes lie on one cubic, whose second difference there is exact.
    let (mut bends, mut carried) = (vec![Complex64::ZERO; count], vec![0.0; count]);
    (bends[1], bends[count - 2]) = (difference(1), difference(count - 2));
    for at in 2..count - 2 {
        carried[at] = 1.0 / (4.0 - carried[at - 1]);
        bends[at] = (6.0 * difference(at) - bends[at - 1]) * carried[at];
    }
    for at in (2..count - 2).rev() {
        bends[at] = bends[at] - carried[at] * bends[at + 1];
    }
    (bends[0], bends[count - 1]) = (2.0 * bends[1] - bends[2], 2.0 * bends[count - 2] - bends[count - 3]);
    bends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_that_the_nodes_determine_comes_back_exactly() {
        for nodes in 1..9 {
            let curve = |x: f64| [1.5, -2.0, 0.7, 0.3].iter().take(nodes).rev().fold(0.0, |sum, term| sum * x + term);
            let spline = coefficients(&Vec::from_iter((0..nodes).map(|node| curve(node as f64).into())));
            for place in (0..=10).map(|tenth| f64::from(tenth) / 10.0 * (nodes - 1) as f64) {
                let value: f64 = Taps::cubic(place, nodes).iter().map(|(at, weight)| spline[at].re * weight).sum();
                assert!((value - curve(place)).abs() < 1e-12, "{nodes} nodes, at {place}");
            }
        }
    }
}
