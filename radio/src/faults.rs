//! A scene's faults, told to the driver just as a real rack would tell them.

use std::ops::Range;

use australis_protos::nanoseconds;

use crate::scene::{Fault, FaultKind};
use crate::{Damage, Health, Unusable};

#[derive(Debug, Default)]
pub struct Faults(Vec<Timed>);

#[derive(Debug)]
struct Timed {
    fault: Fault,
    during: Range<i64>,
    /// A fault that falls between two windows damages the next one.
    spent: bool,
}

impl Faults {
    /// Times the faults from `run_start_ns`. Those that ended before `now_ns` met an earlier driver.
    pub fn new(faults: &[Fault], run_start_ns: i64, now_ns: i64) -> Self {
        let timed = |fault: &Fault| {
            let start_ns = run_start_ns.saturating_add(nanoseconds(fault.at_s));
            let end_ns = match (fault.for_s, fault.kind) {
                (Some(for_s), _) => start_ns.saturating_add(nanoseconds(for_s)),
                (None, FaultKind::Overflow | FaultKind::LateBurst) => start_ns,
                (None, _) => i64::MAX,
            };
            Timed { fault: *fault, during: start_ns..end_ns, spent: end_ns < now_ns }
        };
        Self(faults.iter().map(timed).collect())
    }

    /// What spoils a window. Windows come in order of time.
    pub(crate) fn damage(&mut self, window: Range<i64>) -> Option<Damage> {
        let mut found = None;
        for timed in &mut self.0 {
            let (damage, lingers) = match timed.fault.kind {
                FaultKind::Overflow => (Damage::Overflow, !timed.spent),
                FaultKind::LateBurst => (Damage::LateBurst, !timed.spent),
                FaultKind::Stall => (Damage::Stall, false),
                _ => continue,
            };
            if timed.during.start < window.end && (window.start < timed.during.end || lingers) {
                timed.spent = true;
                found = Some(damage);
            }
        }
        found
    }

    pub(crate) fn health(&self, at_ns: i64) -> Health {
        let mut health = Health { gps_locked: true, ..Health::default() };
        for Timed { fault, .. } in self.0.iter().filter(|timed| timed.during.contains(&at_ns)) {
            match fault.kind {
                FaultKind::Overflow | FaultKind::LateBurst => {}
                FaultKind::Stall => health.stalled = true,
                FaultKind::GpsUnlock => health.gps_locked = false,
                FaultKind::RadioLost => _ = health.unusable.insert(fault.radio, Unusable::Lost),
                FaultKind::RefUnlock => _ = health.unusable.insert(fault.radio, Unusable::RefUnlocked),
                FaultKind::TimeJump => {
                    let offset_ns = nanoseconds(fault.offset_s.unwrap_or_default());
                    health.gps_minus_host_ns = health.gps_minus_host_ns.saturating_add(offset_ns);
                }
            }
        }
        health
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use australis_protos::SECOND_NS;

    fn faults(kind: FaultKind, for_s: Option<f64>) -> Faults {
        Faults::new(&[Fault { kind, at_s: 10.0, for_s, radio: 3, offset_s: None }], 0, 0)
    }

    #[test]
    fn a_momentary_fault_damages_exactly_one_window() {
        let mut faults = faults(FaultKind::Overflow, None);
        let damaged: Vec<bool> =
            [8, 11, 12].map(|at_s| faults.damage(at_s * SECOND_NS..(at_s + 1) * SECOND_NS).is_some()).into();
        assert_eq!(damaged, [false, true, false]);
    }

    #[test]
    fn a_lost_radio_comes_back() {
        let faults = faults(FaultKind::RadioLost, Some(2.0));
        let lost = [9, 10, 11, 12].map(|at_s| faults.health(at_s * SECOND_NS).unusable.contains_key(&3));
        assert_eq!(lost, [false, true, true, false]);
    }
}
