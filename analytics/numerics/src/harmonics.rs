//! Schmidt semi-normalised spherical harmonics, without the (-1)^m sign, and the quadrature that integrates them.

/// One real harmonic: P(degree, order) times the cosine or the sine of order times longitude.
///
/// ```
/// use australis_numerics::harmonics::Term;
/// let h11 = Term { degree: 1, order: 1, sine: true };
/// assert_eq!(Term::up_to(1).last(), Some(h11));
/// assert_eq!(h11.index(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub degree: usize,
    pub order: usize,
    pub sine: bool,
}

impl Term {
    /// The terms in the order of Gauss coefficients: g10, g11, h11, g20 and so on.
    pub fn up_to(max_degree: usize) -> impl Iterator<Item = Self> {
        (1..=max_degree).flat_map(|degree| {
            (0..=2 * degree).map(move |k| Self { degree, order: k.div_ceil(2), sine: k > 0 && k % 2 == 0 })
        })
    }

    /// How many terms [`Term::up_to`] gives.
    pub const fn count(max_degree: usize) -> usize {
        max_degree * (max_degree + 2)
    }

    /// This term's place in [`Term::up_to`].
    pub const fn index(self) -> usize {
        self.degree * self.degree - 1 + (2 * self.order + self.sine as usize).saturating_sub(1)
    }
}

/// A harmonic and its gradient on the unit sphere.
///
/// ```
/// use australis_numerics::harmonics::Legendre;
/// let axial = Legendre::new(1, 0.0, 1.0).harmonics(0.0)[0];
/// assert_eq!((axial.value, axial.southward, axial.eastward), (0.0, -1.0, 0.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Harmonic {
    pub value: f64,
    /// The derivative by colatitude.
    pub southward: f64,
    /// The derivative by longitude over the sine of colatitude, which stays finite at a pole.
    pub eastward: f64,
}

/// The associated Legendre functions at one colatitude.
///
/// ```
/// use australis_numerics::harmonics::Legendre;
/// let (sin, cos) = 0.7f64.sin_cos();
/// assert!((Legendre::new(2, cos, sin).value(2, 1) - 3f64.sqrt() * sin * cos).abs() < 1e-15);
/// ```
#[derive(Clone, Debug)]
pub struct Legendre {
    max_degree: usize,
    sin_colat: f64,
    /// The function, divided by the sine of colatitude unless the order is 0; and its derivative by colatitude.
    table: Vec<(f64, f64)>,
}

const fn slot(degree: usize, order: usize) -> usize {
    degree * (degree + 1) / 2 + order
}

/// The (a, b) of P(l, m) = a cos(colatitude) P(l-1, m) - b P(l-2, m), for l > m.
pub fn degree_recurrence(degree: usize, order: usize) -> (f64, f64) {
    let (l, m) = (degree as f64, order as f64);
    let scale = (l * l - m * m).sqrt().recip();
    ((2.0 * l - 1.0) * scale, ((l - 1.0) * (l - 1.0) - m * m).sqrt() * scale)
}

/// The a of P(m, m) = a sin(colatitude) P(m-1, m-1), for m > 0.
pub fn order_recurrence(order: usize) -> f64 {
    if order == 1 { 1.0 } else { (1.0 - 0.5 / order as f64).sqrt() }
}

impl Legendre {
    pub fn new(max_degree: usize, cos_colat: f64, sin_colat: f64) -> Self {
        let mut table = vec![(0.0, 0.0); slot(max_degree + 1, 0)];
        let mut sectoral = 1.0;
        for order in 0..=max_degree {
            if order > 1 {
                sectoral *= order_recurrence(order) * sin_colat;
            }
            let restore = if order == 0 { 1.0 } else { sin_colat };
            let (mut before, mut last) = ((0.0, 0.0), (sectoral, order as f64 * cos_colat * sectoral));
            table[slot(order, order)] = last;
            for degree in order + 1..=max_degree {
                let (a, b) = degree_recurrence(degree, order);
                let slope = a * (cos_colat * last.1 - sin_colat * restore * last.0) - b * before.1;
                (before, last) = (last, (a * cos_colat * last.0 - b * before.0, slope));
                table[slot(degree, order)] = last;
            }
        }
        Self { max_degree, sin_colat, table }
    }

    pub fn value(&self, degree: usize, order: usize) -> f64 {
        self.table[slot(degree, order)].0 * if order == 0 { 1.0 } else { self.sin_colat }
    }

    /// The derivative by colatitude.
    pub fn slope(&self, degree: usize, order: usize) -> f64 {
        self.table[slot(degree, order)].1
    }

    /// The function times its order, over the sine of colatitude.
    pub fn order_over_sin(&self, degree: usize, order: usize) -> f64 {
        self.table[slot(degree, order)].0 * order as f64
    }

    /// Every harmonic at a longitude, in the order of [`Term::up_to`].
    pub fn harmonics(&self, lon_rad: f64) -> Vec<Harmonic> {
        let turns: Vec<_> = (0..=self.max_degree).map(|order| (order as f64 * lon_rad).sin_cos()).collect();
        let harmonic = |Term { degree, order, sine }| {
            let (sin, cos) = turns[order];
            let (wave, wave_slope) = if sine { (sin, cos) } else { (cos, -sin) };
            Harmonic {
                value: self.value(degree, order) * wave,
                southward: self.slope(degree, order) * wave,
                eastward: self.order_over_sin(degree, order) * wave_slope,
            }
        };
        Term::up_to(self.max_degree).map(harmonic).collect()
    }
}

/// The (node, weight) pairs, ascending, that integrate polynomials below degree `2 * count` exactly over -1..1.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let (before, last) = (1..=count).fold((0.0, 1.0), |(before, last), degree| {
            let (a, b) = degree_recurrence(degree, 0);
            (last, a * x * last - b * before)
        });
        (last, n * (before - x * last) / (1.0 - x * x))
    };
    let node = |index: usize| {
        let mut x = -(std::f64::consts::PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..6 {
            let (value, slope) = value_and_slope(x);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(colat: f64, lon: f64) -> Vec<Harmonic> {
        Legendre::new(9, colat.cos(), colat.sin()).harmonics(lon)
    }

    #[test]
    fn terms_know_their_places() {
        assert!(Term::up_to(6).map(Term::index).eq(0..Term::count(6)));
    }

    #[test]
    fn functions_have_schmidts_norm() {
        let rows: Vec<_> =
            gauss_legendre(21).into_iter().map(|(x, w)| (Legendre::new(20, x, (1.0 - x * x).sqrt()), w)).collect();
        for Term { degree, order, .. } in Term::up_to(20) {
            let integral: f64 = rows.iter().map(|(p, weight)| weight * p.value(degree, order).powi(2)).sum();
            let expected = if order == 0 { 2.0 } else { 4.0 } / (2 * degree + 1) as f64;
            assert!((integral - expected).abs() < 1e-13, "{degree} {order}");
        }
    }

    #[test]
    fn gradients_match_differences_and_their_limits_at_the_pole() {
        let (colat, lon, step) = (1.1, 2.3, 1e-6);
        let (south, north) = (at(colat + step, lon), at(colat - step, lon));
        let (east, west) = (at(colat, lon + step), at(colat, lon - step));
        for (k, here) in at(colat, lon).iter().enumerate() {
            assert!((here.southward - (south[k].value - north[k].value) / (2.0 * step)).abs() < 1e-8);
            assert!((here.eastward - (east[k].value - west[k].value) / (2.0 * step * colat.sin())).abs() < 1e-8);
        }
        for (pole, near) in at(0.0, lon).iter().zip(at(1e-9, lon)) {
            assert!((pole.eastward - near.eastward).abs() < 1e-6 && (pole.southward - near.southward).abs() < 1e-6);
        }
    }
}
