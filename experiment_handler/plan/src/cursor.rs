//! The running order of a plan: which averaging period comes next, on which beam step and in which slot.

use crate::Scan;

const MINUTE_US: u64 = 60_000_000;

/// One run of an averaging period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub scan: usize,
    /// The index in the scan's periods.
    pub period: usize,
    pub beam_step: usize,
    /// How many periods of this scan came before.
    pub index_in_scan: usize,
    pub scan_marker: bool,
    /// Absent without a `scanbound`.
    pub slot: Option<Slot>,
}

/// A place in the timetable, counted from the minute in which the cursor began.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub start_us: u64,
    /// The start of the next slot, in this scan or the next.
    pub next_us: u64,
}

/// A place in the endless running order of a plan's scans. Give every call the same scans.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cursor {
    scan: usize,
    index_in_scan: usize,
    reference_minute_us: u64,
    /// For each scan, the period whose turn is next.
    next_period: Vec<usize>,
    /// For each period of each scan, its next beam step.
    next_step: Vec<Vec<usize>>,
}

impl Cursor {
    /// The very start: the first slot of the first scan.
    pub fn new(scans: &[Scan]) -> Self {
        Self {
            scan: 0,
            index_in_scan: 0,
            reference_minute_us: 0,
            next_period: vec![0; scans.len()],
            next_step: scans.iter().map(|scan| vec![0; scan.periods.len()]).collect(),
        }
    }

    /// Where a radar starts that can first transmit `ready_us` after a minute.
    ///
    /// It joins the first scan at the next slot, with the beam that belongs there. If no slot is left, or the scan
    /// has `wait_for_first_scanbound`, it waits for slot 0.
    pub fn join(scans: &[Scan], ready_us: u64) -> Self {
        let mut cursor = Self::new(scans);
        let Some(slots) = &scans[0].scanbound_us else { return cursor };
        let missed = slots.partition_point(|&start_us| start_us < ready_us);
        if missed == slots.len() || scans[0].wait_for_first_scanbound {
            cursor.reference_minute_us = ready_us.saturating_sub(slots[0]).next_multiple_of(MINUTE_US);
        } else {
            for _ in 0..missed {
                cursor.advance(scans);
            }
        }
        cursor
    }

    /// The next turn, which the cursor then leaves behind.
    pub fn advance(&mut self, scans: &[Scan]) -> Turn {
        let (scan_index, index_in_scan) = (self.scan, self.index_in_scan);
        let scan = &scans[scan_index];
        let steps = &mut self.next_step[scan_index];
        if index_in_scan == 0 && scan.beams_restart_each_scan() {
            steps.fill(0);
        }
        let period = self.next_period[scan_index];
        let beam_step = steps[period];
        steps[period] = (beam_step + 1) % scan.periods[period].beam_steps;
        self.next_period[scan_index] = (period + 1) % scan.periods.len();

        let start_us = self.slot_start_us(scans);
        self.index_in_scan += 1;
        if self.index_in_scan == scan.periods_per_scan() {
            self.index_in_scan = 0;
            self.scan = (scan_index + 1) % scans.len();
            if let (Some(start_us), Some(slots)) = (start_us, &scans[self.scan].scanbound_us) {
                let end_us = start_us + scan.periods[period].length.intt_us().unwrap_or(0);
                let minute_us = end_us - end_us % MINUTE_US;
                self.reference_minute_us = minute_us + if minute_us + slots[0] >= end_us { 0 } else { MINUTE_US };
            }
        }
        let slot = start_us.zip(self.slot_start_us(scans)).map(|(start_us, next_us)| Slot { start_us, next_us });
        Turn { scan: scan_index, period, beam_step, index_in_scan, scan_marker: period == 0 && beam_step == 0, slot }
    }

    fn slot_start_us(&self, scans: &[Scan]) -> Option<u64> {
        scans[self.scan].scanbound_us.as_ref().map(|slots| self.reference_minute_us + slots[self.index_in_scan])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Length, Period};

    const S: u64 = 1_000_000;

    fn scan(slots_s: &[u64], beam_steps: &[usize]) -> Scan {
        let period = |&beam_steps| Period {
            slice_ids: vec![],
            length: Length::Time { intt_us: 3 * S },
            beam_steps,
            txctrfreq_khz: 0.0,
            rxctrfreq_khz: 0.0,
            search: None,
            sequences: vec![],
        };
        Scan {
            slice_ids: vec![],
            scanbound_us: (!slots_s.is_empty()).then(|| slots_s.iter().map(|s| s * S).collect()),
            wait_for_first_scanbound: false,
            periods: beam_steps.iter().map(period).collect(),
        }
    }

    fn first(scans: &[Scan], ready_us: u64) -> (usize, u64, bool) {
        let turn = Cursor::join(scans, ready_us).advance(scans);
        (turn.beam_step, turn.slot.unwrap().start_us / S, turn.scan_marker)
    }

    #[test]
    fn a_late_start_takes_the_beam_of_its_slot() {
        let mut scans = [scan(&[0, 10, 20, 30], &[4])];
        assert_eq!(first(&scans, 0), (0, 0, true));
        assert_eq!(first(&scans, 11 * S), (2, 20, false));
        assert_eq!(first(&scans, 31 * S), (0, 60, true));
        scans[0].wait_for_first_scanbound = true;
        assert_eq!(first(&scans, 0), (0, 0, true));
        assert_eq!(first(&scans, 11 * S), (0, 60, true));
    }

    #[test]
    fn a_scan_follows_in_the_same_minute_only_if_its_first_slot_is_still_free() {
        let scans = [scan(&[0, 40], &[2]), scan(&[43, 58], &[2])];
        let mut cursor = Cursor::new(&scans);
        let slots: Vec<_> = (0..5).map(|_| cursor.advance(&scans).slot.unwrap()).collect();
        assert_eq!(slots.iter().map(|slot| slot.start_us / S).collect::<Vec<_>>(), [0, 40, 43, 58, 120]);
        assert!(slots.windows(2).all(|pair| pair[0].next_us == pair[1].start_us));
    }

    #[test]
    fn periods_take_turns_and_keep_their_own_steps() {
        let scans = [scan(&[], &[1, 2])];
        let mut cursor = Cursor::new(&scans);
        let order: Vec<_> = (0..6).map(|_| cursor.advance(&scans)).map(|turn| (turn.period, turn.beam_step)).collect();
        assert_eq!(order, [(0, 0), (1, 0), (0, 0), (1, 1), (0, 0), (1, 0)]);
    }
}
