//! Least squares for problems of a few dozen parameters.

/// The factor L of a symmetric positive-definite matrix L Lᵀ.
///
/// ```
/// use australis_numerics::least_squares::Cholesky;
/// let factor = Cholesky::new(&[4.0, 2.0, 2.0, 2.0]).unwrap();
/// assert_eq!(factor.solve(&[8.0, 6.0]), [1.0, 2.0]);
/// assert!(Cholesky::new(&[1.0, 2.0, 2.0, 1.0]).is_none());
/// ```
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    /// Reads the lower triangle of a square, row-major matrix. `None` unless it is positive definite.
    pub fn new(matrix: &[f64]) -> Option<Self> {
        let size = matrix.len().isqrt();
        assert_eq!(size * size, matrix.len(), "the matrix is square");
        let mut lower = vec![0.0; matrix.len()];
        for row in 0..size {
            for column in 0..=row {
                let entry = matrix[row * size + column];
                let rest = entry - dot(&lower[row * size..][..column], &lower[column * size..][..column]);
                lower[row * size + column] = if column < row {
                    rest / lower[column * size + column]
                } else if rest > entry * 1e-14 && rest > 0.0 {
                    rest.sqrt()
                } else {
                    return None;
                };
            }
        }
        Some(Self { size, lower })
    }

    /// The x of A x = `right`.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let (size, mut x) = (self.size, right.to_vec());
        for row in 0..size {
            x[row] = (x[row] - dot(&self.lower[row * size..][..row], &x)) / self.lower[row * size + row];
        }
        for row in (0..size).rev() {
            let known: f64 = (row + 1..size).map(|below| self.lower[below * size + row] * x[below]).sum();
            x[row] = (x[row] - known) / self.lower[row * size + row];
        }
        x
    }

    /// The inverse of the matrix, row-major.
    pub fn inverse(&self) -> Vec<f64> {
        let axis = |k| (0..self.size).map(|index| f64::from(index == k)).collect::<Vec<_>>();
        (0..self.size).flat_map(|k| self.solve(&axis(k))).collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The outcome of [`levenberg_marquardt`].
///
/// ```
/// use australis_numerics::least_squares::levenberg_marquardt;
/// let samples = [(0.0, 3.0), (1.0, 1.5), (2.0, 0.75)];
/// let fit = levenberg_marquardt(&[1.0, 0.0], samples.len(), |p, index, gradient| {
///     let (t, y): (f64, f64) = samples[index];
///     let decay = (-p[1] * t).exp();
///     gradient.copy_from_slice(&[decay, -t * p[0] * decay]);
///     p[0] * decay - y
/// });
/// assert!((fit.parameters[1] - 2f64.ln()).abs() < 1e-9);
/// ```
#[derive(Clone, Debug)]
pub struct Fit {
    pub parameters: Vec<f64>,
    /// The sum of squared residuals.
    pub chi_squared: f64,
    /// The inverse of JᵀJ, row-major and not rescaled by `chi_squared`. `None` if the data leave a parameter free.
    pub covariance: Option<Vec<f64>>,
}

/// JᵀJ (its lower triangle), -Jᵀr and rᵀr at one point.
struct NormalEquations {
    matrix: Vec<f64>,
    descent: Vec<f64>,
    chi_squared: f64,
}

impl NormalEquations {
    fn at(parameters: &[f64], count: usize, residual: &mut impl FnMut(&[f64], usize, &mut [f64]) -> f64) -> Self {
        let size = parameters.len();
        let mut sums = Self { matrix: vec![0.0; size * size], descent: vec![0.0; size], chi_squared: 0.0 };
        let mut gradient = vec![0.0; size];
        for index in 0..count {
            let miss = residual(parameters, index, &mut gradient);
            sums.chi_squared += miss * miss;
            for (row, slope) in gradient.iter().enumerate() {
                sums.descent[row] -= slope * miss;
                for (sum, other) in sums.matrix[row * size..][..=row].iter_mut().zip(&gradient) {
                    *sum += slope * other;
                }
            }
        }
        sums
    }
}

/// Minimises the sum of `count` squared residuals, from `start`, in at most 200 steps.
///
/// `residual(parameters, index, gradient)` returns one residual and fills in its derivative by each parameter.
pub fn levenberg_marquardt(
    start: &[f64],
    count: usize,
    mut residual: impl FnMut(&[f64], usize, &mut [f64]) -> f64,
) -> Fit {
    let size = start.len();
    let mut parameters = start.to_vec();
    let mut here = NormalEquations::at(&parameters, count, &mut residual);
    let mut scales = vec![f64::MIN_POSITIVE; size];
    let mut damping = 1e-3;
    for _ in 0..200 {
        let mut damped = here.matrix.clone();
        for (k, scale) in scales.iter_mut().enumerate() {
            // The largest curvature so far keeps a parameter from running off once it stops mattering.
            *scale = scale.max(damped[k * size + k]);
            damped[k * size + k] += damping * *scale;
        }
        let trial = Cholesky::new(&damped).map(|factor| {
            let moved: Vec<_> = factor.solve(&here.descent).iter().zip(&parameters).map(|(step, p)| p + step).collect();
            (NormalEquations::at(&moved, count, &mut residual), moved)
        });
        match trial {
            Some((there, moved)) if there.chi_squared <= here.chi_squared => {
                let settled = here.chi_squared - there.chi_squared <= 1e-12 * here.chi_squared;
                (here, parameters, damping) = (there, moved, damping / 5.0);
                if settled {
                    break;
                }
            }
            _ if damping > 1e12 => break,
            _ => damping = (damping * 5.0).max(1e-9),
        }
    }
    let covariance = Cholesky::new(&here.matrix).map(|factor| factor.inverse());
    Fit { parameters, chi_squared: here.chi_squared, covariance }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_end_of_rosenbrocks_valley() {
        let fit = levenberg_marquardt(&[-1.2, 1.0], 2, |p, index, gradient| {
            gradient.copy_from_slice(&[[-20.0 * p[0], 10.0], [-1.0, 0.0]][index]);
            [10.0 * (p[1] - p[0] * p[0]), 1.0 - p[0]][index]
        });
        assert!(fit.parameters.iter().all(|p| (p - 1.0).abs() < 1e-9), "{fit:?}");
    }

    #[test]
    fn the_variance_of_a_mean_is_one_over_the_count() {
        let fit = levenberg_marquardt(&[0.0], 4, |p, index, gradient| {
            gradient[0] = 1.0;
            p[0] - index as f64
        });
        assert!((fit.parameters[0] - 1.5).abs() < 1e-9);
        assert_eq!(fit.covariance, Some(vec![0.25]));
    }

    #[test]
    fn a_free_parameter_has_no_covariance() {
        let fit = levenberg_marquardt(&[0.0, 0.0], 3, |p, _, gradient| {
            gradient.fill(1.0);
            p[0] + p[1] - 2.0
        });
        assert!(fit.chi_squared < 1e-20 && fit.covariance.is_none());
    }
}
