//! When sequences start, and how many belong to an averaging period.

use australis_plan::{Length, Period, Plan, Sequence};
use australis_protos::{MICROSECOND_NS, MILLISECOND_NS, Tuning};

/// Between sequences on different centre frequencies, for every radio to retune.
const RETUNE_NS: i64 = 5 * MILLISECOND_NS;
/// Between sequences at different sample rates, for the streams to restart.
const RESTREAM_NS: i64 = 500 * MILLISECOND_NS;

pub fn tuning(plan: &Plan, period: &Period) -> Tuning {
    Tuning {
        tx_centre_hz: period.txctrfreq_khz * 1e3,
        rx_centre_hz: period.rxctrfreq_khz * 1e3,
        tx_sample_ns: plan.tx_rate.ns_of(1) as i64,
        rx_sample_ns: plan.rx_rate.ns_of(1) as i64,
    }
}

/// The pause that the radios need between two tunings.
pub fn settling_ns(from: &Tuning, to: &Tuning) -> i64 {
    if from == to {
        0
    } else if from.same_rates(to) {
        RETUNE_NS
    } else {
        RESTREAM_NS
    }
}

pub fn round_up(time_ns: i64, step_ns: i64) -> i64 {
    time_ns + (-time_ns).rem_euclid(step_ns)
}

/// One sequence's place in time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Placed {
    pub start_ns: i64,
    pub end_ns: i64,
    /// The earliest start of the next sequence.
    pub free_ns: i64,
}

/// Places a sequence at the first instant that it may have from `earliest_ns` on.
pub fn place(plan: &Plan, sequence: &Sequence, earliest_ns: i64, gap_ns: i64) -> Placed {
    let sample_ns = plan.rx_rate.ns_of(1) as i64;
    let aligned_ns = sequence.align_ms.map_or(earliest_ns, |ms| round_up(earliest_ns, i64::from(ms) * MILLISECOND_NS));
    let start_ns = round_up(aligned_ns, sample_ns);
    let (len_ns, gap_ns) = match sequence.stride_samples {
        Some(stride) => (stride as i64 * sample_ns, 0),
        None => (sequence.sstime_us() as i64 * MICROSECOND_NS, gap_ns),
    };
    Placed { start_ns, end_ns: start_ns + len_ns, free_ns: start_ns + len_ns + gap_ns }
}

/// What ends an averaging period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// Under a `scanbound`, so that the next slot starts on time.
    EndBy(i64),
    /// Without one, the last sequence may overrun.
    StartBefore(i64),
    Count {
        sequences: u32,
    },
}

impl Limit {
    pub fn new(length: Length, start_ns: i64, next_slot_ns: Option<i64>) -> Self {
        match length {
            Length::Count { intn } => Self::Count { sequences: intn },
            Length::Time { intt_us } => {
                let deadline_ns = start_ns + intt_us as i64 * MICROSECOND_NS;
                next_slot_ns.map_or(Self::StartBefore(deadline_ns), |next_ns| Self::EndBy(deadline_ns.min(next_ns)))
            }
        }
    }

    /// Whether a sequence still belongs to a period that has sent `sent`.
    pub fn admits(self, placed: Placed, sent: u32) -> bool {
        match self {
            Self::EndBy(deadline_ns) => placed.end_ns <= deadline_ns,
            Self::StartBefore(deadline_ns) => sent == 0 || placed.start_ns < deadline_ns,
            Self::Count { sequences } => sent < sequences,
        }
    }

    /// A search takes the place of one of `intn` sequences, unless that would leave none.
    pub fn after_search(self) -> Self {
        match self {
            Self::Count { sequences } => Self::Count { sequences: sequences.saturating_sub(1).max(1) },
            timed => timed,
        }
    }

    /// How many sequences there are if nothing delays any.
    pub fn undisturbed(self, plan: &Plan, period: &Period, mut from_ns: i64, gap_ns: i64) -> u32 {
        let admitted = period.sequences.iter().cycle().zip(0..).take_while(|&(sequence, sent)| {
            let placed = place(plan, sequence, from_ns, gap_ns);
            from_ns = placed.free_ns;
            self.admits(placed, sent)
        });
        admitted.count() as u32
    }
}
