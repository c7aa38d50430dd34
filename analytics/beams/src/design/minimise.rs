//! Limited-memory BFGS, for smooth costs of a few dozen parameters.

use std::collections::VecDeque;

const REMEMBERED_STEPS: usize = 8;
const MAX_HALVINGS: usize = 20;

/// One step taken, and what it did to the gradient.
struct Step {
    moved: Vec<f64>,
    turned: Vec<f64>,
    curvature: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// The gradient times the inverse Hessian that the steps imply.
fn uphill(gradient: &[f64], steps: &VecDeque<Step>) -> Vec<f64> {
    let (mut direction, mut shares) = (gradient.to_vec(), [0.0; REMEMBERED_STEPS]);
    for (index, step) in steps.iter().enumerate().rev() {
        shares[index] = dot(&step.moved, &direction) / step.curvature;
        add(&mut direction, -shares[index], &step.turned);
    }
    let first_scale = || 0.3 / dot(gradient, gradient).sqrt().max(1e-9);
    let scale = steps.back().map_or_else(first_scale, |last| last.curvature / dot(&last.turned, &last.turned));
    direction.iter_mut().for_each(|part| *part *= scale);
    for (step, share) in steps.iter().zip(shares) {
        let back = dot(&step.turned, &direction) / step.curvature;
        add(&mut direction, share - back, &step.moved);
    }
    direction
}

/// Moves `point` downhill for at most `max_steps`, and returns its cost. `cost` also fills in its gradient.
pub fn minimise(point: &mut Vec<f64>, max_steps: usize, mut cost: impl FnMut(&[f64], &mut [f64]) -> f64) -> f64 {
    let mut gradient = vec![0.0; point.len()];
    let mut here = cost(point, &mut gradient);
    let (mut trial, mut trial_gradient, mut steps) = (point.clone(), gradient.clone(), VecDeque::new());
    for _ in 0..max_steps {
        let direction = uphill(&gradient, &steps);
        let slope = dot(&direction, &gradient);
        if slope < 1e-7 {
            break;
        }
        let lower = (0..MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings as i32)).find_map(|length| {
            trial.copy_from_slice(point);
            add(&mut trial, -length, &direction);
            Some(cost(&trial, &mut trial_gradient)).filter(|there| *there <= here - 1e-4 * length * slope)
        });
        let Some(there) = lower else { break };
        let change = |new: &[f64], old: &[f64]| new.iter().zip(old).map(|(new, old)| new - old).collect::<Vec<_>>();
        let (moved, turned) = (change(&trial, point), change(&trial_gradient, &gradient));
        let curvature = dot(&moved, &turned);
        if curvature > 1e-12 {
            steps.drain(..(steps.len() + 1).saturating_sub(REMEMBERED_STEPS));
            steps.push_back(Step { moved, turned, curvature });
        }
        std::mem::swap(point, &mut trial);
        std::mem::swap(&mut gradient, &mut trial_gradient);
        here = there;
    }
    here
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_the_end_of_rosenbrocks_valley() {
        let mut point = vec![-1.2, 1.0];
        super::minimise(&mut point, 1000, |p, gradient| {
            let (across, along) = (p[1] - p[0] * p[0], 1.0 - p[0]);
            gradient.copy_from_slice(&[-400.0 * across * p[0] - 2.0 * along, 200.0 * across]);
            100.0 * across * across + along * along
        });
        assert!(point.iter().all(|p| (p - 1.0).abs() < 1e-2), "{point:?}");
    }
}
