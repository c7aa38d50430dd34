//! Commands on experiments.

mod arguments;
mod check;
mod list;

pub use arguments::{ExperimentArgs, SetArgs};

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check an experiment against a site, and show what it will do
    Check(check::Args),
    /// List the standard modes, with their cpids and arguments
    Experiments(list::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Check(args) => check::run(args),
            Self::Experiments(args) => list::run(args),
        }
    }
}
