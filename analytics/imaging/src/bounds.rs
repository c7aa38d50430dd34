//! Boxes of latitude and longitude, which may cross the date line or hold a pole.

use australis_geodesy::{wrap, wrap_lon_deg};
use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use crate::{Error, require};

type Place = (f64, f64);

/// A box that runs eastward from `west_deg`, so one with west above east crosses the date line.
///
/// ```
/// use australis_imaging::BoundingBox;
/// let both = BoundingBox::of_points([(50.0, 170.0), (60.0, -170.0)]).unwrap();
/// assert_eq!((both.west_deg, both.east_deg, both.crosses_date_line()), (170.0, -170.0, true));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundingBox {
    pub south_deg: f64,
    pub west_deg: f64,
    pub north_deg: f64,
    pub east_deg: f64,
}

/// The length of the geodesic between two places in km, and its midpoint.
fn geodesic(from: Place, to: Place) -> (f64, Place) {
    let earth = Geodesic::wgs84();
    let (length_m, azimuth_deg, _, _): (f64, f64, f64, f64) = earth.inverse(from.0, from.1, to.0, to.1);
    (length_m / 1e3, earth.direct(from.0, from.1, azimuth_deg, length_m / 2.0))
}

impl BoundingBox {
    pub fn new(south_deg: f64, west_deg: f64, north_deg: f64, east_deg: f64) -> Result<Self, Error> {
        require(south_deg.abs() <= 90.0, "south", south_deg, "from -90 to 90")?;
        require((south_deg..=90.0).contains(&north_deg), "north", north_deg, "from south to 90")?;
        require(west_deg.abs() <= 360.0, "west", west_deg, "from -360 to 360")?;
        require(east_deg.abs() <= 360.0, "east", east_deg, "from -360 to 360")?;
        let [west_deg, east_deg] = if east_deg - west_deg >= 360.0 { [-180.0, 180.0] } else { [west_deg, east_deg] };
        Ok(Self { south_deg, west_deg: wrap_lon_deg(west_deg), north_deg, east_deg: wrap_lon_deg(east_deg) })
    }

    /// The narrowest box that holds these places. Places that surround a pole do not make it polar.
    pub fn of_points(places: impl IntoIterator<Item = Place>) -> Option<Self> {
        Self::merged(places.into_iter().map(|(lat_deg, lon_deg)| {
            let lon_deg = wrap_lon_deg(lon_deg);
            Self { south_deg: lat_deg, west_deg: lon_deg, north_deg: lat_deg, east_deg: lon_deg }
        }))
    }

    /// The narrowest box that holds these: all longitudes but the widest gap between them.
    pub fn merged(boxes: impl IntoIterator<Item = Self>) -> Option<Self> {
        let (mut south_deg, mut north_deg, mut arcs) = (90f64, -90f64, Vec::new());
        for it in boxes {
            (south_deg, north_deg) = (south_deg.min(it.south_deg), north_deg.max(it.north_deg));
            if it.west_deg > it.east_deg {
                arcs.extend([(it.west_deg, 180.0), (-180.0, it.east_deg)]);
            } else {
                arcs.push((it.west_deg, it.east_deg));
            }
        }
        arcs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut west_deg, mut covered_deg) = *arcs.first()?;
        let mut east_deg = arcs.iter().map(|arc| arc.1).fold(covered_deg, f64::max);
        let mut widest_deg = west_deg + 360.0 - east_deg;
        for (from_deg, to_deg) in arcs {
            if from_deg - covered_deg > widest_deg {
                (widest_deg, west_deg, east_deg) = (from_deg - covered_deg, from_deg, covered_deg);
            }
            covered_deg = covered_deg.max(to_deg);
        }
        Some(Self { south_deg, west_deg, north_deg, east_deg })
    }

    /// From 0 to 360.
    pub fn width_deg(self) -> f64 {
        self.east_deg - self.west_deg + if self.west_deg > self.east_deg { 360.0 } else { 0.0 }
    }

    pub fn contains_pole(self) -> bool {
        self.width_deg() == 360.0 && (self.north_deg == 90.0 || self.south_deg == -90.0)
    }

    pub fn crosses_date_line(self) -> bool {
        self.west_deg > self.east_deg || self.contains_pole()
    }

    /// The centre, and the width and height in km along WGS84 geodesics. A box over 180 degrees wide has none, unless
    /// it holds a pole.
    pub fn centre_and_size_km(self) -> Option<(Place, [f64; 2])> {
        if self.contains_pole() {
            let (pole_deg, edge_deg) =
                if self.north_deg == 90.0 { (90.0, self.south_deg) } else { (-90.0, self.north_deg) };
            return Some(((pole_deg, 0.0), [2.0 * geodesic((pole_deg, 0.0), (edge_deg, 0.0)).0; 2]));
        }
        let [south, north] =
            [self.south_deg, self.north_deg].map(|lat| (lat, geodesic((lat, self.west_deg), (lat, self.east_deg))));
        let ((long_lat_deg, (width_km, _)), (_, (_, other_middle))) =
            if north.1.0 > south.1.0 { (north, south) } else { (south, north) };
        let (height_km, centre) = geodesic(other_middle, (long_lat_deg, self.west_deg + self.width_deg() / 2.0));
        (self.width_deg() <= 180.0).then_some((centre, [width_km, height_km]))
    }
}

/// Whether a closed polygon with geodesic sides encloses a pole or passes over one.
///
/// ```
/// assert!(australis_imaging::surrounds_pole(&[(-70.0, 0.0), (-70.0, -120.0), (-70.0, 120.0)]));
/// ```
pub fn surrounds_pole(corners: &[Place]) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let turns = sides.map(|(from, to)| wrap(to.1 - from.1 + 180.0, 360.0) - 180.0);
    let passes_over = turns.clone().any(|turn| turn.abs() == 180.0) || corners.iter().any(|it| it.0.abs() == 90.0);
    passes_over || turns.sum::<f64>().abs() > 180.0
}
