//! The clear frequency search: its listening sequence, and the choice of the quietest bin that may be used.

use australis_dsp::Scheme;
use serde::{Deserialize, Serialize};

use crate::{Period, Plan};

/// The one listening sequence that serves all the searching slices of a period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchSequence {
    /// By rising id.
    pub slices: Vec<SearchedSlice>,
    pub scheme: Scheme,
    pub fft_n: usize,
    pub bin_hz: f64,
    /// The least time for which a beam step keeps its frequency.
    pub stable_time_s: u32,
    /// How much quieter another bin must be before the slices move.
    pub pwr_threshold_db: Option<f64>,
    /// Whether to listen in every period, even while the frequency is held.
    pub always_run: bool,
    pub sstime_us: u64,
    pub rx_samples: u64,
    pub first_rx_sample: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchedSlice {
    pub slice_id: usize,
    pub listen_freq_khz: u32,
    /// For each bin, whether it and the whole kHz next to it are in range, open and clear of the centres.
    pub open_bins: Vec<bool>,
}

/// What the search found for one slice.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub slice_id: usize,
    /// True where a bin may be chosen.
    pub mask: Vec<bool>,
    pub bin: usize,
    /// The bin's frequency, rounded to a whole kHz.
    pub freq_khz: f64,
}

impl SearchSequence {
    /// How far a bin lies from the listening frequency.
    pub fn bin_offset_hz(&self, bin: usize) -> f64 {
        (bin as f64 - (self.fft_n / 2) as f64) * self.bin_hz
    }

    pub fn bin_freq_khz(&self, slice: &SearchedSlice, bin: usize) -> f64 {
        f64::from(slice.listen_freq_khz) + self.bin_offset_hz(bin) / 1e3
    }
}

impl Plan {
    /// The bins that a searching slice may take, given the other frequencies of its sequence.
    ///
    /// `placed` has the choices for the searching slices before this one.
    pub fn search_mask(&self, period: &Period, beam_step: usize, slice_id: usize, placed: &[Choice]) -> Vec<bool> {
        let search = period.search.as_ref().expect("the period searches");
        let searched = search.slices.iter().find(|s| s.slice_id == slice_id).expect("the slice searches");
        let own_half_khz = self.slices[slice_id].half_width_khz();
        let neighbours = self.home(slice_id).1.slice_ids.iter().filter(|&&id| id != slice_id);
        let taken: Vec<_> = neighbours
            .filter_map(|&id| {
                let other = &self.slices[id];
                let freq_khz = match other.search() {
                    Some(_) => placed.iter().find(|choice| choice.slice_id == id).map(|choice| choice.freq_khz),
                    None => other.transmits().then(|| other.freq_khz(beam_step)),
                };
                Some((freq_khz?, own_half_khz + other.half_width_khz()))
            })
            .collect();
        let clear = |khz: f64| taken.iter().all(|(freq_khz, apart_khz)| (khz - freq_khz).abs() > *apart_khz);
        let usable = |(bin, &open): (usize, &bool)| {
            let khz = search.bin_freq_khz(searched, bin);
            open && clear(khz) && clear(khz.round())
        };
        searched.open_bins.iter().enumerate().map(usable).collect()
    }

    /// The quietest usable bin for each searching slice of a period, in the order of [`SearchSequence::slices`].
    ///
    /// `levels` has a spectrum for each of those slices, lowest frequency first. The first bin wins a tie, and a
    /// level that is not a number loses to any other.
    pub fn choose_frequencies(&self, period: &Period, beam_step: usize, levels: &[impl AsRef<[f32]>]) -> Vec<Choice> {
        let Some(search) = &period.search else { return Vec::new() };
        let mut placed = Vec::new();
        for (slice, levels) in search.slices.iter().zip(levels) {
            let mask = self.search_mask(period, beam_step, slice.slice_id, &placed);
            let level = |bin: usize| levels.as_ref().get(bin).copied().filter(|x| !x.is_nan()).unwrap_or(f32::INFINITY);
            let quietest = (0..mask.len()).filter(|&bin| mask[bin]).min_by(|&a, &b| level(a).total_cmp(&level(b)));
            let bin = quietest.expect("a plan is refused unless every searching slice always has a bin left");
            let freq_khz = search.bin_freq_khz(slice, bin).round();
            placed.push(Choice { slice_id: slice.slice_id, mask, bin, freq_khz });
        }
        placed
    }
}
