//! `australis stop`.

use super::Which;
use crate::failure::{Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    which: Which,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.which.client()?.stop()?;
        print("The radar has stopped.")
    }
}
