//! `australis plot`.

mod acf;
mod clusters;
mod fan;
mod input;
mod map;
mod rti;

pub use input::HardwareArg;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// One beam's echoes by range and time
    Rti(rti::Args),
    /// One scan of one or more radars, on a geographic or magnetic map
    Fan(Box<fan::Args>),
    /// One gate's autocorrelation function, with its fit
    Acf(acf::Args),
    /// One beam's clusters, and which are ground scatter
    Clusters(clusters::Args),
    /// A map in any projection, with fields of view, great circles and night
    Map(map::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Rti(args) => args.run(),
            Self::Fan(args) => args.run(),
            Self::Acf(args) => args.run(),
            Self::Clusters(args) => args.run(),
            Self::Map(args) => args.run(),
        }
    }
}
