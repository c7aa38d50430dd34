//! The map under the page's fan: shores, the magnetic grid and range cells, in kilometres from the radar.
//!
//! The projection keeps distances and directions from the radar true, and has the boresight upward.

use std::f64::consts::{PI, TAU};

use australis_geodesy::{EARTH_RADIUS_KM, LocalFrame, Vec3, separation_deg, sin_cos_deg, wrap_lon_deg};
use australis_geomag::{Aacgm, FieldOfView, HeightModel, Magnetic};
use australis_hardware::{Hardware, Tables};
use australis_maps::{Detail, Place, coastlines, is_land};
use jiff::{SignedDuration, Timestamp};
use serde::Deserialize;
use serde_json::{Value, json};

/// Right of the boresight, and along it.
type Point = [f64; 2];

/// The map is a disc about the middle of the field of view.
const MIDDLE_KM: Point = [0.0, 1700.0];
const RADIUS_KM: f64 = 5200.0;
/// The unit in which lines are sent.
const STEP_KM: f64 = 4.0;
/// The least distance between the points of a shore, in the middle of the map.
const DETAIL_KM: f64 = 11.0;
/// The two sides of a cut in a coastline can be this far apart.
const JOINED_DEG: f64 = 0.01;
/// Where the standard model puts most echoes.
const GRID_HEIGHT_KM: f64 = 300.0;
const STANDARD_GATES: Gates = Gates { first_range_km: 180.0, gate_km: 45.0, count: 75 };

#[derive(Clone, Copy, Deserialize)]
pub struct Gates {
    first_range_km: f64,
    gate_km: f64,
    #[serde(rename = "gates")]
    pub count: u16,
}

/// AACGM for a time. Past the model's end it is that of the same day in its last year, which is near enough to look at.
pub fn aacgm(time: Timestamp) -> Option<Aacgm> {
    let earlier = |years: i64| time.checked_sub(SignedDuration::from_hours(24 * (1461 * years / 4))).ok();
    (0..200).map_while(earlier).find_map(|time| Aacgm::at(time).ok())
}

pub struct Chart<'a> {
    hardware: &'a Hardware,
    site: LocalFrame,
    aacgm: Option<Aacgm>,
}

impl<'a> Chart<'a> {
    pub fn new(hardware: &'a Hardware, time: Timestamp) -> Self {
        Self { hardware, site: LocalFrame::at(hardware.latitude_deg, hardware.longitude_deg), aacgm: aacgm(time) }
    }

    /// A `Chart` of `page/types.d.ts`.
    pub fn backdrop(&self, code: &str) -> Value {
        let parallel = |lat: i32| self.grid_line(lat, (-180..=180).map(|lon| (lat, lon)));
        let meridian = |lon: i32| self.grid_line(lon, (-80..=80).map(|lat| (lat, lon)));
        json!({
            "name": Tables::built_in().by_code(code).map_or(code, |station| &station.name),
            "code": code,
            "step_km": STEP_KM,
            "shores": self.shores().iter().map(steps).collect::<Value>(),
            "parallels": (-80..=80).step_by(10).map(parallel).collect::<Value>(),
            "meridians": (-180..180).step_by(30).map(meridian).collect::<Value>(),
            "field": steps(&self.standard_field()),
        })
    }

    /// A `Beam` of `page/types.d.ts`.
    pub fn beam(&self, angle_deg: f64, gates: Gates) -> Value {
        let Hardware { boresight_shift_deg, beam_sep_deg, max_beams, .. } = *self.hardware;
        let beam = (angle_deg - boresight_shift_deg) / beam_sep_deg + (f64::from(max_beams) - 1.0) / 2.0;
        let view = self.view(gates);
        let corner = |beam, gate| Some(self.corner(&view, beam, gate)?.map(|km| km.round() as i32));
        let edge = |gate| corner(beam - 0.5, f64::from(gate) - 0.5).zip(corner(beam + 0.5, f64::from(gate) - 0.5));
        let tenths = |deg: f64| (10.0 * deg).round() / 10.0;
        let centre = |gate| {
            let position = view.point(beam, f64::from(gate)).ok()?.position;
            let (place, magnetic) =
                (position.to_geodetic(), self.aacgm.as_ref().and_then(|it| it.convert(position).ok()));
            let (mlat, mlon) = magnetic.map(|it| (it.lat_deg, it.lon_deg)).unzip();
            Some([Some(place.lat_deg), Some(place.lon_deg), mlat, mlon].map(|deg| deg.map(tenths)))
        };
        json!({
            "edges": (0..=gates.count).map(edge).collect::<Vec<_>>(),
            "centres": (0..gates.count).map(centre).collect::<Vec<_>>(),
        })
    }

    fn project(&self, (lat_deg, lon_deg): Place) -> Point {
        let (azimuth_deg, elevation_deg) = self.site.azimuth_elevation_deg(Vec3::from_lat_lon(lat_deg, lon_deg));
        let distance_km = (90.0 - elevation_deg).to_radians() * EARTH_RADIUS_KM;
        let (right, along) = sin_cos_deg(azimuth_deg - self.hardware.boresight_deg);
        [distance_km * right, distance_km * along]
    }

    fn view(&self, gates: Gates) -> FieldOfView {
        FieldOfView::new(self.hardware, gates.first_range_km, gates.gate_km, HeightModel::Standard)
    }

    fn corner(&self, view: &FieldOfView, beam: f64, gate: f64) -> Option<Point> {
        let place = view.point(beam, gate).ok()?.position.to_geodetic();
        Some(self.project((place.lat_deg, place.lon_deg)))
    }

    fn standard_field(&self) -> Vec<Point> {
        let (view, beams, gates) = (self.view(STANDARD_GATES), self.hardware.max_beams, STANDARD_GATES.count);
        let round = (0..gates).map(|gate| (0, gate)).chain((0..beams).map(|beam| (beam, gates)));
        let round = round.clone().chain(round.map(|(beam, gate)| (beams - beam, gates - gate)));
        round.filter_map(|(beam, gate)| self.corner(&view, f64::from(beam) - 0.5, f64::from(gate) - 0.5)).collect()
    }

    /// The pieces of a line of magnetic coordinates that are defined and on the map.
    fn grid_line(&self, deg: i32, line: impl Iterator<Item = (i32, i32)>) -> Value {
        let line: Vec<_> = line.map(|(lat, lon)| (Magnetic::new(lat.into(), lon.into()), GRID_HEIGHT_KM)).collect();
        let places = self.aacgm.iter().flat_map(|aacgm| aacgm.invert_all(&line)).map(|it| Some(it.ok()?.to_geodetic()));
        let shown = |point: &Point| distance(*point, MIDDLE_KM) < RADIUS_KM;
        let points: Vec<_> =
            places.map(|it| it.map(|it| self.project((it.lat_deg, it.lon_deg))).filter(shown)).collect();
        let pieces = points.split(Option::is_none).filter(|piece| piece.len() > 1);
        json!({ "deg": deg, "lines": pieces.map(|piece| steps(piece.iter().flatten())).collect::<Value>() })
    }

    /// Closed lines, with land inside an odd number of them.
    fn shores(&self) -> Vec<Vec<Point>> {
        let shores =
            closed_shores().into_iter().filter_map(|shore| within_map(shore.iter().map(|it| self.project(*it))));
        // The far side of the Earth lies outside every line.
        let antipode = (-self.hardware.latitude_deg, wrap_lon_deg(self.hardware.longitude_deg + 180.0));
        let rim = is_land(antipode).then(|| (0..36).map(|step| on_rim(f64::from(step) * TAU / 36.0)).collect());
        shores.chain(rim).collect()
    }
}

/// The coastlines come cut at the date line, so each open piece is joined to the one that starts where it ends.
fn closed_shores() -> Vec<Vec<Place>> {
    let follows = |line: &[Place], next: &[Place]| separation_deg(line[line.len() - 1], next[0]) < JOINED_DEG;
    let (mut closed, mut open): (Vec<_>, Vec<_>) =
        coastlines(Detail::Fine).iter().cloned().partition(|line| follows(line, line));
    while let Some(mut line) = open.pop() {
        while let Some(next) = open.iter().position(|next| follows(&line, next)) {
            line.extend(open.swap_remove(next));
        }
        closed.push(line);
    }
    closed
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn on_rim(bearing: f64) -> Point {
    [MIDDLE_KM[0] + RADIUS_KM * bearing.sin(), MIDDLE_KM[1] + RADIUS_KM * bearing.cos()]
}

/// Thins a closed line and lays what is beyond the map along its rim, so that it encloses what it did.
fn within_map(shore: impl Iterator<Item = Point>) -> Option<Vec<Point>> {
    let (mut kept, mut seen, mut turned, mut last_bearing) = (Vec::new(), false, 0.0, None);
    for point in shore {
        let bearing = (point[0] - MIDDLE_KM[0]).atan2(point[1] - MIDDLE_KM[1]);
        turned += (bearing - last_bearing.replace(bearing).unwrap_or(bearing) + PI).rem_euclid(TAU) - PI;
        let out = distance(point, MIDDLE_KM) / RADIUS_KM;
        seen |= out < 1.0;
        let (point, least_km) = if out < 1.0 {
            (point, DETAIL_KM * (1.0 + 6.0 * out.powi(3)))
        } else {
            (on_rim(bearing), RADIUS_KM / 10.0)
        };
        if kept.last().is_none_or(|last| distance(*last, point) > least_km) {
            kept.push(point);
        }
    }
    (kept.len() > 2 && (seen || turned.abs() > PI)).then_some(kept)
}

/// `Steps` of `page/types.d.ts`. Small whole numbers compress well.
fn steps<'a>(line: impl IntoIterator<Item = &'a Point>) -> Value {
    let mut pen = [0; 2];
    let step = |point: &Point| {
        let to = point.map(|km| (km / STEP_KM).round() as i32);
        let from = std::mem::replace(&mut pen, to);
        [to[0] - from[0], to[1] - from[1]]
    };
    line.into_iter().flat_map(step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(code: &str) -> Chart<'static> {
        Chart::new(Tables::built_in().by_code(code).unwrap().latest(), "2040-06-01T00:00Z".parse().unwrap())
    }

    fn encloses(shores: &[Vec<Point>], [x, y]: Point) -> bool {
        let sides = shores.iter().flat_map(|shore| shore.iter().zip(shore.iter().cycle().skip(1)));
        let crossed =
            sides.filter(|(a, b)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]));
        crossed.count() % 2 == 1
    }

    #[test]
    fn every_shore_closes() {
        assert!(closed_shores().iter().all(|shore| separation_deg(shore[0], shore[shore.len() - 1]) < JOINED_DEG));
    }

    #[test]
    fn land_is_inside_the_shores_even_opposite_a_continent() {
        // Longyearbyen is opposite Antarctica, and the South Pole is opposite the sea.
        for (code, land, sea) in [
            ("sas", (75.0, -40.0), (60.0, -86.0)),
            ("lyr", (68.0, 110.0), (85.0, 100.0)),
            ("sps", (-80.0, 90.0), (-63.0, 80.0)),
        ] {
            let chart = chart(code);
            let shores = chart.shores();
            assert!(encloses(&shores, chart.project(land)) && !encloses(&shores, chart.project(sea)), "{code}");
        }
    }

    #[test]
    fn cells_lie_where_their_own_gates_put_them() {
        let far_edge = |angle_deg, gate_km| {
            let beam = chart("sas").beam(angle_deg, Gates { gate_km, ..STANDARD_GATES });
            assert!(beam["centres"][74][2].as_f64().unwrap() > 65.0, "AACGM is known after the model's end");
            serde_json::from_value::<Point>(beam["edges"][75][0].clone()).unwrap()
        };
        // A straight ray to 300 km up covers a little less ground than its length.
        assert!((3300.0..3532.0).contains(&far_edge(0.0, 45.0)[1]));
        assert!((1150.0..1297.0).contains(&far_edge(0.0, 15.0)[1]));
        assert!(far_edge(20.0, 45.0)[0] > 1000.0);
    }
}
