//! The power transform of Box and Cox, which makes a long-tailed spread of magnitudes nearly normal.

/// A magnitude of zero has no logarithm. This is far below what a fit resolves.
const LEAST_MAGNITUDE: f64 = 1e-6;
const EXPONENTS: (f64, f64) = (-5.0, 5.0);
const TOLERANCE: f64 = 1e-6;

/// (|x|^λ − 1)/λ for each value, with the λ of greatest likelihood.
pub fn transform(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let logs: Vec<f64> = values.map(|value| value.abs().max(LEAST_MAGNITUDE).ln()).collect();
    let exponent = likeliest_exponent(&logs);
    logs.iter().map(|&log| power(log, exponent)).collect()
}

fn power(log: f64, exponent: f64) -> f64 {
    if exponent == 0.0 { log } else { (exponent * log).exp_m1() / exponent }
}

/// With the geometric mean scaled to one the Jacobian drops out, and the likeliest exponent leaves the least variance.
fn likeliest_exponent(logs: &[f64]) -> f64 {
    if logs.iter().all(|&log| log == logs[0]) {
        return 1.0;
    }
    let count = logs.len() as f64;
    let mean_log = logs.iter().sum::<f64>() / count;
    let variance = |exponent| {
        let powers = logs.iter().map(|log| power(log - mean_log, exponent));
        let (sum, squares) = powers.fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
        squares / count - (sum / count).powi(2)
    };
    golden_section(EXPONENTS, variance)
}

fn golden_section((mut near, mut far): (f64, f64), cost: impl Fn(f64) -> f64) -> f64 {
    let section = (3.0 - 5f64.sqrt()) / 2.0;
    let mut best = near + section * (far - near);
    let mut least = cost(best);
    while (far - near).abs() > TOLERANCE {
        let probe = best + section * (far - best);
        let value = cost(probe);
        if value < least {
            (near, best, least) = (best, probe, value);
        } else {
            (near, far) = (probe, near);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponent_undoes_a_power() {
        let mut rng = fastrand::Rng::with_seed(1);
        let normal: Vec<f64> = (0..5000).map(|_| (0..12).map(|_| rng.f64()).sum::<f64>() - 1.5).collect();
        let logs: Vec<f64> = normal.iter().map(|value| value.powi(4).ln()).collect();
        assert!((likeliest_exponent(&logs) - 0.25).abs() < 0.03);
    }

    #[test]
    fn zeros_and_equal_values_stay_finite() {
        for values in [[0.0, 3.0, -40.0], [7.0; 3]] {
            assert!(transform(values.into_iter()).iter().all(|value| value.is_finite()));
        }
    }
}
