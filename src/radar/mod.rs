//! Commands that run the radar or talk to it.

mod run;
mod status;
mod stop;
mod switch;

use std::path::PathBuf;

use australis_site::Site;
use australis_supervisor::{Client, Error, RunDir};

use crate::failure::{Failure, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run the radar
    Run(Box<run::Args>),
    /// Show how the running radar is doing
    Status(status::Args),
    /// Have the running radar change experiment at its next averaging period
    Switch(switch::Args),
    /// Stop the running radar, and wait until its files are closed
    Stop(stop::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Run(args) => args.run(),
            Self::Status(args) => args.run(),
            Self::Switch(args) => args.run(),
            Self::Stop(args) => args.run(),
        }
    }
}

/// Which running radar is meant.
#[derive(clap::Args)]
struct Which {
    /// The radar's run directory [default: the site's, else one under $XDG_RUNTIME_DIR or the temporary folder]
    #[arg(long, value_name = "DIR")]
    run_dir: Option<PathBuf>,

    /// The site whose file names the run directory
    #[arg(long, value_name = "NAME|FILE")]
    site: Option<PathBuf>,
}

impl Which {
    fn client(self) -> Result<Client, Failure> {
        let run_dir = match (self.run_dir, self.site) {
            (None, Some(site)) => Site::load(site).map_err(Failure::input)?.run.run_dir,
            (given, _) => given,
        };
        Ok(Client::new(RunDir::new(run_dir)))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => Self::Input(message),
            Error::Failed(message) => Self::Other(message),
        }
    }
}
