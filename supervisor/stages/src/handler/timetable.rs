//! The schedule as the radar follows it: test-built when it is read, and turned into bookings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use australis_plan::Plan;
use australis_protos::{Booking, Run};
use australis_radar_control::encode_plan;
use australis_schedule::{Line, Schedule};
use australis_site::{RawacfFormat, SchedulingMode, Site};
use australis_text::{Report, Source};
use jiff::Timestamp;

use crate::{Launch, timestamp};

/// How an experiment is run, beyond its plan.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Manner {
    pub mode: SchedulingMode,
    pub embargo: bool,
    pub rawacf_format: RawacfFormat,
}

impl Manner {
    /// As the command line and the site say.
    pub fn of(launch: &Launch) -> Self {
        Self { mode: launch.site.run.mode, embargo: launch.embargo, rawacf_format: launch.site.run.rawacf_format }
    }

    pub fn run(self, source: &str, plan: &Plan) -> Run {
        Run {
            source: source.to_owned(),
            plan: encode_plan(plan),
            scheduling_mode: self.mode.to_string(),
            embargo: self.embargo,
            rawacf_as_dmap: self.rawacf_format == RawacfFormat::Dmap,
        }
    }
}

/// A stretch of time with one line, or with none.
pub struct Stretch {
    pub from_ns: i64,
    pub line: Option<Line>,
}

pub struct Timetable {
    schedule: Schedule,
    path: PathBuf,
    /// Each experiment as it last built, to fall back on if its file is broken when its turn comes.
    plans: HashMap<(String, Vec<(String, String)>), Plan>,
}

fn nanoseconds(time: Timestamp) -> i64 {
    i64::try_from(time.as_nanosecond()).unwrap_or(if time.as_second() < 0 { i64::MIN } else { i64::MAX })
}

impl Timetable {
    pub fn read(path: &Path, site: &Site, now_ns: i64) -> Result<Self, Report> {
        let schedule = Schedule::read(path)?;
        let mut plans = HashMap::new();
        schedule.check(timestamp(now_ns), |line| build(line, path, site).map(|plan| plans.insert(key(line), plan)))?;
        Ok(Self { schedule, path: path.to_owned(), plans })
    }

    /// Saves the schedule with its plans, since its experiments' files may be broken too when it is next needed.
    pub(crate) fn keep(&self, copy: &Path) -> io::Result<()> {
        let partial = copy.with_extension("part");
        fs::write(&partial, postcard::to_stdvec(&(self.schedule.text(), &self.plans)).map_err(io::Error::other)?)?;
        fs::rename(partial, copy)
    }

    /// What [`Self::keep`] saved of the schedule at `path`.
    pub(crate) fn kept(copy: &Path, path: &Path) -> Option<Self> {
        let (text, plans): (String, _) = postcard::from_bytes(&fs::read(copy).ok()?).ok()?;
        let schedule = Schedule::parse(Source::new(path.display().to_string(), text)).ok()?;
        Some(Self { schedule, path: path.to_owned(), plans })
    }

    pub(crate) fn warning(&self, now_ns: i64) -> Option<String> {
        self.schedule.warning(timestamp(now_ns))
    }

    /// The stretch that holds `now_ns`, and those after it.
    pub(crate) fn stretches(&self, now_ns: i64) -> impl Iterator<Item = Stretch> {
        let stretch = |from_ns: i64, time: Timestamp| {
            let piece = self.schedule.at(time);
            let from_ns = piece.map_or(from_ns, |piece| nanoseconds(piece.start));
            let until = piece.map_or_else(|| self.schedule.next(time).map(|next| next.start), |piece| piece.end);
            (Stretch { from_ns, line: piece.map(|piece| piece.line.clone()) }, until)
        };
        let first = stretch(i64::MIN, timestamp(now_ns));
        std::iter::successors(Some(first), move |(_, until)| until.map(|time| stretch(nanoseconds(time), time)))
            .map(|(stretch, _)| stretch)
    }

    /// Builds a stretch's experiment as its file now stands. With a fault, the booking has it as it last built.
    pub(crate) fn book(&mut self, stretch: &Stretch, site: &Site, usual: Manner) -> (Booking, Option<Report>) {
        let Some(line) = &stretch.line else { return (Booking { from_ns: stretch.from_ns, run: None }, None) };
        let fault = build(line, &self.path, site).map(|plan| self.plans.insert(key(line), plan)).err();
        let manner = Manner {
            mode: line.mode,
            embargo: line.embargo || usual.embargo,
            rawacf_format: line.rawacf_format.unwrap_or(usual.rawacf_format),
        };
        let run = self.plans.get(&key(line)).map(|plan| manner.run(line.name(), plan));
        (Booking { from_ns: stretch.from_ns, run }, fault)
    }
}

fn key(line: &Line) -> (String, Vec<(String, String)>) {
    (line.name().to_owned(), line.args.clone())
}

fn build(line: &Line, schedule: &Path, site: &Site) -> Result<Plan, Report> {
    let mut line = line.clone();
    line.locate(schedule);
    Ok(australis_experiment::load(&line.experiment, &line.args, site)?.plan)
}
