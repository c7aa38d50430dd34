//! Commands that draw and map.

mod core_flow;
mod image;
mod output;
mod plot;
mod project;
mod track;

pub use output::Picture;

use australis_analytics::geodesy::Vec3;
use australis_analytics::table::{self, Column, Row};

use crate::failure::Outcome;

/// Why a row has no result.
const MISSING: &str = "a value is missing";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Draw radar data, or a map, as PNG or SVG
    #[command(subcommand)]
    Plot(Box<plot::Command>),
    /// Add map coordinates to a table of places, or places to a table of map coordinates
    Project(Box<project::Args>),
    /// Place an auroral image on the globe
    #[command(subcommand)]
    Image(Box<image::Command>),
    /// Follow a spacecraft
    #[command(subcommand)]
    Track(Box<track::Command>),
    /// Find the flow on the core's surface that changes the magnetic field fastest
    CoreFlow(Box<core_flow::Args>),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Plot(command) => command.run(),
            Self::Project(args) => args.run(),
            Self::Image(command) => command.run(),
            Self::Track(command) => command.run(),
            Self::CoreFlow(args) => args.run(),
        }
    }
}

/// Three cells as a vector, with NaN for an empty one.
fn vector(row: Row, [x, y, z]: [Column; 3]) -> Result<Vec3, table::Error> {
    Ok(Vec3::new(row.number(x)?, row.number(y)?, row.number(z)?))
}
