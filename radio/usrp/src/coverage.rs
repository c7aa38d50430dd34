//! Where the receive stream stands in the ring, and which stretches of it are missing.

use std::collections::VecDeque;
use std::ops::Range;

use australis_protos::SECOND_NS;
use australis_radio::{Damage, Window};

/// Beyond this many, the two oldest holes count as one.
const MOST_HOLES: usize = 256;

/// Samples are numbered from 1970, so a sample's time is its number times `sample_ns`.
pub struct Coverage {
    sample_ns: i64,
    first: i64,
    first_index: u64,
    next: i64,
    holes: VecDeque<Range<i64>>,
}

impl Coverage {
    /// For a stream whose first sample, at `start_ns`, goes to `first_index` of the ring.
    pub fn new(start_ns: i64, sample_ns: i64, first_index: u64) -> Self {
        let first = start_ns / sample_ns;
        Self { sample_ns, first, first_index, next: first, holes: VecDeque::new() }
    }

    /// Where the next samples belong if none is lost.
    pub fn next_index(&self) -> u64 {
        self.first_index + (self.next - self.first) as u64
    }

    /// Takes note of samples that were written at [`Self::next_index`]. If their timestamp puts them later, they
    /// count as lost with those before them. `false` means that the timestamp is impossible, and was ignored.
    pub fn place(&mut self, start_ns: i64, count: usize, now_ns: i64) -> bool {
        let start = (start_ns + self.sample_ns / 2) / self.sample_ns;
        if start < self.next || start_ns > now_ns + SECOND_NS / 2 {
            return false;
        }
        let end = start + count as i64;
        if start > self.next {
            if self.holes.len() == MOST_HOLES {
                self.holes[1].start = self.holes[0].start;
                self.holes.pop_front();
            }
            self.holes.push_back(self.next..end);
        }
        self.next = end;
        true
    }

    /// Where a window starts in the ring, once that can be told.
    pub fn find(&self, window: Window) -> Option<Result<u64, Damage>> {
        let start = window.start_ns / self.sample_ns;
        let end = start + window.samples as i64;
        if start < self.first {
            Some(Err(Damage::Stall))
        } else if self.holes.iter().any(|hole| hole.start < end && start < hole.end) {
            Some(Err(Damage::Overflow))
        } else {
            (end <= self.next).then(|| Ok(self.first_index + (start - self.first) as u64))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START_NS: i64 = 1_893_456_000 * SECOND_NS;

    fn find(coverage: &Coverage, first: i64, samples: usize) -> Option<Result<u64, Damage>> {
        coverage.find(Window { start_ns: START_NS + 200 * first, samples })
    }

    #[test]
    fn only_windows_that_touch_a_hole_are_lost() {
        let mut coverage = Coverage::new(START_NS, 200, 7000);
        for first in [0, 100, 350, 450] {
            assert!(coverage.place(START_NS + 200 * first + 30, 100, START_NS));
        }
        assert_eq!(coverage.next_index(), 7550);
        assert_eq!([find(&coverage, 50, 150), find(&coverage, 450, 100)], [Some(Ok(7050)), Some(Ok(7450))]);
        assert_eq!([find(&coverage, 50, 151), find(&coverage, 449, 9)], [Some(Err(Damage::Overflow)); 2]);
        assert_eq!([find(&coverage, 450, 101), find(&coverage, -1, 9)], [None, Some(Err(Damage::Stall))]);
    }

    #[test]
    fn an_impossible_timestamp_moves_nothing() {
        let mut coverage = Coverage::new(START_NS, 200, 0);
        for wild_ns in [0, START_NS - 200, START_NS + SECOND_NS, i64::MAX / 2] {
            assert!(!coverage.place(wild_ns, 100, START_NS));
        }
        assert_eq!(coverage.next_index(), 0);
    }

    #[test]
    fn no_hole_is_forgotten() {
        let mut coverage = Coverage::new(START_NS, 200, 0);
        assert!((1..1000).all(|block| coverage.place(START_NS + 200 * 20 * block, 10, START_NS)));
        assert_eq!((find(&coverage, 0, 1), coverage.holes.len()), (Some(Err(Damage::Overflow)), MOST_HOLES));
    }
}
