//! Lines on the globe, as runs of places about a degree apart.

use australis_geodesy::{LocalFrame, Vec3, sin_cos_deg};

use crate::Place;

fn steps(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    let count = (to - from).abs().ceil().clamp(1.0, 720.0);
    (0..=count as u32).map(move |step| from + (to - from) * f64::from(step) / count)
}

/// The place `angle_deg` from `start` along the great circle that sets out at an azimuth.
pub(crate) fn travel(start: Place, azimuth_deg: f64, angle_deg: f64) -> Place {
    LocalFrame::at(start.0, start.1).direction(azimuth_deg, 90.0 - angle_deg).lat_lon_deg()
}

/// The shortest way between two places on a sphere. Opposite places have none, and give `None`.
///
/// ```
/// let over_the_pole = australis_maps::great_circle((60.0, 0.0), (60.0, 180.0)).unwrap();
/// assert!(over_the_pole.iter().any(|place| place.0 > 89.0));
/// ```
pub fn great_circle(from: Place, to: Place) -> Option<Vec<Place>> {
    let (start, end) = (Vec3::from_lat_lon(from.0, from.1), Vec3::from_lat_lon(to.0, to.1));
    let length_deg = start.angle_deg(end);
    if length_deg < 1e-9 {
        return Some(vec![from, to]);
    }
    let onward = start.cross(end).cross(start).unit();
    let along = |(sin, cos): (f64, f64)| (start * cos + onward * sin).lat_lon_deg();
    (length_deg < 180.0 - 1e-9).then(|| steps(0.0, length_deg).map(sin_cos_deg).map(along).collect())
}

/// The closed line `radius_deg` of arc from a place. At 90 degrees from under the Sun it is the terminator.
pub fn small_circle(centre: Place, radius_deg: f64) -> Vec<Place> {
    steps(0.0, 360.0).map(|azimuth_deg| travel(centre, azimuth_deg, radius_deg)).collect()
}

/// A meridian from one latitude to another.
pub fn meridian(lon_deg: f64, from_lat_deg: f64, to_lat_deg: f64) -> Vec<Place> {
    steps(from_lat_deg, to_lat_deg).map(|lat_deg| (lat_deg, lon_deg)).collect()
}

/// A parallel, all the way round eastward from a longitude.
pub fn parallel(lat_deg: f64, from_lon_deg: f64) -> Vec<Place> {
    steps(from_lon_deg, from_lon_deg + 360.0).map(|lon_deg| (lat_deg, lon_deg)).collect()
}

#[cfg(test)]
mod tests {
    use australis_geodesy::separation_deg;

    use super::*;

    #[test]
    fn a_great_circle_is_no_longer_than_the_separation() {
        let (saskatoon, hobart) = ((52.16, -106.53), (-43.4, 147.2));
        let way = great_circle(saskatoon, hobart).unwrap();
        let length_deg: f64 = way.windows(2).map(|pair| separation_deg(pair[0], pair[1])).sum();
        assert!((length_deg - separation_deg(saskatoon, hobart)).abs() < 1e-9);
        assert!(separation_deg(*way.last().unwrap(), hobart) < 1e-9);
        assert_eq!(great_circle((10.0, 20.0), (-10.0, -160.0)), None);
    }
}
