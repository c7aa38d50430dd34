//! The values of a `SITE_config.ini`, which is JSON with most of its numbers written as strings.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::str::FromStr;

use australis_text::{Fault, Report, Source, excerpt, suggest};
use serde_json::Value;

use crate::check::Problems;

type Parse<T> = fn(&Value) -> Result<T, String>;

/// Hands out values by dotted path, and gathers what is wrong with them.
pub(super) struct Fields<'a> {
    source: &'a Source,
    root: Value,
    asked: BTreeSet<String>,
    /// From a key of our site file to the path that its value came from.
    origins: BTreeMap<String, String>,
    problems: Problems,
}

/// JSON has no comments, but people write them in a file named `.ini`. They become spaces, so that nothing moves.
pub(crate) fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| ["#", ";", "//"].iter().any(|mark| line.trim_start().starts_with(mark));
    let lines = text.split('\n').map(|line| if is_comment(line) { " ".repeat(line.len()) } else { line.to_owned() });
    lines.collect::<Vec<_>>().join("\n")
}

impl<'a> Fields<'a> {
    pub fn parse(source: &'a Source) -> Result<Self, Report> {
        let root = serde_json::from_str(&without_comments(source.text())).map_err(|error| {
            let lines = source.text().split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            source.report([Fault::new(format!("a Borealis configuration is JSON: {cause}")).at(offset..offset + 1)])
        })?;
        Ok(Self { source, root, asked: BTreeSet::new(), origins: BTreeMap::new(), problems: Problems::default() })
    }

    fn find(&self, path: &str) -> Option<&Value> {
        self.root.pointer(&format!("/{}", path.replace('.', "/")))
    }

    pub fn optional<T>(&mut self, path: &str, parse: Parse<T>) -> Option<T> {
        self.asked.extend(path.split('.').next().map(str::to_owned));
        let value = self.find(path)?;
        let parsed = parse(value).map_err(|why| format!("{path} is {}: {why}", excerpt(&value.to_string())));
        parsed.map_err(|message| self.refuse(path, message)).ok()
    }

    pub fn required<T>(&mut self, path: &str, parse: Parse<T>) -> Option<T> {
        if self.find(path).is_none() {
            let keys = self.root.as_object().into_iter().flat_map(|object| object.keys());
            let slip =
                suggest(path, keys.filter(|key| key.len().abs_diff(path.len()) < 2 && !self.asked.contains(*key)));
            let hint = slip.map(|key| format!("; is `{key}` meant for it?")).unwrap_or_default();
            self.refuse(path, format!("missing key `{path}`{hint}"));
        }
        self.optional(path, parse)
    }

    /// Sets `setting`, which our site file calls `key`, from a value that must be there.
    pub fn set<T>(&mut self, setting: &mut T, key: &str, path: &str, parse: Parse<T>) {
        self.origin(key, path);
        if let Some(value) = self.required(path, parse) {
            *setting = value;
        }
    }

    pub fn origin(&mut self, key: &str, path: &str) {
        self.origins.insert(key.to_owned(), path.to_owned());
    }

    pub fn refuse(&mut self, path: &str, message: String) {
        self.problems.add(path, message);
    }

    pub fn check(&mut self) -> Result<(), Report> {
        if self.problems.is_empty() {
            return Ok(());
        }
        Err(std::mem::take(&mut self.problems).report(self.source, |path| self.span(path)))
    }

    /// Shows problems with our keys at the values that they came from.
    pub fn report(&self, problems: Problems) -> Report {
        problems.report(self.source, |key| self.span(self.origins.get(key).map_or(key, String::as_str)))
    }

    pub fn unused_keys(&self) -> Vec<String> {
        let keys = self.root.as_object().into_iter().flat_map(|object| object.keys());
        keys.filter(|key| !self.asked.contains(*key)).map(|key| excerpt(key)).collect()
    }

    /// Where a path's last key is written. The one list, `n200s`, holds flat objects, so braces count its items.
    fn span(&self, path: &str) -> Option<Range<usize>> {
        let (text, mut span, mut value) = (self.source.text(), None::<Range<usize>>, &self.root);
        for step in path.split('.') {
            let from = span.as_ref().map_or(0, |span| span.end);
            let (next, found) = match (value, step.parse::<usize>()) {
                (Value::Array(items), Ok(index)) => (items.get(index), text[from..].match_indices('{').nth(index)),
                _ => (value.get(step), text[from..].match_indices(&format!("\"{step}\"")).next()),
            };
            let (Some(next), Some((start, word))) = (next, found) else { break };
            (value, span) = (next, Some(from + start..from + start + word.len()));
        }
        span
    }
}

pub(super) fn text(value: &Value) -> Result<String, String> {
    value.as_str().map(str::to_owned).ok_or("expected text".into())
}

pub(super) fn word<T: FromStr<Err = String>>(value: &Value) -> Result<T, String> {
    text(value)?.parse()
}

pub(super) fn number(value: &Value) -> Result<f64, String> {
    let written = |text: &str| match text.trim().to_lowercase().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        None => text.trim().parse().ok(),
    };
    let number = value.as_f64().or_else(|| written(value.as_str()?));
    number.filter(|number| number.is_finite()).ok_or("expected a number".into())
}

pub(super) fn whole<T: TryFrom<i64>>(value: &Value) -> Result<T, String> {
    let number = number(value)?;
    if number.fract() != 0.0 {
        return Err("expected a whole number".into());
    }
    T::try_from(number as i64).map_err(|_| "out of range".into())
}

pub(super) fn flag(value: &Value) -> Result<bool, String> {
    value.as_bool().or_else(|| value.as_str()?.to_lowercase().parse().ok()).ok_or("expected true or false".into())
}

/// The number of items in a list or a table.
pub(super) fn count(value: &Value) -> Result<usize, String> {
    value.as_array().map(Vec::len).or(value.as_object().map(|table| table.len())).ok_or("expected a list".into())
}
