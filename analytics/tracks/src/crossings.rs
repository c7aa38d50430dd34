//! When a spacecraft's footprint is within a radar's field of view.

use australis_geodesy::{Geodetic, LocalFrame, Vec3};
use australis_geomag::{Aacgm, Method};
use jiff::{SignedDuration, Timestamp};

use crate::{Error, Orbit, require};

/// A low spacecraft moves 15 km in this time, a third of a range gate. A shorter graze may be missed.
const STEP: SignedDuration = SignedDuration::from_secs(2);
const MAX_PERIOD: SignedDuration = SignedDuration::from_hours(366 * 24);
const STEPS_A_BATCH: i32 = 8192;

/// The point that stands for a spacecraft.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Footprint {
    /// Where its field line meets the radar's echoes, in the spacecraft's own magnetic hemisphere.
    #[default]
    Magnetic,
    /// The other end of that line.
    Conjugate,
    /// Straight below it.
    Nadir,
}

/// One stay in the field of view, cut short if it runs past an end of the period searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crossing {
    pub enters: Timestamp,
    pub leaves: Timestamp,
}

/// A polygon smaller than a hemisphere, on the plane that touches the globe at its middle.
struct Region {
    frame: LocalFrame,
    corners: Vec<[f64; 2]>,
    /// The height along the frame's vertical of the furthest corner.
    lowest: f64,
}

impl Region {
    fn new(corners: Vec<Vec3>) -> Result<Self, Error> {
        let (lat_deg, lon_deg) =
            corners.iter().fold(Vec3::new(0.0, 0.0, 0.0), |sum, corner| sum + *corner).lat_lon_deg();
        let frame = LocalFrame::at(lat_deg, lon_deg);
        let local = corners.iter().map(|corner| frame.to_local(*corner));
        let lowest = local.clone().map(|corner| corner.z).fold(1.0, f64::min);
        require(
            corners.len() > 2 && lowest > 0.05,
            "the field of view",
            "a polygon well within one half of the globe",
        )?;
        Ok(Self { frame, corners: local.map(|it| [it.x / it.z, it.y / it.z]).collect(), lowest })
    }

    fn contains(&self, direction: Vec3) -> bool {
        let local = self.frame.to_local(direction);
        let (x, y) = (local.x / local.z, local.y / local.z);
        let sides = self.corners.iter().zip(self.corners.iter().cycle().skip(1));
        let to_the_right =
            sides.filter(|(a, b)| (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]));
        local.z >= self.lowest && to_the_right.count() % 2 == 1
    }
}

impl Footprint {
    /// Each point's direction in the coordinates that a footprint shares with it. AACGM's are those of a field line.
    fn directions(self, points: &[Geodetic], aacgm: Option<&Aacgm>) -> Vec<Option<Vec3>> {
        let Some(aacgm) = aacgm else {
            return points.iter().map(|point| Some(Vec3::from_lat_lon(point.lat_deg, point.lon_deg))).collect();
        };
        let side = if self == Self::Conjugate { -1.0 } else { 1.0 };
        let converted = aacgm.convert_all(points).into_iter();
        converted.map(|point| point.ok().map(|it| Vec3::from_lat_lon(side * it.lat_deg, it.lon_deg))).collect()
    }
}

/// The crossings in a period of up to a year, to a millisecond. `edge` runs round the field of view, at the heights
/// of its echoes.
pub fn crossings(
    orbit: &Orbit,
    edge: &[Geodetic],
    footprint: Footprint,
    [from, to]: [Timestamp; 2],
) -> Result<Vec<Crossing>, Error> {
    require(
        from < to && to.duration_since(from) <= MAX_PERIOD,
        "the period",
        "longer than nothing and at most 366 days",
    )?;
    orbit.lasts_until(from)?;
    let (mut changes, mut start, mut was_inside) = (Vec::new(), from, false);
    while start < to {
        let aacgm =
            (footprint != Footprint::Nadir).then(|| Aacgm::at(start)).transpose()?.map(|it| it.by(Method::AllowTrace));
        let region = Region::new(Footprint::Magnetic.directions(edge, aacgm.as_ref()).into_iter().flatten().collect())?;
        let inside = |times: &[Timestamp]| -> Result<Vec<bool>, Error> {
            let places = times.iter().map(|time| Ok(orbit.state(*time)?.place())).collect::<Result<Vec<_>, Error>>()?;
            let directions = footprint.directions(&places, aacgm.as_ref()).into_iter();
            Ok(directions.map(|direction| direction.is_some_and(|it| region.contains(it))).collect())
        };
        let mut times: Vec<_> =
            (0..=STEPS_A_BATCH).map(|step| start.checked_add(STEP * step).unwrap_or(to).min(to)).collect();
        times.dedup();
        for (index, is_inside) in inside(&times)?.into_iter().enumerate() {
            if is_inside != was_inside {
                let (mut before, mut after) = (times[index.saturating_sub(1)], times[index]);
                while after.duration_since(before).as_millis() > 1 {
                    let middle =
                        before + SignedDuration::from_millis(after.duration_since(before).as_millis() as i64 / 2);
                    *(if inside(&[middle])?[0] == is_inside { &mut after } else { &mut before }) = middle;
                }
                changes.push(after);
                was_inside = is_inside;
            }
        }
        start = times[times.len() - 1];
    }
    Ok(changes.chunks(2).map(|pair| Crossing { enters: pair[0], leaves: pair.get(1).copied().unwrap_or(to) }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Elements, Shape};

    fn polar_orbit(bstar: f64) -> Orbit {
        let (epoch, shape) = ("2024-01-01T00:00Z".parse().unwrap(), Shape::from_altitudes(850.0, 850.0).unwrap());
        Orbit::new(&Elements { epoch, shape, inclination_deg: 90.0, bstar, ..Elements::default() }).unwrap()
    }

    #[test]
    fn a_crossing_begins_and_ends_on_the_edge() {
        let (orbit, time) = (polar_orbit(0.0), |text: &str| text.parse::<Timestamp>().unwrap());
        let cap: Vec<_> = (0..360).map(|lon_deg| Geodetic::new(70.0, lon_deg.into(), 300.0)).collect();
        let period = [time("2024-01-01T00:25Z"), time("2024-01-01T07:00Z")];
        let found = crossings(&orbit, &cap, Footprint::Nadir, period).unwrap();
        assert_eq!((found.len(), found[0].enters), (4, period[0]));
        for time in found[1..].iter().flat_map(|crossing| [crossing.enters, crossing.leaves]) {
            assert!((orbit.state(time).unwrap().place().lat_deg - 70.0).abs() < 2e-3);
        }
        // The field line from 850 km leans poleward on its way down.
        let magnetic = crossings(&orbit, &cap, Footprint::Magnetic, period).unwrap();
        let lengths = [&found, &magnetic].map(|all| all[1].leaves.duration_since(all[1].enters).as_secs());
        assert!((10..60).contains(&(lengths[1] - lengths[0])), "{lengths:?}");
        let conjugate = crossings(&orbit, &cap, Footprint::Conjugate, period).unwrap();
        assert!(
            !conjugate.is_empty() && conjugate.iter().all(|it| orbit.state(it.enters).unwrap().place().lat_deg < -40.0)
        );
    }

    #[test]
    fn a_fallen_spacecraft_stays_down() {
        let later = "2034-01-01T00:00Z".parse().unwrap();
        assert!(polar_orbit(0.0).lasts_until(later).is_ok());
        assert!(matches!(polar_orbit(1.0).lasts_until(later), Err(Error::Decayed(_))));
    }
}
