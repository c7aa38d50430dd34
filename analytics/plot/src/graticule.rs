//! A map's parallels and meridians, labelled where they meet its edge.

use australis_geodesy::{wrap_hours, wrap_lon_deg};
use australis_maps::{meridian, parallel};

use crate::axis::number;
use crate::canvas::{Point, Rect};
use crate::text::{Text, width};
use crate::{Colour, Coordinates, Map, Pen};

const SIZE: f64 = 10.5;
const STEPS_DEG: [f64; 10] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0];

/// How a map's own coordinates are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Graticule {
    /// Degrees north or south, and east or west.
    Compass,
    /// Signed degrees of latitude, and longitude as hours of local time at 15 degrees to the hour.
    LocalTime,
}

impl Graticule {
    fn compass(degrees: f64, step: f64, [negative, positive]: [&str; 2]) -> String {
        let unsigned = degrees.abs() < step / 2.0 || degrees.abs() > 180.0 - step / 2.0;
        let side = if degrees < 0.0 { negative } else { positive };
        format!("{}°{}", number(degrees.abs(), step), if unsigned { "" } else { side })
    }

    fn latitude(self, lat_deg: f64, step: f64) -> String {
        match self {
            Self::Compass => Self::compass(lat_deg, step, ["S", "N"]),
            Self::LocalTime => format!("{}°", number(lat_deg, step)),
        }
    }

    fn longitude(self, lon_deg: f64, step: f64) -> String {
        match self {
            Self::Compass => Self::compass(wrap_lon_deg(lon_deg), step, ["W", "E"]),
            Self::LocalTime => format!("{:02} MLT", wrap_hours(lon_deg / 15.0).round()),
        }
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The unit vector out of the map at a point, if the point is on the edge. The outline runs anticlockwise.
fn outward(outline: &[Point], point: Point) -> Option<[f64; 2]> {
    outline.windows(2).find_map(|side| {
        let length = distance(side[0], side[1]);
        let along = [0, 1].map(|axis| (side[1][axis] - side[0][axis]) / length);
        let offset = [point[0] - side[0][0], point[1] - side[0][1]];
        let (on, off) = (offset[0] * along[0] + offset[1] * along[1], offset[0] * along[1] - offset[1] * along[0]);
        ((-0.5..=length + 0.5).contains(&on) && off.abs() < 0.7).then_some([-along[1], along[0]])
    })
}

fn ends(pieces: &[Vec<Point>]) -> impl Iterator<Item = Point> {
    pieces.iter().flat_map(|piece| [piece[0], piece[piece.len() - 1]])
}

/// The labels so far, so that none is written over another.
#[derive(Default)]
struct Labels {
    taken: Vec<Rect>,
    texts: Vec<Text>,
}

impl Labels {
    /// Puts words beside a point, in the direction `out`, or on it if that is zero. False if there is no room.
    fn place(&mut self, words: &str, [x, y]: Point, out: [f64; 2]) -> bool {
        let half = [width(words, SIZE) / 2.0 + 4.0, SIZE / 2.0 + 3.0];
        let reach = half[0] * out[0].abs() + half[1] * out[1].abs() + 1.0;
        let at = [x + reach * out[0], y + reach * out[1]];
        let rect = Rect { left: at[0] - half[0], top: at[1] - half[1], width: 2.0 * half[0], height: 2.0 * half[1] };
        let free = !self.taken.iter().any(|taken| taken.overlaps(rect));
        if free {
            self.taken.push(rect);
            self.texts.push(Text { colour: Colour::MUTED, halo: out == [0.0; 2], ..Text::new(words, at, SIZE, 0.5) });
        }
        free
    }
}

impl Map<'_> {
    /// Parallels and meridians of the map's own coordinates, at round values.
    pub fn graticule(&mut self) {
        let names = match self.coordinates {
            Coordinates::Geographic => Graticule::Compass,
            Coordinates::Magnetic(_) => Graticule::LocalTime,
        };
        let span_deg = self.view.span_deg();
        let step_for = |least: f64| STEPS_DEG.into_iter().find(|step| *step >= least).unwrap_or(30.0);
        let lat_step = step_for(span_deg / 12.0).max(0.1);
        let lat_step = if lat_step == 15.0 { 10.0 } else { lat_step };
        let middle = self.view.projection().inverse(self.view.at_fraction([0.5, 0.5])).unwrap_or_default();
        let lon_step = match (names, span_deg > 250.0 && middle.0.abs() < 60.0) {
            (Graticule::LocalTime, _) => 45.0,
            (Graticule::Compass, true) => 60.0,
            (Graticule::Compass, false) => step_for(lat_step / middle.0.to_radians().cos().max(0.01) * 0.9),
        };
        let multiples = |step: f64, low: f64, high: f64| {
            ((low / step).ceil() as i32..=(high / step).floor() as i32).map(move |count| f64::from(count) * step)
        };
        // Only lines that may be in view are followed: a small map has thousands that are not.
        let (south_deg, north_deg) = ((middle.0 - 2.0 * span_deg).max(-89.99), (middle.0 + 2.0 * span_deg).min(89.99));
        let last_deg = (89.99 / lat_step).floor() * lat_step;
        let cap = |pole_deg: f64| {
            let inside = |point| outward(&self.outline, self.frame.at(self.view.to_fraction(point))).is_none();
            if self.view.locate((pole_deg, middle.1)).is_some_and(inside) { last_deg } else { 90.0 }
        };
        let (from_deg, to_deg) =
            ((middle.0 - 2.0 * span_deg).max(-cap(-90.0)), (middle.0 + 2.0 * span_deg).min(cap(90.0)));
        let parallels: Vec<_> = multiples(lat_step, south_deg, north_deg)
            .map(|lat_deg| (lat_deg, self.trace(parallel(lat_deg, middle.1 - 180.0).into_iter().map(Some))))
            .collect();
        let meridians: Vec<_> = multiples(lon_step, -179.999, 180.0)
            .map(|lon_deg| (lon_deg, self.trace(meridian(lon_deg, from_deg, to_deg).into_iter().map(Some))))
            .collect();

        let mut labels = Labels::default();
        let on_edge = |point: Point| Some((point, outward(&self.outline, point)?));
        let mut unlabelled = Vec::new();
        for (lat_deg, pieces) in &parallels {
            let words = names.latitude(*lat_deg, lat_step);
            let is_the_edge = pieces.iter().all(|piece| on_edge(piece[piece.len() / 2]).is_some());
            let at_left = ends(pieces).filter_map(on_edge).find(|(_, out)| out[0] < -0.3);
            if !is_the_edge && !at_left.is_some_and(|(point, out)| labels.place(&words, point, out)) {
                unlabelled.push((*lat_deg, words));
            }
        }
        for (lon_deg, pieces) in &meridians {
            let words = names.longitude(*lon_deg, lon_step);
            let meets_others = |point: Point| {
                let others = meridians.iter().filter(|other| other.0 != *lon_deg);
                others.flat_map(|other| ends(&other.1)).any(|end| distance(end, point) < 2.0)
            };
            let mut exits = ends(pieces).filter_map(on_edge).filter(|exit| !meets_others(exit.0)).peekable();
            if exits.peek().is_none() {
                self.label_within(&mut labels, &words, (0.0, *lon_deg));
            }
            if let Some((point, out)) = exits.max_by(|a, b| a.0[1].total_cmp(&b.0[1])) {
                labels.place(&words, point, out);
            }
        }
        // Between two meridians, towards the lower right.
        let corner = self.view.projection().inverse(self.view.at_fraction([0.7, 0.3])).unwrap_or(middle);
        for (lat_deg, words) in unlabelled {
            self.label_within(&mut labels, &words, (lat_deg, ((corner.1 / lon_step - 0.01).floor() + 0.5) * lon_step));
        }

        let lines = parallels.into_iter().chain(meridians).flat_map(|line| line.1);
        self.content.stroke(lines, Pen::new(Colour::MUTED.with_opacity(0.35), 0.5));
        labels.texts.into_iter().for_each(|text| self.labels.text(text));
    }

    fn label_within(&self, labels: &mut Labels, words: &str, own: (f64, f64)) {
        let point = self.view.locate(own).map(|point| self.frame.at(self.view.to_fraction(point)));
        let clear_of_frame = |[x, y]: &Point| {
            self.frame.inset(16.0, 8.0, 16.0, 8.0).overlaps(Rect { left: *x, top: *y, width: 0.0, height: 0.0 })
        };
        if let Some(point) = point.filter(clear_of_frame) {
            labels.place(words, point, [0.0; 2]);
        }
    }
}
