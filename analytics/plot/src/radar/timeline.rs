//! How long each sounding of a beam stands on a time axis.

use jiff::Timestamp;

use super::Period;
use crate::Axis;

/// No sounding stands for longer than this.
const LONGEST_S: f64 = 600.0;
/// How many gaps on either side of one show what is usual there.
const NEIGHBOURS: usize = 4;

pub(super) fn seconds(time: Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}

/// A sounding lasts until the next, or for the usual interval if the next is late, so that an outage stays blank.
pub(super) struct Timeline(Vec<[f64; 2]>);

impl Timeline {
    /// `alone_s` is how long the only sounding lasts, if there is only one.
    pub fn new(times: impl Iterator<Item = Timestamp>, alone_s: f64) -> Self {
        let mut starts: Vec<_> = times.map(seconds).collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let gaps: Vec<_> = starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let span = |(index, start): (usize, &f64)| {
            let mut near = gaps[index.saturating_sub(NEIGHBOURS)..gaps.len().min(index + NEIGHBOURS + 1)].to_vec();
            near.retain(|gap| *gap <= LONGEST_S);
            near.sort_by(f64::total_cmp);
            let usual = near.get(near.len().saturating_sub(1) / 2).copied().unwrap_or(alone_s);
            [*start, start + gaps.get(index).copied().filter(|gap| *gap <= 1.5 * usual).unwrap_or(usual)]
        };
        Self(starts.iter().enumerate().map(span).collect())
    }

    /// The start and end of one of the soundings.
    pub fn span(&self, time: Timestamp) -> [f64; 2] {
        let start = seconds(time);
        self.0[self.0.partition_point(|span| span[0] < start)]
    }

    pub fn axis(&self, period: Period) -> Axis {
        let time = |seconds: Option<f64>| Timestamp::from_millisecond((1e3 * seconds?) as i64).ok();
        let from = period.from.or(time(self.0.first().map(|span| span[0]))).unwrap_or_default();
        Axis::time(from, period.to.or(time(self.0.last().map(|span| span[1]))).unwrap_or(from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(starts: &[i64]) -> Vec<f64> {
        let timeline = Timeline::new(starts.iter().map(|start| Timestamp::from_second(*start).unwrap()), 3.0);
        timeline.0.iter().map(|span| span[1] - span[0]).collect()
    }

    #[test]
    fn an_outage_stays_blank() {
        assert_eq!(lengths(&[0, 60, 121, 3600, 3660, 3780]), [60.0, 61.0, 60.0, 60.0, 60.0, 61.0]);
        assert_eq!(lengths(&[7200, 0, 0]), [3.0, 3.0]);
    }
}
