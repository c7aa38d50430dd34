//! Experiment files in, plans or refusals out.

mod language;
mod radiation;
mod reference;
mod refusals;
mod running;
mod sites;

use australis_experiment::{Loaded, load_source};
use australis_plan::Plan;
use australis_site::Site;
use australis_text::{Report, Source};

const GOOD_SLICE: &str = "pulse_sequence = [0, 9, 12, 20, 22, 26, 27]; tau_spacing = 2400; pulse_len = 300; \
    num_ranges = 75; first_range = 180; intt = 3500; beam_angle = [-3.24, 0, 3.24]; rx_beam_order = [0, 1, 2]; \
    tx_beam_order = [0, 1, 2]; freq = 10800; acf = true";

/// A file of good slices, each with some changes: `key = value` or `-key`, joined by `; `. `|` starts the next slice.
fn file(top: &str, changes: &str) -> String {
    let slice = |changes: &str| {
        let changes: Vec<_> = changes.split("; ").map(str::trim).collect();
        let key = |line: &str| line.trim_start_matches('-').split(' ').next().unwrap().to_owned();
        let kept = GOOD_SLICE.split("; ").filter(|line| changes.iter().all(|change| key(change) != key(line)));
        let lines: Vec<_> = kept.chain(changes.iter().copied().filter(|change| !change.starts_with('-'))).collect();
        format!("[[slice]]\n{}\n", lines.join("\n"))
    };
    let cpid = if top.starts_with("cpid") { "" } else { "cpid = 9100\n" };
    format!("{cpid}{}\n{}", top.replace("; ", "\n"), changes.split(" | ").map(slice).collect::<String>())
}

fn build(text: &str, site: &Site) -> Result<Loaded, Report> {
    load_source(&Source::new("test.toml", text), &[], site)
}

fn plan_at(site: &Site, changes: &str) -> Plan {
    build(&file("", changes), site).unwrap().plan
}

fn plan(changes: &str) -> Plan {
    plan_at(&Site::demo(), changes)
}

/// What is amiss, unless a file is refused with a message that has each of `parts`, which are joined by ` & `.
fn miss(text: &str, site: &Site, parts: &str) -> Option<String> {
    let Err(report) = build(text, site).map_err(|report| report.to_string()) else {
        return Some(format!("accepted:\n{text:.2000}"));
    };
    let heading = |line: &&str| line.starts_with("error") || line.contains("help:") || line.contains("-->");
    let message = report.lines().filter(heading).collect::<Vec<_>>().join("\n");
    parts.split(" & ").find(|part| !message.contains(part)).map(|part| format!("`{part}` is not in\n{report}"))
}

#[track_caller]
fn assert_refused(text: &str, site: &Site, parts: &str) {
    let miss = miss(text, site, parts).unwrap_or_default();
    assert!(miss.is_empty(), "{miss}");
}
