//! Commands on stored data.

mod fit;
mod info;
mod recover;
mod reprocess;

use std::borrow::Cow;
use std::path::PathBuf;

use australis_formats::Error;
use australis_hardware::Tables;

use crate::failure::{Failure, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Take stored data further down the chain: antennas_iq to bfiq to rawacf to DMAP
    Reprocess(reprocess::Args),
    /// Fit rawacf files with FITACF 3.0
    Fit(fit::Args),
    /// Say what a data file holds, and whether it is whole
    Info(info::Args),
    /// Make whole the files that a crash or a power cut interrupted
    Recover(recover::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Reprocess(args) => reprocess::run(args),
            Self::Fit(args) => fit::run(args),
            Self::Info(args) => info::run(args),
            Self::Recover(args) => recover::run(args),
        }
    }
}

#[derive(clap::Args)]
pub struct HdwArg {
    /// A folder of hdw.dat.CODE tables, which take the place of the built-in ones
    #[arg(long, value_name = "DIR")]
    hdw: Option<PathBuf>,
}

impl HdwArg {
    pub fn load(&self) -> Result<Cow<'static, Tables>, Failure> {
        match &self.hdw {
            Some(folder) => Tables::with_folder(folder).map(Cow::Owned).map_err(Failure::input),
            None => Ok(Cow::Borrowed(Tables::built_in())),
        }
    }
}

/// One bad file does not stop the others, so their errors come together at the end.
fn outcome_of(errors: Vec<Error>) -> Outcome {
    let message = errors.iter().map(Error::to_string).collect::<Vec<_>>().join("\nerror: ");
    match errors.iter().all(Error::is_bad_input) {
        _ if errors.is_empty() => Ok(()),
        true => Err(Failure::Input(message)),
        false => Err(Failure::Other(message)),
    }
}
