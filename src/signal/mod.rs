//! Commands on the receive chain.

mod dsp;
mod huge_pages;
mod recording;
mod results;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run recorded samples through the receive chain of an experiment's first sequence
    Dsp(dsp::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Dsp(args) => dsp::run(args),
        }
    }
}
