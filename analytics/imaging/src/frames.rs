//! The stars' frame, and the frame of the Sun and the Earth's dipole.

use australis_geodesy::{Vec3, days_since_j2000, mean_sidereal_deg, sin_cos_deg, subsolar_point, wrap_hours};
use australis_geomag::{Dipole, Igrf, Undefined};
use jiff::Timestamp;

/// A J2000 vector in Earth-fixed axes. Nutation, polar motion and UT1 − UTC are left out, which costs up to 0.4 km
/// at the Earth's surface.
///
/// ```
/// use australis_geodesy::Vec3;
/// let pole = australis_imaging::j2000_to_ecef(Vec3::Z, "2020-01-01T00:00Z".parse()?);
/// assert!((pole.angle_deg(Vec3::Z) - 0.111).abs() < 1e-3);
/// # Ok::<(), jiff::Error>(())
/// ```
pub fn j2000_to_ecef(vector: Vec3, time: Timestamp) -> Vec3 {
    // The three angles of the IAU 1976 precession.
    let centuries = days_since_j2000(time) / 36_525.0;
    let [zeta_deg, theta_deg, z_deg] = [(0.640_62, 8e-5), (0.556_75, -1.2e-4), (0.640_62, 3e-4)]
        .map(|(rate, bend)| (rate + bend * centuries) * centuries);
    let (Vec3 { x, y, z }, (sin, cos)) = (vector.turned_about_z(zeta_deg), sin_cos_deg(theta_deg));
    Vec3::new(cos * x - sin * z, y, sin * x + cos * z).turned_about_z(z_deg - mean_sidereal_deg(time))
}

/// Solar-magnetic coordinates: latitude and local time about the centred dipole. They can differ from AACGM by
/// several degrees.
///
/// ```
/// use australis_geodesy::Geodetic;
/// let frame = australis_imaging::SolarMagnetic::at("2024-01-01T08:00Z".parse()?)?;
/// let (mlat_deg, mlt_h) = frame.convert(Geodetic::new(52.16, -106.53, 110.0).to_ecef());
/// assert!((mlat_deg - 59.3).abs() < 0.5 && (mlt_h - 12.0).abs() > 11.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SolarMagnetic {
    dipole: Dipole,
    noon_deg: f64,
}

impl SolarMagnetic {
    /// With the IGRF's dipole.
    pub fn at(time: Timestamp) -> Result<Self, Undefined> {
        Ok(Self::new(Igrf::at(time)?.dipole(), time))
    }

    pub fn new(dipole: Dipole, time: Timestamp) -> Self {
        let (lat_deg, lon_deg) = subsolar_point(time);
        Self { dipole, noon_deg: dipole.convert(Vec3::from_lat_lon(lat_deg, lon_deg)).lon_deg }
    }

    /// The magnetic latitude in degrees and the local time in hours of an Earth-fixed position.
    pub fn convert(&self, position: Vec3) -> (f64, f64) {
        let point = self.dipole.convert(position);
        (point.lat_deg, wrap_hours(12.0 + (point.lon_deg - self.noon_deg) / 15.0))
    }
}
