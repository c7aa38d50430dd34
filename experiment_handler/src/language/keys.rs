//! Reads the keys of the experiment or of a slice, and gathers every fault instead of stopping at the first.

use std::cell::RefCell;
use std::fmt::Display;

use australis_text::{Fault, Report, Source};

use super::node::{Entry, Node, Span, Value, about};

/// Stands for a value whose fault is already on record, so that checks which need it are skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

pub type Checked<T> = Result<T, Refused>;

/// All that is wrong or doubtful in one file.
#[derive(Default)]
pub struct Faults {
    /// With the slice that each is about.
    found: RefCell<Vec<(Option<usize>, Fault)>>,
}

impl Faults {
    pub fn add(&self, fault: Fault) -> Refused {
        self.add_for(None, fault)
    }

    pub fn add_for(&self, slice_id: Option<usize>, fault: Fault) -> Refused {
        const MOST_KEPT: usize = 1000;
        let mut found = self.found.borrow_mut();
        // A faulty default would otherwise be reported once for each slice.
        let is_new = |found: &[(_, Fault)]| found.iter().all(|(_, earlier)| *earlier != fault);
        let has_room = found.iter().filter(|(_, earlier)| earlier.is_warning == fault.is_warning).count() < MOST_KEPT;
        if has_room && is_new(&found) {
            found.push((slice_id, fault));
        }
        Refused
    }

    pub fn keep<T>(&self, result: Result<T, Fault>) -> Checked<T> {
        result.map_err(|fault| self.add(fault))
    }

    /// The errors, or the warnings, in the order of the file.
    pub fn report(&self, source: &Source, warnings: bool) -> Option<Report> {
        let found = self.found.borrow();
        let named =
            found.iter().filter(|(_, fault)| fault.is_warning == warnings).map(|(slice_id, fault)| match slice_id {
                Some(id) => about(format_args!("slice {id}"), fault.clone()),
                None => fault.clone(),
            });
        let mut faults: Vec<_> = named.collect();
        faults.sort_by_key(|fault| fault.span.as_ref().map(|span| span.start));
        (!faults.is_empty()).then(|| source.report(faults))
    }
}

/// The evaluated keys of the experiment or of one slice.
pub struct Keys<'f> {
    pub slice_id: Option<usize>,
    /// The table's heading, for a fault that has no better place.
    pub span: Option<Span>,
    pub entries: Vec<Entry>,
    /// Keys whose expressions failed.
    pub broken: Vec<String>,
    pub faults: &'f Faults,
}

impl Keys<'_> {
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries.iter().find(|entry| entry.key == key && entry.node.value != Value::None).map(|entry| &entry.node)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some() || self.is_broken(key)
    }

    fn is_broken(&self, key: &str) -> bool {
        self.broken.iter().any(|broken| broken == key)
    }

    pub fn add(&self, fault: Fault) -> Refused {
        self.faults.add_for(self.slice_id, fault)
    }

    fn place(&self, key: &str) -> Option<Span> {
        self.get(key).map(|node| node.span.clone()).or(self.span.clone())
    }

    /// Records a fault at a key's value, or at the heading if the key is absent.
    pub fn refuse(&self, key: &str, message: impl Display) -> Refused {
        self.add(Fault::new(format!("{key}: {message}")).at(self.place(key)))
    }

    pub fn require(&self, holds: bool, key: &str, message: impl Display) -> Checked<()> {
        if holds { Ok(()) } else { Err(self.refuse(key, message)) }
    }

    pub fn warn(&self, key: &str, message: impl Display) {
        self.add(Fault::warning(format!("{key}: {message}")).at(self.place(key)));
    }

    pub fn optional<'k, T>(&'k self, key: &str, read: impl FnOnce(&'k Node) -> Result<T, Fault>) -> Checked<Option<T>> {
        if self.is_broken(key) {
            return Err(Refused);
        }
        self.get(key).map(read).transpose().map_err(|fault| self.add(about(key, fault)))
    }

    pub fn required<'k, T>(&'k self, key: &str, read: impl FnOnce(&'k Node) -> Result<T, Fault>) -> Checked<T> {
        self.optional(key, read)?.ok_or_else(|| self.refuse(key, "this key is required, and is missing"))
    }

    pub fn or<'k, T>(&'k self, key: &str, default: T, read: impl FnOnce(&'k Node) -> Result<T, Fault>) -> Checked<T> {
        Ok(self.optional(key, read)?.unwrap_or(default))
    }

    /// A boolean that is false unless it is given.
    pub fn flag(&self, key: &str) -> Checked<bool> {
        self.or(key, false, Node::boolean)
    }

    /// A text that is empty unless it is given.
    pub fn comment(&self, key: &str) -> Checked<String> {
        const MOST_BYTES: usize = 4096;
        self.or(key, String::new(), |node| {
            let text = node.text()?;
            node.require(text.len() <= MOST_BYTES, format_args!("is longer than the maximum of {MOST_BYTES} bytes"))?;
            node.require(!text.contains('\0'), "has a null character, which the data files cannot hold")?;
            // Western words seldom have three such letters in a row, and other scripts read as Latin-1 mostly do.
            if text.split(|char| !('\u{a1}'..='\u{ff}').contains(&char)).any(|run| run.chars().count() >= 3) {
                self.warn(key, "this looks like another code page read as Latin-1: save the file as UTF-8");
            }
            Ok(text.to_owned())
        })
    }

    pub fn refuse_unknown(&self, known: &[&str]) -> Checked<()> {
        let strangers = self.entries.iter().filter(|entry| !known.contains(&entry.key.as_str()));
        every(strangers.take(100).map(|entry| Err::<(), _>(self.add(entry.unknown(known))))).map(drop)
    }
}

/// Runs all of some checks, even after one has failed.
pub fn every<T>(checks: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let results: Vec<_> = checks.into_iter().collect();
    results.into_iter().collect()
}
