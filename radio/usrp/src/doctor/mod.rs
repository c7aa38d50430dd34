//! Checks of the host and the radios, each with its fix. The host's checks change nothing and send no packet.

mod host;
mod network;
#[allow(unsafe_code)]
mod ntp;
mod radios;
mod survey;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::PathBuf;

use australis_site::{RadioKind, Site};
pub use radios::{radios, radios_with};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Ok,
    /// It does not apply, or cannot be told.
    Skipped,
    /// The radar will run, with less margin.
    Warning,
    Failed,
}

impl Verdict {
    pub fn as_str(self) -> &'static str {
        ["ok", "skip", "warn", "FAIL"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub check: String,
    pub verdict: Verdict,
    pub found: String,
    /// For a warning or a failure.
    pub fix: Option<String>,
}

impl Finding {
    pub fn ok(check: impl Into<String>, found: impl Into<String>) -> Self {
        Self { check: check.into(), verdict: Verdict::Ok, found: found.into(), fix: None }
    }

    pub fn skipped(check: impl Into<String>, why: impl Into<String>) -> Self {
        Self { verdict: Verdict::Skipped, ..Self::ok(check, why) }
    }

    /// Takes the verdict and the fix, unless all is well or it has a fix already.
    pub fn unless(self, is_well: bool, verdict: Verdict, fix: impl Into<String>) -> Self {
        if is_well || self.fix.is_some() { self } else { Self { verdict, fix: Some(fix.into()), ..self } }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:<4}  {:<18}  {}", self.verdict.as_str(), self.check, self.found)?;
        self.fix.iter().try_for_each(|fix| write!(out, "\n{:26}fix: {fix}", ""))
    }
}

/// A host as its `/proc`, `/sys` and `/etc` show it, and what a site asks of it.
pub struct Host<'a> {
    site: &'a Site,
    root: PathBuf,
    /// For what only real radios need: a failure at a site that has them, and otherwise a warning.
    for_radios: Verdict,
}

impl<'a> Host<'a> {
    pub fn this_one(site: &'a Site) -> Self {
        let has_radios = matches!(site.run.radio, None | Some(RadioKind::Usrp));
        Self { site, root: "/".into(), for_radios: if has_radios { Verdict::Failed } else { Verdict::Warning } }
    }

    /// The settings that can vanish at a reboot.
    pub fn tuning(&self) -> Vec<Finding> {
        let mut findings = vec![self.socket_buffers()];
        findings.extend(self.interfaces());
        findings.extend([self.locked_memory(), self.priority(), self.governor(), self.tuned_profile()]);
        findings.push(self.clock(ntp::error_bound_s()));
        findings
    }

    pub fn all(&self) -> Vec<Finding> {
        [self.tuning(), vec![self.shared_memory(), self.disk(), self.uhd()]].concat()
    }

    fn read(&self, path: &str) -> Option<String> {
        std::fs::read_to_string(self.root.join(path)).ok().map(|text| text.trim().to_owned())
    }

    fn number(&self, path: &str) -> Option<u64> {
        self.read(path)?.parse().ok()
    }

    /// The first word after `label` in a table such as `/proc/meminfo`.
    fn entry(&self, path: &str, label: &str) -> Option<String> {
        self.read(path)?.lines().find_map(|line| Some(line.strip_prefix(label)?.split_whitespace().next()?.to_owned()))
    }
}
