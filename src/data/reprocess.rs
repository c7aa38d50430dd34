//! `australis reprocess`: takes stored data further down the chain.

use std::path::PathBuf;

use australis_data_write::reprocess::{Reprocess, Target};
use australis_formats::Averaging;
use rayon::iter::Either;
use rayon::prelude::*;

use super::{HdwArg, outcome_of};
use crate::failure::{Outcome, print};
use crate::station::SiteArg;

#[derive(clap::Args)]
pub struct Args {
    /// HDF5 files of antennas_iq, bfiq or rawacf: ours, or those of Borealis v1.0 or v0.5
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What to make
    #[arg(long)]
    to: To,
    /// The folder for the new files, which is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How the sequences of a period are combined, which files of samples do not say
    #[arg(long, default_value = "mean", value_parser = ["mean", "median"])]
    averaging: String,
    /// Where the gates start in v0.5 antennas_iq, which does not say
    #[arg(long, value_name = "KM", default_value_t = 180)]
    first_range: u16,
    #[command(flatten)]
    site: SiteArg,
    #[command(flatten)]
    hdw: HdwArg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    /// Each beam's samples, as HDF5
    Bfiq,
    /// Averaged lag products, as HDF5
    Rawacf,
    /// Averaged lag products, as DMAP
    Dmap,
    /// Each beam's samples, as 16-bit DMAP
    Iqdat,
}

pub fn run(args: Args) -> Outcome {
    let target = match args.to {
        To::Bfiq => Target::Bfiq,
        To::Rawacf => Target::Rawacf,
        To::Dmap => Target::Dmap,
        To::Iqdat => Target::Iqdat,
    };
    let (site, tables) = (&args.site.load()?, &args.hdw.load()?);
    australis_formats::make_folder(&args.out).or_else(|error| outcome_of(vec![error]))?;
    let averaging = if args.averaging == "median" { Averaging::Median } else { Averaging::Mean };
    let job =
        Reprocess { target, out_dir: &args.out, tables, site, averaging, first_range_km: args.first_range.into() };
    let (made, errors): (Vec<_>, Vec<_>) =
        args.files.par_iter().partition_map(|file| job.file(file).map_or_else(Either::Right, Either::Left));
    let printed = made.iter().flatten().try_for_each(|path| print(path.display()));
    outcome_of(errors).and(printed)
}
