//! `australis recover`: makes interrupted files whole.

use std::path::PathBuf;

use crate::failure::{Failure, Outcome, print};
use crate::station::SiteArg;

#[derive(clap::Args)]
pub struct Args {
    /// The data folder [default: the site's]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// The same, as `run` spells it
    #[arg(long, value_name = "DIR", conflicts_with = "folder")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    site: SiteArg,
}

pub fn run(args: Args) -> Outcome {
    let folder = match args.folder.or(args.data_dir) {
        Some(folder) => folder,
        None => args.site.load()?.run.data_dir,
    };
    folder.read_dir().map_err(|cause| Failure::input(format!("{}: cannot be read: {cause}", folder.display())))?;
    let outcomes = australis_data_write::recover(&folder);
    if outcomes.is_empty() {
        if folder.join("..").join(australis_data_write::JOURNALS).is_dir() {
            let remedy = "give the data folder, which is the one above";
            return Err(Failure::input(format!("{} holds no journals; {remedy}", folder.display())));
        }
        return print(format_args!("{}: no file was interrupted", folder.display()));
    }
    let printed = outcomes.iter().flatten().try_for_each(print);
    super::outcome_of(outcomes.into_iter().filter_map(Result::err).collect()).and(printed)
}
