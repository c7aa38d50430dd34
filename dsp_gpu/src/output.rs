//! The results of one sequence, in buffers that the caller owns and uses again.

use num_complex::Complex32;

use crate::{SliceWork, Work};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    /// In the order of [`Work::slices`].
    pub slices: Vec<SliceOutput>,
}

/// One slice's results. What was not asked for is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SliceOutput {
    /// Filtered samples in each row of `antennas_iq` and `bfiq`.
    pub samples: usize,
    pub beams: usize,
    /// `[channel][sample]`, for every channel of the ring.
    pub antennas_iq: Vec<Complex32>,
    /// `[main, intf][beam][sample]`; the main array alone if there is no interferometer.
    pub bfiq: Vec<Complex32>,
    /// `[beam][gate][lag]`, with any pulse coding undone.
    pub main_acfs: Vec<Complex32>,
    pub intf_acfs: Vec<Complex32>,
    pub xcfs: Vec<Complex32>,
    /// Mean power in each bin, lowest frequency first.
    pub spectrum_db: Vec<f32>,
}

impl Output {
    /// Buffers with room for the most that `work` can give, so that filling them never allocates.
    ///
    /// A chain accepts any other `Output` too, and grows it as needed.
    pub fn new(work: &Work) -> Self {
        let with_room = |slice: &SliceWork| {
            let mut output = SliceOutput::default();
            output.shape(work, slice, slice.beam_capacity());
            output
        };
        Self { slices: work.slices.iter().map(with_room).collect() }
    }

    /// Gives every buffer the length that `work` calls for with its present beams.
    pub(crate) fn shape(&mut self, work: &Work) {
        self.slices.resize_with(work.slices.len(), SliceOutput::default);
        for (output, slice) in self.slices.iter_mut().zip(&work.slices) {
            output.shape(work, slice, slice.beams());
        }
    }

    /// The largest difference from `expected` in any result, as a share of that result's peak. Infinite if the
    /// shapes differ or a value is not a number.
    pub fn difference(&self, expected: &Self) -> f32 {
        let amplitudes = |slice: &SliceOutput| -> Vec<Complex32> {
            slice.spectrum_db.iter().map(|level_db| 10_f32.powf(level_db / 20.0).into()).collect()
        };
        let mut worst = if self.slices.len() == expected.slices.len() { 0.0 } else { f32::INFINITY };
        for (ours, theirs) in self.slices.iter().zip(&expected.slices) {
            let results = ours.complex_results().into_iter().zip(theirs.complex_results());
            worst = results.map(|(ours, theirs)| difference(ours, theirs)).fold(worst, f32::max);
            worst = worst.max(difference(&amplitudes(ours), &amplitudes(theirs)));
        }
        worst
    }

    /// Becomes a copy of `other` in the buffers that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.slices.resize_with(other.slices.len(), SliceOutput::default);
        for (to, from) in self.slices.iter_mut().zip(&other.slices) {
            (to.samples, to.beams) = (from.samples, from.beams);
            to.antennas_iq.clone_from(&from.antennas_iq);
            to.bfiq.clone_from(&from.bfiq);
            to.main_acfs.clone_from(&from.main_acfs);
            to.intf_acfs.clone_from(&from.intf_acfs);
            to.xcfs.clone_from(&from.xcfs);
            to.spectrum_db.clone_from(&from.spectrum_db);
        }
    }
}

fn difference(values: &[Complex32], expected: &[Complex32]) -> f32 {
    if values.len() != expected.len() || values.iter().chain(expected).any(|value| !value.is_finite()) {
        return f32::INFINITY;
    }
    let peak = expected.iter().map(|value| value.norm()).fold(f32::MIN_POSITIVE, f32::max);
    values.iter().zip(expected).map(|(value, expected)| (value - expected).norm() / peak).fold(0.0, f32::max)
}

impl SliceOutput {
    fn complex_results(&self) -> [&[Complex32]; 5] {
        [&self.antennas_iq, &self.bfiq, &self.main_acfs, &self.intf_acfs, &self.xcfs]
    }

    pub(crate) fn shape(&mut self, work: &Work, slice: &SliceWork, beams: usize) {
        (self.samples, self.beams) = (work.output_len(slice), beams);
        let channels = if slice.antennas_iq { work.channels } else { 0 };
        self.antennas_iq.resize(channels * self.samples, Complex32::ZERO);
        self.bfiq.resize(slice.arrays() * beams * self.samples, Complex32::ZERO);
        let (products, wanted) = match &slice.correlations {
            Some(wanted) => (beams * wanted.gates.products(), [wanted.main_acfs, wanted.intf_acfs, wanted.xcfs]),
            None => (0, [false; 3]),
        };
        for (buffer, wanted) in [&mut self.main_acfs, &mut self.intf_acfs, &mut self.xcfs].into_iter().zip(wanted) {
            buffer.resize(if wanted { products } else { 0 }, Complex32::ZERO);
        }
        self.spectrum_db.resize(slice.spectrum.map_or(0, |spectrum| spectrum.bins), 0.0);
    }
}
