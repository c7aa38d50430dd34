//! Cartesian vectors.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::sin_cos_deg;

/// A Cartesian vector.
///
/// ```
/// use australis_geodesy::Vec3;
/// let greenwich = Vec3::from_lat_lon(0.0, 0.0);
/// assert_eq!(Vec3::Z.cross(greenwich).lat_lon_deg(), (0.0, 90.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vec3 {
    /// In Earth-fixed axes, the direction of the north pole.
    pub const Z: Self = Self::new(0.0, 0.0, 1.0);

    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The unit vector at a spherical latitude and longitude.
    pub fn from_lat_lon(lat_deg: f64, lon_deg: f64) -> Self {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (sin_cos_deg(lat_deg), sin_cos_deg(lon_deg));
        Self::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    }

    /// The spherical latitude and longitude of this direction.
    pub fn lat_lon_deg(self) -> (f64, f64) {
        (self.z.atan2(self.x.hypot(self.y)).to_degrees(), self.y.atan2(self.x).to_degrees())
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    #[inline]
    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The same direction with length 1; NaN for the zero vector.
    #[inline]
    pub fn unit(self) -> Self {
        self / self.norm()
    }

    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite() && self.z.is_finite()
    }

    /// The angle to another vector, accurate for small angles too.
    pub fn angle_deg(self, other: Self) -> f64 {
        self.cross(other).norm().atan2(self.dot(other)).to_degrees()
    }

    /// This vector turned eastward about the z axis.
    pub fn turned_about_z(self, angle_deg: f64) -> Self {
        let (sin, cos) = sin_cos_deg(angle_deg);
        Self::new(cos * self.x - sin * self.y, sin * self.x + cos * self.y, self.z)
    }

    pub fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }
}

impl From<[f64; 3]> for Vec3 {
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self { x, y, z }
    }
}

impl Add for Vec3 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vec3 {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Neg for Vec3 {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}

impl Mul<f64> for Vec3 {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl Div<f64> for Vec3 {
    type Output = Self;
    #[inline]
    fn div(self, divisor: f64) -> Self {
        Self::new(self.x / divisor, self.y / divisor, self.z / divisor)
    }
}
