//! Natural Earth's coastlines, and which side of them is land.

use std::sync::LazyLock;

use australis_geodesy::{separation_deg, wrap, wrap_lon_deg};

use crate::Place;

const STEPS_PER_DEG: f64 = 250.0;
const STRIPS_PER_DEG: f64 = 50.0;
const STRIPS: i64 = 360 * STRIPS_PER_DEG as i64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// 1:110 million, 5 000 points: for the whole world.
    Coarse,
    /// 1:50 million, 60 000 points: for a radar's field of view.
    Fine,
}

/// Reads the format that `data/pack.py` describes.
fn unpack(bytes: &[u8]) -> Vec<Vec<Place>> {
    let mut numbers = bytes.split_inclusive(|byte| *byte < 128).map(|group| {
        let zigzag = group.iter().rev().fold(0, |high, byte| high << 7 | i32::from(byte & 127));
        (zigzag >> 1) ^ -(zigzag & 1)
    });
    let mut lines = Vec::new();
    while let Some(count) = numbers.next() {
        let (mut lat, mut lon) = (0, 0);
        let places = (0..count).map_while(|_| {
            (lat, lon) = (lat + numbers.next()?, lon + numbers.next()?);
            Some((f64::from(lat) / STEPS_PER_DEG, f64::from(lon) / STEPS_PER_DEG))
        });
        lines.push(places.collect());
    }
    lines
}

/// The world's shores. A line may cross the date line.
pub fn coastlines(detail: Detail) -> &'static [Vec<Place>] {
    static COARSE: LazyLock<Vec<Vec<Place>>> = LazyLock::new(|| unpack(include_bytes!("../data/coast-110m.bin")));
    static FINE: LazyLock<Vec<Vec<Place>>> = LazyLock::new(|| unpack(include_bytes!("../data/coast-50m.bin")));
    match detail {
        Detail::Coarse => &COARSE,
        Detail::Fine => &FINE,
    }
}

/// For each narrow strip of longitude, the latitudes at which a shore crosses its middle.
fn shore_crossings() -> Vec<Vec<f32>> {
    let mut strips = vec![Vec::new(); STRIPS as usize];
    for pair in coastlines(Detail::Fine).iter().flat_map(|line| line.windows(2)) {
        // In whole steps of the data, and with the middles between steps, so that no crossing counts twice.
        let in_strips = |lon_deg: f64| ((lon_deg * STEPS_PER_DEG).round() - 2.5) * STRIPS_PER_DEG / STEPS_PER_DEG;
        let (from, to) = (in_strips(pair[0].1), in_strips(pair[0].1 + wrap_lon_deg(pair[1].1 - pair[0].1)));
        for strip in from.min(to).ceil() as i64..from.max(to).ceil() as i64 {
            let lat_deg = pair[0].0 + (pair[1].0 - pair[0].0) * (strip as f64 - from) / (to - from);
            strips[strip.rem_euclid(STRIPS) as usize].push(lat_deg as f32);
        }
    }
    strips
}

/// Whether a place is on land by the fine coastlines, to about 2 km. Lakes count as land, but for the Caspian Sea.
///
/// ```
/// assert!(australis_maps::is_land((52.16, -106.53)) && !australis_maps::is_land((60.0, -86.0)));
/// ```
pub fn is_land((lat_deg, lon_deg): Place) -> bool {
    static CROSSINGS: LazyLock<Vec<Vec<f32>>> = LazyLock::new(shore_crossings);
    let strip = &CROSSINGS[(wrap(lon_deg, 360.0) * STRIPS_PER_DEG) as usize % STRIPS as usize];
    // The north pole is at sea.
    strip.iter().filter(|crossing| **crossing > lat_deg as f32).count() % 2 == 1
}

/// A line in other coordinates, such as magnetic ones, for [`View::trace`](crate::View::trace). It has a `None`
/// wherever the conversion is undefined, and wherever it leaps, as AACGM does from one hemisphere to the other.
pub fn convert_line(line: &[Place], convert: impl Fn(Place) -> Option<Place>) -> Vec<Option<Place>> {
    let mut converted: Vec<Option<Place>> = Vec::with_capacity(line.len());
    for (index, place) in line.iter().enumerate() {
        let image = convert(*place);
        if let (Some(Some(before)), Some(image)) = (converted.last(), image) {
            let step_deg = separation_deg(*before, image);
            if step_deg > 2.0 && step_deg > 2.0 + 3.0 * separation_deg(line[index - 1], *place) {
                converted.push(None);
            }
        }
        converted.push(image);
    }
    converted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_meridian_runs_from_sea_in_the_north_to_land_in_the_south() {
        assert!(shore_crossings().iter().all(|strip| strip.len() % 2 == 1));
    }

    #[test]
    fn land_covers_29_percent_of_the_earth() {
        let mut rng = fastrand::Rng::with_seed(1);
        let places = (0..40_000).map(|_| ((2.0 * rng.f64() - 1.0).asin().to_degrees(), 720.0 * rng.f64() - 360.0));
        let share = places.filter(|place| is_land(*place)).count() as f64 / 40_000.0;
        assert!((share - 0.29).abs() < 0.01, "{share}");
        assert!(is_land((67.0, 180.0)) && is_land((67.0, -179.9)) && !is_land((42.0, 51.0)));
    }

    #[test]
    fn a_converted_line_breaks_at_gaps_and_leaps() {
        let line: Vec<Place> = (0..6).map(|step| (f64::from(step), 0.0)).collect();
        let convert = |(lat, lon): Place| (lat != 1.0).then_some((if lat > 3.0 { lat + 30.0 } else { lat }, lon));
        let lats: Vec<_> = convert_line(&line, convert).iter().map(|place| place.map(|place| place.0)).collect();
        assert_eq!(lats, [Some(0.0), None, Some(2.0), Some(3.0), None, Some(34.0), Some(35.0)]);
    }
}
