//! Expectation-maximisation of a Gaussian mixture with full covariances, in one pass over the points for each step.

use std::f64::consts::TAU;

use australis_numerics::lanes::{Kernel, Lanes, dispatch};

use super::points::{Block, FEATURES, Matrix, Moments, Point, Points, total};

const MAX_STEPS: usize = 500;
/// A fit ends when a step changes the mean log-likelihood by less.
const TOLERANCE: f64 = 1e-3;
/// Added to each variance, so that a component cannot collapse onto one beam or one record.
const LEAST_VARIANCE: f64 = 1e-6;
/// Blocks that share one logarithm. The product of so many sums, each at most the number of components, stays finite.
const BLOCKS_TO_A_LOGARITHM: usize = 64;

struct Component {
    mean: Point,
    /// The Cholesky factor of the covariance, with reciprocals on its diagonal.
    factor: Matrix,
    /// The logarithm of the weighted density at the mean.
    log_peak: f64,
}

impl Component {
    fn new(moments: &Moments, points: usize) -> Self {
        let mut factor = Matrix::default();
        let mut log_peak = (moments.weight / points as f64).ln() - FEATURES as f64 / 2.0 * TAU.ln();
        for row in 0..FEATURES {
            for column in 0..=row {
                let covariance = moments.covariance(row, column);
                let rest = covariance - (0..column).map(|k| factor[row][k] * factor[column][k]).sum::<f64>();
                factor[row][column] = if column < row {
                    rest * factor[column][column]
                } else {
                    // Beside a wild value, rounding is larger than the added variance.
                    (rest.max(covariance * 1e-12).max(0.0) + LEAST_VARIANCE).sqrt().recip()
                };
            }
            log_peak += factor[row][row].ln();
        }
        Self { mean: moments.mean(), factor, log_peak }
    }

    #[inline(always)]
    fn log_density<L: Lanes>(&self, block: &Block) -> L {
        let mut whitened = block.offsets_from::<L>(&self.mean);
        let mut squares = L::splat(0.0);
        for row in 0..FEATURES {
            for column in 0..row {
                whitened[row] = whitened[column].mul_add(L::splat(-self.factor[row][column]), whitened[row]);
            }
            whitened[row] = whitened[row] * self.factor[row][row];
            squares = whitened[row].mul_add(whitened[row], squares);
        }
        squares.mul_add(L::splat(-0.5), L::splat(self.log_peak))
    }
}

pub struct Mixture(Vec<Component>);

impl Mixture {
    /// The mixture that grows from these parts, and its mean log-likelihood.
    pub fn fit(points: &Points, start: &[Moments]) -> (Self, f64) {
        let step = |moments: &[Moments]| {
            let alive = moments.iter().filter(|moments| moments.weight > 0.0);
            let mixture = Self(alive.map(|moments| Component::new(moments, points.len())).collect());
            let (moments, likelihood) = dispatch(Expect(&mixture, points));
            (mixture, moments, likelihood)
        };
        let (mut mixture, mut moments, mut likelihood) = step(start);
        for _ in 1..MAX_STEPS {
            let before = likelihood;
            (mixture, moments, likelihood) = step(&moments);
            if (likelihood - before).abs() < TOLERANCE {
                // The last pass has already gathered what one more step needs.
                (mixture, _, likelihood) = step(&moments);
                break;
            }
        }
        (mixture, likelihood)
    }

    pub fn likeliest_components(&self, points: &Points) -> Vec<usize> {
        dispatch(Assign(self, points))
    }
}

/// Each component's share of the points, and the mean log-likelihood.
struct Expect<'a>(&'a Mixture, &'a Points);

impl Kernel for Expect<'_> {
    type Output = (Vec<Moments>, f64);

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self(Mixture(components), points) = self;
        let mut moments: Vec<_> = components.iter().map(|component| Moments::<L>::about(component.mean)).collect();
        let mut shares = vec![L::splat(0.0); components.len()];
        let mut likelihood = 0.0;
        for blocks in points.blocks.chunks(BLOCKS_TO_A_LOGARITHM) {
            let (mut peaks, mut product) = (L::splat(0.0), L::splat(1.0));
            for block in blocks {
                let (mut peak, mut sum, present) = (L::splat(f64::MIN), L::splat(0.0), L::load(&block.present));
                for (share, component) in shares.iter_mut().zip(components) {
                    *share = component.log_density(block);
                    peak = peak.max(*share);
                }
                for share in &mut shares {
                    *share = exp_of_negative(*share - peak);
                    sum = sum + *share;
                }
                let scale = present / sum;
                for (moments, &share) in moments.iter_mut().zip(&shares) {
                    moments.add::<true>(block, share * scale);
                }
                peaks = peak.mul_add(present, peaks);
                product = product * (sum - 1.0).mul_add(present, L::splat(1.0));
            }
            likelihood += total(peaks) + product.to_array().map(f64::ln).iter().sum::<f64>();
        }
        (moments.iter().map(Moments::total).collect(), likelihood / points.len() as f64)
    }
}

/// e to a power of at most 0, within 1e-13.
#[inline(always)]
fn exp_of_negative<L: Lanes>(power: L) -> L {
    const TAYLOR: [f64; 9] = [1., 1., 1. / 2., 1. / 6., 1. / 24., 1. / 120., 1. / 720., 1. / 5040., 1. / 40320.];
    const HALVINGS: u32 = 7;
    let mut value = (power.max(L::splat(-40.0)) * (1.0 / f64::from(1 << HALVINGS))).polynomial(&TAYLOR);
    for _ in 0..HALVINGS {
        value = value * value;
    }
    power.if_below(L::splat(-40.0), L::splat(0.0), value)
}

struct Assign<'a>(&'a Mixture, &'a Points);

impl Kernel for Assign<'_> {
    type Output = Vec<usize>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self(Mixture(components), points) = self;
        let mut parts = Vec::new();
        for block in &points.blocks {
            let (mut peak, mut likeliest) = (L::splat(f64::MIN), L::splat(0.0));
            for (index, component) in components.iter().enumerate() {
                let density = component.log_density(block);
                likeliest = peak.if_below(density, L::splat(index as f64), likeliest);
                peak = peak.max(density);
            }
            parts.extend(likeliest.to_array().map(|index| index as usize));
        }
        parts.truncate(points.len());
        parts
    }
}

#[cfg(test)]
mod tests {
    use australis_numerics::lanes::{WIDTH, run_portable};

    use super::super::k_means::partition;
    use super::*;

    struct Exp(f64);

    impl Kernel for Exp {
        type Output = f64;

        #[inline(always)]
        fn run<L: Lanes>(self) -> f64 {
            exp_of_negative(L::splat(self.0)).to_array()[0]
        }
    }

    #[test]
    fn the_exponential_is_as_good_as_it_says() {
        for power in (0..5000).map(|step| f64::from(step) * -0.01) {
            assert!((dispatch(Exp(power)) - power.exp()).abs() < 1e-13, "{power}");
        }
    }

    #[test]
    fn one_component_has_the_likelihood_of_its_variances() {
        // Two opposite points on each axis leave a diagonal covariance, and fill one block and part of the next.
        let on_axis =
            |index: usize| std::array::from_fn(|axis| if axis == index / 2 { [3.0, -3.0][index % 2] } else { 0.0 });
        let points = Points::new((0..2 * FEATURES).map(on_axis));
        assert!(!points.len().is_multiple_of(WIDTH));
        let (mixture, likelihood) = Mixture::fit(&points, &partition(&points, 1, &mut fastrand::Rng::with_seed(1)));

        let (variance, held) = (1.8, 1.8 + LEAST_VARIANCE);
        let expected = -2.5 * ((TAU * held).ln() + variance / held);
        assert!((likelihood - expected).abs() < 1e-12, "{likelihood} {expected}");
        assert!((run_portable(Expect(&mixture, &points)).1 - expected).abs() < 1e-12);
    }
}
