//! What goes into a conversion and what comes out.

use australis_geodesy::{Geocentric, Geodetic, Vec3, wrap_hours, wrap_lon_deg};

/// Why a conversion has no answer.
///
/// ```
/// use australis_geodesy::Geodetic;
/// use australis_geomag::{Aacgm, Undefined};
/// let aacgm = Aacgm::at("2020-06-01T00:00Z".parse()?)?;
/// assert_eq!(aacgm.convert(Geodetic::new(12.0, -15.0, 0.0)), Err(Undefined::ForbiddenBand));
/// assert_eq!(aacgm.convert(Geodetic::new(60.0, 15.0, 2500.0)), Err(Undefined::TooHigh));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    #[error("in the forbidden band near the magnetic equator, where AACGM has no coordinates")]
    ForbiddenBand,
    #[error("the field line of that magnetic latitude does not reach that height")]
    AboveFieldLine,
    #[error("above 2000 km, too high for the coefficients; trace instead")]
    TooHigh,
    #[error("too far underground for the model")]
    TooDeep,
    #[error("the date is outside the models' years, 1900 to 2029")]
    DateOutOfRange,
    #[error("a coordinate is missing or out of range")]
    BadPosition,
    #[error("the slant range is beyond the reach of the virtual-height model")]
    OutOfReach,
}

/// A point by either kind of latitude. Methods take a plain [`Geodetic`] or [`Geocentric`] too.
///
/// ```
/// use australis_geodesy::Geocentric;
/// use australis_geomag::Position;
/// assert_eq!(Position::from(Geocentric::at_height(90.0, 0.0, 0.0)).to_ecef().z, 6371.2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Geodetic(Geodetic),
    Geocentric(Geocentric),
}

impl Position {
    /// The Earth-fixed position in km.
    pub fn to_ecef(self) -> Vec3 {
        match self {
            Self::Geodetic(point) => point.to_ecef(),
            Self::Geocentric(point) => point.to_ecef(),
        }
    }
}

impl From<Geodetic> for Position {
    #[inline]
    fn from(point: Geodetic) -> Self {
        Self::Geodetic(point)
    }
}

impl From<Geocentric> for Position {
    #[inline]
    fn from(point: Geocentric) -> Self {
        Self::Geocentric(point)
    }
}

/// A magnetic latitude and longitude, in the system of the model that gave or takes it.
///
/// ```
/// use australis_geomag::{Aacgm, Magnetic};
/// let pole = Aacgm::at("2020-06-01T00:00Z".parse()?)?.invert(Magnetic::new(90.0, 0.0), 0.0)?;
/// assert!((pole.lat_deg - 84.0).abs() < 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Magnetic {
    pub lat_deg: f64,
    pub lon_deg: f64,
}

impl Magnetic {
    pub const fn new(lat_deg: f64, lon_deg: f64) -> Self {
        Self { lat_deg, lon_deg }
    }
}

/// The magnetic meridian that faces the Sun at one moment, from which magnetic local time (MLT) is counted.
///
/// ```
/// let noon = australis_geomag::Noon { lon_deg: 30.0 };
/// assert_eq!((noon.mlt_h(-60.0), noon.mlon_deg(0.0)), (6.0, -150.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noon {
    pub lon_deg: f64,
}

impl Noon {
    /// The MLT of a magnetic longitude, in 0..24.
    #[inline]
    pub fn mlt_h(self, mlon_deg: f64) -> f64 {
        wrap_hours(12.0 + (mlon_deg - self.lon_deg) / 15.0)
    }

    /// The magnetic longitude of an MLT.
    #[inline]
    pub fn mlon_deg(self, mlt_h: f64) -> f64 {
        wrap_lon_deg(self.lon_deg + 15.0 * (mlt_h - 12.0))
    }
}
