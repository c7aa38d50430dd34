//! From the window to `antennas_iq` and `bfiq`, with the rows shared among threads.

use std::sync::{Arc, Mutex};

use num_complex::Complex32;

use super::cascade::{Cascade, Scratch};
use super::pool::Pool;
use super::row::Row;
use super::simd::{Simd, Source};
use super::{Form, wide_beam};
use crate::group::Group;
use crate::host::Front;
use crate::{Input, Output, Samples, SliceWork, Work, beamform};

pub struct SimdFront<S: Simd> {
    simd: S,
    pool: Arc<Pool>,
    antennas_first: Vec<AntennasFirst<S>>,
    beams_first: Vec<BeamsFirst<S>>,
    /// One for each thread.
    desks: Vec<Mutex<Desk<S>>>,
}

struct Desk<S: Simd> {
    scratch: Scratch<S>,
    wide_beam: Vec<Complex32>,
}

/// Slices whose antennas are filtered in one pass, and then formed into beams.
struct AntennasFirst<S: Simd> {
    group: Group,
    cascade: Cascade<S>,
    /// `[channel][slice][sample]`, so that each channel is one piece for a thread to fill.
    filtered: Vec<Complex32>,
    /// For each slice and array, its antennas' rows in `filtered`.
    rows: Vec<Vec<Vec<usize>>>,
}

/// A slice whose beams are formed and then filtered.
struct BeamsFirst<S: Simd> {
    slice: usize,
    cascade: Cascade<S>,
}

impl<S: Simd> SimdFront<S> {
    pub fn new(simd: S, work: &Work, form: Form, pool: Arc<Pool>) -> Self {
        let (mut antennas_first, mut beams_first) = (Vec::new(), Vec::new());
        for group in Group::all(work) {
            let cascade =
                |frequencies| Cascade::new(simd, &work.scheme, work.window_len, group.delay, frequencies, form);
            if beams_are_cheaper::<S>(work, &group, form) {
                beams_first.extend(group.slices.iter().map(|&slice| BeamsFirst { slice, cascade: cascade(1) }));
                continue;
            }
            let count = group.slices.len();
            let rows_of = |(place, &slice): (usize, &usize)| {
                let rows =
                    |channels: &[usize]| channels.iter().map(|&channel| group.row(channel) * count + place).collect();
                work.slices[slice].each_array().map(|(channels, _)| rows(channels)).collect()
            };
            antennas_first.push(AntennasFirst {
                cascade: cascade(count),
                filtered: vec![Complex32::ZERO; group.channels.len() * count * group.output_len],
                rows: group.slices.iter().enumerate().map(rows_of).collect(),
                group,
            });
        }
        let desk = |_| {
            let cascades =
                antennas_first.iter().map(|job| &job.cascade).chain(beams_first.iter().map(|job| &job.cascade));
            let wide_beam = vec![Complex32::ZERO; if beams_first.is_empty() { 0 } else { work.window_len }];
            Mutex::new(Desk { scratch: Scratch::new(simd, cascades), wide_beam })
        };
        let desks = (0..pool.threads()).map(desk).collect();
        Self { simd, pool, antennas_first, beams_first, desks }
    }

    fn run_on<X: Source>(&mut self, all: &[X], work: &Work, input: &Input, output: &mut Output) {
        let (simd, row) = (self.simd, |channel| Row::of(all, &input.window, channel));
        for AntennasFirst { group, cascade, filtered, rows } in &mut self.antennas_first {
            for (place, &slice) in group.slices.iter().enumerate() {
                cascade.tune::<X>(place, work.slices[slice].offset_hz, input.mixer_origin);
            }
            let (len, for_a_channel) = (group.output_len, group.slices.len() * group.output_len);
            let tasks = group.channels.iter().zip(filtered.chunks_exact_mut(for_a_channel));
            self.pool.share(&self.desks, tasks, |desk, (&channel, filtered)| {
                cascade.run(row(channel), &mut desk.scratch, filtered);
            });
            for (place, (&slice, rows)) in group.slices.iter().zip(&*rows).enumerate() {
                let output = &mut output.slices[slice];
                for (to, from) in output.antennas_iq.chunks_exact_mut(len).zip(filtered.chunks_exact(for_a_channel)) {
                    to.copy_from_slice(&from[place * len..][..len]);
                }
                let arrays = output.bfiq.chunks_exact_mut((output.beams * len).max(1));
                for (((_, weights), rows), bfiq) in work.slices[slice].each_array().zip(rows).zip(arrays) {
                    simd.enable(
                        #[inline(always)]
                        || beamform(filtered, len, rows, weights, bfiq),
                    );
                }
            }
        }
        for BeamsFirst { slice, cascade } in &mut self.beams_first {
            let (slice, output) = (&work.slices[*slice], &mut output.slices[*slice]);
            cascade.tune::<Complex32>(0, slice.offset_hz, input.mixer_origin);
            let tasks = each_beam(slice).zip(output.bfiq.chunks_exact_mut(output.samples));
            self.pool.share(&self.desks, tasks, |desk, ((channels, weights), bfiq)| {
                wide_beam::form(simd, |antenna| row(channels[antenna]), weights, &mut desk.wide_beam);
                cascade.run(Row::whole(&desk.wide_beam), &mut desk.scratch, bfiq);
            });
        }
    }
}

impl<S: Simd> Front for SimdFront<S> {
    fn run(&mut self, work: &Work, input: &Input, output: &mut Output) {
        match input.window.samples {
            Samples::Iq16(all) => self.run_on(all, work, input, output),
            Samples::Complex32(all) => self.run_on(all, work, input, output),
        }
    }
}

/// The channels and weights of each row of `bfiq`.
fn each_beam(slice: &SliceWork) -> impl Iterator<Item = (&[usize], &[Complex32])> + Send {
    slice.each_array().flat_map(|(channels, weights)| {
        weights.chunks_exact(channels.len().max(1)).map(move |weights| (channels, weights))
    })
}

pub fn beams_are_cheaper<S: Simd>(work: &Work, group: &Group, form: Form) -> bool {
    let row_cost = |frequencies| Cascade::<S>::cost(&work.scheme, work.window_len - group.delay, frequencies, form);
    let beams_cost = |&slice: &usize| {
        let slice = &work.slices[slice];
        let samples = (slice.main_channels.len() + slice.intf_channels.len()) * work.window_len;
        slice.beam_capacity() as f64 * (samples as f64 * wide_beam::COST + slice.arrays() as f64 * row_cost(1))
    };
    let antennas_cost = group.channels.len() as f64 * row_cost(group.slices.len());
    !group.wants_antennas && group.slices.iter().map(beams_cost).sum::<f64>() < antennas_cost
}
