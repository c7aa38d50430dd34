//! Splits clusters by Gaussian mixtures in beam, gate, time, velocity and width.

mod box_cox;
mod em;
mod k_means;
mod points;

use rayon::prelude::*;

use self::points::{Point, Points};
use crate::{Echo, Labels, Method, Mixtures, Settings, members};

pub const MAX_COMPONENTS: usize = 64;

/// Few echoes leave many local optima and cost little, so they get more starts.
const STARTS_TIMES_ECHOES: usize = 100_000;

/// How well one mixture describes its echoes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixtureFit {
    pub echoes: usize,
    /// The natural logarithm, for each echo, in the features as fitted.
    pub mean_log_likelihood: f64,
}

/// Splits what the method says. A cluster's first echo keeps its label, and the other parts take new ones.
pub fn split(echoes: &[Echo], labels: &mut Labels, settings: &Settings) -> Vec<MixtureFit> {
    let Mixtures { components, box_cox, split_from, starts, seed } = settings.mixtures;
    let (usual_components, split_from) = match settings.method {
        Method::Dbscan | Method::Grid => return Vec::new(),
        Method::Gmm => (2, 0),
        Method::DbscanGmm => (5, split_from),
        Method::GridGmm => (3, split_from),
    };
    let components = components.unwrap_or(usual_components);
    let starts = starts.unwrap_or((STARTS_TIMES_ECHOES / echoes.len().max(1)).clamp(5, 100));
    let features = features(echoes, box_cox);

    let mut large: Vec<_> = members(labels).into_iter().collect();
    let mut next_label = large.last().map_or(0, |(last, _)| last + 1);
    large.retain(|(_, members)| members.len() >= split_from);
    let fit = |(_, members): &(u32, Vec<usize>)| {
        best_of(&Points::new(members.iter().map(|&index| features[index])), components, starts, seed)
    };
    let fitted: Vec<_> = large.par_iter().map(fit).collect();

    for ((cluster, members), (_, parts)) in large.iter().zip(&fitted) {
        let mut label_of_part = [None; MAX_COMPONENTS];
        label_of_part[parts[0]] = Some(*cluster);
        for (&index, &part) in members.iter().zip(parts) {
            labels[index] = Some(*label_of_part[part].get_or_insert_with(|| {
                next_label += 1;
                next_label - 1
            }));
        }
    }
    fitted.into_iter().map(|(fit, _)| fit).collect()
}

/// None is standardised and time is in days, as published, so velocity and width decide the starts.
fn features(echoes: &[Echo], box_cox: bool) -> Vec<Point> {
    let column = |value: fn(&Echo) -> f64| {
        let values = echoes.iter().map(value);
        if box_cox { box_cox::transform(values) } else { values.collect() }
    };
    let (velocities, widths) = rayon::join(|| column(|echo| echo.velocity_mps), || column(|echo| echo.width_mps));
    let point = |(index, echo): (usize, &Echo)| {
        let days = echo.time.duration_since(echoes[0].time).as_secs_f64() / 86_400.0;
        [echo.beam.into(), echo.gate.into(), days, velocities[index], widths[index]]
    };
    echoes.iter().enumerate().map(point).collect()
}

/// The likeliest of several mixtures, and each point's component in it. The number of cores makes no difference.
fn best_of(points: &Points, components: usize, starts: usize, seed: u64) -> (MixtureFit, Vec<usize>) {
    let mut seeds = fastrand::Rng::with_seed(seed);
    let rngs: Vec<_> = (0..starts).map(|_| seeds.fork()).collect();
    let fit = |mut rng| em::Mixture::fit(points, &k_means::partition(points, components, &mut rng));
    let fits: Vec<_> = rngs.into_par_iter().map(fit).collect();
    let (mixture, mean_log_likelihood) = fits.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a start");
    let fit = MixtureFit { echoes: points.len(), mean_log_likelihood: *mean_log_likelihood };
    (fit, mixture.likeliest_components(points))
}
