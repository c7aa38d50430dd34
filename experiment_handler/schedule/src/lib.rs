//! Schedule files (`.scd`): what runs when, how they are edited, and how the working group's months become them.
//!
//! ```
//! use australis_schedule::Schedule;
//! use australis_text::Source;
//!
//! let text = "20300101 00:00 - 0 twofsound common\n20300102 06:00 60 10 normalscan special freq=12000\n";
//! let schedule = Schedule::parse(Source::new("sas.scd", text))?;
//! let piece = schedule.at("2030-01-02T06:30:00Z".parse()?).expect("a line covers it");
//! assert_eq!((piece.line.experiment.as_str(), piece.end), ("normalscan", Some("2030-01-02T07:00:00Z".parse()?)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod edit;
mod line;
mod swg;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::HashSet;
use std::path::Path;

use australis_text::{Fault, Report, Source};
pub use edit::{EditError, add, remove};
use jiff::Timestamp;
pub use line::{Line, split_args};
pub use swg::Month;
pub use timeline::Piece;
use timeline::Stretch;

const MAX_FILE_BYTES: u64 = 8 << 20;
/// What an empty file means.
const DEFAULT_LINE: &str = "20000101 00:00 - 0 normalscan common";
/// The working group issues a schedule for every month.
const STALE_AFTER_DAYS: i64 = 31;

/// The lines of a file, and the timeline that they resolve to.
#[derive(Clone, Debug)]
pub struct Schedule {
    source: Source,
    lines: Vec<Line>,
    stretches: Vec<Stretch>,
}

impl Schedule {
    /// Reads a file. Experiment files that it names are relative to its folder.
    pub fn read(path: &Path) -> Result<Self, Report> {
        let mut schedule = Self::parse(Source::read(path, MAX_FILE_BYTES)?)?;
        schedule.lines.iter_mut().for_each(|line| line.locate(path));
        Ok(schedule)
    }

    pub fn parse(source: Source) -> Result<Self, Report> {
        let mut lines = line::parse_all(&source)?;
        if lines.is_empty() {
            lines.push(Line { number: 0, ..DEFAULT_LINE.parse()? });
        }
        Ok(Self { stretches: timeline::resolve(&lines), source, lines })
    }

    /// The file's text, by which a reader can tell whether it has changed.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// In the file's order. Never empty.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The pieces that have not ended by `time`, in order. Between two there may be a gap, in which nothing runs.
    pub fn timeline_from(&self, time: Timestamp) -> impl Iterator<Item = Piece<'_>> {
        let over = self.stretches.partition_point(|stretch| stretch.end.is_some_and(|end| end <= time));
        self.stretches[over..].iter().map(|&Stretch { start, end, index }| Piece {
            start,
            end,
            line: &self.lines[index],
        })
    }

    /// What runs at `time`.
    pub fn at(&self, time: Timestamp) -> Option<Piece<'_>> {
        self.timeline_from(time).next().filter(|piece| piece.start <= time)
    }

    /// The first piece that starts after `time`.
    pub fn next(&self, time: Timestamp) -> Option<Piece<'_>> {
        self.timeline_from(time).find(|piece| piece.start > time)
    }

    /// The lines that can still matter: those to come, those unfinished, and the latest past one with no end.
    pub fn relevant(&self, time: Timestamp) -> Vec<&Line> {
        let is_past_endless = |line: &Line| line.minutes.is_none() && line.start <= time;
        let mut lines: Vec<&Line> =
            self.lines.iter().filter(|line| line.start > time || line.end().is_some_and(|end| end > time)).collect();
        lines.extend(self.lines.iter().filter(|line| is_past_endless(line)).max_by_key(|line| line.start));
        lines.sort_by_key(|line| (line.sort_key(), line.number));
        lines
    }

    /// Test-builds each distinct experiment of the [relevant](Self::relevant) lines, and reports those that fail.
    pub fn check<T>(&self, time: Timestamp, mut build: impl FnMut(&Line) -> Result<T, Report>) -> Result<(), Report> {
        let mut tried = HashSet::new();
        let distinct = self.relevant(time).into_iter().filter(|line| tried.insert((&line.experiment, &line.args)));
        let faults = distinct.filter_map(|line| {
            let message = format!("{} does not build: {}", line.name(), build(line).err()?.summary());
            let text = line.number.checked_sub(1).and_then(|index| self.source.text().lines().nth(index));
            Some(Fault::new(message).at(text.map(|text| self.source.span_of(text.trim()))))
        });
        self.source.check(faults.collect())
    }

    /// Why an operator should look at the file, although it can be followed.
    pub fn warning(&self, time: Timestamp) -> Option<String> {
        let name = self.source.name();
        let last = self.stretches.last()?;
        let idle_days = (time.as_second() - last.start.as_second()) / 86_400;
        let line = &self.lines[last.index];
        match (last.end, self.at(time)) {
            _ if line.number == 0 => Some(format!("{name} has no lines, so normalscan runs")),
            (_, None) => Some(format!("{name} has nothing to run at {}", time.strftime("%F %R"))),
            (Some(end), _) => Some(format!("{name} has nothing to run after {}", end.strftime("%F %R"))),
            (None, _) => (idle_days > STALE_AFTER_DAYS).then(|| {
                format!("{name} is stale: its last change was {idle_days} days ago, so {} runs on", line.name())
            }),
        }
    }
}
