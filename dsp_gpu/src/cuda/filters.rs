//! The filters of one group of slices on the card, for one sequence in flight.

use std::sync::Arc;

use num_complex::Complex32;

use super::device::{Device, Stream};
use super::kernels::{Decimate, Kernels, MixFilter, Phase, WARP};
use super::memory::{Buffer, Mirror};
use crate::group::Group;
use crate::mixer::Mixer;
use crate::pass::{Pass, first_turns, mixed_taps};
use crate::{Error, FULL_SCALE, Input, Samples, Work};

/// The collapsed filter, unless stages apart are less work.
pub fn passes<'a>(work: &'a Work, group: &Group) -> Vec<Pass<'a>> {
    let frequencies = group.slices.len();
    // A warp's loads for one output, and its sums across lanes.
    let cost = |pass: &Pass| {
        let loads = if pass.first { 1 + frequencies } else { 2 * frequencies };
        pass.output_len as f64 * (pass.span.div_ceil(WARP) * loads + 10 * frequencies) as f64
    };
    Pass::cheapest(&work.scheme, work.window_len - group.delay, cost)
}

#[derive(Clone, Copy)]
struct Shape {
    span: usize,
    stride: usize,
    output_len: usize,
}

pub struct Filters {
    shapes: Vec<Shape>,
    first_taps: Vec<f64>,
    /// What each frequency's part of `mixed_taps` is tuned to.
    offsets_hz: Vec<Option<f64>>,
    mixed_taps: Mirror<Complex32>,
    phases: Mirror<Phase>,
    /// For each later pass, its input and its taps.
    later: Vec<(Buffer<Complex32>, Mirror<f32>)>,
    /// `[frequency][channel][sample]`.
    pub filtered: Mirror<Complex32>,
}

impl Filters {
    pub fn device_bytes(work: &Work, group: &Group) -> usize {
        let for_a_frequency = |pass: &Pass| (pass.span + work.channels * pass.output_len) * size_of::<Complex32>();
        group.slices.len() * passes(work, group).iter().map(for_a_frequency).sum::<usize>()
    }

    pub fn new(device: &Arc<Device>, work: &Work, group: &Group) -> Result<Self, Error> {
        let (passes, frequencies) = (passes(work, group), group.slices.len());
        let rows = frequencies * work.channels;
        let mut later = Vec::new();
        for (before, pass) in passes.iter().zip(&passes[1..]) {
            let mut taps = Mirror::new(device, pass.span)?;
            taps.host().iter_mut().zip(pass.taps()).for_each(|(narrow, tap)| *narrow = tap as f32);
            later.push((Buffer::new(device, rows * before.output_len)?, taps));
        }
        let shape = |&Pass { span, stride, output_len, .. }: &Pass| Shape { span, stride, output_len };
        Ok(Self {
            shapes: passes.iter().map(shape).collect(),
            first_taps: passes[0].taps(),
            offsets_hz: vec![None; frequencies],
            mixed_taps: Mirror::new(device, frequencies * passes[0].span)?,
            phases: Mirror::new(device, frequencies)?,
            later,
            filtered: Mirror::new(device, rows * group.output_len)?,
        })
    }

    /// Queues the copy of what never changes.
    pub fn upload_constants(&self, stream: &Stream) -> Result<(), Error> {
        self.later.iter().try_for_each(|(_, taps)| taps.upload(stream))
    }

    /// Queues the copy of the mixers for a sequence.
    pub fn tune(&mut self, stream: &Stream, work: &Work, group: &Group, input: &Input) -> Result<(), Error> {
        let (Shape { span, stride, .. }, mut retuned) = (self.shapes[0], false);
        for (place, &slice) in group.slices.iter().enumerate() {
            let mixer = Mixer { offset_hz: work.slices[slice].offset_hz, rate_hz: work.scheme.input_rate_hz() };
            let first = first_turns(mixer, span, input.mixer_origin.saturating_add(group.delay as u64));
            self.phases.host()[place] = Phase { first, step: mixer.turns(stride as f64) };
            if self.offsets_hz[place].replace(mixer.offset_hz) != Some(mixer.offset_hz) {
                let taps = self.mixed_taps.host()[place * span..].iter_mut();
                taps.zip(mixed_taps(&self.first_taps, mixer)).for_each(|(old, new)| *old = new);
                retuned = true;
            }
        }
        if retuned {
            self.mixed_taps.upload(stream)?;
        }
        self.phases.upload(stream)
    }

    /// Queues the kernels, for the copy of `input`'s window that lies at `window` on the card.
    pub fn launch(
        &self,
        (kernels, stream): (&Kernels, &Stream),
        work: &Work,
        group: &Group,
        (input, window): (&Input, u64),
    ) -> Result<(), Error> {
        let (frequencies, iq16) = (group.slices.len(), matches!(input.window.samples, Samples::Iq16(_)));
        let output_of = |pass: usize| self.later.get(pass).map_or(&self.filtered.buffer, |(input, _)| input).at(0);
        let Shape { span, stride, output_len } = self.shapes[0];
        let job = MixFilter {
            window,
            taps: self.mixed_taps.buffer.at(0),
            phases: self.phases.buffer.at(0),
            output: output_of(0),
            window_len: work.window_len,
            delay: group.delay,
            span,
            stride,
            output_len,
            frequencies,
            scale: if iq16 { 1.0 / f64::from(FULL_SCALE) } else { 1.0 },
        };
        kernels.mix_filter(stream, job, iq16, work.channels)?;
        for (before, (input, taps)) in self.later.iter().enumerate() {
            let (input, taps, output) = (input.at(0), taps.buffer.at(0), output_of(before + 1));
            let (input_len, Shape { span, stride, output_len }) =
                (self.shapes[before].output_len, self.shapes[before + 1]);
            let job = Decimate { input, taps, output, input_len, span, stride, output_len };
            kernels.decimate(stream, job, work.channels, frequencies)?;
        }
        Ok(())
    }
}
