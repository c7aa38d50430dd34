//! A chain on the card, with several sequences in flight, each on its own stream.

use std::sync::Arc;

use super::beams::Beams;
use super::device::{Event, Stream};
use super::filters::Filters;
use super::memory::{Buffer, bytes_of};
use super::{DEPTH, Gpu};
use crate::group::Group;
use crate::spectrum::Analyser;
use crate::{Chain, Error, Input, Iq16, Output, SliceOutput, Timings, Weights, Work};

/// All that one sequence in flight needs.
struct Slot {
    /// First, so that dropping a slot waits for the card before its buffers go.
    stream: Stream,
    started: Event,
    copied: Event,
    computed: Event,
    returned: Event,
    window: Buffer<u8>,
    /// One for each group.
    filters: Vec<Filters>,
    /// One for each slice.
    beams: Vec<Beams>,
}

pub struct GpuChain {
    slots: Vec<Slot>,
    oldest: usize,
    in_flight: usize,
    work: Work,
    groups: Vec<Group>,
    analysers: Vec<Option<Analyser>>,
    /// Last, so that the kernels outlive the streams.
    gpu: Arc<Gpu>,
}

impl GpuChain {
    /// What the driver may round the buffers up by, and the tables too small to count.
    const HEADROOM_BYTES: usize = 16 << 20;

    pub fn new(gpu: &Arc<Gpu>, work: &Work) -> Result<Self, Error> {
        work.check()?;
        let (device, groups) = (&gpu.device, Group::all(work));
        let window_bytes = work.window_len.saturating_mul(work.channels * size_of::<Iq16>());
        let filters = groups.iter().map(|group| Filters::device_bytes(work, group));
        let beams = work.slices.iter().map(|slice| Beams::device_bytes(slice, work.output_len(slice)));
        let needed_bytes = DEPTH * (window_bytes + filters.chain(beams).sum::<usize>()) + Self::HEADROOM_BYTES;
        device.bind()?;
        let (free_bytes, _) = device.memory()?;
        if needed_bytes > free_bytes {
            return Err(Error::DoesNotFit { needed_bytes, free_bytes });
        }

        let slot = |_| {
            let filters = groups.iter().map(|group| Filters::new(device, work, group));
            let beams = work.slices.iter().map(|slice| Beams::new(device, slice, work.output_len(slice)));
            let slot = Slot {
                stream: Stream::new(device)?,
                started: Event::new(device)?,
                copied: Event::new(device)?,
                computed: Event::new(device)?,
                returned: Event::new(device)?,
                window: Buffer::new(device, window_bytes)?,
                filters: filters.collect::<Result<_, _>>()?,
                beams: beams.collect::<Result<_, _>>()?,
            };
            slot.filters.iter().try_for_each(|filters| filters.upload_constants(&slot.stream))?;
            slot.beams.iter().try_for_each(|beams| beams.upload_constants(&slot.stream))?;
            slot.stream.finish()?;
            Ok(slot)
        };
        Ok(Self {
            slots: (0..DEPTH).map(slot).collect::<Result<_, Error>>()?,
            oldest: 0,
            in_flight: 0,
            work: work.with_room_for_beams(),
            groups,
            analysers: work.slices.iter().map(|slice| slice.spectrum.map(Analyser::new)).collect(),
            gpu: Arc::clone(gpu),
        })
    }

    pub fn in_flight(&self) -> usize {
        self.in_flight
    }
}

impl Chain for GpuChain {
    fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error> {
        self.work.retune(slice, offset_hz)
    }

    fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error> {
        self.work.steer(slice, weights)
    }

    fn depth(&self) -> usize {
        DEPTH
    }

    fn submit(&mut self, input: &Input) -> Result<(), Error> {
        if self.in_flight == DEPTH {
            return Err(Error::Full(DEPTH));
        }
        let (work, slot) = (&self.work, &mut self.slots[(self.oldest + self.in_flight) % DEPTH]);
        input.check(work)?;
        self.gpu.device.bind()?;
        let window_bytes = work.channels * work.window_len * bytes_of(input.window.samples).1;
        if window_bytes > slot.window.len() {
            // Only files hold floating-point samples, so a radar does not set aside twice the memory for them.
            slot.window = Buffer::new(&self.gpu.device, window_bytes)?;
        }

        let _ring_stays_pinned = self.gpu.ring();
        let (stream, queue) = (&slot.stream, (&self.gpu.kernels, &slot.stream));
        stream.record(&slot.started)?;
        slot.window.copy_window(stream, &input.window, work.channels)?;
        stream.record(&slot.copied)?;
        for (group, filters) in self.groups.iter().zip(&mut slot.filters) {
            filters.tune(stream, work, group, input)?;
            filters.launch(queue, work, group, (input, slot.window.at(0)))?;
            for (place, &index) in group.slices.iter().enumerate() {
                let (slice, beams) = (&work.slices[index], &mut slot.beams[index]);
                beams.steer(stream, slice, input.pulse_phases_deg(index))?;
                beams.launch(queue, slice, filters.filtered.buffer.at(place * work.channels * group.output_len))?;
            }
        }
        stream.record(&slot.computed)?;
        for (_, filters) in self.groups.iter().zip(&slot.filters).filter(|(group, _)| group.wants_antennas) {
            filters.filtered.download(stream, filters.filtered.buffer.len())?;
        }
        work.slices.iter().zip(&slot.beams).try_for_each(|(slice, beams)| beams.download(stream, slice))?;
        stream.record(&slot.returned)?;
        slot.copied.wait()?;
        self.in_flight += 1;
        Ok(())
    }

    fn collect(&mut self, output: &mut Output) -> Result<Timings, Error> {
        if self.in_flight == 0 {
            return Err(Error::Empty);
        }
        let (work, slot) = (&self.work, &mut self.slots[self.oldest]);
        self.gpu.device.bind()?;
        slot.returned.wait()?;
        let timings = Timings { copy: slot.copied.since(&slot.started)?, compute: slot.computed.since(&slot.copied)? };
        (self.oldest, self.in_flight) = ((self.oldest + 1) % DEPTH, self.in_flight - 1);

        output.slices.resize_with(work.slices.len(), SliceOutput::default);
        for (group, filters) in self.groups.iter().zip(&mut slot.filters) {
            let for_each_slice = filters.filtered.host().chunks_exact(work.channels * group.output_len);
            for (&index, antennas_iq) in group.slices.iter().zip(for_each_slice) {
                let (slice, beams, output) = (&work.slices[index], &mut slot.beams[index], &mut output.slices[index]);
                output.shape(work, slice, beams.count);
                if slice.antennas_iq {
                    output.antennas_iq.copy_from_slice(antennas_iq);
                }
                beams.read(output);
                if let Some(analyser) = &mut self.analysers[index] {
                    analyser.run(&output.bfiq[..output.samples], &mut output.spectrum_db);
                }
            }
        }
        Ok(timings)
    }
}
