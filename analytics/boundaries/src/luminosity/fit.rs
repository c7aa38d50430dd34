//! A quadratic background and a few Gaussians, fitted to the bins of one meridian.

use std::f64::consts::FRAC_2_PI;

use australis_numerics::least_squares::levenberg_marquardt;

use super::{Bin, Edge};

/// A Gaussian's full width at half maximum, in standard deviations.
pub const FULL_WIDTH: f64 = 2.354_820_045_030_949;
/// The background is a polynomial about this latitude, which keeps its terms apart.
const MIDDLE_DEG: f64 = 70.0;
const BACKGROUND_TERMS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub amplitude: f64,
    pub centre_deg: f64,
    pub sigma_deg: f64,
}

impl Peak {
    fn at(&self, lat_deg: f64) -> f64 {
        self.amplitude * (-0.5 * ((lat_deg - self.centre_deg) / self.sigma_deg).powi(2)).exp()
    }
}

pub struct Fit {
    background: [f64; BACKGROUND_TERMS],
    /// Each with its equatorward and its poleward edge.
    pub peaks: Vec<(Peak, [Edge; 2])>,
    pub chi_squared: f64,
    pub degrees_of_freedom: usize,
    /// Pearson's r between the bins and the fit.
    pub correlation: f64,
}

/// The model at a latitude, and its derivative by each parameter.
fn model(parameters: &[f64], lat_deg: f64, gradient: &mut [f64]) -> f64 {
    let x = lat_deg - MIDDLE_DEG;
    gradient[..BACKGROUND_TERMS].copy_from_slice(&[1.0, x, x * x]);
    let mut value = parameters[0] + x * (parameters[1] + x * parameters[2]);
    let slopes = gradient[BACKGROUND_TERMS..].as_chunks_mut().0;
    for (&[amplitude, centre_deg, sigma_deg], slopes) in parameters[BACKGROUND_TERMS..].as_chunks().0.iter().zip(slopes)
    {
        let z = (lat_deg - centre_deg) / sigma_deg;
        let shape = (-0.5 * z * z).exp();
        *slopes = [shape, amplitude * shape * z / sigma_deg, amplitude * shape * z * z / sigma_deg];
        value += amplitude * shape;
    }
    value
}

/// The means of two series, and their sums xx, xy and yy of deviations.
fn moments(pairs: &[(f64, f64)]) -> ([f64; 2], [f64; 3]) {
    let count = pairs.len() as f64;
    let [x0, y0] = pairs.iter().fold([0.0; 2], |[a, b], (x, y)| [a + x / count, b + y / count]);
    let deviations = pairs.iter().map(|(x, y)| (x - x0, y - y0));
    ([x0, y0], deviations.fold([0.0; 3], |[xx, xy, yy], (x, y)| [xx + x * x, xy + x * y, yy + y * y]))
}

/// A straight background, and up to three peaks above it from the highest down, to start the fits from.
pub fn first_guess(bins: &[Bin], step_deg: f64) -> ([f64; BACKGROUND_TERMS], Vec<Peak>) {
    // The line is drawn again through the bins below it, so that the aurora does not lift it.
    let mut line = [0.0; BACKGROUND_TERMS];
    let mut dim: Vec<_> = bins.iter().map(|bin| (bin.lat_deg - MIDDLE_DEG, bin.mean)).collect();
    for _ in 0..2 {
        let ([x0, y0], [xx, xy, _]) = moments(&dim);
        if xx > 0.0 {
            line = [y0 - x0 * xy / xx, xy / xx, 0.0];
        }
        dim.retain(|(x, y)| *y <= line[0] + line[1] * x);
    }
    let mut rest: Vec<_> = bins.iter().map(|bin| bin.mean - line[0] - line[1] * (bin.lat_deg - MIDDLE_DEG)).collect();
    let mut peaks: Vec<Peak> = Vec::new();
    while peaks.len() < 3 {
        // Dayglow is brightest at the end of a meridian, where no peak can be.
        let summits = (1..bins.len() - 1)
            .filter(|&index| rest[index] > 0.0 && rest[index] >= rest[index - 1].max(rest[index + 1]));
        let Some(top) = summits.max_by(|&a, &b| rest[a].total_cmp(&rest[b])) else { break };
        let (amplitude, centre_deg) = (rest[top], bins[top].lat_deg);
        if peaks.iter().any(|peak| (peak.centre_deg - centre_deg).abs() < 2.0 * peak.sigma_deg) {
            break;
        }
        let below_half = bins.iter().zip(&rest).filter(|(_, rest)| **rest < amplitude / 2.0);
        let to_half_deg = below_half.map(|(bin, _)| (bin.lat_deg - centre_deg).abs()).fold(20.0, f64::min);
        let peak = Peak { amplitude, centre_deg, sigma_deg: (2.0 * to_half_deg - step_deg / 2.0) / FULL_WIDTH };
        rest.iter_mut().zip(bins).for_each(|(rest, bin)| *rest -= peak.at(bin.lat_deg));
        peaks.push(peak);
    }
    (line, peaks)
}

impl Fit {
    /// `None` if the bins do not fix every parameter.
    pub fn new(bins: &[Bin], background: [f64; BACKGROUND_TERMS], peaks: &[Peak]) -> Option<Self> {
        let start = peaks.iter().flat_map(|peak| [peak.amplitude, peak.centre_deg, peak.sigma_deg]);
        let start: Vec<_> = background.into_iter().chain(start).collect();
        let degrees_of_freedom = bins.len().checked_sub(start.len()).filter(|&spare| spare > 0)?;
        let fit = levenberg_marquardt(&start, bins.len(), |parameters, index, gradient| {
            let Bin { lat_deg, mean, std, .. } = bins[index];
            let value = model(parameters, lat_deg, gradient);
            gradient.iter_mut().for_each(|slope| *slope /= std);
            (value - mean) / std
        });
        let (parameters, covariance, size) = (&fit.parameters, fit.covariance?, start.len());
        let peak = |first: usize| {
            let (centre, sigma) = (first + 1, first + 2);
            let edge = |reach: f64| {
                let reach = reach * parameters[sigma].signum();
                let [cc, cs, ss] =
                    [(centre, centre), (centre, sigma), (sigma, sigma)].map(|(i, j)| covariance[i * size + j]);
                let uncertainty_deg = (cc + 2.0 * reach * cs + reach * reach * ss).sqrt();
                Edge { lat_deg: parameters[centre] + reach * parameters[sigma], uncertainty_deg }
            };
            let peak = Peak {
                amplitude: parameters[first],
                centre_deg: parameters[centre],
                sigma_deg: parameters[sigma].abs(),
            };
            (peak, [edge(-FULL_WIDTH), edge(FULL_WIDTH)])
        };
        let mut unused = vec![0.0; size];
        let pairs: Vec<_> = bins.iter().map(|bin| (bin.mean, model(parameters, bin.lat_deg, &mut unused))).collect();
        let [xx, xy, yy] = moments(&pairs).1;
        Some(Self {
            background: [parameters[0], parameters[1], parameters[2]],
            peaks: (BACKGROUND_TERMS..size).step_by(3).map(peak).collect(),
            chi_squared: fit.chi_squared,
            degrees_of_freedom,
            correlation: (xy / (xx * yy).sqrt()).clamp(-1.0, 1.0),
        })
    }

    pub fn background(&self, lat_deg: f64) -> f64 {
        model(&self.background, lat_deg, &mut [0.0; BACKGROUND_TERMS])
    }
}

/// The two-sided chance that `count` unrelated pairs correlate as strongly as `r`, by Student's distribution.
pub fn p_value(r: f64, count: usize) -> f64 {
    let (freedom, sin, cos_squared) = (count - 2, r.abs(), 1.0 - r * r);
    let (mut term, mut sum) = (if freedom % 2 == 0 { 1.0 } else { cos_squared.sqrt() }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cos_squared * (power + 1) as f64 / (power + 2) as f64;
    }
    1.0 - if freedom % 2 == 0 { sin * sum } else { FRAC_2_PI * (sin.asin() + sin * sum) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn p_values_match_the_printed_critical_correlations() {
        for (r, count, p) in [(0.9969, 3, 0.05), (0.6319, 10, 0.05), (0.7348, 11, 0.01), (0.5541, 32, 0.001)] {
            assert!((super::p_value(r, count) / p - 1.0).abs() < 0.01, "{count}");
        }
    }
}
