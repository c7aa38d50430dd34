//! The optimal flow.
//!
//! Frozen in the flow u, the radial field changes by −div(u Br). So the integral of any function W times that change is
//! the integral of Br u · grad W, and one such integral gives both a quantity's sensitivity to every term of the
//! flow, and the change that a flow makes in every term of the field.

use australis_geodesy::{Vec3, sin_cos_deg};
use australis_numerics::harmonics::{Term, gauss_legendre};

use crate::quantity::weakest_place;
use crate::ring::{Ring, Turns, Waves, field_of, toroidal};
use crate::{CORE_KM, Error, Quantity};

/// The highest degree of the flow, and of the field.
pub const MAX_DEGREE: usize = 150;
const YEAR_S: f64 = 365.0 * 86_400.0;

/// Which flows are allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    None,
    Poloidal,
    Toroidal,
    /// Symmetric about the equator.
    Columnar,
}

impl Restriction {
    /// In the order of OptimalFlow's flag.
    pub const ALL: [Self; 4] = [Self::None, Self::Poloidal, Self::Toroidal, Self::Columnar];

    /// Whether the poloidal and the toroidal flow of a term are allowed.
    fn allows(self, term: Term) -> [bool; 2] {
        let even = (term.degree - term.order).is_multiple_of(2);
        match self {
            Self::None => [true, true],
            Self::Poloidal => [true, false],
            Self::Toroidal => [false, true],
            Self::Columnar => [even, !even],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// The field. Terms above `field_degree` are dropped, and missing ones are 0.
    pub gauss_nt: Vec<f64>,
    pub field_degree: usize,
    pub flow_degree: usize,
    pub rms_km_yr: f64,
    pub restriction: Restriction,
    pub diffusivity_m2_s: f64,
    pub quantity: Quantity,
    /// The site, for a quantity that is measured at one.
    pub colat_deg: f64,
    pub lon_deg: f64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// With the site that was used, and exactly the terms of the field that were.
    pub problem: Problem,
    /// How fast the flow raises the quantity, in [`Quantity::unit`]. It is 0 if no allowed flow changes it.
    pub rate: f64,
    /// What diffusion adds to that.
    pub diffusion_rate: f64,
    /// The flow's poloidal and toroidal coefficients in km/yr.
    pub flow_km_yr: [Vec<f64>; 2],
    /// The rate for each km/yr of each of those coefficients, and 0 where the restriction forbids it.
    pub sensitivity: [Vec<f64>; 2],
    /// The change of the Gauss coefficients by the flow and by diffusion, up to the sum of the two degrees.
    pub secular_variation_nt_yr: Vec<f64>,
}

/// The mean square speed of a term with coefficient 1.
fn energy(term: Term) -> f64 {
    (term.degree * (term.degree + 1)) as f64 / (2 * term.degree + 1) as f64
}

/// From the mean over the core of a harmonic times the radial field, to its Gauss coefficient.
fn to_gauss(term: Term) -> f64 {
    (2 * term.degree + 1) as f64 / field_of(term.degree, CORE_KM)(Vec3::new(1.0, 0.0, 0.0)).x
}

impl Problem {
    pub(crate) fn total_degree(&self) -> usize {
        self.field_degree + self.flow_degree
    }

    fn check(&self) -> Result<(), Error> {
        let degrees = 1.0..=MAX_DEGREE as f64;
        let largest_nt = self.gauss_nt.iter().copied().find(|part| !(-1e12..=1e12).contains(part)).unwrap_or(0.0);
        let limits = [
            ("the colatitude", self.colat_deg, 0.0..=180.0, "from 0 to 180"),
            ("the longitude", self.lon_deg, -360.0..=360.0, "from -360 to 360"),
            ("the flow's degree", self.flow_degree as f64, degrees.clone(), "from 1 to 150"),
            ("the field's degree", self.field_degree as f64, degrees, "from 1 to 150"),
            ("the rms speed", self.rms_km_yr, 1e-12..=1e12, "from 1e-12 to 1e12"),
            ("the diffusivity", self.diffusivity_m2_s, 0.0..=1e12, "from 0 to 1e12"),
            ("a Gauss coefficient", largest_nt, -1e12..=1e12, "from -1e12 to 1e12"),
        ];
        let beyond = limits.into_iter().find(|(_, value, range, _)| !range.contains(value));
        beyond.map_or(Ok(()), |(name, value, _, allowed)| Err(Error::OutOfRange { name, value, allowed }))
    }

    /// For each term up to a degree, the mean over the core of Br times a horizontal vector's scalar product with the
    /// term's gradient, and with its toroidal flow. The grid makes these exact.
    fn means(&self, max_degree: usize, vector: impl Fn(&Ring) -> Waves) -> [Vec<f64>; 2] {
        let total = self.total_degree();
        let count = 2 * total + 1;
        let columns: Vec<_> =
            (0..count).map(|column| Turns::new(total, 360.0 * column as f64 / count as f64)).collect();
        let mut means = [(); 2].map(|()| vec![0.0; Term::count(max_degree)]);
        for (cos, weight) in gauss_legendre(total + 1) {
            let ring = Ring::new(total, ((1.0 - cos * cos).sqrt(), cos));
            let (field, vector) = (ring.field(&self.gauss_nt, CORE_KM), vector(&ring));
            let weight = weight / (2.0 * count as f64 * CORE_KM);
            let carried = |turns| (turns, Vec3 { x: 0.0, ..vector.at(turns) } * (field.at(turns).x * weight));
            let waves = Waves::analyse(max_degree, columns.iter().map(carried));
            for term in Term::up_to(max_degree) {
                means[0][term.index()] += ring.project(term, |gradient| gradient, &waves);
                means[1][term.index()] += ring.project(term, toroidal, &waves);
            }
        }
        means
    }

    pub fn solve(&self) -> Result<Solution, Error> {
        self.check()?;
        let mut problem = self.clone();
        problem.gauss_nt.resize(Term::count(self.field_degree), 0.0);
        if problem.gauss_nt.iter().all(|part| part.abs() < 1e-100) {
            return Err(Error::IllPosed { quantity: self.quantity, cause: "the model has no field up to that degree" });
        }
        if self.quantity == Quantity::MinimumIntensity {
            (problem.colat_deg, problem.lon_deg) = weakest_place(&problem.gauss_nt, self.field_degree);
        }
        let (total, terms) = (self.total_degree(), || Term::up_to(self.flow_degree));
        let gradient = self.quantity.gradient(&problem.gauss_nt, total, (problem.colat_deg, problem.lon_deg))?;
        let weights: Vec<_> = Term::up_to(total).zip(&gradient).map(|(term, part)| part * to_gauss(term)).collect();
        let mut sensitivity = problem.means(self.flow_degree, |ring| ring.sum(&weights, |_| |harmonic| harmonic));

        let size = |parts: &[Vec<f64>; 2]| {
            parts
                .iter()
                .flat_map(|parts| terms().zip(parts))
                .map(|(term, part)| part * part / energy(term))
                .sum::<f64>()
                .sqrt()
        };
        let unrestricted = size(&sensitivity);
        for (kind, parts) in sensitivity.iter_mut().enumerate() {
            terms()
                .zip(parts)
                .filter(|(term, _)| !self.restriction.allows(*term)[kind])
                .for_each(|(_, part)| *part = 0.0);
        }
        // What is left may be only rounding, which must not be scaled up into a flow.
        let largest = |parts: &[f64]| parts.iter().fold(0.0, |most, part| part.abs().max(most));
        let natural = unrestricted.max(largest(&gradient) * largest(&problem.gauss_nt) / CORE_KM);
        let size = Some(size(&sensitivity)).filter(|size| *size > 1e-13 * natural);
        let flow_km_yr = sensitivity.each_ref().map(|parts| {
            let speed =
                |(term, part): (Term, &f64)| size.map_or(0.0, |size| self.rms_km_yr * part / (energy(term) * size));
            terms().zip(parts).map(speed).collect::<Vec<_>>()
        });

        let [carried, _] = problem.means(total, |ring| ring.flow(&flow_km_yr[0], &flow_km_yr[1]));
        let mut secular_variation_nt_yr: Vec<_> =
            Term::up_to(total).zip(carried).map(|(term, mean)| mean * to_gauss(term)).collect();
        let (decay_per_yr, mut diffusion_rate) = (self.diffusivity_m2_s * YEAR_S / (1e3 * CORE_KM).powi(2), 0.0);
        for (term, gauss_nt) in Term::up_to(self.field_degree).zip(&problem.gauss_nt) {
            let change_nt_yr = -decay_per_yr * (term.degree * (term.degree + 1)) as f64 * gauss_nt;
            secular_variation_nt_yr[term.index()] += change_nt_yr;
            diffusion_rate += gradient[term.index()] * change_nt_yr;
        }
        let rate = self.rms_km_yr * size.unwrap_or(0.0);
        Ok(Solution { problem, rate, diffusion_rate, flow_km_yr, sensitivity, secular_variation_nt_yr })
    }
}

impl Solution {
    fn power(&self, kind: usize) -> impl Iterator<Item = (usize, f64)> {
        let terms = Term::up_to(self.problem.flow_degree).zip(&self.flow_km_yr[kind]);
        terms.map(|(term, part)| (term.degree, energy(term) * part * part))
    }

    /// The mean square speed in each degree, from 1.
    pub fn spectrum_km2_yr2(&self) -> Vec<f64> {
        let mut spectrum = vec![0.0; self.problem.flow_degree];
        self.power(0).chain(self.power(1)).for_each(|(degree, power)| spectrum[degree - 1] += power);
        spectrum
    }

    /// The poloidal share of the mean square speed.
    pub fn poloidal_percent(&self) -> f64 {
        100.0 * self.power(0).map(|(_, power)| power).sum::<f64>() / self.problem.rms_km_yr.powi(2)
    }

    /// The flow around a circle of latitude.
    pub(crate) fn flow_around(&self, colat_deg: f64) -> Waves {
        Ring::new(self.problem.flow_degree, sin_cos_deg(colat_deg)).flow(&self.flow_km_yr[0], &self.flow_km_yr[1])
    }

    /// The southward and the eastward flow at a place, in km/yr.
    pub fn flow_at(&self, colat_deg: f64, lon_deg: f64) -> [f64; 2] {
        let flow = self.flow_around(colat_deg).at(&Turns::new(self.problem.flow_degree, lon_deg));
        [flow.y, flow.z]
    }

    /// What a user should know about this solution, if anything.
    pub fn caveat(&self) -> Option<&'static str> {
        let Problem { quantity, gauss_nt, .. } = &self.problem;
        let is_axial = gauss_nt[1..3] == [0.0; 2];
        if self.rate == 0.0 {
            Some("no allowed flow changes this quantity, so the rate is 0 and so is the flow")
        } else if is_axial
            && (*quantity == Quantity::DipoleTilt
                || *quantity == Quantity::PoleLatitude && gauss_nt[3..].iter().all(|it| *it == 0.0))
        {
            Some("the dipole is axial and can tilt any way; this is the limit for a vanishing tilt in one plane")
        } else {
            None
        }
    }
}
