//! Commands on coordinates.

mod aacgm;
mod boundary;
mod circles;
mod convert;
mod field;
mod instrument;
mod locate;
mod luminosity;
mod mlt;
mod ocb;
mod place;
mod qd;
mod sun;
mod table_arg;

pub use table_arg::TableArg;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Magnetic fields and coordinates, and auroral boundaries
    #[command(subcommand)]
    Mag(Mag),
    Locate(locate::Args),
}

#[derive(clap::Subcommand)]
pub enum Mag {
    Field(field::Args),
    Aacgm(aacgm::Args),
    Qd(qd::Args),
    Mlt(mlt::Args),
    /// Add the subsolar point: time -> lat, lon
    Sun(TableArg),
    /// Add the axis of IGRF's dipole: time -> x, y, z, pole_lat, pole_lon
    Dipole(TableArg),
    Ocb(ocb::Args),
    /// Boundary files, and the steps of `mag ocb` one at a time
    #[command(subcommand)]
    Boundary(boundary::Command),
    /// Rewrite a SuperMAG text file in polar-cap coordinates, as ocbpy does
    Supermag(instrument::Args),
    /// Rewrite a file of SuperDARN vorticity in polar-cap coordinates, as ocbpy does
    Vorticity(instrument::Args),
    Luminosity(luminosity::Args),
    Convert(convert::Positions),
    #[command(name = "convert_mlt", alias = "convert-mlt")]
    ConvertMlt(convert::LocalTimes),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Mag(Mag::Field(args)) => args.run(),
            Self::Mag(Mag::Aacgm(args)) => args.run(),
            Self::Mag(Mag::Qd(args)) => args.run(),
            Self::Mag(Mag::Mlt(args)) => args.run(),
            Self::Mag(Mag::Sun(table)) => sun::subsolar(&table),
            Self::Mag(Mag::Dipole(table)) => sun::dipole(&table),
            Self::Mag(Mag::Ocb(args)) => args.run(),
            Self::Mag(Mag::Boundary(command)) => command.run(),
            Self::Mag(Mag::Supermag(args)) => args.run(|conversion, words, out| conversion.supermag(words, out)),
            Self::Mag(Mag::Vorticity(args)) => args.run(|conversion, words, out| conversion.vorticity(words, out)),
            Self::Mag(Mag::Luminosity(args)) => args.run(),
            Self::Mag(Mag::Convert(args)) => args.run(),
            Self::Mag(Mag::ConvertMlt(args)) => args.run(),
            Self::Locate(args) => args.run(),
        }
    }
}
