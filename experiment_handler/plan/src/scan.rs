//! The nesting of a plan: scans hold averaging periods, which hold sequences, which hold pulses.

use serde::{Deserialize, Serialize};

use crate::{Length, SearchSequence};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scan {
    pub slice_ids: Vec<usize>,
    /// The start of each slot after the scan's reference minute.
    pub scanbound_us: Option<Vec<u64>>,
    pub wait_for_first_scanbound: bool,
    /// They take turns.
    pub periods: Vec<Period>,
}

impl Scan {
    fn beam_steps(&self) -> usize {
        self.periods.iter().map(|period| period.beam_steps).sum()
    }

    pub fn periods_per_scan(&self) -> usize {
        self.scanbound_us.as_ref().map_or_else(|| self.beam_steps(), Vec::len)
    }

    /// Whether there is one slot for each beam step, so that every scan starts from step 0.
    pub fn beams_restart_each_scan(&self) -> bool {
        self.scanbound_us.as_ref().is_some_and(|slots| slots.len() == self.beam_steps())
    }
}

/// An averaging period, which gives one record for each of its slices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Period {
    pub slice_ids: Vec<usize>,
    pub length: Length,
    pub beam_steps: usize,
    /// The centres as the radio tunes them, on its grid of steps.
    pub txctrfreq_khz: f64,
    pub rxctrfreq_khz: f64,
    /// The listening sequence that opens the period when a search is due.
    pub search: Option<SearchSequence>,
    /// They take turns, from the first in every period.
    pub sequences: Vec<Sequence>,
}

/// One firing of the pulse tables of some slices. Its times count from *time zero*.
///
/// A burst's padding starts `start_us` after time zero, and its radio frequency one T/R window later.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sequence {
    pub slice_ids: Vec<usize>,
    /// The pulses of all slices, listening ones included. They set the sequence's length.
    pub pulses: Vec<CombinedPulse>,
    /// What goes on the air: the pulses of the transmitting slices alone. Empty if all listen.
    pub bursts: Vec<CombinedPulse>,
    /// Each transmitting slice and what divides its amplitude, so that no sum can clip.
    pub power_dividers: Vec<(usize, u32)>,
    /// To the end of the last pulse's padding.
    pub seqtime_us: u64,
    /// The listening after that.
    pub ssdelay_us: u64,
    pub rx_samples: u64,
    /// The received sample on which output sample 0 is centred.
    pub first_rx_sample: u64,
    /// The grid on which time zero must fall.
    pub align_ms: Option<u32>,
    /// For continuous I/Q, the received samples from this sequence's time zero to the next one's.
    pub stride_samples: Option<u64>,
}

impl Sequence {
    /// The whole length of the sequence.
    pub fn sstime_us(&self) -> u64 {
        self.seqtime_us + self.ssdelay_us
    }

    pub fn transmits(&self) -> bool {
        !self.bursts.is_empty()
    }

    /// What divides a slice's amplitude.
    pub fn power_divider(&self, slice_id: usize) -> u32 {
        self.power_dividers.iter().find(|(id, _)| *id == slice_id).map_or(1, |(_, divider)| *divider)
    }
}

/// Pulses so close together that the T/R switch stays put between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CombinedPulse {
    pub start_us: u64,
    /// Without the padding.
    pub len_us: u64,
    /// By start, then by slice id.
    pub parts: Vec<SlicePulse>,
}

/// One pulse of one slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SlicePulse {
    pub slice_id: usize,
    /// Its index in the slice's own `pulse_sequence` and phase code.
    pub pulse: usize,
    /// On the same scale as [`CombinedPulse::start_us`], with `seqoffset` included.
    pub start_us: u64,
    pub len_us: u64,
}

impl SlicePulse {
    pub fn end_us(&self) -> u64 {
        self.start_us + self.len_us
    }
}
