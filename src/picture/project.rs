//! `australis project`.

use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::maps::{self, Earth, Kind, Parameters, Projection, View};
use australis_analytics::table::{self, Column, Row, Table};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// A table with lat_deg and lon_deg (- is standard input). Columns named as the options below take their place
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The projection, by its name in Basemap, such as stere or lcc
    #[arg(long, value_name = "NAME")]
    projection: Option<Kind>,
    /// From x_m and y_m to lat_deg and lon_deg
    #[arg(long)]
    inverse: bool,
    /// Use the WGS84 ellipsoid in place of a sphere
    #[arg(long, conflicts_with = "radius_m")]
    wgs84: bool,
    /// The radius of the sphere
    #[arg(long, value_name = "METRES", default_value_t = maps::BASEMAP_RADIUS_M)]
    radius_m: f64,
    /// Count x and y from the corner of the map, as Basemap does; implied by boundinglat
    #[arg(long)]
    basemap: bool,
    /// The latitude that the sides of a polar map touch
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    boundinglat: Option<f64>,
    #[command(flatten)]
    parameters: Parameters,
    #[command(flatten)]
    table: table::Options,
}

/// All that defines a row's map.
type Definition = (Kind, Parameters, Option<f64>);

/// A projection with its false origin, and its frame's size if it has one.
struct Plane {
    projection: Projection,
    origin: [f64; 2],
    size: [f64; 2],
}

impl Plane {
    fn new((kind, parameters, boundinglat): Definition, framed: bool) -> Result<Self, maps::Error> {
        let projection = Projection::new(kind, &parameters)?;
        let view = match boundinglat {
            Some(lat_deg) => View::polar(projection, lat_deg)?,
            None if framed => View::whole(projection)?,
            None => return Ok(Self { projection, origin: [0.0; 2], size: [f64::NAN; 2] }),
        };
        Ok(Self { projection: view.projection().clone(), origin: view.basemap_origin(), size: view.size() })
    }

    fn convert(&self, [a, b]: [f64; 2], inverse: bool) -> Result<[f64; 4], &'static str> {
        let ([left, bottom], [width, height]) = (self.origin, self.size);
        if a.is_nan() || b.is_nan() {
            Err("a coordinate is missing")
        } else if inverse {
            let place = self.projection.inverse([a + left, b + bottom]).ok_or("the point is off the map")?;
            Ok([place.0, place.1, width, height])
        } else {
            let hidden =
                if a.abs() > 90.0 { "the latitude is beyond a pole" } else { "the place has no image on this map" };
            let [x, y] = self.projection.forward((a, b)).ok_or(hidden)?;
            Ok([x - left, y - bottom, width, height])
        }
    }
}

/// The columns that may define a row's map.
struct Columns {
    projection: Column,
    parameters: Vec<Column>,
    boundinglat: Column,
}

impl Args {
    fn parameters(&self) -> Parameters {
        let earth = if self.wgs84 { Earth::Wgs84 } else { Earth::Sphere { radius_m: self.radius_m } };
        Parameters { earth, ..self.parameters }
    }

    fn definition(&self, row: Row, columns: &Columns) -> Result<Option<Definition>, table::Error> {
        let number = |column| row.number(column).map(|value| Some(value).filter(|value| !value.is_nan()));
        let kind = match row.text(columns.projection) {
            "" => self.projection,
            name => Some(name.parse().map_err(|cause: maps::Error| row.error(columns.projection, cause))?),
        };
        let mut parameters = self.parameters();
        for ((_, slot), column) in parameters.named_mut().into_iter().zip(&columns.parameters) {
            *slot = number(*column)?.or(*slot);
        }
        let boundinglat = number(columns.boundinglat)?.or(self.boundinglat);
        Ok(kind.map(|kind| (kind, parameters, boundinglat)))
    }

    pub fn run(self) -> Outcome {
        let known: &[&str] = if self.inverse { &["x_m", "y_m", "x", "y"] } else { &["lat_deg", "lon_deg"] };
        let mut table = Table::open(&self.file, &self.table, known)?;
        let parameters = self.parameters().named_mut().map(|(name, _)| table.optional(name));
        let columns = Columns {
            projection: table.optional("projection")?,
            parameters: parameters.into_iter().collect::<Result<_, _>>()?,
            boundinglat: table.optional("boundinglat")?,
        };
        let framed = self.basemap || self.boundinglat.is_some() || columns.boundinglat.exists();
        if !columns.projection.exists() {
            let kind = self.projection.ok_or(Failure::input("give --projection NAME, or a column `projection`"))?;
            if !columns.boundinglat.exists() && !columns.parameters.iter().any(|column| column.exists()) {
                Plane::new((kind, self.parameters(), self.boundinglat), framed).map_err(Failure::input)?;
            }
        }

        let (place, point) = (["lat_deg", "lon_deg"], if framed { ["x", "y"] } else { ["x_m", "y_m"] });
        let (read, results) = if self.inverse { (point, place) } else { (place, point) };
        let [first, second] = table.columns(read)?;
        let added = [&results[..], if framed && !self.inverse { &["width", "height"] } else { &[] }].concat();
        let summary = table.append_batches(&added, io::stdout().lock(), |rows, out| {
            let mut last = None;
            for row in rows.iter() {
                let given = [row.number(first)?, row.number(second)?];
                let Some(definition) = self.definition(row, &columns)? else {
                    out.undefined("the row names no projection");
                    continue;
                };
                last.take_if(|(before, _)| *before != definition);
                match &last.get_or_insert_with(|| (definition, Plane::new(definition, framed))).1 {
                    Ok(plane) => out.result(plane.convert(given, self.inverse).as_ref().map(|all| &all[..added.len()])),
                    Err(cause) => out.undefined(cause),
                }
            }
            Ok(())
        })?;
        let _ = write!(io::stderr(), "{summary}");
        Ok(())
    }
}
