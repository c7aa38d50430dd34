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
    /// The results of sequences that were submitted, oldest first, and after them room for more.
    held: Vec<(Output, Timings)>,
    in_flight: usize,
}

impl<F: Front> HostChain<F> {
    pub fn new(work: &Work, front: F, depth: usize) -> Self {
        let analysers = work.slices.iter().map(|slice| slice.spectrum.map(Analyser::new)).collect();
        let held = (0..depth).map(|_| (Output::new(work), Timings::default())).collect();
        Self { work: work.with_room_for_beams(), front, analysers, held, in_flight: 0 }
    }

    fn process(&mut self, input: &Input, output: &mut Output) -> Result<Timings, Error> {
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

impl<F: Front> Chain for HostChain<F> {
    fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error> {
        self.work.retune(slice, offset_hz)
    }

    fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error> {
        self.work.steer(slice, weights)
    }

    fn depth(&self) -> usize {
        self.held.len()
    }

    fn submit(&mut self, input: &Input) -> Result<(), Error> {
        let (room, _) = self.held.get_mut(self.in_flight).ok_or(Error::Full(self.in_flight))?;
        let mut output = std::mem::take(room);
        let outcome = self.process(input, &mut output);
        self.held[self.in_flight].0 = output;
        self.held[self.in_flight].1 = outcome?;
        self.in_flight += 1;
        Ok(())
    }

    fn collect(&mut self, output: &mut Output) -> Result<Timings, Error> {
        self.in_flight = self.in_flight.checked_sub(1).ok_or(Error::Empty)?;
        output.copy_from(&self.held[0].0);
        let timings = self.held[0].1;
        self.held.rotate_left(1);
        Ok(timings)
    }

    fn run(&mut self, input: &Input, output: &mut Output) -> Result<Timings, Error> {
        if self.in_flight > 0 { Err(Error::Full(self.in_flight)) } else { self.process(input, output) }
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
