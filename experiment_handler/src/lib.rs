//! Experiment files to checked plans.
//!
//! ```
//! let site = australis_site::Site::demo();
//! let loaded = australis_experiment::load("normalscan", &[("freq".into(), "10500".into())], &site)?;
//! assert_eq!(loaded.plan.slices[0].freq_khz(0), 10_500.0);
//! # Ok::<(), australis_text::Report>(())
//! ```

mod budget;
mod cost;
mod json;
mod language;
mod layout;
mod modes;
mod radar;
pub mod radiation;
mod slice;
mod summary;

use std::path::Path;

use australis_plan::{Interfacing, Plan};
use australis_site::Site;
use australis_text::{Fault, Report, Source, did_you_mean, excerpt};

use language::{Checked, Entry, Expanded, Faults, Keys, every};
use layout::Relations;
pub use modes::{Mode, mode_names, modes};
use radar::Radar;
pub use slice::wide::tabulated_wide_beam;
pub use summary::summary;

const MAX_FILE_BYTES: u64 = 1 << 20;
const EXPERIMENT_KEYS: [&str; 6] = ["cpid", "name", "comment", "comment_string", "tx_bandwidth", "rx_bandwidth"];

/// An experiment that has passed its checks.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub plan: Plan,
    /// What is allowed but probably not meant.
    pub warnings: Option<Report>,
    written: Vec<Written>,
}

/// What the author of a slice wrote, as against what it came to.
#[derive(Clone, Debug)]
struct Written {
    interfacing: Vec<(usize, Interfacing)>,
    defaulted: Vec<&'static str>,
}

/// Builds the plan of a standard mode or an experiment file, or reports all that is wrong with it.
pub fn load(experiment: &str, arguments: &[(String, String)], site: &Site) -> Result<Loaded, Report> {
    if let Some(mode) = modes().find(|mode| mode.name == experiment) {
        return load_source(&Source::new(mode.name, mode.text), arguments, site);
    }
    let path = Path::new(experiment);
    if path.extension().is_none() && !experiment.contains('/') && !path.exists() {
        let hint = did_you_mean(experiment, mode_names()).unwrap_or("`australis experiments` lists the modes".into());
        return Err(Report::new(format!("`{}` is neither a standard mode nor a file; {hint}", excerpt(experiment))));
    }
    load_source(&Source::read(path, MAX_FILE_BYTES)?, arguments, site)
}

/// [`load`] for an experiment that is in memory.
pub fn load_source(source: &Source, arguments: &[(String, String)], site: &Site) -> Result<Loaded, Report> {
    let (file, faults) = (language::parse(source)?, Faults::default());
    let loaded = build(&file, source, language::separate(arguments), site, &faults);
    match (loaded, faults.report(source, false)) {
        (_, Some(report)) => Err(report),
        (Ok(loaded), None) => Ok(Loaded { warnings: faults.report(source, true), ..loaded }),
        (Err(_), None) => unreachable!("a refusal is made only by recording its fault"),
    }
}

fn build(
    file: &[Entry],
    source: &Source,
    arguments: Vec<(String, String)>,
    site: &Site,
    faults: &Faults,
) -> Checked<Loaded> {
    let Expanded { experiment, slices: keys } = language::expand(file, &arguments, site, faults)?;
    let known = experiment.refuse_unknown(&[&EXPERIMENT_KEYS[..], &language::SECTIONS].concat());
    let heading = heading(&experiment, source);
    let radar = Radar::new(site, &experiment);
    if keys.is_empty() {
        return Err(faults.add(Fault::new("the experiment has no slices: it needs at least one [[slice]]")));
    }
    let slices = every(keys.iter().enumerate().map(|(id, keys)| slice::read(id, keys, &radar)));
    let relations = Relations::read(&keys)?;
    let mut slices = slices?;
    let scans = layout::scans(&mut slices, &keys, &relations, &radar)?;
    let (cpid, name, comment) = known.and(heading)?;
    let plan = Plan {
        cpid,
        name,
        comment,
        arguments,
        tx_rate: radar.tx_rate?,
        rx_rate: radar.rx_rate?,
        tr_window_us: radar.tr_window_us,
        rx_channels: radar.main_wired.len() + radar.intf_wired.len(),
        main_array: radar.main_array,
        intf_array: radar.intf_array,
        slices,
        scans,
    };
    budget::check(&plan, &keys, site)?;
    let written = |(keys, interfacing): (&Keys, _)| Written {
        interfacing,
        defaulted: slice::DEFAULTED.into_iter().filter(|key| !keys.has(key)).collect(),
    };
    Ok(Loaded { plan, warnings: None, written: keys.iter().zip(relations.given).map(written).collect() })
}

/// The cpid, the name and the comment. Without a name, the file's own serves.
fn heading(experiment: &Keys, source: &Source) -> Checked<(i16, String, String)> {
    let cpid = experiment.required("cpid", |node| node.int(1..=i16::MAX as u32));
    let has_both = experiment.has("comment") && experiment.has("comment_string");
    let one =
        experiment.require(!has_both, "comment", "this and comment_string are two names for one key: give only one");
    let comment = experiment.comment(if experiment.has("comment") { "comment" } else { "comment_string" });
    let stem = Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy();
    let name = Some(experiment.comment("name")?).filter(|name| !name.is_empty()).unwrap_or(stem.into_owned());
    let (cpid, is_standard) = (cpid?, modes().any(|mode| mode.text == source.text()));
    if let Some(mode) = modes().find(|mode| !is_standard && mode.cpid() == cpid) {
        experiment.warn(
            "cpid",
            format_args!("{cpid} is also the standard mode {}'s, so their data cannot be told apart", mode.name),
        );
    }
    Ok((cpid as i16, name, one.and(comment)?))
}
