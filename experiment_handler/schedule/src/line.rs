//! One line of a schedule: `YYYYMMDD HH:MM DURATION PRIORITY EXPERIMENT MODE [flags] [k=v ...]`.

use std::cmp::Reverse;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use australis_site::{RawacfFormat, SchedulingMode};
use australis_text::{Fault, Report, Source, did_you_mean, excerpt};
use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

const FORM: &str =
    "a line is YYYYMMDD HH:MM DURATION PRIORITY EXPERIMENT MODE [--embargo] [--rawacf_format=F] [k=v ...]";
const COLUMNS: [&str; 6] = ["date", "time", "duration", "priority", "experiment", "scheduling mode"];
const MIN_MINUTES: u32 = 2;
const MAX_PRIORITY: u8 = 20;
const MAX_ARGS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub start: Timestamp,
    /// `None` has no end.
    pub minutes: Option<u32>,
    pub priority: u8,
    /// A mode's name, or the path of a file as seen from the current folder.
    pub experiment: String,
    pub mode: SchedulingMode,
    pub embargo: bool,
    pub rawacf_format: Option<RawacfFormat>,
    pub args: Vec<(String, String)>,
    /// Where it stands in its file, from 1; 0 for the line that an empty file stands for.
    pub number: usize,
    pub(crate) name: String,
    pub(crate) kwargs: Vec<String>,
}

impl Line {
    pub fn end(&self) -> Option<Timestamp> {
        let length = SignedDuration::from_mins(self.minutes?.into());
        Some(self.start.checked_add(length).unwrap_or(Timestamp::MAX))
    }

    /// The experiment as it was written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The arguments as they were written.
    pub fn kwargs(&self) -> &[String] {
        &self.kwargs
    }

    /// The experiment with its flags and arguments.
    pub fn command(&self) -> String {
        format!("{}{}", self.name, self.options())
    }

    fn options(&self) -> String {
        let embargo = self.embargo.then(|| "--embargo".to_owned());
        let format = self.rawacf_format.map(|format| format!("--rawacf_format={format}"));
        embargo.iter().chain(&format).chain(&self.kwargs).flat_map(|word| [" ", word]).collect()
    }

    /// Makes an experiment file relative to the schedule's folder, so that it is the same file wherever one stands.
    pub fn locate(&mut self, schedule: &Path) {
        if self.name.contains('/') || self.name.ends_with(".toml") {
            self.experiment = schedule.with_file_name("").join(&self.name).display().to_string();
        }
    }

    pub(crate) fn sort_key(&self) -> (Timestamp, Reverse<u8>) {
        (self.start, Reverse(self.priority))
    }
}

/// Splits `k=v`, or several joined by commas as older schedules have them. A comma with no key after it is part of
/// a value, as in `freqs=10500,12000`.
pub fn split_args(word: &str) -> Option<Vec<(String, String)>> {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|char| char.is_ascii_alphanumeric() || char == '_');
    let mut args: Vec<(String, String)> = Vec::new();
    for part in word.split(',') {
        match part.split_once('=').filter(|(key, _)| is_key(key)) {
            Some((key, value)) => args.push((key.to_owned(), value.to_owned())),
            None => args.last_mut()?.1.extend([",", part]),
        }
    }
    Some(args)
}

pub(crate) fn parse_all(source: &Source) -> Result<Vec<Line>, Report> {
    let (mut lines, mut faults) = (Vec::new(), Vec::new());
    for (index, text) in source.text().lines().enumerate() {
        // Joining files with `cat` leaves the byte-order marks of the later ones at the start of a line.
        let words = text.trim_start_matches('\u{feff}').split_whitespace();
        let words: Vec<&str> = words.take_while(|word| !word.starts_with('#')).collect();
        if !words.is_empty() {
            match parse_words(source, &words, index + 1) {
                Ok(line) => lines.push(line),
                Err(fault) => faults.push(fault),
            }
        }
    }
    source.check(faults).map(|()| lines)
}

fn parse_words(source: &Source, words: &[&str], number: usize) -> Result<Line, Fault> {
    let wrong = |word: &str, why: &str| Fault::new(format!("`{}` {why}", excerpt(word))).at(source.span_of(word));
    let date = parse_date(words[0]).ok_or_else(|| wrong(words[0], "is not a date, YYYYMMDD").help(FORM.to_owned()))?;
    let &[_, time, duration, priority, name, mode, ref options @ ..] = words else {
        let missing = Fault::new(format!("the line has no {}", COLUMNS[words.len()]));
        return Err(missing.at(source.span_of(words[words.len() - 1])).help(FORM.to_owned()));
    };
    let start = Time::strptime("%H:%M", time).and_then(|time| Offset::UTC.to_timestamp(date.to_datetime(time)));
    let start = start.map_err(|_| wrong(time, "is not a time, 00:00 to 23:59"))?;
    let minutes = match duration.parse() {
        Ok(minutes) if minutes >= MIN_MINUTES => Some(minutes),
        _ if duration == "-" => None,
        _ => return Err(wrong(duration, &format!("is not a duration: whole minutes from {MIN_MINUTES}, or -"))),
    };
    let priority = match priority.parse() {
        Ok(1..=MAX_PRIORITY) if minutes.is_none() => {
            return Err(wrong(priority, "is not the priority of a line with no end, which must be 0"));
        }
        Ok(level @ 0..=MAX_PRIORITY) => level,
        _ => return Err(wrong(priority, &format!("is not a priority, 0 to {MAX_PRIORITY}"))),
    };
    let mut line = Line {
        start,
        minutes,
        priority,
        experiment: name.to_owned(),
        mode: parse_word(source, mode)?,
        embargo: false,
        rawacf_format: None,
        args: Vec::new(),
        number,
        name: name.to_owned(),
        kwargs: Vec::new(),
    };

    let mut options = options.iter().copied();
    while let Some(word) = options.next() {
        let (flag, value) = word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
        if word == "--embargo" {
            line.embargo = true;
        } else if matches!(flag, "--rawacf_format" | "--rawacf-format") {
            let value = value.or_else(|| options.next()).ok_or_else(|| wrong(word, "needs hdf5 or dmap after it"))?;
            line.rawacf_format = Some(parse_word(source, value)?);
        } else if word.starts_with('-') {
            return Err(wrong(word, "is not a known flag").help(did_you_mean(flag, ["--embargo", "--rawacf_format"])));
        } else {
            for arg in split_args(word).ok_or_else(|| wrong(word, "is not an argument, k=v"))? {
                if line.args.len() == MAX_ARGS {
                    return Err(wrong(word, &format!("is past the limit of {MAX_ARGS} arguments")));
                } else if line.args.iter().any(|(key, _)| *key == arg.0) {
                    return Err(wrong(word, &format!("sets {} a second time", excerpt(&arg.0))));
                }
                line.args.push(arg);
            }
            line.kwargs.push(word.to_owned());
        }
    }
    Ok(line)
}

fn parse_date(word: &str) -> Option<Date> {
    let is_digits = word.len() == 8 && word.bytes().all(|byte| byte.is_ascii_digit());
    Date::strptime("%Y%m%d", word).ok().filter(|_| is_digits)
}

fn parse_word<T: FromStr<Err = String>>(source: &Source, word: &str) -> Result<T, Fault> {
    word.parse().map_err(|why| Fault::new(why).at(source.span_of(word)))
}

impl FromStr for Line {
    type Err = Report;

    fn from_str(text: &str) -> Result<Self, Report> {
        let lines = <[Self; 1]>::try_from(parse_all(&Source::new("line", text))?);
        lines.map(|[line]| line).map_err(|_| Report::new(format!("expected one line; {FORM}")))
    }
}

impl fmt::Display for Line {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let duration = self.minutes.map_or("-".into(), |minutes| minutes.to_string());
        let start = self.start.strftime("%Y%m%d %R");
        write!(out, "{start} {duration} {} {} {}{}", self.priority, self.name, self.mode, self.options())
    }
}
