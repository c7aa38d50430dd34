//! How many sequences an averaging period holds when nothing delays the radar.

use crate::{Length, Period, Plan, Sequence};

impl Plan {
    /// From one sequence's time zero to the next one's, with the site's `gap_us` of idle time between them.
    pub fn pitch_us(&self, sequence: &Sequence, gap_us: u64) -> u64 {
        match sequence.stride_samples {
            Some(stride) => self.rx_rate.ns_of(stride).div_ceil(1000),
            None => {
                (sequence.sstime_us() + gap_us).next_multiple_of(sequence.align_ms.map_or(1, |ms| u64::from(ms) * 1000))
            }
        }
    }

    /// The sequences of all kinds in one run of a period, leaving out its search but allowing for one that always runs.
    ///
    /// Under a `scanbound` the last sequence must end within `intt`; otherwise it need only start within it.
    pub fn sequences_per_period(&self, period: &Period, gap_us: u64) -> u64 {
        let search = period.search.as_ref().filter(|search| search.always_run || search.stable_time_s == 0);
        let intt_us = match period.length {
            Length::Count { intn } => return u64::from(intn) - u64::from(search.is_some()),
            Length::Time { intt_us } => intt_us.saturating_sub(search.map_or(0, |search| search.sstime_us + gap_us)),
        };
        let is_bound = self.slices[period.slice_ids[0]].scanbound_us.is_some();
        let round_us: u64 = period.sequences.iter().map(|sequence| self.pitch_us(sequence, gap_us)).sum();
        let (mut start_us, mut count) = (0, 0);
        for sequence in &period.sequences {
            let needed_us = start_us + if is_bound { sequence.sstime_us() } else { 1 };
            count += intt_us.checked_sub(needed_us).map_or(0, |spare_us| spare_us / round_us + 1);
            start_us += self.pitch_us(sequence, gap_us);
        }
        count
    }
}
