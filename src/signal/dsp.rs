//! `australis dsp`: runs one window of samples through the receive chain that the radar uses.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use australis_dsp::{Choice, Error, Input, Output, Work};
use australis_plan::{PhaseCode, Slice};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::recording::Recording;
use super::results;
use crate::experiment::ExperimentArgs;
use crate::failure::{Failure, Outcome, print};
use crate::station::SiteArg;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// One window: complex64 [antenna][sample], or int16 [antenna][sample][2]. A single antenna is fed to all
    #[arg(value_name = "SAMPLES.npy")]
    samples: PathBuf,
    /// The folder for the results, which are DIR/SLICE_ID/NAME.npy
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The beam step, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    step: usize,
    /// Do the whole work this many times, and print the time that it takes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    repeat: Option<u32>,
    /// What does the work
    #[arg(long, default_value = "auto")]
    #[arg(value_parser = PossibleValuesParser::new(["auto", "cpu", "cuda"]).try_map(|name| name.parse::<Choice>()))]
    dsp: Choice,
    #[command(flatten)]
    site: SiteArg,
}

pub fn run(args: Args) -> Outcome {
    let plan = args.experiment.load(&args.site.load()?)?.plan;
    let period = &plan.scans[0].periods[0];
    let sequence = &period.sequences[0];
    if args.step >= period.beam_steps {
        let (step, name, last) = (args.step, &plan.name, period.beam_steps - 1);
        return Err(Failure::input(format!("--step is {step}, and {name} has beam steps 0 to {last}")));
    }
    let recording = Recording::read(&args.samples, plan.rx_channels)?;
    let planned = plan.work(period, sequence, args.step, &plan.freqs_khz(args.step));
    let work = Work { window_len: recording.window().len, ..planned };
    if work.window_len < work.least_window_len() {
        let (file, len, least) = (args.samples.display(), work.window_len, work.least_window_len());
        return Err(Failure::input(format!(
            "{file}: has {len} samples for each antenna, and the first sequence of {} needs at least {least}",
            plan.name
        )));
    }
    work.check().map_err(|cause| Failure::input(format!("{}: {cause}", args.samples.display())))?;

    let selection = australis_dsp::select(args.dsp).map_err(Failure::other)?;
    let mut chain = selection.backend.load(&work).map_err(Failure::other)?;
    let phases: Vec<_> = sequence.slice_ids.iter().map(|&id| pulse_phases_deg(&plan.slices[id], args.step)).collect();
    let input = Input { pulse_phases_deg: &phases, ..Input::new(recording.window()) };
    let mut output = Output::new(&work);
    if args.repeat.is_some() {
        recording.prefer_huge_pages();
    }
    let mut once = || -> Result<Duration, Error> {
        let started = Instant::now();
        chain.run(&input, &mut output)?;
        Ok(started.elapsed())
    };
    let times: Result<Vec<_>, _> = (0..args.repeat.unwrap_or(1)).map(|_| once()).collect();
    let times = times.map_err(Failure::other)?;

    let files = results::write(&args.out, &sequence.slice_ids, &work, &output)?;
    note(&selection.to_string());
    chain.take_alarm().inspect(|alarm| note(&format!("warning: {alarm}")));
    files.iter().try_for_each(print)?;
    args.repeat.map_or(Ok(()), |_| print(timing(times)))
}

fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// The code that the slice's first sequence is sent with.
fn pulse_phases_deg(slice: &Slice, step: usize) -> Vec<f64> {
    if let Some(PhaseCode::RandomUniform { .. }) = slice.pulse_phase_offset {
        note(&format!("warning: slice {} draws its pulse phases at random, so they are not undone", slice.id));
        return Vec::new();
    }
    slice.phase_offsets_deg(step, 0, || 0.0).unwrap_or_default()
}

fn timing(mut times: Vec<Duration>) -> String {
    times.sort();
    let [median, best] = [times[times.len() / 2], times[0]].map(|time| time.as_secs_f64() * 1e3);
    let (count, total_s) = (times.len(), times.iter().sum::<Duration>().as_secs_f64());
    format!("{median:.3} ms a sequence (median of {count}; best {best:.3} ms; {total_s:.3} s in all)")
}
