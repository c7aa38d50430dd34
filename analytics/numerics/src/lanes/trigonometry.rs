//! Branch-free trigonometry in degrees, good to a few units in the last place.

use std::f64::consts::{PI, SQRT_2};

use super::Lanes;

/// Alternating reciprocal factorials from 1/`first`!, two apart: the series of cosine (0) or of sine over x (1).
const fn taylor(first: usize) -> [f64; 9] {
    let mut terms = [1.0; 9];
    let mut k = 1;
    while k < terms.len() {
        let n = (first + 2 * k) as f64;
        terms[k] = -terms[k - 1] / (n * (n - 1.0));
        k += 1;
    }
    terms
}

/// The series of arctan(x)/x in x², in degrees, shortened by Chebyshev's economisation for x up to tan 22.5°.
const ARCTANGENT: [f64; 11] = [
    180.0 / PI,
    -19.098593171024653,
    11.459155901962735,
    -8.185111299082413,
    6.366194898457399,
    -5.208629223935566,
    4.406016919506953,
    -3.804550950018076,
    3.2590343287285775,
    -2.490740197187504,
    1.2102574550360172,
];

#[inline(always)]
pub fn sin_cos_deg<L: Lanes>(angle: L) -> (L, L) {
    let quarters = (angle * (1.0 / 90.0)).round();
    let x = (angle - quarters * 90.0) * (PI / 180.0);
    let (sin, cos) = (x * (x * x).polynomial(&const { taylor(1) }), (x * x).polynomial(&const { taylor(0) }));
    // The quarter turns, reduced to -2..2, have a sine and a cosine of 0 or ±1.
    let turn = quarters - (quarters * 0.25).round() * 4.0;
    let (turn_sin, turn_cos) = (turn * (-turn.abs() + 2.0), -turn.abs() + 1.0);
    (sin.mul_add(turn_cos, cos * turn_sin), cos.mul_add(turn_cos, -(sin * turn_sin)))
}

#[inline(always)]
pub fn atan2_deg<L: Lanes>(y: L, x: L) -> L {
    let (run, rise) = (x.abs(), y.abs());
    let (small, large) = (run.min(rise), rise.max(run).max(L::splat(f64::MIN_POSITIVE)));
    let knee = large * (SQRT_2 - 1.0);
    let tangent = small.if_below(knee, small, small - large) / small.if_below(knee, large, small + large);
    let base = small.if_below(knee, L::splat(0.0), L::splat(45.0));
    let angle = tangent.mul_add((tangent * tangent).polynomial(&ARCTANGENT), base);
    let angle = run.if_below(rise, -angle + 90.0, angle);
    let angle = x.if_negative(-angle + 180.0, angle);
    y.if_negative(-angle, angle)
}
