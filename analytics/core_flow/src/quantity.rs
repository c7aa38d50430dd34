//! The quantities that a flow can be asked to raise, and how each depends on the Gauss coefficients.

use std::fmt;

use australis_geodesy::{LocalFrame, Vec3, sin_cos_deg, wrap};
use australis_numerics::harmonics::{Legendre, Term};

use crate::ring::{Ring, Turns, field_of};
use crate::{Error, SURFACE_KM};

/// A quantity at the Earth's surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The angle of (g11, h11, g10) from the north pole. It is about 171 degrees, so growth straightens the dipole.
    DipoleTilt,
    Intensity,
    /// The intensity where it is least, in the South Atlantic today.
    MinimumIntensity,
    Declination,
    G10,
    Inclination,
    G11,
    /// The latitude of the virtual geomagnetic pole.
    PoleLatitude,
    RadialField,
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::DipoleTilt => "dipole tilt",
            Self::Intensity => "intensity",
            Self::MinimumIntensity => "minimum intensity",
            Self::Declination => "declination",
            Self::G10 => "coefficient g10",
            Self::Inclination => "inclination",
            Self::G11 => "coefficient g11",
            Self::PoleLatitude => "virtual pole's latitude",
            Self::RadialField => "radial field",
        })
    }
}

/// The gradient of a vector's latitude. At a pole every way is downhill, and it takes that of longitude 0.
fn latitude_gradient(vector: Vec3) -> Vec3 {
    let (lat_deg, lon_deg) = vector.lat_lon_deg();
    LocalFrame::at(lat_deg, lon_deg).north * vector.norm().recip()
}

/// The declination of a (radial, southward, eastward) field, and its gradient.
pub(crate) fn declination(field: Vec3) -> (f64, Vec3) {
    (field.z.atan2(-field.y), Vec3::new(0.0, field.z, -field.y) * (field.y * field.y + field.z * field.z).recip())
}

impl Quantity {
    /// In the order of OptimalFlow's flag.
    pub const ALL: [Self; 9] = {
        use Quantity::*;
        [DipoleTilt, Intensity, MinimumIntensity, Declination, G10, Inclination, G11, PoleLatitude, RadialField]
    };

    /// The unit of its rate.
    pub fn unit(self) -> &'static str {
        let is_angle = matches!(self, Self::DipoleTilt | Self::Declination | Self::Inclination | Self::PoleLatitude);
        if is_angle { "rad/yr" } else { "nT/yr" }
    }

    pub fn has_site(self) -> bool {
        !matches!(self, Self::DipoleTilt | Self::G10 | Self::G11)
    }

    /// The derivative by each Gauss coefficient up to a degree.
    pub(crate) fn gradient(
        self,
        gauss: &[f64],
        max_degree: usize,
        (colat_deg, lon_deg): (f64, f64),
    ) -> Result<Vec<f64>, Error> {
        let ill_posed = |cause| Err(Error::IllPosed { quantity: self, cause });
        let of_dipole = |parts: [f64; 3]| {
            Ok(parts.into_iter().chain(std::iter::repeat(0.0)).take(Term::count(max_degree)).collect())
        };
        let (sin, cos) = sin_cos_deg(colat_deg);
        let field = Ring::new(max_degree, (sin, cos)).field(gauss, SURFACE_KM).at(&Turns::new(max_degree, lon_deg));
        let (level, tiny) = (field.y.hypot(field.z), 1e-12 * gauss.iter().fold(0.0, |most, part| part.abs().max(most)));
        let by_field = match self {
            Self::G10 => return of_dipole([1.0, 0.0, 0.0]),
            Self::G11 => return of_dipole([0.0, 1.0, 0.0]),
            Self::DipoleTilt if gauss[..3] == [0.0; 3] => return ill_posed("the model has no dipole"),
            Self::DipoleTilt => {
                let Vec3 { x, y, z } = latitude_gradient(Vec3::new(gauss[1], gauss[2], gauss[0]));
                return of_dipole([-z, -x, -y]);
            }
            Self::RadialField => Vec3::new(1.0, 0.0, 0.0),
            _ if field.norm() <= tiny => return ill_posed("the field vanishes at the site"),
            Self::Intensity | Self::MinimumIntensity => field.unit(),
            Self::Declination | Self::Inclination if level <= tiny => {
                return ill_posed("the field is vertical at the site");
            }
            Self::Declination => declination(field).1,
            Self::Inclination => {
                Vec3::new(-level, field.x * field.y / level, field.x * field.z / level) * field.dot(field).recip()
            }
            Self::PoleLatitude => {
                // The pole lies along the field with its upward part halved and reversed.
                let frame = LocalFrame::at(90.0 - colat_deg, lon_deg);
                let pole = frame.to_ecef(Vec3::new(field.z, -field.y, -0.5 * field.x));
                let Vec3 { x: east, y: north, z: up } = frame.to_local(latitude_gradient(pole));
                Vec3::new(-0.5 * up, -north, east)
            }
        };
        let harmonics = Legendre::new(max_degree, cos, sin).harmonics(lon_deg.to_radians());
        let parts = harmonics.into_iter().map(|it| Vec3::new(it.value, it.southward, it.eastward));
        Ok(Term::up_to(max_degree)
            .zip(parts)
            .map(|(term, part)| field_of(term.degree, SURFACE_KM)(part).dot(by_field))
            .collect())
    }
}

/// The colatitude and longitude at which the surface field is weakest.
pub(crate) fn weakest_place(gauss: &[f64], max_degree: usize) -> (f64, f64) {
    let weakest_near = |(colat_deg, lon_deg): (f64, f64), step_deg: f64, reach: i32| {
        let around = |middle: f64, reach: i32| (-reach..=reach).map(move |step| middle + f64::from(step) * step_deg);
        let columns: Vec<_> =
            around(lon_deg, 2 * reach).map(|lon_deg| (lon_deg, Turns::new(max_degree, lon_deg))).collect();
        let mut best = (f64::INFINITY, (colat_deg, lon_deg));
        for colat_deg in around(colat_deg, reach).filter(|colat_deg| (0.0..=180.0).contains(colat_deg)) {
            let waves = Ring::new(max_degree, sin_cos_deg(colat_deg)).field(gauss, SURFACE_KM);
            for (lon_deg, turns) in &columns {
                let intensity = waves.at(turns).norm();
                if intensity < best.0 {
                    best = (intensity, (colat_deg, *lon_deg));
                }
            }
        }
        best.1
    };
    let coarse = weakest_near((90.0, 180.0), 1.0, 90);
    let (colat_deg, lon_deg) = (1..24).fold(coarse, |place, halvings| weakest_near(place, 0.5f64.powi(halvings), 4));
    (colat_deg, wrap(lon_deg, 360.0))
}
