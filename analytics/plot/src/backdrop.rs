//! The map that a subject is drawn on: its projection and extent, and the land, night and lines that go with it.

use australis_geodesy::{Geodetic, Vec3, separation_deg, wrap};
use australis_maps::{Kind, Parameters, Place, Projection, View, great_circle};
use jiff::Timestamp;

use crate::coordinates::aacgm_at;
use crate::{Colour, Coordinates, Error, Figure, Map, Pen, Scale};

/// A subject that reaches further than this from its middle gets a map of the world.
const REGIONAL_DEG: f64 = 65.0;

/// How much of the world a map shows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Extent {
    /// What is drawn, with a margin.
    #[default]
    Data,
    Whole,
    /// South, west, north and east limits in degrees.
    Region([f64; 4]),
}

/// Numbers between commas, alternately latitudes and longitudes.
fn degrees<const N: usize>(text: &str) -> Option<[f64; N]> {
    let numbers: Vec<f64> = text.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    let in_range = numbers.iter().zip([90.0, 360.0].iter().cycle()).all(|(number, most)| number.abs() <= *most);
    numbers.try_into().ok().filter(|_| in_range)
}

fn extent(text: &str) -> Result<Extent, &'static str> {
    match (text, degrees(text)) {
        ("data", _) => Ok(Extent::Data),
        ("whole", _) => Ok(Extent::Whole),
        (_, Some(limits @ [south, west, north, east])) if south < north && west != east => Ok(Extent::Region(limits)),
        _ => Err("give `data`, `whole`, or SOUTH,WEST,NORTH,EAST in degrees, such as 40,-130,80,-60"),
    }
}

fn two_places(text: &str) -> Result<[Place; 2], &'static str> {
    let [a, b, c, d] = degrees(text).ok_or("give LAT,LON,LAT,LON in degrees, such as 52.2,-106.5,69.4,20.4")?;
    great_circle((a, b), (c, d)).map(|_| [(a, b), (c, d)]).ok_or("opposite places have no one shortest way")
}

fn named_place(text: &str) -> Result<(Place, String), &'static str> {
    let (place, name) = text.match_indices(',').nth(1).map_or((text, ""), |(at, _)| (&text[..at], &text[at + 1..]));
    let [lat_deg, lon_deg] = degrees(place).ok_or("give LAT,LON,NAME, such as 52.2,-106.5,Saskatoon")?;
    Ok(((lat_deg, lon_deg), name.to_owned()))
}

/// The choices that every map offers.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Map", about = None, long_about = None)]
pub struct Backdrop {
    /// Draw in AACGM latitude and magnetic local time, with noon at the top
    #[arg(long)]
    pub magnetic: bool,
    /// The projection, by its name in Basemap [default: one that suits the data]
    #[arg(long, value_name = "NAME")]
    pub projection: Option<Kind>,
    /// How much to show: data, whole, or SOUTH,WEST,NORTH,EAST
    #[arg(long, value_name = "EXTENT", value_parser = extent, allow_hyphen_values = true)]
    pub extent: Option<Extent>,
    /// Make a polar map that reaches this latitude
    #[arg(long, value_name = "DEG", allow_negative_numbers = true, conflicts_with = "extent")]
    pub boundinglat: Option<f64>,
    /// Shade the night side
    #[arg(long)]
    pub night: bool,
    /// Draw the shortest way between two places; may be repeated
    #[arg(long, value_name = "LAT,LON,LAT,LON", value_parser = two_places, allow_hyphen_values = true)]
    pub great_circle: Vec<[Place; 2]>,
    /// Mark and name a place; may be repeated
    #[arg(long, value_name = "LAT,LON,NAME", value_parser = named_place, allow_hyphen_values = true)]
    pub mark: Vec<(Place, String)>,
    #[command(flatten)]
    pub parameters: Parameters,
}

/// What a [`Backdrop`] must know of the thing to be drawn on it.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub title: String,
    /// Lines of small print.
    pub notes: Vec<String>,
    /// Needed for night and for magnetic coordinates.
    pub time: Option<Timestamp>,
    /// Points to keep in view. With none the map shows the world.
    pub points: Vec<Geodetic>,
    pub scale: Option<Scale>,
}

fn region_edge([south, west, north, east]: [f64; 4]) -> Vec<Place> {
    let width_deg = 360.0 - wrap(west - east, 360.0);
    let steps = || (0..=36).map(|step| f64::from(step) / 36.0);
    steps()
        .flat_map(|up| steps().map(move |across| (south + up * (north - south), west + across * width_deg)))
        .collect()
}

impl Backdrop {
    fn view(&self, places: Vec<Place>) -> Result<View, Error> {
        let places = if let Some(Extent::Region(limits)) = self.extent { region_edge(limits) } else { places };
        let sum = places.iter().fold(Vec3::new(0.0, 0.0, 0.0), |sum, place| sum + Vec3::from_lat_lon(place.0, place.1));
        let middle = sum.lat_lon_deg();
        let whole = places.is_empty() || self.extent == Some(Extent::Whole);
        let regional = !whole && places.iter().all(|place| separation_deg(*place, middle) < REGIONAL_DEG);
        let north = self.boundinglat.unwrap_or(middle.0) >= 0.0;
        let one_hemisphere = places.iter().all(|place| (place.0 >= 0.0) == north);
        let polar = self.boundinglat.is_some() || self.magnetic && one_hemisphere && self.extent.is_none();
        let kind = self.projection.unwrap_or(match (polar, regional) {
            (true, _) if north => Kind::Npaeqd,
            (true, _) => Kind::Spaeqd,
            (false, true) => Kind::Stere,
            (false, false) => Kind::Robin,
        });

        let centre = match kind.pole_deg() {
            Some(pole_deg) => (pole_deg, if self.magnetic { 0.0 } else { middle.1 }),
            None if places.is_empty() && kind.parameters().contains(&"lat_1") => (45.0, 0.0),
            None if kind == Kind::Robin && !regional => (0.0, 0.0),
            None => middle,
        };
        let projection = Projection::centred_on(kind, centre, &self.parameters)?;
        let view = match (self.boundinglat, kind.pole_deg()) {
            (Some(lat_deg), _) => View::polar(projection, lat_deg)?.rounded(),
            (None, Some(pole_deg)) if self.extent.is_none() && !whole => {
                let furthest_deg = places.iter().map(|place| (pole_deg - place.0).abs()).fold(5.0, f64::max);
                let reach_deg = (10.0 * ((furthest_deg + 2.0) / 10.0).ceil()).min(120.0);
                View::polar(projection, pole_deg - reach_deg.copysign(pole_deg))?.rounded()
            }
            _ if whole || !regional && self.extent.is_none() => View::whole(projection)?,
            _ => View::around(projection, places)?,
        };
        Ok(if self.magnetic && kind.pole_deg() == Some(-90.0) { view.mirrored() } else { view })
    }

    /// A map with the subject in two layers: `under` the coastlines and the graticule, and `over` them.
    pub fn figure(
        &self,
        mut subject: Subject,
        under: impl FnOnce(&mut Map),
        over: impl FnOnce(&mut Map),
    ) -> Result<Figure, Error> {
        let time_for = |what| subject.time.ok_or_else(|| Error::Input(format!("{what} needs a time: give --time")));
        let night = self.night.then(|| time_for("--night")).transpose()?;
        let coordinates = match self.magnetic {
            true => Coordinates::Magnetic(aacgm_at(time_for("--magnetic")?)?),
            false => Coordinates::Geographic,
        };
        if self.magnetic {
            subject.notes.push("AACGM-v2 latitude and magnetic local time".to_owned());
        }
        let view = self.view(subject.points.iter().filter_map(|point| coordinates.convert(*point)).collect())?;
        let mut figure = Figure::for_map(&view, &subject.title, &subject.notes, subject.scale.is_some());
        let panel = subject.scale.iter().fold(figure.body(), |panel, scale| panel.with_colour_bar(scale));
        figure.map_in(&coordinates, panel, &view, |map| {
            map.land();
            night.into_iter().for_each(|time| map.night(time));
            under(map);
            map.coastlines();
            map.graticule();
            over(map);
            for [from, to] in &self.great_circle {
                map.great_circle(*from, *to, Pen::new(Colour::series(1), 1.4));
            }
            self.mark.iter().for_each(|(place, name)| map.mark(*place, name));
        });
        Ok(figure)
    }
}
