//! k-means from greedy k-means++ seeds, which gives a mixture its start.

use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};

use super::points::{FEATURES, Moments, Point, Points, total};

const MAX_STEPS: usize = 300;
/// The centres have settled when their squared moves add up to this share of the features' mean variance.
const TOLERANCE: f64 = 1e-4;

/// The moments of each part. There are fewer parts than asked for if there are fewer distinct points.
pub fn partition(points: &Points, parts: usize, rng: &mut fastrand::Rng) -> Vec<Moments> {
    let whole = dispatch(Gather::<true> { points, centres: &[points.get(0)] })[0];
    let variance = (0..FEATURES).map(|axis| whole.covariance(axis, axis)).sum::<f64>() / FEATURES as f64;

    let mut centres = seeds(points, parts, rng);
    for _ in 0..MAX_STEPS {
        let means: Vec<_> = dispatch(Gather::<false> { points, centres: &centres }).iter().map(Moments::mean).collect();
        let moved: f64 = means.as_flattened().iter().zip(centres.as_flattened()).map(|(a, b)| (a - b).powi(2)).sum();
        centres = means;
        if moved <= TOLERANCE * variance {
            break;
        }
    }
    dispatch(Gather::<true> { points, centres: &centres })
}

/// Each seed is the best of a few points, drawn in proportion to their squared distance from the seeds so far.
fn seeds(points: &Points, count: usize, rng: &mut fastrand::Rng) -> Vec<Point> {
    let draws = 2 + (count as f64).ln() as usize;
    let mut seeds = vec![points.get(rng.usize(..points.len()))];
    let unseeded = vec![[f64::MAX; WIDTH]; points.blocks.len()];
    let (mut nearest, mut sum) = dispatch(Nearer { points, nearest: &unseeded, seed: seeds[0] });
    while seeds.len() < count && sum > 0.0 {
        let draw = |_| {
            let mut left = rng.f64() * sum;
            let index = nearest.as_flattened().iter().position(|distance| {
                left -= distance;
                left < 0.0
            });
            let seed = points.get(index.unwrap_or(points.len() - 1));
            (seed, dispatch(Nearer { points, nearest: &nearest, seed }))
        };
        let seed;
        (seed, (nearest, sum)) = (0..draws).map(draw).min_by(|a, b| a.1.1.total_cmp(&b.1.1)).expect("there are draws");
        seeds.push(seed);
    }
    seeds
}

/// Each point's squared distance to its nearest seed once one is added, and their sum.
struct Nearer<'a> {
    points: &'a Points,
    nearest: &'a [[f64; WIDTH]],
    seed: Point,
}

impl Kernel for Nearer<'_> {
    type Output = (Vec<[f64; WIDTH]>, f64);

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (mut nearer, mut sum) = (Vec::with_capacity(self.nearest.len()), L::splat(0.0));
        for (block, nearest) in self.points.blocks.iter().zip(self.nearest) {
            let distance = block.squared_distance::<L>(&self.seed).min(L::load(nearest)) * L::load(&block.present);
            nearer.push(distance.to_array());
            sum = sum + distance;
        }
        (nearer, total(sum))
    }
}

/// The moments of the points nearest to each centre.
struct Gather<'a, const SECOND: bool> {
    points: &'a Points,
    centres: &'a [Point],
}

impl<const SECOND: bool> Kernel for Gather<'_, SECOND> {
    type Output = Vec<Moments>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let mut moments: Vec<_> = self.centres.iter().copied().map(Moments::<L>::about).collect();
        for block in &self.points.blocks {
            let (mut least, mut nearest) = (L::splat(f64::INFINITY), L::splat(0.0));
            for (index, centre) in self.centres.iter().enumerate() {
                let distance = block.squared_distance::<L>(centre);
                nearest = distance.if_below(least, L::splat(index as f64), nearest);
                least = least.min(distance);
            }
            for (index, moments) in moments.iter_mut().enumerate() {
                let weight =
                    (nearest - index as f64).abs().if_below(L::splat(0.5), L::load(&block.present), L::splat(0.0));
                moments.add::<SECOND>(block, weight);
            }
        }
        moments.iter().map(Moments::total).collect()
    }
}
