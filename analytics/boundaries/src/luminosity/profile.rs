//! Chooses among the fits of one meridian.

use super::fit::{FULL_WIDTH, Fit, first_guess, p_value};
use super::{Bin, Edge, Limits};

const MIN_PIXELS: u64 = 3;
const MIN_COVERAGE: f64 = 0.7;
/// A peak this far clear of the others is not part of the oval.
const MAX_GAP_DEG: f64 = 5.0;
const MIN_CORRELATION: f64 = 0.9;
const MAX_P_VALUE: f64 = 1e-4;
/// The F ratio that a further peak must reach. Any peak raises the correlation, and one fitted to noise moves an edge.
const MIN_GAIN: f64 = 8.0;

/// The bins of one northern meridian that count, from the equator up.
pub struct Profile {
    bins: Vec<Bin>,
    range_deg: [f64; 2],
    step_deg: f64,
}

impl Profile {
    /// `None` if too few bins count.
    pub fn new(column: &[Bin], range_deg: [f64; 2], step_deg: f64) -> Option<Self> {
        let counts = |bin: &&Bin| {
            bin.lat_deg > range_deg[0]
                && bin.is_filled()
                && bin.count >= MIN_PIXELS
                && bin.mean >= 0.0
                && bin.std >= 0.0
        };
        let mut bins: Vec<_> = column.iter().filter(counts).copied().collect();
        // Equal pixels, as where an imager saturates, would weigh without limit.
        let least_std = bins.iter().map(|bin| bin.std).filter(|&std| std > 0.0).reduce(f64::min).unwrap_or(1.0);
        let floor = least_std.max(1e-3 * bins.iter().map(|bin| bin.std).fold(0.0, f64::max));
        bins.iter_mut().for_each(|bin| bin.std = bin.std.max(floor));
        let enough = bins.len() as f64 * step_deg >= MIN_COVERAGE * (range_deg[1] - range_deg[0]) && bins.len() > 6;
        enough.then_some(Self { bins, range_deg, step_deg })
    }

    fn holds(&self, lat_deg: f64) -> bool {
        (self.range_deg[0]..=self.range_deg[1]).contains(&lat_deg)
    }

    /// Fits of one peak, two and three, as far as each is worth its parameters.
    fn fits(&self) -> Vec<Fit> {
        let (background, peaks) = first_guess(&self.bins, self.step_deg);
        let mut fits: Vec<Fit> = Vec::new();
        for fit in (1..=peaks.len()).filter_map(|count| Fit::new(&self.bins, background, &peaks[..count])) {
            let gain = |simpler: &Fit| {
                let added = (simpler.degrees_of_freedom - fit.degrees_of_freedom) as f64;
                (simpler.chi_squared / fit.chi_squared - 1.0) * fit.degrees_of_freedom as f64 / added
            };
            if fits.last().is_none_or(|simpler| gain(simpler) >= MIN_GAIN) {
                fits.push(fit);
            }
        }
        fits
    }

    /// The outermost edges of a fit's first peak and of those that adjoin it.
    fn outer_edges(&self, fit: &Fit) -> [Edge; 2] {
        let [mut low, mut high] = fit.peaks[0].1;
        // Twice over, as the second peak may adjoin the first only by way of the third.
        for (peak, [from, to]) in fit.peaks[1..].iter().chain(&fit.peaks[1..]) {
            let adjoins = from.lat_deg - high.lat_deg < MAX_GAP_DEG && low.lat_deg - to.lat_deg < MAX_GAP_DEG;
            if adjoins && peak.amplitude > 0.0 && self.holds(peak.centre_deg) {
                low = if from.lat_deg < low.lat_deg { *from } else { low };
                high = if to.lat_deg > high.lat_deg { *to } else { high };
            }
        }
        [low, high]
    }

    fn is_good(&self, fit: &Fit, edges: &[Edge; 2], limits: &Limits) -> bool {
        let mut peaks = fit.peaks.iter().map(|(peak, _)| peak);
        fit.correlation >= MIN_CORRELATION
            && edges.iter().all(|edge| self.holds(edge.lat_deg) && edge.uncertainty_deg < limits.good_uncertainty_deg)
            && peaks.clone().any(|peak| peak.sigma_deg >= 1.0)
            && peaks.all(|peak| {
                peak.amplitude > (0.1 * fit.background(peak.centre_deg)).max(0.0)
                    && self.holds(peak.centre_deg)
                    && FULL_WIDTH * peak.sigma_deg <= self.range_deg[1] - self.range_deg[0]
            })
    }

    /// The equatorward and the poleward edge, if any fit is kept.
    pub fn edges(&self, limits: &Limits) -> Option<[Option<Edge>; 2]> {
        let mut fits: Vec<_> = self.fits().into_iter().map(|fit| (self.outer_edges(&fit), fit)).collect();
        fits.retain(|(edges, fit)| {
            let dark = edges.iter().all(|edge| fit.background(edge.lat_deg) <= limits.max_background);
            dark && fit.peaks[0].0.amplitude > 0.0 && p_value(fit.correlation, self.bins.len()) <= MAX_P_VALUE
        });
        fits.sort_by(|(_, a), (_, b)| b.correlation.total_cmp(&a.correlation));
        let good: Vec<_> = fits.iter().filter(|(edges, fit)| self.is_good(fit, edges, limits)).collect();
        let usable = |edge: &Edge| self.holds(edge.lat_deg) && edge.uncertainty_deg <= limits.max_uncertainty_deg;
        let (first, last) = (self.bins[0].lat_deg, self.bins[self.bins.len() - 1].lat_deg);
        let seen = first + self.step_deg / 2.0..=last - self.step_deg / 2.0;
        let edges = [0, 1].map(|side| {
            let edge = match good[..] {
                [(edges, _)] => Some(edges[side]),
                _ => fits.iter().map(|(edges, _)| edges[side]).find(usable),
            };
            edge.filter(|edge| seen.contains(&edge.lat_deg))
        });
        (!fits.is_empty()).then_some(edges)
    }
}
