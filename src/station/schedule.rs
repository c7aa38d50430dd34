//! `australis schedule`: shows, edits and imports `.scd` files.

use std::path::{Path, PathBuf};

use australis_experiment::Loaded;
use australis_schedule::{EditError, Line, Month, Piece, Schedule};
use australis_site::{RawacfFormat, Site};
use australis_text::Report;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde_json::{Value, json};

use super::SiteArg;
use crate::failure::{Failure, Outcome, print};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print what runs when, with overlaps resolved
    Show {
        file: PathBuf,
        /// Start at this time, in UTC: now, or as in 2030-01-02T07:10
        #[arg(long, value_name = "TIME", value_parser = parse_time)]
        at: Option<Timestamp>,
        #[arg(long)]
        json: bool,
    },
    /// Test-build every line that can still run, as the radar does before it takes up a schedule
    Check {
        file: PathBuf,
        /// As seen at this time, in UTC
        #[arg(long, value_name = "TIME", value_parser = parse_time, default_value = "now")]
        at: Timestamp,
        #[command(flatten)]
        site: SiteArg,
    },
    /// Add a line, if its experiment builds
    Add(Edit),
    /// Remove the line that matches in every field
    Remove(Edit),
    /// Print the .scd lines for a month from the Scheduling Working Group
    Import {
        #[arg(value_name = "MONTH.swg")]
        month: PathBuf,
        /// The station to look for in lists of radars, in place of the site's
        #[arg(long, value_name = "CODE", value_parser = parse_station)]
        station: Option<String>,
        /// Also add the lines to this schedule: all of them, or none
        #[arg(long, value_name = "FILE")]
        add_to: Option<PathBuf>,
        #[command(flatten)]
        site: SiteArg,
    },
}

#[derive(clap::Args)]
pub struct Edit {
    file: PathBuf,
    /// YYYYMMDD HH:MM DURATION PRIORITY EXPERIMENT MODE [k=v ...], as one word or several
    #[arg(value_name = "LINE", required = true)]
    words: Vec<String>,
    #[arg(long)]
    embargo: bool,
    #[arg(long, alias = "rawacf_format", value_name = "hdf5|dmap")]
    rawacf_format: Option<RawacfFormat>,
    #[command(flatten)]
    site: SiteArg,
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Show { file, at, json } => {
                let schedule = read(&file, at.unwrap_or_else(Timestamp::now))?;
                if json { print(as_json(&schedule, at)) } else { show(&schedule, at.unwrap_or(Timestamp::MIN)) }
            }
            Self::Check { file, at, site } => {
                let (schedule, site) = (read(&file, at)?, site.load_noting_demo()?);
                schedule.check(at, |line| build(line, &site)).map_err(Failure::input)?;
                print(format!("every line that can still run builds ({} of them)", schedule.relevant(at).len()))
            }
            Self::Add(edit) => add(&edit.file, &[edit.line()?], &edit.site.load_noting_demo()?),
            Self::Remove(edit) => {
                australis_schedule::remove(&edit.file, &edit.line()?).map_err(edit_failure)?;
                read(&edit.file, Timestamp::now()).map(drop)
            }
            Self::Import { month, station, add_to, site } => {
                let site = if add_to.is_some() { site.load_noting_demo() } else { site.load() }?;
                let month = Month::read(&month, station.as_ref().unwrap_or(&site.station)).map_err(Failure::input)?;
                month.warnings.iter().for_each(|warnings| eprintln!("{warnings}"));
                if let Some(file) = add_to {
                    add(&file, &month.lines, &site)?;
                }
                month.lines.iter().try_for_each(print)
            }
        }
    }
}

impl Edit {
    fn line(&self) -> Result<Line, Failure> {
        if self.words.iter().flat_map(|words| words.split_whitespace()).any(|word| word.starts_with('#')) {
            eprintln!("warning: the comment is left out; write it in the file, where it will stay");
        }
        let mut line: Line = self.words.join(" ").parse().map_err(Failure::input)?;
        line.embargo |= self.embargo;
        line.rawacf_format = self.rawacf_format.or(line.rawacf_format);
        line.locate(&self.file);
        Ok(line)
    }
}

fn parse_time(text: &str) -> Result<Timestamp, &'static str> {
    let in_utc = |civil: Result<DateTime, _>| Offset::UTC.to_timestamp(civil.ok()?).ok();
    let time = if text == "now" { Some(Timestamp::now()) } else { text.parse().ok() };
    let time = time.or_else(|| in_utc(DateTime::strptime("%Y%m%d %R", text)));
    time.or_else(|| in_utc(text.trim_end_matches('Z').parse()))
        .ok_or("expected now, or a time such as 2030-01-02T07:10")
}

fn parse_station(code: &str) -> Result<String, String> {
    let station = australis_hardware::Tables::built_in().by_code(code);
    station.map(|station| station.code.clone()).map_err(|report| report.summary().to_owned())
}

fn read(file: &Path, time: Timestamp) -> Result<Schedule, Failure> {
    let schedule = Schedule::read(file).map_err(Failure::input)?;
    schedule.warning(time).iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(schedule)
}

fn build(line: &Line, site: &Site) -> Result<Loaded, Report> {
    australis_experiment::load(&line.experiment, &line.args, site)
}

fn add(file: &Path, lines: &[Line], site: &Site) -> Outcome {
    for line in lines {
        let loaded = build(line, site).map_err(Failure::input)?;
        loaded.warnings.iter().for_each(|warnings| eprintln!("{warnings}"));
    }
    australis_schedule::add(file, lines).map_err(edit_failure)?;
    if let Err(report) = Schedule::read(file).and_then(|all| all.check(Timestamp::now(), |line| build(line, site))) {
        eprintln!("warning: added, but the radar will refuse this schedule: {}", report.summary());
    }
    Ok(())
}

fn edit_failure(error: EditError) -> Failure {
    match error {
        EditError::Refused(_) => Failure::input(error),
        EditError::Io { .. } => Failure::other(error),
    }
}

fn show(schedule: &Schedule, from: Timestamp) -> Outcome {
    let row = |start: Timestamp, end: Option<Timestamp>, rest: &str| {
        let end = end.map_or("-".into(), |end| end.strftime("%F %R").to_string());
        print(format!("{}  {end:<16}  {rest}", start.strftime("%F %R")))
    };
    print("start (UTC)       end               line  priority  mode           experiment")?;
    let mut last_end = None;
    for Piece { start, end, line } in schedule.timeline_from(from) {
        if let Some(gap_start) = last_end.filter(|&last_end| last_end < start) {
            row(gap_start, Some(start), "nothing runs")?;
        }
        let columns = format!("{:>4}  {:>8}  {:<13}  {}", line.number, line.priority, line.mode, line.command());
        row(start, end, &columns)?;
        last_end = end;
    }
    Ok(())
}

fn as_json(schedule: &Schedule, at: Option<Timestamp>) -> Value {
    let minute = |time: Timestamp| time.strftime("%FT%R").to_string();
    let row = |Piece { start, end, line }| {
        let (start, end) = (minute(start), end.map(minute));
        json!([start, end, line.name(), line.mode, line.priority, line.kwargs(), line.embargo, line.rawacf_format])
    };
    let timeline = |from| schedule.timeline_from(from).map(row).collect::<Value>();
    let mut json = json!({
        "timeline_columns": ["start", "end", "experiment", "mode", "priority", "kwargs", "embargo", "rawacf_format"],
        "num_lines": schedule.lines().len(),
        "timeline": timeline(Timestamp::MIN),
    });
    if let Some(at) = at {
        json["at"] = minute(at).into();
        json["relevant_lines"] = schedule.relevant(at).iter().map(ToString::to_string).collect();
        json["timeline_from_at"] = timeline(at);
    }
    json
}
