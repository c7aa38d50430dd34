//! The part of a projection's plane that a map shows.

use crate::curves::travel;
use crate::formulas::crossing;
use crate::{Error, Kind, Place, Projection, meridian, parallel, small_circle};

/// A rectangle in a projection's plane, or the ellipse inside one.
#[derive(Clone, Debug)]
pub struct View {
    projection: Projection,
    /// As drawn. South polar maps are turned half round, so that `lon_0` points down as it does in the north.
    lower_left: [f64; 2],
    upper_right: [f64; 2],
    round: bool,
}

impl View {
    /// A rectangle of this width and height, in the projection's units, about a place.
    pub fn centred(projection: Projection, centre: Place, size: [f64; 2]) -> Result<Self, Error> {
        if let Some(value) = size.into_iter().find(|side| !(*side > 0.0 && side.is_finite())) {
            return Err(Error::OutOfRange { parameter: "a side of the map", value, allowed: "above 0" });
        }
        let [x, y] = projection.forward(centre).ok_or(Error::NothingInView(projection.kind()))?;
        let corners = [-0.5, 0.5].map(|half| [x + half * size[0], y + half * size[1]]);
        Self::enclosing(projection, corners)
    }

    /// Basemap's polar frame: the square that touches a circle of latitude.
    pub fn polar(projection: Projection, bounding_lat_deg: f64) -> Result<Self, Error> {
        let (lat_0_deg, lon_0_deg) = projection.origin();
        if lat_0_deg.abs() != 90.0 || !projection.kind().is_azimuthal() {
            return Err(Error::NotPolar);
        }
        match projection.forward((bounding_lat_deg, lon_0_deg)).map(|[x, y]| x.hypot(y)) {
            Some(radius) if bounding_lat_deg.abs() < 90.0 => Self::enclosing(projection, [[-radius; 2], [radius; 2]]),
            _ => Err(Error::OutOfRange {
                parameter: "the bounding latitude",
                value: bounding_lat_deg,
                allowed: "between the poles and on the map",
            }),
        }
    }

    /// The whole world, or as much as the projection shows without great distortion.
    pub fn whole(projection: Projection) -> Result<Self, Error> {
        let (kind, origin) = (projection.kind(), projection.origin());
        let lon_0_deg = origin.1;
        let region = |south_deg: f64, north_deg: f64, half_width_deg: f64| -> Vec<Place> {
            let across = |lat_deg| (-36..=36).map(move |step| (lat_deg, f64::from(step) / 36.0 * half_width_deg));
            let places = meridian(0.0, south_deg, north_deg).into_iter().flat_map(|place| across(place.0));
            places.map(|(lat_deg, east_deg)| (lat_deg, lon_0_deg + east_deg * (1.0 - 1e-15))).collect()
        };
        let horizon = |most_deg: f64| -> Vec<Place> {
            let hidden = |place| f64::from(projection.forward(place).is_none());
            let edge = |azimuth| crossing(0.0, most_deg, 0.5, |angle| hidden(travel(origin, azimuth, angle)));
            [0.0, 90.0, 180.0, 270.0].map(|azimuth| travel(origin, azimuth, edge(azimuth))).to_vec()
        };
        let parameters = projection.parameters();
        let first = (parameters.lat_1.unwrap_or(0.0), parameters.lon_1.unwrap_or(0.0));
        let places = match kind.general() {
            Kind::Rotpole => return Self::enclosing(projection, [[-180.0, -90.0], [180.0, 90.0]]),
            Kind::Aeqd | Kind::Laea if origin.0.abs() < 90.0 => horizon(179.0),
            Kind::Gnom => horizon(60.0),
            _ if kind.is_azimuthal() => horizon(90.0),
            Kind::Merc => region(-80.0, 80.0, 180.0),
            Kind::Cass | Kind::Poly | Kind::Tmerc => region(-80.0, 80.0, 45.0),
            Kind::Omerc => small_circle(first, 45.0),
            _ if kind.is_conic() => parallel(0.0, lon_0_deg - 180.0)
                .into_iter()
                .chain([(90f64.copysign(first.0 + parameters.lat_2.unwrap_or(0.0)), lon_0_deg)])
                .collect(),
            _ => region(-90.0, 90.0, 180.0),
        };
        let points: Vec<_> = places.into_iter().filter_map(|place| projection.forward(place)).collect();
        Ok(Self { round: kind.is_azimuthal(), ..Self::enclosing(projection, points)? })
    }

    /// The rectangle that shows these places with a margin, and is neither very tall nor very wide.
    pub fn around(projection: Projection, places: impl IntoIterator<Item = Place>) -> Result<Self, Error> {
        let points: Vec<_> = places.into_iter().filter_map(|place| projection.forward(place)).collect();
        let tight = Self::enclosing(projection, points)?;
        let ([width, height], [x, y]) = (tight.size(), tight.at_fraction([0.5, 0.5]));
        let least = tight.projection.radian() * 0.01;
        let half = [width.max(0.9 * height), height.max(0.6 * width)].map(|side| 0.56 * side.max(least));
        Self::enclosing(tight.projection, [[x - half[0], y - half[1]], [x + half[0], y + half[1]]])
    }

    fn enclosing(projection: Projection, points: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for [x, y] in points {
            (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
        }
        if low[0] > high[0] {
            return Err(Error::NothingInView(projection.kind()));
        }
        let (lower_left, upper_right) =
            if projection.kind().pole_deg() == Some(-90.0) { (high, low) } else { (low, high) };
        Ok(Self { projection, lower_left, upper_right, round: false })
    }

    /// Only the ellipse inside the rectangle.
    pub fn rounded(self) -> Self {
        Self { round: true, ..self }
    }

    /// Left for right, as if seen through the Earth. Southern magnetic maps are drawn so, to keep dawn on the right.
    pub fn mirrored(mut self) -> Self {
        std::mem::swap(&mut self.lower_left[0], &mut self.upper_right[0]);
        self
    }

    pub fn projection(&self) -> &Projection {
        &self.projection
    }

    /// Width and height in the projection's units.
    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.upper_right[axis] - self.lower_left[axis]).abs())
    }

    /// Roughly how many degrees of arc the longer side covers.
    pub fn span_deg(&self) -> f64 {
        (self.size()[0].max(self.size()[1]) / self.projection.radian()).to_degrees()
    }

    /// What Basemap subtracts from x and y: the lower left corner, or nothing for a map in degrees.
    pub fn basemap_origin(&self) -> [f64; 2] {
        if self.projection.kind().in_degrees() { [0.0; 2] } else { self.lower_left }
    }

    /// A point as fractions of the width and height, from the lower left corner.
    pub fn to_fraction(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.lower_left[axis]) / (self.upper_right[axis] - self.lower_left[axis]))
    }

    /// The inverse of [`Self::to_fraction`].
    pub fn at_fraction(&self, fraction: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.lower_left[axis] + fraction[axis] * (self.upper_right[axis] - self.lower_left[axis]))
    }

    fn contains(&self, point: [f64; 2]) -> bool {
        let [x, y] = self.to_fraction(point).map(|part| (part - 0.5).abs());
        (if self.round { x.hypot(y) } else { x.max(y) }) <= 0.5
    }

    /// Where a place is in the plane, if it is in view.
    pub fn locate(&self, place: Place) -> Option<[f64; 2]> {
        self.projection.forward(place).filter(|point| self.contains(*point))
    }

    /// The closed edge of the map: the frame, or the end of the world where that comes first.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        // Every map here is star-shaped about a point on its central meridian, which for a cone is not the middle.
        let middle = [0.5, 0.25, 0.75].map(|up| [0.5, up]);
        let on_map = |fraction| self.projection.inverse(self.at_fraction(fraction)).is_some();
        let hub = middle.into_iter().find(|fraction| on_map(*fraction)).unwrap_or(middle[0]);
        let edge = |turn: f64| {
            let (sin, cos) = (turn * std::f64::consts::TAU).sin_cos();
            let at = |reach: f64| [hub[0] + reach * cos, hub[1] + reach * sin];
            let framed = crossing(0.0, 1.0, 0.5, |reach| f64::from(!self.contains(self.at_fraction(at(reach)))));
            at(if on_map(at(framed)) {
                framed
            } else {
                crossing(0.0, framed, 0.5, |reach| f64::from(!on_map(at(reach))))
            })
        };
        let mut outline = vec![edge(0.0)];
        let mut reached = 0.0;
        // Spans of the turn still to do, by their ends. One is halved until its chord is straight, to find corners.
        let mut ahead: Vec<_> = (1..=64).rev().map(|step| f64::from(step) / 64.0).map(|to| (to, edge(to))).collect();
        while let Some(&(to, end)) = ahead.last() {
            let (start, halfway) = (outline[outline.len() - 1], edge(0.5 * (reached + to)));
            let (chord, arm) = ([end[0] - start[0], end[1] - start[1]], [halfway[0] - start[0], halfway[1] - start[1]]);
            let bulge = (chord[0] * arm[1] - chord[1] * arm[0]).abs() / chord[0].hypot(chord[1]);
            if bulge > 1e-4 && to - reached > 1e-4 {
                ahead.push((0.5 * (reached + to), halfway));
            } else {
                outline.push(end);
                reached = to;
                ahead.pop();
            }
        }
        outline.into_iter().map(|fraction| self.at_fraction(fraction)).collect()
    }
}
