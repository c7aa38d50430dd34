//! A decimating filter as one dot product for each output, with the mixer in its taps.

use num_complex::Complex32;

use super::dot::{self, ABREAST, Spans};
use super::row::Row;
use super::simd::{MAX_LANES, Pair, Simd, Source};
use crate::mixer::Mixer;
use crate::pass::{Pass, mixed_taps};

/// The most frequencies whose sums fit in registers together.
const BATCH: usize = 4;

pub struct Direct<S: Simd> {
    taps: Vec<f64>,
    stride: usize,
    /// Whether frequencies go through [`dot::folded`] in batches, or through [`dot::abreast`] one by one.
    folded: bool,
    /// Vectors of taps for one frequency.
    vectors: usize,
    /// `[batch][vector][frequency in the batch]`.
    table: Vec<Pair<S>>,
}

impl<S: Simd> Direct<S> {
    pub fn new(simd: S, pass: &Pass, frequencies: usize) -> Self {
        let (folded, vectors) = Self::layout(pass, frequencies);
        Self {
            taps: pass.taps(),
            stride: pass.stride,
            folded,
            vectors,
            table: vec![simd.zero(); vectors * frequencies],
        }
    }

    fn layout(pass: &Pass, frequencies: usize) -> (bool, usize) {
        // For one frequency, folding costs as many additions as it saves multiplications. It still wins where memory
        // sets the pace, by leaving more of the cache to the samples, if a vector is reversed in one step.
        let worth_it = frequencies > 1 || (pass.first && pass.span <= pass.stride && S::LANES == MAX_LANES);
        let folded = worth_it && pass.span >= S::LANES && pass.is_symmetric();
        (folded, pass.span.div_ceil(if folded { 2 * S::LANES } else { S::LANES }))
    }

    /// Processor cycles for one row, roughly.
    pub fn cost(pass: &Pass, frequencies: usize) -> f64 {
        let ((folded, vectors), frequencies) = (Self::layout(pass, frequencies), frequencies as f64);
        let for_a_vector = if folded { 3.0 + 2.0 * frequencies } else { 2.5 * frequencies };
        pass.output_len as f64 * (vectors as f64 * for_a_vector + 20.0 * frequencies)
    }

    fn batch_len(&self) -> usize {
        if self.folded { BATCH } else { 1 }
    }

    /// Samples that one output reads, which includes the padding of the last vector.
    fn reach(&self) -> usize {
        if self.folded { self.taps.len() } else { self.vectors * S::LANES }
    }

    /// Samples of spare room that [`Self::run`] needs.
    pub fn spare_len(&self) -> usize {
        ABREAST * self.reach()
    }

    pub fn tune(&mut self, simd: S, frequency: usize, mixer: Mixer) {
        let (len, batch_len) = (self.taps.len(), self.batch_len());
        let batch = self.table.chunks_mut(batch_len * self.vectors).nth(frequency / batch_len).expect("it was loaded");
        let width = batch.len() / self.vectors;
        // Folding pairs the middle sample with itself.
        let share = |index: usize| if self.folded && 2 * index + 1 == len { 0.5 } else { 1.0 };
        let used = if self.folded { len.div_ceil(2) } else { len };
        let mut taps = mixed_taps(&self.taps, mixer).take(used).enumerate().map(|(index, tap)| tap * share(index));
        for vector in batch[frequency % batch_len..].iter_mut().step_by(width) {
            *vector = simd.gather(|_| taps.next().unwrap_or_default());
        }
    }

    /// Filters `row` from sample `start` into `output`, which is `[frequency][sample]`.
    pub fn run<X: Source>(
        &self,
        simd: S,
        row: Row<X>,
        start: usize,
        spare: &mut [Complex32],
        output: &mut [Complex32],
    ) {
        let len = output.len() / (self.table.len() / self.vectors);
        let spans = Spans { row, start, stride: self.stride, reach: self.reach() };
        let batches = self.table.chunks(self.batch_len() * self.vectors);
        for (taps, output) in batches.zip(output.chunks_mut(self.batch_len() * len)) {
            let kernel = match taps.len() / self.vectors {
                _ if !self.folded && self.taps.len() <= self.stride => dot::abreast::<S, X, true>,
                _ if !self.folded => dot::abreast::<S, X, false>,
                1 => dot::folded::<S, X, 1>,
                2 => dot::folded::<S, X, 2>,
                3 => dot::folded::<S, X, 3>,
                _ => dot::folded::<S, X, BATCH>,
            };
            kernel(simd, taps, spans, spare, output);
        }
    }
}
