//! `australis check`: builds an experiment's plan and prints it.

use super::ExperimentArgs;
use crate::failure::{Outcome, print};
use crate::station::SiteArg;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    site: SiteArg,
    /// Print every parameter and the whole plan as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let site = args.site.load()?;
    let loaded = args.experiment.load(&site)?;
    if args.json { print(loaded.to_json()) } else { print(australis_experiment::summary(&loaded.plan, &site)) }
}
