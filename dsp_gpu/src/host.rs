//! What the chains that run on the CPU share: all but the making of `antennas_iq` and `bfiq`.

use std::time::Instant;

use crate::spectrum::Analyser;
use crate::{Chain, Error, Input, Output, SliceOutput, SliceWork, Timings, Weights, Work, correlate};

/// The part of a chain that reads the window.
pub trait Front: Send {
    /// Fills `antennas_iq` and `bfiq` of an output that has its shape, for an input that has been checked.
    fn run(&mut self, work: &Work, input: &Input, output: &mut Output);
}

pub struct HostChain<F> {
    work: Work,
    front: F,
    analysers: Vec<Option<Analyser>>,
    /// The results of a sequence that was submitted, until they are collected.
    held: Output,
    held_timings: Option<Timings>,
}

impl<F: Front> HostChain<F> {
    pub fn new(work: &Work, front: F) -> Self {
        let analysers = work.slices.iter().map(|slice| slice.spectrum.map(Analyser::new)).collect();
        Self { work: work.with_room_for_beams(), front, analysers, held: Output::new(work), held_timings: None }
    }
}

impl<F: Front> Chain for HostChain<F> {
    fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error> {
        self.work.retune(slice, offset_hz)
    }

    fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error> {
        self.work.steer(slice, weights)
    }

    fn depth(&self) -> usize {
        1
    }

    fn submit(&mut self, input: &Input) -> Result<(), Error> {
        let mut held = std::mem::take(&mut self.held);
        let outcome = self.run(input, &mut held);
        self.held = held;
        self.held_timings = Some(outcome?);
        Ok(())
    }

    fn collect(&mut self, output: &mut Output) -> Result<Timings, Error> {
        let timings = self.held_timings.take().ok_or(Error::Empty)?;
        output.copy_from(&self.held);
        Ok(timings)
    }

    fn run(&mut self, input: &Input, output: &mut Output) -> Result<Timings, Error> {
        if self.held_timings.is_some() {
            return Err(Error::Full(1));
        }
        input.check(&self.work)?;
        let started = Instant::now();
        output.shape(&self.work);
        self.front.run(&self.work, input, output);
        for (index, (slice, output)) in self.work.slices.iter().zip(&mut output.slices).enumerate() {
            correlate_slice(slice, input.pulse_phases_deg(index), output);
            if let Some(analyser) = &mut self.analysers[index] {
                analyser.run(&output.bfiq[..output.samples], &mut output.spectrum_db);
            }
        }
        Ok(Timings { compute: started.elapsed(), ..Timings::default() })
    }
}

fn correlate_slice(slice: &SliceWork, pulse_phases_deg: &[f64], output: &mut SliceOutput) {
    let Some(wanted) = &slice.correlations else { return };
    let (main, intf) = output.bfiq.split_at(output.beams * output.samples);
    let kinds =
        [(main, main, &mut output.main_acfs), (intf, intf, &mut output.intf_acfs), (intf, main, &mut output.xcfs)];
    for (later, earlier, products) in kinds {
        if !products.is_empty() {
            correlate(later, earlier, output.samples, &wanted.gates, pulse_phases_deg, products);
        }
    }
}
