//! A month as the Scheduling Working Group issues it (`YYYYMM.swg`), turned into one station's schedule lines.

use std::ops::Range;
use std::path::Path;

use australis_text::{Fault, Report, Source, excerpt};
use jiff::civil::{Date, DateTime, Time};
use jiff::{ToSpan, fmt::strtime};

use crate::Line;

const MAX_FILE_BYTES: u64 = 1 << 20;

/// The first word found in a description picks the experiment.
const SPECIAL: [(&str, &str); 6] = [
    ("THEMIS", "themisscan"),
    ("ST-APOG", "rbspscan"),
    ("RBSP", "rbspscan"),
    ("ARASE", "interleavedscan"),
    ("interleavescan", "interleavedscan"),
    ("normalsound", "normalsound"),
];
const COMMON: [(&str, &str); 3] =
    [("no switching", "normalscan"), ("normalsound", "normalsound"), ("interleavescan", "interleavedscan")];
const OTHERWISE: &str = "twofsound";

#[derive(Debug)]
pub struct Month {
    /// One for each block, with no end and priority 0.
    pub lines: Vec<Line>,
    /// Gaps, overlaps and text that was passed over.
    pub warnings: Option<Report>,
}

/// `DD:HH DD:HH description`, with any list of radars from the lines below it.
struct Block {
    start: DateTime,
    end: DateTime,
    description: String,
    span: Range<usize>,
}

impl Month {
    pub fn read(path: &Path, station: &str) -> Result<Self, Report> {
        Self::parse(&Source::read(path, MAX_FILE_BYTES)?, station)
    }

    /// The month is the one in the source's file name, or else in its title.
    pub fn parse(source: &Source, station: &str) -> Result<Self, Report> {
        let (mut faults, mut warnings) = (Vec::new(), Vec::new());
        let mut rows = source.text().lines().map(str::trim).take_while(|row| !starts_notes(row)).peekable();
        while rows.next_if(|row| is_skipped(row)).is_some() {}
        let title = rows.next_if(|row| !is_timed(row));
        let first = first_day(source, title, &mut warnings).map_err(|fault| source.report([fault]))?;

        let mut blocks: Vec<Block> = Vec::new();
        let mut in_footnote = false;
        for row in rows.filter(|row| !is_skipped(row)) {
            if is_timed(row) {
                in_footnote = false;
                match Block::parse(source, row, first) {
                    Ok(block) => blocks.push(block),
                    Err(fault) => faults.push(fault),
                }
            } else if let Some(block) = blocks.last_mut().filter(|block| !in_footnote && block.is_continued_by(row)) {
                block.description.extend([" ", row]);
            } else if row.starts_with(['*', '+', '†']) || row.starts_with("Note") || row.starts_with("Total") {
                in_footnote = true;
            } else if !in_footnote {
                warnings.push(Fault::warning("this line has no times, and was passed over").at(source.span_of(row)));
            }
        }
        if blocks.is_empty() && faults.is_empty() {
            faults.push(Fault::new("the month has no `DD:HH DD:HH description` lines"));
        }

        let mut lines = Vec::new();
        for block in &blocks {
            match block.line(&station.to_uppercase()) {
                Ok(line) => lines.push(line),
                Err(fault) => faults.push(fault),
            }
        }
        source.check(faults)?;
        warnings.extend(seams(&blocks, first));
        Ok(Self { lines, warnings: source.check(warnings).err() })
    }
}

fn is_skipped(row: &str) -> bool {
    row.is_empty() || row.starts_with('#')
}

fn starts_notes(row: &str) -> bool {
    row.trim_start_matches(['#', ' ', '\t']).starts_with("Notes:")
}

/// Whether a row is meant as a block, be its times right or wrong.
fn is_timed(row: &str) -> bool {
    let is_timelike = |word: &str| word.starts_with(|char: char| char.is_ascii_digit()) && word.contains(':');
    row.split_whitespace().take(2).any(is_timelike) && !row.starts_with(['*', '+', '†', '[', '('])
}

fn first_day(source: &Source, title: Option<&str>, warnings: &mut Vec<Fault>) -> Result<Date, Fault> {
    let day_one = |format: &str, text: &str| {
        let parsed = strtime::parse(format, text).ok()?;
        Date::new(parsed.year().filter(|year| (1980..3000).contains(year))?, parsed.month()?, 1).ok()
    };
    let name = source.name().rsplit('/').next().unwrap_or_default();
    let named = name.get(..6).and_then(|digits| day_one("%Y%m", digits));
    let titled = title.and_then(|title| {
        let words = title.split_whitespace().take(2).collect::<Vec<_>>().join(" ");
        day_one("%B %Y", &words).or_else(|| day_one("%b %Y", &words))
    });
    if let (Some(named), Some(title)) = (named, title)
        && titled != Some(named)
    {
        let message = format!("the title does not say {}, as the file's name does", named.strftime("%B %Y"));
        warnings.push(Fault::warning(message).at(source.span_of(title)));
    }
    let unknown = || Fault::new("cannot tell the month: name the file YYYYMM.swg, or title it as in `March 2026`");
    named.or(titled).ok_or_else(unknown)
}

impl Block {
    fn parse(source: &Source, row: &str, first: Date) -> Result<Self, Fault> {
        let mut words = row.split_whitespace();
        let mut time = |last_day: i8| {
            let word = words.next().unwrap_or(row);
            let parts = word.split_once(':').and_then(|(day, hour)| Some((day.parse().ok()?, hour.parse().ok()?)));
            match parts {
                Some((day @ 1.., hour @ 0..=24_i8)) if day <= last_day => {
                    Ok(first.to_datetime(Time::midnight()) + (day - 1).days().hours(hour))
                }
                _ => {
                    let message = format!("`{}` is not DD:HH in {}", excerpt(word), first.strftime("%B %Y"));
                    Err(Fault::new(message).at(source.span_of(word)))
                }
            }
        };
        // Only the start decides anything, so an end past the month's is no more than a warning.
        let (start, mut end) = (time(first.days_in_month())?, time(32)?);
        if end <= start && end.date() == first {
            end += 1.month();
        }
        Ok(Self { start, end, description: words.collect::<Vec<_>>().join(" "), span: source.span_of(row) })
    }

    fn is_continued_by(&self, row: &str) -> bool {
        let list_is_open = self.description.rfind('[') > self.description.rfind(']');
        let is_code = |word: &str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
        let mut words = row.split([' ', '\t', ',', ']']).filter(|word| !word.is_empty());
        row.starts_with(['[', '{', '(']) || (list_is_open && row.contains(']')) || words.all(is_code)
    }

    fn line(&self, station: &str) -> Result<Line, Fault> {
        let says = |words: &str| self.description.contains(words);
        let pick = |table: &[(&str, &'static str)]| table.iter().find(|row| says(row.0)).map_or(OTHERWISE, |row| row.1);
        let fault = |message: String| Fault::new(message).at(self.span.clone());
        let (experiment, mode) = if says("Discretionary Time") {
            (OTHERWISE, "discretionary")
        } else if says("Special Time") {
            (if says("ALL") || says(station) { pick(&SPECIAL) } else { OTHERWISE }, "special")
        } else if says("Common Time") {
            (pick(&COMMON), "common")
        } else {
            return Err(fault(format!(
                "`{}` is not Common, Special or Discretionary Time",
                excerpt(&self.description)
            )));
        };
        let text = format!("{} - 0 {experiment} {mode}", self.start.strftime("%Y%m%d %R"));
        text.parse().map_err(|report: Report| fault(report.summary().to_owned()))
    }
}

/// Warns wherever one block does not start as the one before it ends, or the blocks do not fill the month.
fn seams(blocks: &[Block], first: Date) -> Vec<Fault> {
    let month_start = first.to_datetime(Time::midnight());
    let ends = [month_start].into_iter().chain(blocks.iter().map(|block| block.end));
    let starts = blocks.iter().map(|block| (block.start, block.span.clone()));
    let month_end = blocks.last().map(|last| (month_start + 1.month(), last.span.clone()));
    let seam = |(end, (start, span)): (DateTime, (DateTime, Range<usize>))| {
        let hours = end.duration_until(start).as_hours();
        let [from, to] = [end.min(start), end.max(start)].map(|time| time.strftime("%F %R"));
        let message = match hours {
            0 => return None,
            1.. => format!("a gap of {hours} h, from {from} to {to}: the experiment before it runs on"),
            _ => format!("an overlap of {} h, from {from} to {to}: the later start wins", -hours),
        };
        Some(Fault::warning(message).at(span))
    };
    ends.zip(starts.chain(month_end)).filter_map(seam).collect()
}
