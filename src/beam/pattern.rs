//! `australis beam pattern`: the transmit, receive and two-way patterns of an experiment.

use std::collections::BTreeSet;
use std::io;

use australis_analytics::beams::{Cut, Lobe};
use australis_analytics::table::Writer;
use australis_experiment::radiation::{Pattern, StepPatterns, View, distinct_steps};
use australis_plan::Plan;
use serde_json::{Value, json};

use super::figure::{self, Panel};
use super::options::{Antennas, ViewArgs};
use crate::experiment::ExperimentArgs;
use crate::failure::{Failure, Outcome, print};
use crate::station::SiteArg;

const MAX_BEAMS: usize = 1024;
const KINDS: [&str; 3] = ["transmit", "receive", "two-way"];

#[derive(clap::Args)]
#[command(after_help = "0 dB is the whole main array steered at the target: at full power when sending, and against \
    its own noise when receiving. Sidelobes and grating lobes are relative to the main lobe.")]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    site: SiteArg,
    /// Only this slice
    #[arg(long, value_name = "ID")]
    slice: Option<usize>,
    /// Only this beam step, counted from 0
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// Only this receive beam
    #[arg(long, value_name = "N")]
    beam: Option<usize>,
    /// Dead antennas, such as 3,7 or m3,i1, and what they cost
    #[arg(long, value_name = "ANTENNAS")]
    without: Option<Antennas>,
    /// Receive on the interferometer in place of the main array
    #[arg(long)]
    interferometer: bool,
    #[command(flatten)]
    view: ViewArgs,
    /// Print the lobes as JSON
    #[arg(long)]
    json: bool,
    /// Print the gains themselves, every 0.05 degrees
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

/// One pattern, and where in the experiment it is used.
struct Line<'a> {
    slice: usize,
    step: &'a StepPatterns,
    kind: &'static str,
    beam: usize,
    pattern: &'a Pattern,
}

pub fn run(args: Args) -> Outcome {
    let (site, picture) = (args.site.load()?, args.view.picture()?);
    let plan = args.experiment.load(&site)?.plan;
    let dead = args.without.clone().unwrap_or_default();
    dead.check("--without", &site)?;
    let (element, elevation_deg) = (args.view.element()?, args.view.elevation);
    let whole = View { element, elevation_deg, without: Vec::new(), interferometer: args.interferometer };
    let chosen = args.steps(&plan)?;
    let compute = |view: &View| {
        let one = |&(slice, step): &(usize, usize)| {
            let mut patterns = view.patterns(&plan, &site, slice, step)?;
            patterns.beams.retain(|patterns| args.beam.is_none_or(|beam| beam == patterns.beam));
            Ok((slice, patterns))
        };
        chosen.iter().map(one).collect::<Result<Vec<_>, Failure>>()
    };
    let steps = compute(&View { without: dead.0.clone(), ..whole.clone() })?;
    let whole_steps = if dead.0.is_empty() { Vec::new() } else { compute(&whole)? };
    let (lines, whole_lines) = (lines(&plan, &steps), lines(&plan, &whole_steps));

    let title = format!("{} at {}", plan.name, site.station).replace(char::is_control, " ");
    let names: Vec<_> = dead.0.iter().map(ToString::to_string).collect();
    let note = args.view.describe()
        + &if names.is_empty() { String::new() } else { format!(", without {}", names.join(", ")) };
    if let Some(picture) = picture {
        let freqs_khz: BTreeSet<_> = steps.iter().map(|(_, step)| step.freq_khz as u64).collect();
        let note = format!("{note}; {} kHz", freqs_khz.iter().map(u64::to_string).collect::<Vec<_>>().join(", "));
        picture.save(&figure::draw(&title, &note, &panels(&lines, &whole_lines)))?;
    }
    let loss_db = |at: usize| {
        Some(whole_lines.get(at)?.pattern.lobes.as_ref()?.peak_db - lines[at].pattern.lobes.as_ref()?.peak_db)
    };
    let with_losses = lines.iter().enumerate().map(|(at, line)| (line, loss_db(at)));
    if args.csv {
        return write_gains(&steps).map_err(Failure::stdout);
    }
    if args.json {
        return print(format_args!("{:#}", Value::from_iter(with_losses.map(|(line, loss_db)| line.to_json(loss_db)))));
    }
    let loss = if names.is_empty() { "" } else { "    loss" };
    print(format_args!("{title}: {note}\nangles in degrees, levels in dB\n"))?;
    print(format_args!(
        "slice  step     kHz  pattern   beam  pointing   width    gain{loss}  highest sidelobe  grating lobes"
    ))?;
    with_losses.into_iter().try_for_each(|(line, loss_db)| print(line.to_text(loss_db)))
}

impl Args {
    /// The slices and beam steps that the options leave.
    fn steps(&self, plan: &Plan) -> Result<Vec<(usize, usize)>, Failure> {
        let slices = plan.slices.len();
        if let Some(id) = self.slice.filter(|&id| id >= slices) {
            return Err(Failure::input(format!("--slice {id}: the experiment's slices are 0 to {}", slices - 1)));
        }
        let (mut chosen, mut beams) = (Vec::new(), 0);
        for slice in plan.slices.iter().filter(|slice| self.slice.is_none_or(|id| id == slice.id)) {
            let has_beam = |step: usize| self.beam.is_none_or(|beam| slice.rx_beams(step).contains(&beam));
            let steps = self.step.map_or_else(|| distinct_steps(slice), |step| vec![step]);
            for step in steps.into_iter().filter(|&step| step < slice.beam_steps() && has_beam(step)) {
                beams += slice.rx_beams(step).len();
                chosen.push((slice.id, step));
            }
        }
        match beams {
            0 => Err(Failure::input("no slice has such a beam step and beam: `australis check` shows what there is")),
            1..=MAX_BEAMS => Ok(chosen),
            _ => Err(Failure::input(format!(
                "{beams} beams are above the limit of {MAX_BEAMS}: choose a --slice or a --step"
            ))),
        }
    }
}

fn lines<'a>(plan: &Plan, steps: &'a [(usize, StepPatterns)]) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    for (slice, step) in steps {
        let line = |kind: usize, beam, pattern| Line { slice: *slice, step, kind: KINDS[kind], beam, pattern };
        let sent = plan.slices[*slice].tx_beam(step.step).zip(step.transmit.as_ref());
        lines.extend(sent.map(|(beam, pattern)| line(0, beam, pattern)));
        for patterns in &step.beams {
            lines.push(line(1, patterns.beam, &patterns.receive));
            lines.extend(patterns.two_way.as_ref().map(|pattern| line(2, patterns.beam, pattern)));
        }
    }
    lines
}

fn panels<'a>(lines: &[Line<'a>], whole: &[Line<'a>]) -> Vec<Panel<'a>> {
    let panel = |(kind, heading): (&str, &'static str)| {
        let named = |line: &Line<'a>| (format!("slice {}, beam {}", line.slice, line.beam), &line.pattern.cut);
        let behind = whole.iter().filter(|line| line.kind == kind).map(|line| &line.pattern.cut).collect();
        let cuts = lines.iter().filter(|line| line.kind == kind).map(named).collect();
        Panel { heading, cuts, behind: ("every antenna", behind), sector: None }
    };
    KINDS
        .into_iter()
        .zip(["Transmit", "Receive", "Two-way"])
        .map(panel)
        .filter(|panel| !panel.cuts.is_empty())
        .collect()
}

/// A figure that rounds to zero loses its sign.
fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

impl Line<'_> {
    fn to_text(&self, loss_db: Option<f64>) -> String {
        let Self { slice, step, kind, beam, .. } = self;
        let place = format!("{slice:5} {:5} {:7}  {kind:8} {beam:5}", step.step, step.freq_khz);
        let Some(lobes) = &self.pattern.lobes else { return place + "  no power" };
        let figures = [lobes.pointing_deg, lobes.width_deg, lobes.peak_db].into_iter().chain(loss_db);
        let figures: String = figures.map(|figure| format!("{:8.2}", rounded(figure))).collect();
        let lobe = |lobe: &Lobe| format!("{:.2} at {:.1}", rounded(lobe.level_db), lobe.azimuth_deg);
        let grating = Some(lobes.grating_lobes.iter().map(lobe).collect::<Vec<_>>().join(", "));
        let [sidelobe, grating] = [lobes.sidelobe.as_ref().map(lobe), grating]
            .map(|text| text.filter(|text| !text.is_empty()).unwrap_or("none".into()));
        format!("{place}  {figures}  {sidelobe:16}  {grating}")
    }

    fn to_json(&self, loss_db: Option<f64>) -> Value {
        let lobe = |lobe: &Lobe| json!({ "azimuth_deg": lobe.azimuth_deg, "level_db": lobe.level_db });
        let lobes = self.pattern.lobes.as_ref();
        json!({
            "slice": self.slice,
            "step": self.step.step,
            "freq_khz": self.step.freq_khz,
            "pattern": self.kind,
            "beam": self.beam,
            "pointing_deg": lobes.map(|lobes| lobes.pointing_deg),
            "width_deg": lobes.map(|lobes| lobes.width_deg),
            "gain_db": lobes.map(|lobes| lobes.peak_db),
            "loss_db": loss_db,
            "sidelobe": lobes.and_then(|lobes| lobes.sidelobe.as_ref()).map(lobe),
            "grating_lobes": Value::from_iter(lobes.iter().flat_map(|lobes| &lobes.grating_lobes).map(lobe)),
        })
    }
}

fn write_gains(steps: &[(usize, StepPatterns)]) -> io::Result<()> {
    let headings = ["slice", "step", "freq_khz", "beam", "azimuth_deg", "transmit_db", "receive_db", "two_way_db"];
    let mut table = Writer::new(io::stdout().lock(), &headings)?;
    for (slice, step) in steps {
        for beam in &step.beams {
            let patterns = [step.transmit.as_ref(), Some(&beam.receive), beam.two_way.as_ref()];
            let mut gains = patterns.map(|pattern| pattern.into_iter().flat_map(|pattern| pattern.cut.gains_db()));
            for azimuth_deg in Cut::azimuths_deg() {
                let place = [*slice as f64, step.step as f64, step.freq_khz, beam.beam as f64, azimuth_deg];
                table.row(place.into_iter().chain(gains.iter_mut().map(|gains| gains.next().unwrap_or(f64::NAN))))?;
            }
        }
    }
    table.finish()
}
