//! Commands on fitted echoes.

mod classify;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Cluster echoes, and tell ground scatter from ionospheric
    Classify(classify::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Classify(args) => args.run(),
        }
    }
}
