//! The surface that the light is taken to come from.

use australis_geodesy::{Vec3, wgs84};

/// An ellipsoid about the Earth's centre and axis.
///
/// ```
/// use australis_geodesy::Vec3;
/// let shell = australis_imaging::Shell::sphere(6500.0);
/// let hit = shell.intersect(Vec3::new(7000.0, 0.0, 0.0), Vec3::new(-2.0, 0.0, 0.0)).unwrap();
/// assert!((hit.x - 6500.0).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shell {
    pub(crate) equatorial_km: f64,
    pub(crate) polar_km: f64,
}

impl Shell {
    /// WGS84 with both axes lengthened by an altitude. At 110 km that is within 0.15 m of a constant altitude.
    pub fn wgs84(alt_km: f64) -> Self {
        Self { equatorial_km: wgs84::EQUATORIAL_RADIUS_KM + alt_km, polar_km: wgs84::POLAR_RADIUS_KM + alt_km }
    }

    pub fn sphere(radius_km: f64) -> Self {
        Self { equatorial_km: radius_km, polar_km: radius_km }
    }

    /// The same vector where the shell is the unit sphere.
    pub(crate) fn shrunk(self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.x / self.equatorial_km, vector.y / self.equatorial_km, vector.z / self.polar_km)
    }

    pub(crate) fn encloses(self, point_km: Vec3) -> bool {
        self.shrunk(point_km).norm() < 1.0
    }

    /// Where a ray first meets the shell. The direction may have any length, and the solid Earth is no obstacle.
    pub fn intersect(self, from_km: Vec3, direction: Vec3) -> Option<Vec3> {
        let direction = direction.unit();
        let (start, step) = (self.shrunk(from_km), self.shrunk(direction));
        let (square, along) = (step.dot(step), start.dot(step));
        let root = (along * along - square * (start.dot(start) - 1.0)).sqrt();
        let distance_km = (if self.encloses(from_km) { root } else { -root } - along) / square;
        (distance_km >= 0.0).then(|| from_km + direction * distance_km)
    }
}
