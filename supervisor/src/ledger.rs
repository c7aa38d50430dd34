//! The count of sequences: every one that is sent ends up written or dropped.
//!
//! The driver says what it sent and the writer what is safely on disk. The difference is what was dropped, so a
//! sequence that vanished with a killed stage is counted without anyone having seen it go.

use std::collections::{BTreeMap, VecDeque};

use australis_protos::{SECOND_NS, SequenceStatus, Settlement, Tally, seconds};

/// Settled periods are kept this far back, for a driver's tally that is overtaken by the writer's word.
const KEPT_PERIODS: usize = 256;
const RATE_OVER_NS: i64 = 10 * SECOND_NS;

#[derive(Debug, Default, Clone, Copy)]
struct Entry {
    sent: u64,
    damaged: u64,
    written: u64,
}

#[derive(Debug, Default)]
pub struct Ledger {
    periods: BTreeMap<u64, Entry>,
    /// Nothing more will be written of this period or any before it.
    settled: u64,
    /// The sum of the periods that are no longer kept.
    earlier: Entry,
    pub records: u64,
    /// The radar's time and the count sent, now and then.
    marks: VecDeque<(i64, u64)>,
}

impl Ledger {
    pub fn tally(&mut self, tally: Tally) {
        let entry = self.periods.entry(tally.period_id).or_default();
        entry.sent += u64::from(tally.sent);
        entry.damaged += u64::from(tally.damaged);
        // With the writer away for long, the oldest are given up for lost.
        while self.periods.len() > 16 * KEPT_PERIODS {
            self.fold_oldest();
        }
    }

    pub fn settle(&mut self, settlement: Settlement) {
        self.periods.entry(settlement.period_id).or_default().written += u64::from(settlement.sequences);
        self.records += u64::from(settlement.records);
        self.settled = self.settled.max(settlement.period_id);
        while self.periods.range(..self.settled).nth(KEPT_PERIODS).is_some() {
            self.fold_oldest();
        }
    }

    /// The run is over, so whatever is not written never will be.
    pub fn close(&mut self) {
        self.settled = u64::MAX;
    }

    fn fold_oldest(&mut self) {
        if let Some((_, entry)) = self.periods.pop_first() {
            self.earlier.sent += entry.sent.max(entry.written);
            self.earlier.written += entry.written;
        }
    }

    /// Notes the radar's time, for the rate.
    pub fn mark(&mut self, now_ns: i64) {
        if self.marks.back().is_none_or(|&(last_ns, _)| now_ns.abs_diff(last_ns) >= SECOND_NS as u64 / 2) {
            self.marks.push_back((now_ns, self.status().sent));
            while self.marks.len() > 2 && self.marks[1].0.abs_diff(now_ns) >= RATE_OVER_NS as u64 {
                self.marks.pop_front();
            }
        }
    }

    pub fn status(&self) -> SequenceStatus {
        let Entry { mut sent, mut written, .. } = self.earlier;
        let mut dropped = sent - written;
        for (&id, entry) in &self.periods {
            // A killed driver may not have reported its last sequences.
            let period_sent = entry.sent.max(entry.written);
            (sent, written) = (sent + period_sent, written + entry.written);
            dropped += if id <= self.settled { period_sent - entry.written } else { entry.damaged };
        }
        let ends = self.marks.front().zip(self.marks.back()).filter(|(first, last)| last.0 > first.0);
        let per_second = ends.map_or(0.0, |(first, last)| (last.1 - first.1) as f64 / seconds(last.0 - first.0));
        SequenceStatus { sent, written, dropped, per_second }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(ledger: &Ledger) -> [u64; 3] {
        let status = ledger.status();
        [status.sent, status.written, status.dropped]
    }

    #[test]
    fn a_period_that_the_writer_never_mentions_is_dropped_once_a_later_one_is_written() {
        let mut ledger = Ledger::default();
        ledger.tally(Tally { period_id: 1, sent: 41, damaged: 2 });
        ledger.tally(Tally { period_id: 2, sent: 41, damaged: 0 });
        assert_eq!(counts(&ledger), [82, 0, 2]);
        ledger.settle(Settlement { period_id: 2, sequences: 40, records: 1 });
        assert_eq!(counts(&ledger), [82, 40, 42]);
    }

    #[test]
    fn the_sums_hold_in_bounded_memory_whichever_report_comes_first() {
        let mut ledger = Ledger::default();
        for period_id in 1..=10_000 {
            ledger.tally(Tally { period_id: period_id - 1, sent: 1, damaged: 0 });
            ledger.tally(Tally { period_id, sent: 9, damaged: 0 });
            ledger.settle(Settlement { period_id, sequences: 10, records: 1 });
        }
        assert_eq!(counts(&ledger), [100_001, 100_000, 1]);
        assert!(ledger.periods.len() <= KEPT_PERIODS + 1);
    }
}
