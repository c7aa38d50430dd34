//! `EXP --set KEY=VALUE`, for every command that takes an experiment.

use std::io::{self, Write};

use australis_experiment::Loaded;
use australis_site::Site;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct ExperimentArgs {
    /// A standard mode's name, or an experiment file
    #[arg(value_name = "EXP")]
    pub experiment: String,
    #[command(flatten)]
    pub set: SetArgs,
}

#[derive(clap::Args)]
pub struct SetArgs {
    /// Give one of the experiment's arguments a value; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub arguments: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((key, value)) if !key.trim().is_empty() => Ok((key.trim().to_owned(), value.to_owned())),
        _ => Err("write it as KEY=VALUE, such as freq=10500"),
    }
}

impl ExperimentArgs {
    /// Builds the plan, and shows any warnings on standard error.
    pub fn load(&self, site: &Site) -> Result<Loaded, Failure> {
        let loaded = australis_experiment::load(&self.experiment, &self.set.arguments, site).map_err(Failure::input)?;
        if let Some(warnings) = &loaded.warnings {
            let _ = writeln!(io::stderr(), "{warnings}\n");
        }
        Ok(loaded)
    }
}
