//! Commands on beams and arrays.

mod array;
mod design;
mod figure;
mod options;
mod pattern;
mod response;
mod tabulate;

use australis_analytics::beams::{self, Quantity};

use crate::failure::{Failure, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Antenna beams, the radar's own patterns, and the design of wide beams
    #[command(subcommand)]
    Beam(Box<BeamCommand>),
    /// Array utilities: frames, uvw, sidereal time, codes, redundant baselines and collapse
    #[command(subcommand)]
    Array(array::Command),
}

#[derive(clap::Subcommand)]
pub enum BeamCommand {
    /// Add a beam's field to a table of freq_hz, az_rad and za_rad
    Efield(response::Args),
    /// Add a beam's power to a table of freq_hz, az_rad and za_rad
    Power(response::Args),
    /// Write a beam as a beam FITS file
    Tabulate(tabulate::Args),
    /// Show the transmit, receive and two-way patterns of an experiment
    Pattern(pattern::Args),
    /// Find phases that light a sector evenly, as keys for an experiment
    Design(design::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Array(command) => command.run(),
            Self::Beam(command) => match *command {
                BeamCommand::Efield(args) => response::run(args, Quantity::Efield),
                BeamCommand::Power(args) => response::run(args, Quantity::Power),
                BeamCommand::Tabulate(args) => tabulate::run(args),
                BeamCommand::Pattern(args) => pattern::run(args),
                BeamCommand::Design(args) => design::run(args),
            },
        }
    }
}

impl From<beams::Error> for Failure {
    fn from(error: beams::Error) -> Self {
        Self::input(error)
    }
}
