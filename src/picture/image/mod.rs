//! `australis image`.

mod boxes;
mod geometry;
mod locate;
mod pixels;
mod placing;
mod plot;
mod resample;

pub use placing::Placing;
pub use plot::{Brightness, Underlay};

use crate::failure::Outcome;
use crate::geo::TableArg;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write the places of every pixel's centre and corners as NumPy arrays, and print the bounding box
    Locate(locate::Args),
    /// Print an image on a grid of latitude and longitude
    Resample(resample::Args),
    /// Draw an image on a map
    Plot(Box<plot::Args>),
    /// Table: x_px, y_px -> lat_deg, lon_deg, elevation_deg
    Pixels(pixels::Args),
    /// Table: inflation_km, cam_x_km.., dir_x.. and optionally model -> x_km, y_km, z_km, where the ray meets the shell
    Intersect(TableArg),
    /// Table: utc, lat_deg, lon_deg, alt_km -> mlat_deg, mlt_h, about the centred dipole
    Mlt(TableArg),
    /// Table: utc -> the dipole's coefficients and its northern pole
    Dipole(TableArg),
    /// Table: utc and J2000 x_km, y_km, z_km -> ecef_x_km.., lat_deg, lon_deg
    J2000(TableArg),
    /// Table: south, west, north, east -> the box's centre and size, and whether it holds a pole or the date line
    Box(TableArg),
    /// Table: points, as `lat lon;lat lon` -> south, west, north, east
    BoxOfPoints(TableArg),
    /// Table: boxes, as `south west north east;…` -> south, west, north, east
    BoxMerge(TableArg),
    /// Table: points of a polygon, as `lat lon;lat lon` -> contains_pole
    Pole(TableArg),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Locate(args) => args.run(),
            Self::Resample(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Pixels(args) => args.run(),
            Self::Intersect(table) => geometry::intersect(&table),
            Self::Mlt(table) => geometry::mlt(&table),
            Self::Dipole(table) => geometry::dipole(&table),
            Self::J2000(table) => geometry::j2000(&table),
            Self::Box(table) => boxes::properties(&table),
            Self::BoxOfPoints(table) => boxes::of_points(&table),
            Self::BoxMerge(table) => boxes::merge(&table),
            Self::Pole(table) => boxes::pole(&table),
        }
    }
}
