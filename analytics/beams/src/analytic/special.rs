//! The two special functions that the beams need, eight values at a time.

use std::f64::consts::PI;

use australis_numerics::lanes::{Lanes, WIDTH};

/// Below this the power series of J1 loses less to cancellation than the asymptotic one does to truncation.
const CROSSOVER: f64 = 13.0;

/// 2 J1(t)/t as a series in t².
const NEAR: [f64; 29] = {
    let mut terms = [1.0; 29];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = -terms[k - 1] / (4 * k * (k + 1)) as f64;
        k += 1;
    }
    terms
};

/// Hankel's asymptotic P, and Q times t, as series in 1/t².
const FAR: [[f64; 10]; 2] = {
    let (mut series, mut term, mut k) = ([[1.0; 10]; 2], 1.0, 1);
    while k < 20 {
        term *= (4.0 - ((2 * k - 1) * (2 * k - 1)) as f64) / (8 * k) as f64;
        series[k % 2][k / 2] = if k / 2 % 2 == 0 { term } else { -term };
        k += 1;
    }
    series
};

/// The series of exp(-x).
const DECAY: [f64; 16] = {
    let mut terms = [1.0; 16];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = -terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// 2 J1(t)/t, to 1e-11.
#[inline(always)]
pub fn jinc<L: Lanes>(t: L) -> L {
    let (t, crossover) = (t.abs(), L::splat(CROSSOVER));
    let small = t.min(crossover);
    let near = (small * small).polynomial(&NEAR);
    if t.max(crossover).to_array() == [CROSSOVER; WIDTH] {
        return near;
    }
    let inverse = t.max(crossover).recip();
    let (p, q) = ((inverse * inverse).polynomial(&FAR[0]), (inverse * inverse).polynomial(&FAR[1]) * inverse);
    let (sin, cos) = (t * (180.0 / PI) - 135.0).sin_cos_deg();
    t.if_below(crossover, near, (p * cos - q * sin) * inverse * (inverse * (8.0 / PI)).sqrt())
}

/// exp(-x) for x of 0 or more, to 1e-12 of itself. Below 1e-152 it is 0, so that even its square is never subnormal.
#[inline(always)]
pub fn decay<L: Lanes>(x: L) -> L {
    const HALVINGS: i32 = 9;
    let limit = L::splat(350.0);
    let mut value = (x.min(limit) * 0.5f64.powi(HALVINGS)).polynomial(&DECAY);
    for _ in 0..HALVINGS {
        value = value * value;
    }
    x.if_below(limit, value, L::splat(0.0))
}

#[cfg(test)]
mod tests {
    use australis_numerics::lanes::{Kernel, dispatch, run_portable};

    use super::*;

    struct Both(f64);

    impl Kernel for Both {
        type Output = [f64; 2];

        #[inline(always)]
        fn run<L: Lanes>(self) -> [f64; 2] {
            [jinc(L::splat(-self.0)).to_array()[0], decay(L::splat(self.0)).to_array()[0]]
        }
    }

    /// Bessel's integral, for which the trapezoid rule is exact to rounding.
    fn j1(t: f64) -> f64 {
        (0..1000).map(|k| f64::from(k) * PI / 500.0).map(|angle| (angle - t * angle.sin()).cos()).sum::<f64>() / 1000.0
    }

    #[test]
    fn both_match_their_definitions_on_each_side_of_the_crossover() {
        for t in (1..400).map(|k| f64::from(k) / 20.0).chain((20..350).map(f64::from)) {
            for [jinc, decay] in [dispatch(Both(t)), run_portable(Both(t))] {
                assert!((jinc - 2.0 * j1(t) / t).abs() < 1e-11, "{t}");
                assert!((decay / (-t).exp() - 1.0).abs() < 1e-12, "{t}");
            }
        }
        assert_eq!((dispatch(Both(0.0)), dispatch(Both(1e9))[1]), ([1.0, 1.0], 0.0));
    }
}
