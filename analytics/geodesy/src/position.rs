//! Geodetic and geocentric positions, and the local east-north-up axes at either.

use crate::{Vec3, sin_cos_deg, wrap_lon_deg};

/// The radius of the sphere that geomagnetic models refer to.
pub const EARTH_RADIUS_KM: f64 = 6371.2;

/// The WGS84 ellipsoid.
pub mod wgs84 {
    pub const EQUATORIAL_RADIUS_KM: f64 = 6378.137;
    pub const FLATTENING: f64 = 1.0 / 298.257_223_563;
    pub const POLAR_RADIUS_KM: f64 = EQUATORIAL_RADIUS_KM * (1.0 - FLATTENING);
    pub const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

    /// The distance from the Earth's centre to the ellipsoid in a direction.
    pub fn radius_km(direction: crate::Vec3) -> f64 {
        let cos_squared = 1.0 - direction.z * direction.z / direction.dot(direction);
        POLAR_RADIUS_KM / (1.0 - ECCENTRICITY_SQUARED * cos_squared).sqrt()
    }
}

/// A position by the normal to the WGS84 ellipsoid and the height along it, as a map or GPS gives it.
///
/// ```
/// use australis_geodesy::Geodetic;
/// let saskatoon = Geodetic::new(52.16, -106.53, 0.494);
/// assert!((saskatoon.to_geocentric().lat_deg - 51.9734).abs() < 1e-4);
/// assert!((Geodetic::from_ecef(saskatoon.to_ecef()).alt_km - 0.494).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Geodetic {
    pub lat_deg: f64,
    pub lon_deg: f64,
    pub alt_km: f64,
}

impl Geodetic {
    pub const fn new(lat_deg: f64, lon_deg: f64, alt_km: f64) -> Self {
        Self { lat_deg, lon_deg, alt_km }
    }

    /// The Earth-fixed position in km.
    pub fn to_ecef(self) -> Vec3 {
        let normal = Vec3::from_lat_lon(self.lat_deg, self.lon_deg);
        let to_axis_km = wgs84::EQUATORIAL_RADIUS_KM / (1.0 - wgs84::ECCENTRICITY_SQUARED * normal.z * normal.z).sqrt();
        normal * (to_axis_km + self.alt_km) - Vec3::Z * (wgs84::ECCENTRICITY_SQUARED * to_axis_km * normal.z)
    }

    /// From an Earth-fixed position in km. Good to rounding error anywhere outside the core, the polar axis included.
    pub fn from_ecef(position_km: Vec3) -> Self {
        use wgs84::{ECCENTRICITY_SQUARED as E2, EQUATORIAL_RADIUS_KM as A, FLATTENING, POLAR_RADIUS_KM as B};
        let unit = |sin: f64, cos: f64| {
            let scale = (sin * sin + cos * cos).sqrt().recip();
            (sin * scale, cos * scale)
        };
        let Vec3 { x, y, z } = position_km;
        let axial_km = (x * x + y * y).sqrt();
        // Bowring's iteration on the reduced latitude, which converges cubically.
        let (mut rise, mut run) = (z, axial_km * (1.0 - E2));
        for _ in 0..2 {
            let (sin, cos) = unit(rise * (1.0 - FLATTENING), run);
            (rise, run) = (z + E2 / (1.0 - E2) * B * sin * sin * sin, axial_km - E2 * A * cos * cos * cos);
        }
        let (sin, cos) = unit(rise, run);
        let alt_km = axial_km * cos + z * sin - A * (1.0 - E2 * sin * sin).sqrt();
        Self::new(rise.atan2(run).to_degrees(), y.atan2(x).to_degrees(), alt_km)
    }

    /// The same point by its geocentric latitude. The longitude is kept, even at a pole.
    pub fn to_geocentric(self) -> Geocentric {
        Geocentric { lon_deg: wrap_lon_deg(self.lon_deg), ..Geocentric::from_ecef(self.to_ecef()) }
    }

    /// Local axes with up along the ellipsoid's normal.
    pub fn frame(self) -> LocalFrame {
        LocalFrame::at(self.lat_deg, self.lon_deg)
    }
}

/// A position by its direction and distance from the Earth's centre.
///
/// ```
/// use australis_geodesy::Geocentric;
/// let point = Geocentric::at_height(45.0, 10.0, 300.0);
/// assert_eq!(point.radius_km, 6671.2);
/// assert!(point.to_geodetic().lat_deg > 45.18);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Geocentric {
    pub lat_deg: f64,
    pub lon_deg: f64,
    pub radius_km: f64,
}

impl Geocentric {
    /// A point `height_km` above the sphere of [`EARTH_RADIUS_KM`].
    pub const fn at_height(lat_deg: f64, lon_deg: f64, height_km: f64) -> Self {
        Self { lat_deg, lon_deg, radius_km: EARTH_RADIUS_KM + height_km }
    }

    /// The height above the sphere of [`EARTH_RADIUS_KM`].
    pub fn height_km(self) -> f64 {
        self.radius_km - EARTH_RADIUS_KM
    }

    /// The Earth-fixed position in km.
    pub fn to_ecef(self) -> Vec3 {
        Vec3::from_lat_lon(self.lat_deg, self.lon_deg) * self.radius_km
    }

    /// From an Earth-fixed position in km.
    pub fn from_ecef(position_km: Vec3) -> Self {
        let (lat_deg, lon_deg) = position_km.lat_lon_deg();
        Self { lat_deg, lon_deg, radius_km: position_km.norm() }
    }

    /// The same point by its geodetic latitude. The longitude is kept, even at a pole.
    pub fn to_geodetic(self) -> Geodetic {
        Geodetic { lon_deg: wrap_lon_deg(self.lon_deg), ..Geodetic::from_ecef(self.to_ecef()) }
    }

    /// Local axes with up along the radius.
    pub fn frame(self) -> LocalFrame {
        LocalFrame::at(self.lat_deg, self.lon_deg)
    }
}

/// Unit vectors east, north and up, in Earth-fixed axes. At a pole they are the limits along the given meridian.
///
/// ```
/// use australis_geodesy::{LocalFrame, Vec3};
/// let frame = LocalFrame::at(0.0, 0.0);
/// assert_eq!(frame.to_local(Vec3::Z), Vec3::new(0.0, 1.0, 0.0));
/// assert_eq!(frame.direction(90.0, 0.0), frame.east);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LocalFrame {
    pub east: Vec3,
    pub north: Vec3,
    pub up: Vec3,
}

impl LocalFrame {
    pub fn at(lat_deg: f64, lon_deg: f64) -> Self {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (sin_cos_deg(lat_deg), sin_cos_deg(lon_deg));
        Self {
            east: Vec3::new(-sin_lon, cos_lon, 0.0),
            north: Vec3::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
            up: Vec3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
        }
    }

    /// The (east, north, up) parts of an Earth-fixed vector.
    #[inline]
    pub fn to_local(&self, ecef: Vec3) -> Vec3 {
        Vec3::new(self.east.dot(ecef), self.north.dot(ecef), self.up.dot(ecef))
    }

    /// The Earth-fixed vector with these (east, north, up) parts.
    #[inline]
    pub fn to_ecef(&self, local: Vec3) -> Vec3 {
        self.east * local.x + self.north * local.y + self.up * local.z
    }

    /// The Earth-fixed unit vector at an azimuth (east of north) and elevation.
    pub fn direction(&self, azimuth_deg: f64, elevation_deg: f64) -> Vec3 {
        let Vec3 { x: north, y: east, z: up } = Vec3::from_lat_lon(elevation_deg, azimuth_deg);
        self.to_ecef(Vec3::new(east, north, up))
    }

    /// The azimuth (east of north, -180..180) and elevation of an Earth-fixed vector.
    pub fn azimuth_elevation_deg(&self, ecef: Vec3) -> (f64, f64) {
        let local = self.to_local(ecef);
        let (elevation, azimuth) = Vec3::new(local.y, local.x, local.z).lat_lon_deg();
        (azimuth, elevation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn geodetic_round_trips_from_underground_to_the_moon() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..5000 {
            let lat_deg = [90.0, -90.0, 0.0].get(case % 50).copied().unwrap_or(rng.f64() * 180.0 - 90.0);
            let point = Geodetic::new(lat_deg, rng.f64() * 360.0 - 180.0, 10f64.powf(rng.f64() * 5.6) - 1000.0);
            let back = point.to_geocentric().to_geodetic();
            assert!((back.lat_deg - point.lat_deg).abs() < 1e-12, "{point:?} {back:?}");
            assert!((back.alt_km - point.alt_km).abs() < 1e-9, "{point:?} {back:?}");
            assert_eq!(back.lon_deg, point.lon_deg);
        }
    }

    #[test]
    fn the_surface_lies_on_the_ellipsoid() {
        assert!((Geodetic::new(90.0, 0.0, 0.0).to_ecef().z - 6_356.752_314_245).abs() < 1e-9);
        let surface = Geodetic::new(52.0, 10.0, 0.0).to_ecef();
        assert!((wgs84::radius_km(surface) - surface.norm()).abs() < 1e-9);
    }

    #[test]
    fn azimuth_and_elevation_round_trip() {
        let frame = LocalFrame::at(-43.4, 147.2);
        let (azimuth, elevation) = frame.azimuth_elevation_deg(frame.direction(-130.0, 25.0));
        assert!((azimuth + 130.0).abs() < 1e-12 && (elevation - 25.0).abs() < 1e-12);
    }
}
