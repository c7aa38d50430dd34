//! What a checked experiment will do: plain data that every process of the radar shares.
//!
//! A [`Plan`] nests scans, averaging periods, sequences and pulses, and each of them names its [`Slice`]s by id,
//! which is their index in [`Plan::slices`]. A [`Cursor`] walks through it in running order.

mod code;
mod cursor;
mod pace;
mod rate;
mod receive;
mod scan;
mod search;
mod slice;
mod weights;

use serde::{Deserialize, Serialize};

pub use australis_numerics::LIGHT_MPS;
pub use code::PhaseCode;
pub use cursor::{Cursor, Slot, Turn};
pub use rate::Rate;
pub use receive::Window;
pub use scan::{CombinedPulse, Period, Scan, Sequence, SlicePulse};
pub use search::{Choice, SearchSequence, SearchedSlice};
pub use slice::{Averaging, Beams, Carrier, Interfacing, Length, Search, Slice};
pub use weights::{Antenna, Pattern, RxWeights, Shape};

/// An experiment that has passed every check against one site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The control program id, before any embargo negates it.
    pub cpid: i16,
    /// The name that goes into the data files.
    pub name: String,
    pub comment: String,
    /// The `key=value` arguments, as they were typed.
    pub arguments: Vec<(String, String)>,
    pub tx_rate: Rate,
    pub rx_rate: Rate,
    /// The silence that pads each side of a burst while the T/R switch moves.
    pub tr_window_us: u64,
    /// Every antenna of the main array, wired or not, by its number.
    pub main_array: Vec<Antenna>,
    /// Every antenna of the interferometer, by its number.
    pub intf_array: Vec<Antenna>,
    /// The channels of the receive ring.
    pub rx_channels: usize,
    pub slices: Vec<Slice>,
    /// In running order.
    pub scans: Vec<Scan>,
}

impl Plan {
    /// The averaging period that a turn runs.
    pub fn period(&self, turn: &Turn) -> &Period {
        &self.scans[turn.scan].periods[turn.period]
    }

    /// Every averaging period of every scan.
    pub fn periods(&self) -> impl Iterator<Item = &Period> {
        self.scans.iter().flat_map(|scan| &scan.periods)
    }

    /// The averaging period and the sequence that a slice belongs to.
    pub fn home(&self, slice_id: usize) -> (&Period, &Sequence) {
        self.periods()
            .flat_map(|period| period.sequences.iter().map(move |sequence| (period, sequence)))
            .find(|(_, sequence)| sequence.slice_ids.contains(&slice_id))
            .expect("every slice is in one sequence")
    }

    /// The data files' `num_slices`: the kinds of sequence in the slice's period, times the slices in its sequence.
    pub fn num_slices(&self, slice_id: usize) -> usize {
        let (period, sequence) = self.home(slice_id);
        period.sequences.len() * sequence.slice_ids.len()
    }

    /// The frequency of each slice at a beam step, by slice id; a searching slice has the middle of its range.
    ///
    /// A slice with fewer steps wraps round. The search overwrites entries of this list.
    pub fn freqs_khz(&self, beam_step: usize) -> Vec<f64> {
        self.slices.iter().map(|slice| slice.freq_khz(beam_step % slice.beam_steps())).collect()
    }
}
