//! Commands on a site and its schedule.

mod doctor;
mod schedule;
mod site;
mod site_arg;

pub use site_arg::SiteArg;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show, edit or import a schedule
    #[command(subcommand)]
    Schedule(schedule::Command),
    /// Show a site, or import one from Borealis
    #[command(subcommand)]
    Site(site::Command),
    /// Check this host, and if asked the radios, and say how to mend what is wrong
    Doctor(doctor::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Schedule(command) => command.run(),
            Self::Site(command) => command.run(),
            Self::Doctor(args) => args.run(),
        }
    }
}
