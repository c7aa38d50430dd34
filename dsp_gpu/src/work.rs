//! The description of what to do with one kind of sequence.

use num_complex::Complex32;
use serde::{Deserialize, Serialize};

use crate::{Error, Gates, Scheme, Spectrum};

/// Everything that stays the same from one firing of a sequence to the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub scheme: Scheme,
    /// Input samples in each channel.
    pub window_len: usize,
    /// Channels in the ring.
    pub channels: usize,
    pub slices: Vec<SliceWork>,
}

/// One frequency of a sequence, and what is wanted from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SliceWork {
    /// The slice's frequency less the receiver's centre frequency.
    pub offset_hz: f64,
    /// Input samples by which this slice's filters start late, for a slice whose pulses are sent late.
    pub delay: usize,
    /// The ring channels of the main array, in the order of its weights.
    pub main_channels: Vec<usize>,
    /// The same for the interferometer. May be empty.
    pub intf_channels: Vec<usize>,
    /// The beams to form until [`Chain::steer`](crate::Chain::steer) is called.
    pub weights: Weights,
    /// The most beams that a later call to `steer` may bring, if that is more than `weights` has.
    pub max_beams: usize,
    /// Whether each channel's filtered samples are wanted. If no slice wants them, beams may be formed first.
    pub antennas_iq: bool,
    pub correlations: Option<Correlations>,
    /// For a clear frequency search: the spectrum of the main array's first beam.
    pub spectrum: Option<Spectrum>,
}

/// Beam weights, `[beam][antenna]` for each array. Samples are multiplied by them as they are, and summed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Weights {
    pub main: Vec<Complex32>,
    pub intf: Vec<Complex32>,
}

/// Which lag products to form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correlations {
    pub gates: Gates,
    pub main_acfs: bool,
    pub intf_acfs: bool,
    pub xcfs: bool,
}

impl Work {
    /// The most bytes that the results of one sequence may take.
    const MAX_OUTPUT_BYTES: u128 = 4 << 30;

    /// Filtered samples in each channel, for one of the slices.
    pub fn output_len(&self, slice: &SliceWork) -> usize {
        self.scheme.output_len(self.window_len.saturating_sub(slice.delay))
    }

    /// The shortest window from which every slice gets a filtered sample, and all its gates and lags.
    pub fn least_window_len(&self) -> usize {
        let least = |slice: &SliceWork| {
            let outputs = slice.correlations.as_ref().map_or(0, |wanted| wanted.gates.samples_needed());
            let last_start = outputs.saturating_sub(1).saturating_mul(self.scheme.decimation());
            last_start.saturating_add(slice.delay).saturating_add(self.scheme.span())
        };
        self.slices.iter().map(least).max().unwrap_or(0)
    }

    /// Says what is wrong, if anything. Every back end calls this before it loads the work.
    pub fn check(&self) -> Result<(), Error> {
        if self.channels == 0 || self.slices.is_empty() {
            return Err(Error::Work("a sequence needs at least one channel and one slice".into()));
        }
        let mut values = 0;
        for (index, slice) in self.slices.iter().enumerate() {
            let output_len = self.output_len(slice);
            if output_len == 0 {
                let (len, least) = (self.window_len, self.scheme.span().saturating_add(slice.delay));
                return Err(Error::Work(format!(
                    "the window has {len} samples, and the filters need at least {least}"
                )));
            }
            slice.check(self.channels, output_len).map_err(|cause| Error::Slice { slice: index, cause })?;
            let products = slice.correlations.as_ref().map_or(0, |wanted| wanted.gates.products());
            let for_a_beam = 2 * output_len as u128 + 3 * products as u128;
            values += self.channels as u128 * output_len as u128 + slice.beam_capacity() as u128 * for_a_beam;
        }
        let bytes = values.saturating_mul(size_of::<Complex32>() as u128);
        if bytes > Self::MAX_OUTPUT_BYTES {
            let (needed, most) = (bytes >> 20, Self::MAX_OUTPUT_BYTES >> 20);
            return Err(Error::Work(format!("one sequence would give {needed} MiB of results; the limit is {most}")));
        }
        Ok(())
    }

    fn slice_mut(&mut self, slice: usize) -> Result<&mut SliceWork, Error> {
        let count = self.slices.len();
        self.slices.get_mut(slice).ok_or_else(|| Error::Slice { slice, cause: format!("there are only {count}") })
    }

    /// A copy in which [`Self::steer`] never allocates.
    pub(crate) fn with_room_for_beams(&self) -> Self {
        let mut work = self.clone();
        for slice in &mut work.slices {
            slice.max_beams = slice.beam_capacity();
            slice.weights.main.reserve(slice.max_beams * slice.main_channels.len());
            slice.weights.intf.reserve(slice.max_beams * slice.intf_channels.len());
        }
        work
    }

    pub(crate) fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error> {
        check_offset(offset_hz).map_err(|cause| Error::Slice { slice, cause })?;
        self.slice_mut(slice)?.offset_hz = offset_hz;
        Ok(())
    }

    pub(crate) fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error> {
        let steered = self.slice_mut(slice)?;
        steered.check_weights(weights).map_err(|cause| Error::Slice { slice, cause })?;
        steered.weights.main.clone_from(&weights.main);
        steered.weights.intf.clone_from(&weights.intf);
        Ok(())
    }
}

impl SliceWork {
    /// How many beams the weights form.
    pub fn beams(&self) -> usize {
        self.weights.main.len().checked_div(self.main_channels.len()).unwrap_or(0)
    }

    /// The first axis of `bfiq`: 2 with an interferometer, else 1.
    pub fn arrays(&self) -> usize {
        if self.intf_channels.is_empty() { 1 } else { 2 }
    }

    pub(crate) fn beam_capacity(&self) -> usize {
        self.max_beams.max(self.beams())
    }

    /// The channels and the weights of the main array, then of the interferometer if there is one.
    pub(crate) fn each_array(&self) -> impl Iterator<Item = (&[usize], &[Complex32])> {
        let both = [(&self.main_channels, &self.weights.main), (&self.intf_channels, &self.weights.intf)];
        both.into_iter().take(self.arrays()).map(|(channels, weights)| (channels.as_slice(), weights.as_slice()))
    }

    fn check(&self, channels: usize, output_len: usize) -> Result<(), String> {
        check_offset(self.offset_hz)?;
        if let Some(channel) = self.main_channels.iter().chain(&self.intf_channels).find(|&&used| used >= channels) {
            return Err(format!("it uses channel {channel}, and the input has only {channels}"));
        }
        self.check_weights(&self.weights)?;
        if let Some(wanted) = &self.correlations {
            if (wanted.intf_acfs || wanted.xcfs) && self.intf_channels.is_empty() {
                return Err("interferometer correlations need an interferometer antenna".into());
            }
            let needed = wanted.gates.samples_needed();
            if needed > output_len {
                return Err(format!(
                    "its gates and lags need {needed} filtered samples, and the window gives {output_len}"
                ));
            }
        }
        match self.spectrum {
            Some(Spectrum { skip, bins }) if bins == 0 || skip.saturating_add(bins) > output_len => Err(format!(
                "a spectrum of {bins} bins cannot be made from {output_len} filtered samples less the first {skip}"
            )),
            _ => Ok(()),
        }
    }

    fn check_weights(&self, weights: &Weights) -> Result<(), String> {
        let (main, intf) = (self.main_channels.len(), self.intf_channels.len());
        let beams = weights.main.len().checked_div(main).unwrap_or(0);
        if weights.main.len() != beams * main || weights.intf.len() != beams * intf {
            let given = format!("{} main and {} interferometer weights", weights.main.len(), weights.intf.len());
            return Err(format!("{given} are not whole beams for {main} and {intf} antennas"));
        }
        if beams > self.beam_capacity() {
            return Err(format!("{beams} beams are more than the {} that it has room for", self.beam_capacity()));
        }
        if beams == 0 && self.spectrum.is_some() {
            return Err("a spectrum needs a beam".into());
        }
        Ok(())
    }
}

fn check_offset(offset_hz: f64) -> Result<(), String> {
    if offset_hz.abs() < 1e12 { Ok(()) } else { Err(format!("{offset_hz} Hz is no frequency offset")) }
}
