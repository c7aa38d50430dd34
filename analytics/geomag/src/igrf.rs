//! The International Geomagnetic Reference Field, 14th generation, and its dipole.

use australis_geodesy::Vec3;
use australis_numerics::harmonics::Term;
use jiff::Timestamp;

use crate::batch::{Answer, Query, Question, in_parallel, solve};
use crate::epoch::Epoch;
use crate::field::{GAUSS, LocalField};
use crate::{Magnetic, Position, Undefined};

/// The main field at one time.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::Igrf;
/// let igrf = Igrf::at("2020-06-01T00:00Z".parse()?)?;
/// assert!((igrf.field(Geodetic::new(90.0, 0.0, 0.0))?.east_nt - 152.73).abs() < 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Igrf {
    epoch: Epoch,
}

impl Igrf {
    /// The highest degree of the model.
    pub const DEGREE: usize = crate::field::DEGREE;

    pub fn at(time: Timestamp) -> Result<Self, Undefined> {
        Ok(Self { epoch: Epoch::of(time)? })
    }

    /// The field in the local axes of the position's own kind: up is along the ellipsoid's normal or the radius.
    pub fn field(&self, position: impl Into<Position>) -> Result<Field, Undefined> {
        self.field_all(&[position.into()])[0]
    }

    pub fn field_all(&self, positions: &[impl Into<Position> + Copy + Sync]) -> Vec<Result<Field, Undefined>> {
        in_parallel(positions, |&position| Query::at(self.epoch, position), fields, Field::from_parts)
    }

    /// [`Self::field`] for points that each have their own time.
    pub fn field_timed(points: &[(Timestamp, impl Into<Position> + Copy + Sync)]) -> Vec<Result<Field, Undefined>> {
        in_parallel(points, |&(time, position)| Query::at(Epoch::of(time)?, position), fields, Field::from_parts)
    }

    fn coefficient_nt(&self, index: usize) -> f64 {
        let (start, end) = (GAUSS[self.epoch.span][index], GAUSS[self.epoch.span + 1][index]);
        start + self.epoch.fraction * (end - start)
    }

    /// The Gauss coefficients in the order g10, g11, h11, g20 and so on.
    pub fn gauss_nt(&self) -> Vec<f64> {
        (0..Term::count(Self::DEGREE)).map(|index| self.coefficient_nt(index)).collect()
    }

    pub fn dipole(&self) -> Dipole {
        Dipole::from_gauss(self.coefficient_nt(0), self.coefficient_nt(1), self.coefficient_nt(2))
    }
}

fn fields(questions: &[Question]) -> Vec<Answer> {
    solve(&LocalField, questions)
}

/// A magnetic field in local axes.
///
/// ```
/// let field = australis_geomag::Field { east_nt: 0.0, north_nt: 3.0, up_nt: -4.0 };
/// assert_eq!((field.intensity_nt(), field.declination_deg()), (5.0, 0.0));
/// assert!(field.inclination_deg() > 53.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Field {
    pub east_nt: f64,
    pub north_nt: f64,
    pub up_nt: f64,
}

impl Field {
    fn from_parts([east_nt, north_nt, up_nt]: [f64; 3]) -> Self {
        Self { east_nt, north_nt, up_nt }
    }

    pub fn intensity_nt(self) -> f64 {
        Vec3::new(self.east_nt, self.north_nt, self.up_nt).norm()
    }

    /// East of north.
    pub fn declination_deg(self) -> f64 {
        self.east_nt.atan2(self.north_nt).to_degrees()
    }

    /// Below the horizontal.
    pub fn inclination_deg(self) -> f64 {
        (-self.up_nt).atan2(self.east_nt.hypot(self.north_nt)).to_degrees()
    }
}

/// The frame of the centred dipole, as Earth-fixed unit vectors.
///
/// ```
/// let dipole = australis_geomag::Igrf::at("2020-01-01T00:00Z".parse()?)?.dipole();
/// let (pole_lat_deg, pole_lon_deg) = dipole.z.lat_lon_deg();
/// assert!((pole_lat_deg - 80.59).abs() < 0.01 && (pole_lon_deg + 72.68).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dipole {
    pub x: Vec3,
    /// Square to both the rotation axis and the dipole's.
    pub y: Vec3,
    /// Towards the northern geomagnetic pole.
    pub z: Vec3,
}

impl Dipole {
    /// From the three Gauss coefficients of degree 1, in any one unit.
    pub fn from_gauss(g10: f64, g11: f64, h11: f64) -> Self {
        let z = -Vec3::new(g11, h11, g10).unit();
        let y = if z.x == 0.0 && z.y == 0.0 { Vec3::new(0.0, 1.0, 0.0) } else { Vec3::Z.cross(z).unit() };
        Self { x: y.cross(z), y, z }
    }

    /// The dipole latitude and longitude of an Earth-fixed direction.
    pub fn convert(&self, direction: Vec3) -> Magnetic {
        let (lat_deg, lon_deg) = Vec3::from([self.x, self.y, self.z].map(|axis| axis.dot(direction))).lat_lon_deg();
        Magnetic { lat_deg, lon_deg }
    }
}
