//! What a chain is given for one sequence: a window of samples, and how the sequence was sent.

use std::ops::Range;

use num_complex::{Complex, Complex32};

use crate::{Error, Work};

/// One sample as the radios deliver it.
pub type Iq16 = Complex<i16>;

/// The 16-bit value that stands for 1.0.
pub const FULL_SCALE: f32 = 32767.0;

/// All of a ring or an array, channel after channel.
#[derive(Clone, Copy, Debug)]
pub enum Samples<'a> {
    Iq16(&'a [Iq16]),
    Complex32(&'a [Complex32]),
}

/// A type that samples come in: [`Iq16`] or [`Complex32`].
pub trait Sample: Sized {
    fn samples(all: &[Self]) -> Samples<'_>;
}

impl Sample for Iq16 {
    fn samples(all: &[Self]) -> Samples<'_> {
        Samples::Iq16(all)
    }
}

impl Sample for Complex32 {
    fn samples(all: &[Self]) -> Samples<'_> {
        Samples::Complex32(all)
    }
}

impl Samples<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Iq16(samples) => samples.len(),
            Self::Complex32(samples) => samples.len(),
        }
    }
}

/// The same stretch of every channel of a planar ring. It may wrap round the ring's end.
///
/// Sample `n` of channel `c` is `samples[c * channel_stride + (start + n) % ring_len]`.
#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    pub samples: Samples<'a>,
    pub channel_stride: usize,
    pub ring_len: usize,
    /// Below `ring_len`.
    pub start: usize,
    pub len: usize,
}

impl<'a> Window<'a> {
    /// All of a `[channel][sample]` array.
    pub fn whole<S: Sample>(samples: &'a [S], channels: usize) -> Self {
        let len = samples.len().checked_div(channels).unwrap_or(0);
        Self { samples: S::samples(samples), channel_stride: len, ring_len: len, start: 0, len }
    }

    /// Where a channel's window lies in `samples`: before the ring's end, and after it.
    pub(crate) fn parts(&self, channel: usize) -> [Range<usize>; 2] {
        let base = channel * self.channel_stride;
        let before_end = self.len.min(self.ring_len - self.start);
        [base + self.start..base + self.start + before_end, base..base + self.len - before_end]
    }
}

/// One sequence.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub window: Window<'a>,
    /// For each slice, the phase offset that each of its pulses was sent with. A slice whose entry is empty or
    /// missing was not coded.
    pub pulse_phases_deg: &'a [Vec<f64>],
    /// Samples from the instant at which the mixer's phase is zero to the start of the window: 0 for a pulse
    /// sequence. Windows that count from one origin join without a step in phase. Exact up to 2^53.
    pub mixer_origin: u64,
}

impl<'a> Input<'a> {
    /// A sequence without pulse coding, mixed from its own first sample.
    pub fn new(window: Window<'a>) -> Self {
        Self { window, pulse_phases_deg: &[], mixer_origin: 0 }
    }

    pub(crate) fn pulse_phases_deg(&self, slice: usize) -> &'a [f64] {
        self.pulse_phases_deg.get(slice).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn check(&self, work: &Work) -> Result<(), Error> {
        let Window { samples, channel_stride, ring_len, start, len } = self.window;
        let refuse = |cause| Err(Error::Input(cause));
        if len != work.window_len {
            return refuse(format!("the window has {len} samples, and the chain was made for {}", work.window_len));
        }
        if start >= ring_len || len > ring_len || ring_len > channel_stride {
            return refuse(format!(
                "a window of {len} samples at {start} does not fit a ring of {ring_len} with channels {channel_stride} apart"
            ));
        }
        let needed = (work.channels - 1).saturating_mul(channel_stride).saturating_add(ring_len);
        if samples.len() < needed {
            return refuse(format!(
                "{} channels need {needed} samples, and there are {}",
                work.channels,
                samples.len()
            ));
        }
        for (slice, wanted) in work.slices.iter().enumerate() {
            let given = self.pulse_phases_deg(slice).len();
            let lags = wanted.correlations.iter().flat_map(|correlations| &correlations.gates.lags);
            if let Some(pulse) = lags.flat_map(|lag| lag.pulses).find(|&pulse| given > 0 && pulse >= given) {
                let cause = format!("the lag table uses pulse {pulse}, and only {given} pulse phases are given");
                return Err(Error::Slice { slice, cause });
            }
        }
        Ok(())
    }
}
