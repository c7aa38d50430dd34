//! The two traits behind which the plain, SIMD and CUDA chains look alike.

use std::sync::Arc;
use std::time::Duration;

use crate::{Error, Input, Iq16, Output, Weights, Work};

/// The owner of a ring's memory.
pub type SharedRing = Arc<dyn AsRef<[Iq16]> + Send + Sync>;

/// Something that can run receive chains.
pub trait Backend: Send + Sync {
    /// What does the work, for the log and for status: `cpu (AVX2)`, for instance.
    fn name(&self) -> String;

    /// Makes the taps, tables and buffers for one kind of sequence.
    fn load(&self, work: &Work) -> Result<Box<dyn Chain>, Error>;

    /// Names the ring that windows will come from, so that a GPU can pin it and copy from it at full speed.
    /// The back end may keep the ring until it is given another. After an error, chains still work, more slowly.
    fn attach_ring(&self, _ring: SharedRing) -> Result<(), Error> {
        Ok(())
    }
}

/// A loaded [`Work`]. While all goes well, none of these calls allocates.
///
/// Either call [`run`](Self::run) for each sequence, or keep up to [`depth`](Self::depth) sequences in flight with
/// [`submit`](Self::submit) and [`collect`](Self::collect).
pub trait Chain: Send {
    /// Moves a slice to another frequency offset, from the next sequence submitted.
    fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error>;

    /// Gives a slice other beams, from the next sequence submitted.
    fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error>;

    /// How many sequences may be submitted and not yet collected. It never changes.
    fn depth(&self) -> usize;

    /// Starts a sequence, and returns as soon as its window is no longer needed: on a GPU when the copy has ended,
    /// on the CPU when the work is done. That is the moment to check that the window was not overwritten.
    fn submit(&mut self, input: &Input) -> Result<(), Error>;

    /// Waits for the oldest sequence in flight. After [`Error::Lost`] that sequence is no longer in flight.
    fn collect(&mut self, output: &mut Output) -> Result<Timings, Error>;

    /// Does one sequence from start to end, with no other in flight. It is never [`Error::Lost`].
    fn run(&mut self, input: &Input, output: &mut Output) -> Result<Timings, Error> {
        self.submit(input)?;
        self.collect(output)
    }

    /// Something that the operator should hear, once: that the GPU failed and the CPU has taken over.
    fn take_alarm(&mut self) -> Option<String> {
        None
    }
}

/// How long one sequence took.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timings {
    /// The copy of the window to the GPU. Zero on the CPU, which reads the ring in place.
    pub copy: Duration,
    /// Filters, beams and correlations.
    pub compute: Duration,
}
