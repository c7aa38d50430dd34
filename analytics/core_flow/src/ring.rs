//! Sums of spherical harmonics around one circle of latitude, where each order is a single wave.

use australis_geodesy::{Vec3, sin_cos_deg};
use australis_numerics::harmonics::{Legendre, Term};

use crate::SURFACE_KM;

/// The sine and cosine of each multiple of a longitude.
pub(crate) struct Turns(Vec<(f64, f64)>);

impl Turns {
    pub fn new(max_order: usize, lon_deg: f64) -> Self {
        let (sin, cos) = sin_cos_deg(lon_deg);
        let next = |last: &(f64, f64)| Some((last.0 * cos + last.1 * sin, last.1 * cos - last.0 * sin));
        Self(std::iter::successors(Some((0.0, 1.0)), next).take(max_order + 1).collect())
    }
}

/// A vector that varies with longitude: for each order, its cosine and its sine part.
///
/// Vectors here are (radial, southward, eastward).
pub(crate) struct Waves(Vec<[Vec3; 2]>);

impl Waves {
    fn zero(max_order: usize) -> Self {
        Self(vec![[Vec3::new(0.0, 0.0, 0.0); 2]; max_order + 1])
    }

    /// The sums over longitudes of a vector times each cosine and sine.
    pub fn analyse<'a>(max_order: usize, samples: impl Iterator<Item = (&'a Turns, Vec3)>) -> Self {
        let mut waves = Self::zero(max_order);
        for (turns, vector) in samples {
            for ([cosine, sine], (sin, cos)) in waves.0.iter_mut().zip(&turns.0) {
                (*cosine, *sine) = (*cosine + vector * *cos, *sine + vector * *sin);
            }
        }
        waves
    }

    pub fn at(&self, turns: &Turns) -> Vec3 {
        let parts = self.0.iter().zip(&turns.0).map(|([cosine, sine], (sin, cos))| *cosine * *cos + *sine * *sin);
        parts.fold(Vec3::new(0.0, 0.0, 0.0), |sum, part| sum + part)
    }
}

/// The horizontal part of a vector, turned from a harmonic's gradient into its toroidal flow.
#[inline]
pub(crate) fn toroidal(gradient: Vec3) -> Vec3 {
    Vec3::new(0.0, gradient.z, -gradient.y)
}

/// What a harmonic's value and gradient are multiplied by to give its magnetic field at a radius.
pub(crate) fn field_of(degree: usize, radius_km: f64) -> impl Fn(Vec3) -> Vec3 {
    let fall = (SURFACE_KM / radius_km).powi(degree as i32 + 2);
    move |harmonic| Vec3::new((degree + 1) as f64 * harmonic.x, -harmonic.y, -harmonic.z) * fall
}

pub(crate) struct Ring {
    max_degree: usize,
    legendre: Legendre,
}

impl Ring {
    pub fn new(max_degree: usize, (sin_colat, cos_colat): (f64, f64)) -> Self {
        Self { max_degree, legendre: Legendre::new(max_degree, cos_colat, sin_colat) }
    }

    /// A harmonic's value and its gradient on the unit sphere, as the cosine and sine parts of its order.
    #[inline]
    pub fn harmonic(&self, Term { degree, order, sine }: Term) -> [Vec3; 2] {
        let in_phase = Vec3::new(self.legendre.value(degree, order), self.legendre.slope(degree, order), 0.0);
        let eastward = Vec3::new(0.0, 0.0, self.legendre.order_over_sin(degree, order));
        if sine { [eastward, in_phase] } else { [in_phase, eastward * -1.0] }
    }

    /// The sum of the harmonics, each shaped as its degree asks and then multiplied by its coefficient.
    pub fn sum<Shape: Fn(Vec3) -> Vec3>(&self, coefficients: &[f64], shape: impl Fn(usize) -> Shape) -> Waves {
        let mut waves = Waves::zero(coefficients.len().isqrt().min(self.max_degree));
        for (term, coefficient) in Term::up_to(self.max_degree).zip(coefficients) {
            let shape = shape(term.degree);
            for (sum, part) in waves.0[term.order].iter_mut().zip(self.harmonic(term)) {
                *sum = *sum + shape(part) * *coefficient;
            }
        }
        waves
    }

    /// The magnetic field of Gauss coefficients at a radius.
    pub fn field(&self, gauss: &[f64], radius_km: f64) -> Waves {
        self.sum(gauss, |degree| field_of(degree, radius_km))
    }

    /// The flow of poloidal and toroidal coefficients. Its radial part is 0.
    pub fn flow(&self, poloidal: &[f64], turning: &[f64]) -> Waves {
        let mut waves = Waves::zero(self.max_degree);
        for (term, (poloidal, turning)) in Term::up_to(self.max_degree).zip(poloidal.iter().zip(turning)) {
            for (sum, part) in waves.0[term.order].iter_mut().zip(self.harmonic(term)) {
                *sum = *sum + Vec3 { x: 0.0, ..part } * *poloidal + toroidal(part) * *turning;
            }
        }
        waves
    }

    /// The sum over the ring of a shaped harmonic's scalar product with the vector that gave these waves.
    pub fn project(&self, term: Term, shape: impl Fn(Vec3) -> Vec3, waves: &Waves) -> f64 {
        self.harmonic(term).into_iter().zip(waves.0[term.order]).map(|(part, wave)| shape(part).dot(wave)).sum()
    }
}
