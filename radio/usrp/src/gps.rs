//! Follows the GPS OctoClock on a thread of its own, since a reading can take a second.

use std::collections::VecDeque;
use std::time::Duration;

use australis_protos::{MILLISECOND_NS, SECOND_NS};

use crate::state::{Shared, steady_ns};
use crate::uhd::{self, Clock};

const READ_EVERY: Duration = Duration::from_millis(100);
const RETRY_EVERY: Duration = Duration::from_secs(1);
const STALE_AFTER_NS: i64 = 5 * SECOND_NS;
/// About how long after its PPS edge a new second is seen. Anything from 0 to 0.8 s gives the same whole seconds.
const USUAL_LAG_NS: i64 = 350 * MILLISECOND_NS;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fix {
    #[default]
    NoAnswer,
    NoReceiver,
    OtherReference,
    Unlocked,
    Locked,
}

#[derive(Default)]
pub struct Gps {
    pub fix: Fix,
    pub error: Option<String>,
    /// GPS time less the steady clock, as of the last three new seconds.
    offsets_ns: VecDeque<i64>,
    ticked_ns: i64,
}

impl Gps {
    fn tick(&mut self, second: u32, seen_ns: i64) {
        self.offsets_ns.truncate(if seen_ns - self.ticked_ns < STALE_AFTER_NS { 2 } else { 0 });
        self.offsets_ns.push_front(i64::from(second) * SECOND_NS + USUAL_LAG_NS - seen_ns);
        self.ticked_ns = seen_ns;
    }

    /// Good to a few tenths of a second. It is a median, so that one wild or late reading changes nothing.
    pub fn minus_steady_ns(&self) -> Option<i64> {
        let mut sorted = Vec::from(self.offsets_ns.clone());
        sorted.sort_unstable();
        sorted.get(sorted.len() / 2).copied().filter(|_| steady_ns() - self.ticked_ns < STALE_AFTER_NS)
    }

    pub fn is_locked(&self) -> bool {
        self.fix == Fix::Locked && self.minus_steady_ns().is_some()
    }

    /// What stands between the clock and a lock, in words that follow "waiting for".
    pub fn lacks(&self, address: &str) -> String {
        let cause = self.error.as_ref().map(|error| format!(" ({error})")).unwrap_or_default();
        match self.fix {
            Fix::NoAnswer => format!("the GPS clock at {address} to answer{cause}"),
            Fix::NoReceiver => format!("the clock at {address} to detect its GPS receiver"),
            Fix::OtherReference => format!("the clock at {address} to be switched to its internal reference"),
            Fix::Unlocked => format!("the clock at {address} to lock to GPS, which takes up to 30 minutes from cold"),
            Fix::Locked => format!("the GPS clock at {address} to give the time"),
        }
    }
}

pub fn follow(shared: &Shared, address: &str) {
    while let Err(error) = read(shared, address) {
        shared.announce(|state| (state.gps.fix, state.gps.error) = (Fix::NoAnswer, Some(error.to_string())));
        if shared.nap(RETRY_EVERY).is_err() {
            break;
        }
    }
}

/// Returns without an error only when the driver quits.
fn read(shared: &Shared, address: &str) -> Result<(), uhd::Error> {
    let mut clock = Clock::open(shared.uhd, address)?;
    let mut last_second = None;
    loop {
        let fix = fix(&mut clock)?;
        shared.lock().gps.fix = fix;
        for _ in 0..10 {
            if fix != Fix::NoReceiver {
                let second = clock.second()?;
                if last_second.replace(second).is_some_and(|last| last != second) {
                    shared.lock().gps.tick(second, steady_ns());
                    break;
                }
            }
            if shared.nap(READ_EVERY).is_err() {
                return Ok(());
            }
        }
        if shared.lock().quit {
            return Ok(());
        }
    }
}

fn fix(clock: &mut Clock) -> Result<Fix, uhd::Error> {
    Ok(if clock.sensor("gps_detected")? != "true" {
        Fix::NoReceiver
    } else if clock.sensor("using_ref")? != "internal" {
        Fix::OtherReference
    } else if clock.sensor("gps_locked")? != "true" {
        Fix::Unlocked
    } else {
        Fix::Locked
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wild_reading_changes_nothing_and_two_are_believed() {
        let (mut gps, now_ns) = (Gps::default(), steady_ns());
        let mut hear = |second: u32, at_s: i64| {
            gps.tick(second, now_ns + at_s * SECOND_NS);
            (gps.minus_steady_ns().unwrap() + now_ns) / SECOND_NS
        };
        assert_eq!([hear(1000, 0), hear(1001, 1), hear(7, 2), hear(1003, 3), hear(1004, 4)], [1000; 5]);
        assert_eq!([hear(2005, 5), hear(2006, 6)], [1000, 2000]);
    }
}
