//! Commands on a site and its schedule.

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
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Schedule(command) => command.run(),
            Self::Site(command) => command.run(),
        }
    }
}
