//! A projection with its parameters, forward and inverse.

use std::fmt::Write;
use std::sync::Arc;

use australis_geodesy::{Vec3, separation_deg, sin_cos_deg, wgs84, wrap_lon_deg};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use crate::formulas::Formula;
use crate::{Error, Kind, Place};

/// The radius of Basemap's default sphere.
pub const BASEMAP_RADIUS_M: f64 = 6_370_997.0;
const WGS84_EQUAL_AREA_RADIUS_M: f64 = 6_371_007.181;
const GEOSTATIONARY_HEIGHT_M: f64 = 35_786_000.0;

/// The figure of the Earth. For WGS84, projections that are defined only on a sphere take the radius that pyproj
/// does: `mill` and `vandg` that of equal area, the others the equatorial one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Earth {
    Sphere { radius_m: f64 },
    Wgs84,
}

impl Default for Earth {
    fn default() -> Self {
        Self::Sphere { radius_m: BASEMAP_RADIUS_M }
    }
}

impl Earth {
    fn radius_m(self) -> f64 {
        match self {
            Self::Sphere { radius_m } => radius_m,
            Self::Wgs84 => wgs84::EQUATORIAL_RADIUS_KM * 1e3,
        }
    }
}

/// Basemap's keywords, in degrees. [`Kind::parameters`] says which a projection takes; it refuses the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Projection", about = None, long_about = None)]
pub struct Parameters {
    #[arg(skip)]
    pub earth: Earth,
    /// The latitude of the origin
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lat_0: Option<f64>,
    /// The longitude of the origin
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lon_0: Option<f64>,
    /// The latitude of true scale
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lat_ts: Option<f64>,
    /// A cone's first standard parallel, or the first place on omerc's centre line
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lat_1: Option<f64>,
    /// The longitude of omerc's first place
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lon_1: Option<f64>,
    /// The second parallel or place; a cone's is the first unless given
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lat_2: Option<f64>,
    /// The longitude of omerc's second place
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub lon_2: Option<f64>,
    /// The scale on the centre line, 1 unless given
    #[arg(long, value_name = "SCALE", allow_negative_numbers = true)]
    pub k_0: Option<f64>,
    /// The height above the surface, geostationary unless given
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    pub satellite_height: Option<f64>,
    /// The rotated latitude of the true north pole
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub o_lat_p: Option<f64>,
    /// The rotated longitude of the true north pole
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    pub o_lon_p: Option<f64>,
}

impl Parameters {
    /// Every keyword with its value, in the order of the fields.
    pub fn named_mut(&mut self) -> [(&'static str, &mut Option<f64>); 11] {
        macro_rules! named {
            ($($field:ident)*) => { [$((stringify!($field), &mut self.$field)),*] };
        }
        named!(lat_0 lon_0 lat_ts lat_1 lon_1 lat_2 lon_2 k_0 satellite_height o_lat_p o_lon_p)
    }

    fn given(mut self) -> impl Iterator<Item = (&'static str, f64)> {
        self.named_mut().map(|(name, value)| Some((name, (*value)?))).into_iter().flatten()
    }

    fn check(&self, kind: Kind) -> Result<(), Error> {
        if let Some((parameter, _)) = self.given().find(|(name, _)| !kind.parameters().contains(name)) {
            return Err(Error::Unused { kind, parameter });
        }
        for (parameter, value) in self.given().chain([("the Earth's radius", self.earth.radius_m())]) {
            let (fits, allowed) = match parameter {
                name if name.contains("lat") => (value.abs() <= 90.0, "from -90 to 90"),
                name if name.contains("lon") => (value.abs() <= 360.0, "from -360 to 360"),
                _ => (value > 0.0 && value < 1e15, "above 0 and below 1e15"),
            };
            if !fits {
                return Err(Error::OutOfRange { parameter, value, allowed });
            }
        }
        let needed: &[&str] = match kind {
            Kind::Omerc => &["lat_1", "lon_1", "lat_2", "lon_2"],
            Kind::Rotpole => &["o_lat_p"],
            _ if kind.is_conic() => &["lat_1"],
            _ => &[],
        };
        if let Some(parameter) = needed.iter().find(|needed| self.given().all(|(name, _)| name != **needed)) {
            return Err(Error::Missing { kind, parameter });
        }
        let at_a_pole = |lat_deg: Option<f64>| lat_deg.is_some_and(|lat_deg| lat_deg.abs() == 90.0);
        let cause = match kind {
            Kind::Stere if self.lat_ts.is_some() && !at_a_pole(self.lat_0) => "lat_ts needs lat_0 to be 90 or -90",
            Kind::Cea | Kind::Eqc | Kind::Merc if at_a_pole(self.lat_ts) => "the scale cannot be true at a pole",
            _ if kind.is_conic() && self.lat_1 == self.lat_2.or(self.lat_1).map(|lat_deg| -lat_deg) => {
                "parallels that mirror each other make a cylinder, not a cone"
            }
            _ => return Ok(()),
        };
        Err(Error::IllPosed { kind, cause: cause.to_owned() })
    }
}

#[derive(Clone, Debug)]
enum Engine {
    /// The plane, and the latitudes and longitudes of the same figure.
    Library(Arc<(Proj, Proj)>),
    Formula(Formula),
    Degrees,
    RotatedPole {
        lat_deg: f64,
        lon_deg: f64,
    },
}

impl Engine {
    /// The library works in longitudes from `lon_0`, so that one rule decides which edge the cut belongs to.
    fn library(kind: Kind, parameters: &Parameters) -> Result<Self, Error> {
        let figure = match parameters.earth {
            Earth::Sphere { radius_m } => format!("+R={radius_m}"),
            Earth::Wgs84 => "+ellps=WGS84".to_owned(),
        };
        let mut definition = format!("+proj={} {figure}", kind.general());
        for (name, value) in parameters.given().filter(|(name, _)| *name != "lon_0") {
            let _ = write!(definition, " +{}={value}", if name == "satellite_height" { "h" } else { name });
        }
        let parse = |text: &str| {
            Proj::from_proj_string(text).map_err(|cause| Error::IllPosed { kind, cause: cause.to_string() })
        };
        Ok(Self::Library(Arc::new((parse(&definition)?, parse(&format!("+proj=latlong {figure}"))?))))
    }
}

/// Turns the globe about the axis through longitude 90, so that the north pole comes to latitude `pole_deg`.
fn tilt((lat_deg, lon_deg): Place, pole_deg: f64) -> Place {
    let (Vec3 { x, y, z }, (sin, cos)) = (Vec3::from_lat_lon(lat_deg, lon_deg), sin_cos_deg(pole_deg));
    Vec3::new(sin * x + cos * z, y, sin * z - cos * x).lat_lon_deg()
}

/// A map projection. x and y are metres from the origin, or degrees where [`Kind::in_degrees`] says so.
///
/// ```
/// use australis_maps::{Kind, Parameters, Projection};
///
/// let centre = Parameters { lat_0: Some(52.0), lon_0: Some(-106.0), ..Parameters::default() };
/// let globe = Projection::new(Kind::Ortho, &centre)?;
/// let (lat_deg, lon_deg) = globe.inverse(globe.forward((69.35, 20.36)).unwrap()).unwrap();
/// assert!((lat_deg - 69.35).abs() < 1e-9 && (lon_deg - 20.36).abs() < 1e-9);
/// assert_eq!(globe.forward((-43.4, 147.2)), None);
/// # Ok::<(), australis_maps::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Projection {
    kind: Kind,
    parameters: Parameters,
    engine: Engine,
}

impl Projection {
    pub fn new(kind: Kind, parameters: &Parameters) -> Result<Self, Error> {
        parameters.check(kind)?;
        let mut parameters = *parameters;
        parameters.lat_0 = kind.pole_deg().or(parameters.lat_0);
        parameters.lat_2 = parameters.lat_2.or(parameters.lat_1);
        if kind.is_conic() {
            parameters.lat_0.get_or_insert(0.0);
        }
        if matches!(kind, Kind::Geos | Kind::Nsper) {
            parameters.satellite_height.get_or_insert(GEOSTATIONARY_HEIGHT_M);
        }
        if matches!((kind, parameters.earth), (Kind::Mill | Kind::Vandg, Earth::Wgs84)) {
            parameters.earth = Earth::Sphere { radius_m: WGS84_EQUAL_AREA_RADIUS_M };
        }
        let engine = match kind {
            Kind::Cyl => Engine::Degrees,
            Kind::Rotpole => Engine::RotatedPole {
                lat_deg: parameters.o_lat_p.unwrap_or(90.0),
                lon_deg: parameters.o_lon_p.unwrap_or(0.0),
            },
            Kind::Eck4 => Engine::Formula(Formula::Eckert4),
            Kind::Gall => Engine::Formula(Formula::Gall),
            Kind::Hammer => Engine::Formula(Formula::Hammer),
            Kind::Kav7 => Engine::Formula(Formula::Kavrayskiy7),
            Kind::Mbtfpq => Engine::Formula(Formula::McBrydeThomas),
            Kind::Moll => Engine::Formula(Formula::Mollweide),
            Kind::Vandg => Engine::Formula(Formula::VanDerGrinten),
            Kind::Tmerc if parameters.earth != Earth::Wgs84 => Engine::Formula(Formula::TransverseMercator {
                lat_0: parameters.lat_0.unwrap_or(0.0).to_radians(),
                k_0: parameters.k_0.unwrap_or(1.0),
            }),
            _ => Engine::library(kind, &parameters)?,
        };
        Ok(Self { kind, parameters, engine })
    }

    /// A projection that suits the region around a place, with the parameters not in `given` chosen to that end.
    pub fn centred_on(kind: Kind, (lat_deg, lon_deg): Place, given: &Parameters) -> Result<Self, Error> {
        let mut parameters = *given;
        // Neither a cone nor an oblique cylinder can touch the equator or a pole.
        let slanted_deg = lat_deg.abs().clamp(5.0, 80.0).copysign(lat_deg);
        let offer = |name: &str, slot: &mut Option<f64>, value: f64| {
            if kind.parameters().contains(&name) {
                slot.get_or_insert(value);
            }
        };
        let slanted = kind.is_conic() || kind == Kind::Omerc;
        offer("lat_0", &mut parameters.lat_0, if slanted { slanted_deg } else { lat_deg });
        offer("lat_1", &mut parameters.lat_1, slanted_deg);
        offer("lon_1", &mut parameters.lon_1, lon_deg);
        if kind == Kind::Omerc {
            offer("lat_2", &mut parameters.lat_2, slanted_deg + 5f64.copysign(lat_deg));
            offer("lon_2", &mut parameters.lon_2, wrap_lon_deg(lon_deg + 5.0));
        }
        offer("o_lat_p", &mut parameters.o_lat_p, 90.0 - lat_deg.abs());
        let turned = kind == Kind::Rotpole && lat_deg < 0.0;
        offer("o_lon_p", &mut parameters.o_lon_p, if turned { 180.0 } else { 0.0 });
        offer("lon_0", &mut parameters.lon_0, wrap_lon_deg(lon_deg + if turned { 180.0 } else { 0.0 }));
        Self::new(kind, &parameters)
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    pub(crate) fn origin(&self) -> Place {
        (self.parameters.lat_0.unwrap_or(0.0), self.parameters.lon_0.unwrap_or(0.0))
    }

    /// The length of a radian of arc, in the units of x and y.
    pub(crate) fn radian(&self) -> f64 {
        if self.kind.in_degrees() { 1f64.to_degrees() } else { self.parameters.earth.radius_m() }
    }

    /// Whether a place is at infinity or out of sight, where the library would still return a number.
    fn has_no_image(&self, lat_deg: f64, east_deg: f64) -> bool {
        let from_origin_deg = || separation_deg((self.origin().0, 0.0), (lat_deg, east_deg));
        match (self.kind.general(), self.parameters.earth) {
            (Kind::Merc, _) => lat_deg.abs() == 90.0,
            (Kind::Stere | Kind::Aeqd, _) => from_origin_deg() > 180.0 - 1e-9,
            (Kind::Geos, Earth::Sphere { radius_m }) => {
                let height_m = self.parameters.satellite_height.unwrap_or(GEOSTATIONARY_HEIGHT_M);
                from_origin_deg().to_radians().cos() < radius_m / (radius_m + height_m)
            }
            _ => false,
        }
    }

    /// Where a place is on the map, if it has an image. The meridians 180 degrees east and west of `lon_0` keep to
    /// their own edges.
    pub fn forward(&self, (lat_deg, lon_deg): Place) -> Option<[f64; 2]> {
        let lon_0_deg = self.origin().1;
        let east_deg = wrap_lon_deg(lon_deg - lon_0_deg);
        if !(lat_deg.abs() <= 90.0 && east_deg.is_finite()) || self.has_no_image(lat_deg, east_deg) {
            return None;
        }
        let (lat, east) = (lat_deg.to_radians(), east_deg.to_radians());
        let point = match &self.engine {
            Engine::Library(pair) => transform_xy(&pair.1, &pair.0, east, lat).ok()?.into(),
            Engine::Formula(formula) => formula.forward(lat, east).map(|part| part * self.radian()),
            Engine::Degrees if (lon_deg - lon_0_deg).abs() <= 180.0 => [lon_deg, lat_deg],
            Engine::Degrees => [lon_0_deg + east_deg, lat_deg],
            Engine::RotatedPole { lat_deg: pole_deg, lon_deg: turn_deg } => {
                let (y, x) = tilt((lat_deg, east_deg), *pole_deg);
                [wrap_lon_deg(x + turn_deg), y]
            }
        };
        point.iter().all(|part| part.is_finite()).then_some(point)
    }

    /// The place at a point, if the point is on the map.
    pub fn inverse(&self, [x, y]: [f64; 2]) -> Option<Place> {
        let lon_0_deg = self.origin().1;
        let in_degrees = |(lat, east): (f64, f64)| (lat.to_degrees(), east.to_degrees());
        if !(x.is_finite() && y.is_finite()) {
            return None;
        }
        let (lat_deg, east_deg) = match &self.engine {
            Engine::Library(pair) => {
                transform_xy(&pair.0, &pair.1, x, y).map(|(east, lat)| in_degrees((lat, east))).ok()?
            }
            Engine::Formula(formula) => in_degrees(formula.inverse([x / self.radian(), y / self.radian()])),
            Engine::Degrees => (y, x - lon_0_deg),
            Engine::RotatedPole { lat_deg, lon_deg } => {
                let (lat_deg, east_deg) = tilt((y, x - lon_deg), 180.0 - lat_deg);
                let on_map = x.abs() <= 180.0 && y.abs() <= 90.0;
                return on_map.then(|| (lat_deg, wrap_lon_deg(east_deg + lon_0_deg)));
            }
        };
        // Inverse formulas answer for points off the map too, so an answer must project back. Rounding may have
        // put a point on an edge just beyond it, or at the opposite edge.
        let lat_deg = lat_deg.clamp(-90.0, 90.0);
        let east_deg = east_deg.clamp(-180.0, 180.0);
        let projects_back = |east_deg: &f64| {
            let back = self.forward((lat_deg, lon_0_deg + east_deg * (1.0 - 1e-15)));
            back.is_some_and(|[back_x, back_y]| (back_x - x).hypot(back_y - y) < self.slack(x.hypot(y)))
        };
        let east_deg = [east_deg, -east_deg].into_iter().find(projects_back)?;
        Some((lat_deg, wrap_lon_deg(east_deg + lon_0_deg)))
    }

    /// How far a round trip may miss. Robinson's table and Cassini's series have only approximate inverses.
    fn slack(&self, from_origin: f64) -> f64 {
        let approximate = matches!(self.kind, Kind::Robin | Kind::Cass);
        (self.radian() + from_origin) * if approximate { 1e-4 } else { 1e-7 }
    }
}
