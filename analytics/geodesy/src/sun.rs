//! Where the Sun stands.

use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};
use jiff::Timestamp;

use crate::days_since_j2000;

/// The latitude and longitude under the Sun, good to 0.01 degrees (the Astronomical Almanac's short series).
///
/// ```
/// let (lat_deg, lon_deg) = australis_geodesy::subsolar_point("2020-06-21T12:00Z".parse()?);
/// assert!((lat_deg - 23.44).abs() < 0.01 && lon_deg.abs() < 1.0);
/// # Ok::<(), jiff::Error>(())
/// ```
pub fn subsolar_point(time: Timestamp) -> (f64, f64) {
    subsolar_points(&[time])[0]
}

/// [`subsolar_point`] at each of many times.
pub fn subsolar_points(times: &[Timestamp]) -> Vec<(f64, f64)> {
    dispatch(Subsolar(times))
}

struct Subsolar<'a>(&'a [Timestamp]);

impl Kernel for Subsolar<'_> {
    type Output = Vec<(f64, f64)>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let mut points = Vec::with_capacity(self.0.len());
        for times in self.0.chunks(WIDTH) {
            let days = L::load(&std::array::from_fn(|lane| times.get(lane).copied().map_or(0.0, days_since_j2000)));
            let mean_lon = days * 0.985_647_4 + 280.460;
            let (sin_anomaly, cos_anomaly) = (days * 0.985_600_3 + 357.528).sin_cos_deg();
            let (sin_lon, cos_lon) = (mean_lon + sin_anomaly * (cos_anomaly * 0.040 + 1.915)).sin_cos_deg();
            let (sin_tilt, cos_tilt) = (days * -4e-7 + 23.439).sin_cos_deg();
            let (x, y, z) = (cos_lon, cos_tilt * sin_lon, sin_tilt * sin_lon);
            let turns = (y.atan2_deg(x) - mean_lon) * (1.0 / 360.0) - (days - days.round());
            let (lat_deg, lon_deg) = (z.atan2_deg((x * x + y * y).sqrt()), (turns - turns.round()) * 360.0);
            points.extend(lat_deg.to_array().into_iter().zip(lon_deg.to_array()).take(times.len()));
        }
        points
    }
}
