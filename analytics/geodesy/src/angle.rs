//! Arithmetic on angles in degrees and local times in hours.

use crate::Vec3;

/// Sine and cosine, exact at multiples of 90 degrees so that a pole is a pole.
pub fn sin_cos_deg(angle_deg: f64) -> (f64, f64) {
    let quarters = (angle_deg / 90.0).round();
    let (sin, cos) = (angle_deg - 90.0 * quarters).to_radians().sin_cos();
    match quarters as i64 & 3 {
        0 => (sin, cos),
        1 => (cos, 0.0 - sin),
        2 => (0.0 - sin, -cos),
        _ => (-cos, sin),
    }
}

/// `value` modulo `period`, from 0 up to but never `period`.
#[inline]
pub fn wrap(value: f64, period: f64) -> f64 {
    let near = if value.abs() < 2.0 * period { value } else { value % period };
    let near = if near < -period { near + period } else { near };
    let raised = if near < 0.0 { near + period } else { near };
    if raised >= period { raised - period } else { raised + 0.0 }
}

/// A local time brought into 0..24.
#[inline]
pub fn wrap_hours(hours: f64) -> f64 {
    wrap(hours, 24.0)
}

/// A longitude brought into -180..180. One that is already there keeps every bit.
#[inline]
pub fn wrap_lon_deg(lon_deg: f64) -> f64 {
    if (-180.0..=180.0).contains(&lon_deg) { lon_deg } else { wrap(lon_deg + 180.0, 360.0) - 180.0 }
}

/// The great-circle angle between two (latitude, longitude) pairs on a sphere.
///
/// ```
/// let across_the_pole = australis_geodesy::separation_deg((89.0, 0.0), (89.0, 180.0));
/// assert!((across_the_pole - 2.0).abs() < 1e-12);
/// ```
pub fn separation_deg(a: (f64, f64), b: (f64, f64)) -> f64 {
    Vec3::from_lat_lon(a.0, a.1).angle_deg(Vec3::from_lat_lon(b.0, b.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_never_reaches_the_period() {
        for (hours, wrapped) in [(-1e-20, 0.0), (24.0, 0.0), (-24.0, 0.0), (-47.0, 1.0), (47.0, 23.0), (-241.0, 23.0)] {
            assert_eq!(wrap_hours(hours), wrapped, "{hours}");
        }
        assert_eq!(wrap_lon_deg(350.0), -10.0);
        assert!(wrap_hours(f64::NAN).is_nan());
    }

    #[test]
    fn sines_agree_with_radians_in_every_quadrant() {
        for angle in (-800..800).step_by(7).map(f64::from) {
            let ((sin, cos), plain) = (sin_cos_deg(angle), angle.to_radians().sin_cos());
            assert!((sin - plain.0).abs() < 1e-14 && (cos - plain.1).abs() < 1e-14, "{angle}");
        }
        assert_eq!(sin_cos_deg(-90.0), (-1.0, 0.0));
    }
}
