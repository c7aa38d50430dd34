//! Fits the decay of an ACF's magnitude, as an exponential and as a Gaussian.

use num_complex::Complex32;

use crate::lags::Lag;
use crate::least_squares::{Line, Point, Points};
use crate::widen;

const FEWEST_LAGS: usize = 3;
/// A weak lag ends the fit only if other gates add no more than this, and so cannot be its cause.
const MOST_CLUTTER_TO_END: f64 = 4.0;

/// Lines of ln |R| against time and against its square.
pub struct Decay {
    pub lags: usize,
    pub exponential: Line,
    pub gaussian: Line,
}

#[derive(Clone, Copy)]
struct Sample {
    time_s: f64,
    squared: f64,
    logarithm: f64,
    variance: f64,
}

/// `None` if too few lags stand above the fluctuation of `power`, or they do not decay.
pub fn fit(acf: &[Complex32], lags: &[Lag], power: f64, sequences: f64) -> Option<Decay> {
    let fluctuation_squared = 2.0 * power * power / sequences;
    let mut samples = Vec::with_capacity(lags.len());
    for lag in lags {
        let squared = widen(acf[lag.row]).norm_sqr();
        if squared == 0.0 {
            continue;
        }
        if lag.clutter <= MOST_CLUTTER_TO_END && squared <= fluctuation_squared {
            break;
        }
        let variance = (squared + power * power * lag.clutter) / (2.0 * sequences);
        samples.push(Sample { time_s: lag.time_s, squared, logarithm: 0.5 * squared.ln(), variance });
    }
    if samples.len() < FEWEST_LAGS || samples.iter().all(|sample| sample.logarithm == samples[0].logarithm) {
        return None;
    }
    let (exponential, gaussian) = (line(&samples, |time_s| time_s), line(&samples, |time_s| time_s * time_s));
    (exponential.slope.abs() > 0.0 && gaussian.slope.abs() > 0.0).then_some(Decay {
        lags: samples.len(),
        exponential,
        gaussian,
    })
}

/// The values are weighted by the variance of the magnitude, and their errors by that of its logarithm.
fn line(samples: &[Sample], x: impl Fn(f64) -> f64) -> Line {
    let values = samples.iter().map(|s| Point::new(x(s.time_s), s.logarithm, s.variance)).line();
    let errors = samples.iter().map(|s| Point::new(x(s.time_s), s.logarithm, s.variance / s.squared)).line();
    Line { intercept_variance: errors.intercept_variance, slope_variance: errors.slope_variance, ..values }
}
