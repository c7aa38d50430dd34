//! Numbers scans, which records mark but do not count.

use std::collections::BTreeSet;

use jiff::Timestamp;

use crate::Parameters;

/// A longer silence counts as one scan for each minute, so that scans across an outage are not neighbours.
const OUTAGE_MINUTES: u64 = 10;

impl Parameters {
    /// Other values of `scan` mark a camping beam.
    pub fn starts_scan(&self) -> bool {
        matches!(self.scan, 1 | -1)
    }
}

/// Counts the scans of one radar's channel, from 0.
#[derive(Debug, Default)]
pub struct ScanCounter {
    scan: u32,
    last: Option<Timestamp>,
    beams: BTreeSet<i16>,
}

impl ScanCounter {
    /// The scan of the next record. In a channel that marks no scans, one ends when a beam comes round again.
    pub fn count(&mut self, record: &Parameters, has_marks: bool) -> u32 {
        // Beams that are received at once share a time, and all carry the mark.
        if let Some(last) = self.last.replace(record.time).filter(|last| *last != record.time) {
            let minutes = record.time.duration_since(last).as_mins().unsigned_abs();
            let starts = if has_marks { record.starts_scan() } else { self.beams.contains(&record.bmnum) };
            if starts || minutes > OUTAGE_MINUTES {
                // Beyond any reach a longer outage makes no difference.
                let step = if minutes > OUTAGE_MINUTES { minutes.min(1440) as u32 } else { 1 };
                self.scan = self.scan.saturating_add(step);
                self.beams.clear();
            }
        }
        self.beams.insert(record.bmnum);
        self.scan
    }
}
