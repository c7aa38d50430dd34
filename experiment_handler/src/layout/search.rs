//! Builds the listening sequence of a clear frequency search, and makes sure that it can always find a frequency.

use australis_plan::{Period, Plan, Rate, SearchSequence, SearchedSlice, Slice};

use super::centres::CLEARANCE_KHZ;
use super::sequence::first_rx_sample;
use crate::language::{Checked, Keys, every};
use crate::radar::Radar;

/// A search is timed as a slice with one silent pulse of this length, whose gates start at 180 km.
const SLOT_US: u64 = 100;
const SLOTS_TO_FIRST_GATE: u64 = 12;

pub fn build(
    slice_ids: &[usize],
    slices: &[Slice],
    centres_khz: [f64; 2],
    radar: &Radar,
    rx_rate: Rate,
) -> Option<SearchSequence> {
    let searching = || slice_ids.iter().filter_map(|&id| Some((&slices[id], slices[id].search()?)));
    let (_, first) = searching().next()?;
    let sstime_us = 2 * radar.tr_window_us + (1 + SLOTS_TO_FIRST_GATE) * SLOT_US + u64::from(first.duration_ms) * 1000;
    let mut sequence = SearchSequence {
        slices: Vec::new(),
        scheme: first.scheme.clone(),
        fft_n: first.fft_n,
        bin_hz: first.scheme.output_rate_hz() / first.fft_n as f64,
        stable_time_s: first.stable_time_s,
        pwr_threshold_db: first.pwr_threshold_db,
        always_run: searching().any(|(_, search)| search.always_run),
        sstime_us,
        rx_samples: rx_rate.samples_in_us(sstime_us),
        first_rx_sample: first_rx_sample(SLOT_US, radar, rx_rate),
    };
    for (slice, search) in searching() {
        let near = |centre_khz: &f64| (centre_khz - CLEARANCE_KHZ).floor()..=(centre_khz + CLEARANCE_KHZ).ceil();
        let is_open = |khz: f64| {
            (f64::from(search.range_khz[0])..=f64::from(search.range_khz[1])).contains(&khz)
                && centres_khz.iter().all(|centre_khz| !near(centre_khz).contains(&khz))
                && radar.check_carrier(khz, slice.transmits().then_some(slice.pulse_len_us)).is_ok()
        };
        let mut searched =
            SearchedSlice { slice_id: slice.id, listen_freq_khz: search.listen_freq_khz(), open_bins: Vec::new() };
        let bins_khz = (0..sequence.fft_n).map(|bin| sequence.bin_freq_khz(&searched, bin));
        searched.open_bins = bins_khz.map(|khz| is_open(khz) && is_open(khz.round())).collect();
        sequence.slices.push(searched);
    }
    Some(sequence)
}

/// Refuses a search that could be left with no bin, whatever the spectrum.
pub fn check(plan: &Plan, period: &Period, keys: &[Keys]) -> Checked<()> {
    let Some(search) = &period.search else { return Ok(()) };
    let first = search.slices[0].slice_id;
    let work = plan.search_work(period, search, 0);
    let (bins, samples) = (search.fft_n, work.output_len(&work.slices[0]));
    let usable = samples.saturating_sub(work.slices[0].spectrum.map_or(0, |spectrum| spectrum.skip));
    let key = if keys[first].has("cfs_freq_res") { "cfs_freq_res" } else { "cfs_fft_n" };
    keys[first].require(
        bins <= usable,
        key,
        format_args!("{bins} bins are more than the {usable} samples that the search takes"),
    )?;
    every(search.slices.iter().map(|searched| has_room(plan, period, search, searched, &keys[searched.slice_id])))
        .map(drop)
}

fn has_room(
    plan: &Plan,
    period: &Period,
    search: &SearchSequence,
    searched: &SearchedSlice,
    keys: &Keys,
) -> Checked<()> {
    let slice = &plan.slices[searched.slice_id];
    let others: Vec<_> = plan.home(slice.id).1.slice_ids.iter().map(|&id| &plan.slices[id]).collect();
    let [low_khz, high_khz] = slice.search().map_or([0; 2], |search| search.range_khz).map(f64::from);
    // The most whole frequencies that one neighbour can take from this slice, or none if it is always too far away.
    let taken_by = |other: &Slice, [from_khz, to_khz]: [f64; 2]| {
        let apart_khz = slice.half_width_khz() + other.half_width_khz();
        if from_khz - apart_khz <= high_khz && to_khz + apart_khz >= low_khz { 2 * apart_khz as usize + 2 } else { 0 }
    };
    let taken = others.iter().map(|other| match (&other.carrier, other.id < slice.id) {
        (australis_plan::Carrier::Searched(search), true) => taken_by(other, search.range_khz.map(f64::from)),
        (australis_plan::Carrier::Stepped { freqs_khz, .. }, _) if other.transmits() => {
            freqs_khz.iter().map(|&khz| taken_by(other, [khz; 2])).max().unwrap_or(0)
        }
        _ => 0,
    });
    let taken: usize = taken.sum();
    let mask = plan.search_mask(period, 0, slice.id, &[]);
    let mut free_khz: Vec<_> =
        (0..mask.len()).filter(|&bin| mask[bin]).map(|bin| search.bin_freq_khz(searched, bin).round()).collect();
    free_khz.dedup();
    let cause = match free_khz.len() {
        0 => "has no usable bin: each is closed, near a centre or near another slice".to_owned(),
        free => format!("has {free} usable frequencies, and the other slices of the sequence could take {taken}"),
    };
    keys.require(free_khz.len() > taken, "cfs_range", format_args!("[{low_khz}, {high_khz}] {cause}"))
}
