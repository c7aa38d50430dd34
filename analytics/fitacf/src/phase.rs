//! Unwraps and fits the phase of an ACF, which gives the Doppler shift, and of an XCF, which gives the elevation.

use std::f64::consts::{PI, TAU};

use num_complex::Complex32;

use crate::lags::Lag;
use crate::least_squares::{Line, Point, Points};
use crate::widen;

/// The usable lags of one gate, with the variance of each one's phase.
pub struct Phases<'a> {
    lags: &'a [Lag],
    variances: Vec<f64>,
}

impl<'a> Phases<'a> {
    /// There must be two lags or more.
    pub fn new(lags: &'a [Lag], decay_per_s: f64, sequences: f64) -> Self {
        let variance = |lag: &Lag| ((2.0 * decay_per_s * lag.time_s).exp() * lag.clutter - 1.0) / (2.0 * sequences);
        Self { lags, variances: lags.iter().map(variance).collect() }
    }

    fn points(&self, products: &[Complex32]) -> Vec<Point> {
        let point = |(lag, &variance): (&Lag, &f64)| Point::new(lag.time_s, widen(products[lag.row]).arg(), variance);
        self.lags.iter().zip(&self.variances).map(point).collect()
    }

    /// The slope is the Doppler shift in rad/s.
    pub fn doppler(&self, acf: &[Complex32]) -> Line {
        let mut points = self.points(acf);
        let wrapped = points.iter().copied().line_through_origin();
        let first_slope = self.slope_between_neighbours(&points);
        unwrap(&mut points, first_slope);
        let unwrapped = points.iter().copied().line_through_origin();
        if unwrapped.chi_squared < wrapped.chi_squared { unwrapped } else { wrapped }
    }

    /// NaN if every step from one lag to the next may hide a turn.
    fn slope_between_neighbours(&self, points: &[Point]) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for (pair, variances) in points.windows(2).zip(self.variances.windows(2)) {
            let step = pair[1].y - pair[0].y;
            if step.abs() < PI {
                let weight = variances[0].sqrt().midpoint(variances[1].sqrt()).powi(-2);
                sum += weight * step / (pair[1].x - pair[0].x);
                weights += weight;
            }
        }
        sum / weights
    }

    /// The intercept is the phase between the arrays.
    pub fn between_arrays(&self, xcf: &[Complex32], doppler_rad_per_s: f64) -> Line {
        let mut points = self.points(xcf);
        // An ACF's lag 0 has no phase to be unsure of, but an XCF's has.
        points[0] = Point::new(points[0].x, points[0].y, self.variances[1]);
        unwrap(&mut points, doppler_rad_per_s);
        let slope = points.iter().copied().line_through_origin().slope;
        unwrap(&mut points, slope);
        points.iter().copied().line()
    }
}

/// Adds to each phase the whole turns that bring it nearest to a line through the origin.
fn unwrap(points: &mut [Point], slope: f64) {
    for point in points {
        // Rounding twice settles near ties as RST does.
        let turns = ((1e5 * (slope * point.x - point.y) / TAU).round() / 1e5).round();
        *point = point.with_y(point.y + TAU * turns);
    }
}
