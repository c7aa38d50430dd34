//! `australis fit`: FITACF 3.0 on files and folders.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use australis_formats::fit::{self, Fitted, Format, Job};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::{HdwArg, outcome_of};
use crate::failure::{Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    /// rawacf files (DMAP, bzip2 or HDF5), or folders to search for them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// One .fitacf, .fitacf.bz2 or .csv file for all the fits, or a folder to hold a file for each input
    #[arg(long, value_name = "FILE|DIR")]
    out: PathBuf,
    /// What to write in a folder [default: fitacf]
    #[arg(long)]
    to: Option<To>,
    /// Fit again what is done, and replace earlier outputs
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    hdw: HdwArg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    Fitacf,
    #[value(name = "fitacf.bz2")]
    Bzip2,
    Csv,
}

pub fn run(args: Args) -> Outcome {
    let format = args.to.map(|to| match to {
        To::Fitacf => Format::Fitacf,
        To::Bzip2 => Format::Bzip2,
        To::Csv => Format::Csv,
    });
    let tables = args.hdw.load()?;
    let jobs = match fit::jobs(&args.files, &args.out, format) {
        Ok(jobs) => jobs,
        Err(error) => return outcome_of(vec![error]),
    };
    let style =
        ProgressStyle::with_template("{spinner} {msg}{human_pos} records in {elapsed}").expect("the template is sound");
    let (progress, finished) = (ProgressBar::new_spinner().with_style(style), AtomicUsize::new(0));
    let run = |job: &Job| {
        let outcome = job.run(&tables, args.force, &|records| progress.inc(records));
        progress.set_message(format!("{} of {} files, ", finished.fetch_add(1, Ordering::Relaxed) + 1, jobs.len()));
        let fitted = match outcome {
            Ok(fitted) => fitted,
            Err(error) => return Some(error),
        };
        let state = fitted.as_ref().map_or_else(|| "already done, skipped".into(), describe);
        // The files are the result, so the work goes on if nobody reads these lines.
        let _ = progress.suspend(|| print(format_args!("{}: {state}", job.output().display())));
        fitted?.damage
    };
    let errors = jobs.par_iter().with_max_len(1).filter_map(run).collect();
    progress.finish_and_clear();
    outcome_of(errors)
}

fn describe(Fitted { records, echoes, damage }: &Fitted) -> String {
    let counted = |count: u64, one, many| format!("{count} {}", if count == 1 { one } else { many });
    let warning = if damage.is_some() { "INCOMPLETE, " } else { "" };
    format!("{warning}{}, {}", counted(*records, "record", "records"), counted(*echoes, "echo", "echoes"))
}
