//! When a stage counts as hung, and how long it waits before it is started again.

use std::time::{Duration, Instant};

/// Thirty heartbeats.
const SILENT_FOR: Duration = Duration::from_secs(3);
/// A process that wants a core may only be starved of one, and killing it would not help.
const BUSY_FOR: Duration = Duration::from_secs(15);
/// A suspended process is known to be doing nothing, so it gets less.
const SUSPENDED_FOR: Duration = Duration::from_secs(1);
/// For mapping the rings, mending files or compiling for a GPU.
const STARTS_WITHIN: Duration = Duration::from_secs(60);
/// A stage that has worked this long before it fails is restarted at once.
const PROVEN_AFTER: Duration = Duration::from_secs(5);
const FIRST_WAIT: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

/// What the kernel says of a process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Busy,
    Asleep,
    Suspended,
}

#[derive(Debug, Clone, Copy)]
pub struct Vitals {
    started_at: Instant,
    /// The last heartbeat, or else the start.
    heard_at: Instant,
    pub ready: bool,
    /// Early deaths in a row.
    pub failures: u32,
}

impl Vitals {
    pub fn new(now: Instant) -> Self {
        Self { started_at: now, heard_at: now, ready: false, failures: 0 }
    }

    pub fn start(&mut self, now: Instant) {
        *self = Self { failures: self.failures, ..Self::new(now) };
    }

    pub fn hear(&mut self, now: Instant) {
        (self.heard_at, self.ready) = (now, true);
    }

    /// The supervisor itself did not run for a while, so silence until now proves nothing.
    pub fn excuse(&mut self, now: Instant) {
        self.heard_at = now;
    }

    /// Why the stage must be killed, if it must.
    pub fn verdict(&self, now: Instant, activity: impl FnOnce() -> Activity) -> Option<String> {
        let silent = now - self.heard_at;
        let activity = (silent > SUSPENDED_FOR).then(activity)?;
        if activity == Activity::Suspended {
            Some("was suspended".into())
        } else if self.ready {
            let patience = if activity == Activity::Busy { BUSY_FOR } else { SILENT_FOR };
            (silent > patience).then(|| format!("made no progress for {} s", silent.as_secs()))
        } else {
            (silent > STARTS_WITHIN).then(|| format!("did not finish starting within {} s", STARTS_WITHIN.as_secs()))
        }
    }

    /// Takes note of the stage's end, and gives the time at which to start it again.
    pub fn end(&mut self, now: Instant) -> Instant {
        let proven = self.ready && now - self.started_at > PROVEN_AFTER;
        (self.failures, self.ready) = (if proven { 1 } else { self.failures.saturating_add(1) }, false);
        now + (FIRST_WAIT * 2u32.pow((self.failures - 1).min(16))).min(LONGEST_WAIT)
    }
}

#[cfg(test)]
mod tests {
    use super::Activity::*;
    use super::*;

    #[test]
    fn silence_is_judged_by_whether_the_stage_had_started() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let mut vitals = Vitals::new(start);
        assert_eq!(vitals.verdict(at(20), || Asleep), None);
        assert!(vitals.verdict(at(61), || Asleep).unwrap().contains("did not finish starting"));
        vitals.hear(at(20));
        assert_eq!(vitals.verdict(at(22), || Asleep), None);
        assert!(vitals.verdict(at(22), || Suspended).is_some() && vitals.verdict(at(24), || Asleep).is_some());
        assert!(vitals.verdict(at(34), || Busy).is_none() && vitals.verdict(at(36), || Busy).is_some());
        vitals.excuse(at(30));
        assert_eq!(vitals.verdict(at(31), || Asleep), None);
    }

    #[test]
    fn the_wait_doubles_with_each_early_death_until_the_stage_proves_itself() {
        let now = Instant::now();
        let mut vitals = Vitals::new(now);
        let waits: Vec<_> = (0..40).map(|_| (vitals.end(now) - now).as_millis()).collect();
        assert_eq!((&waits[..3], waits[39]), (&[50, 100, 200][..], 30_000));
        vitals.hear(now);
        let later = now + Duration::from_secs(6);
        assert_eq!(vitals.end(later) - later, FIRST_WAIT);
    }
}
