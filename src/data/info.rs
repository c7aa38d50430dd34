//! `australis info`: says what data files hold.

use std::path::PathBuf;

use australis_formats::Summary;

use crate::failure::{Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    /// HDF5, DMAP (plain or bzip2) or NumPy files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let (mut errors, mut gap) = (Vec::new(), "");
    for file in &args.files {
        let Ok(summary) = Summary::of(file).map_err(|error| errors.push(error)) else { continue };
        match args.json {
            true => print(serde_json::Value::from(summary.facts))?,
            false => print(format_args!("{}{summary}", std::mem::replace(&mut gap, "\n")))?,
        }
        errors.extend(summary.damage);
    }
    super::outcome_of(errors)
}
