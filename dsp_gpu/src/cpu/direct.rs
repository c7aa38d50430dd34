//! A decimating filter as one dot product for each output, with the mixer in its taps.
//!
//! With about one tap for each input sample, this is bound by memory. Two things keep it at the speed of a plain read:
//! symmetric taps are applied to sums and differences of mirrored samples, which halves the multiplications and keeps
//! the taps of three frequencies in the first-level cache; and the row is fetched ahead as several streams at once,
//! because one core draws more from memory that way than along a single stream.

use num_complex::Complex32;

use super::row::Row;
use super::simd::{Pair, Simd, Source, prefetch};
use crate::mixer::Mixer;
use crate::pass::{Pass, mixed_taps};

/// Frequencies whose sums fit in registers together.
const BATCH: usize = 4;
const STREAMS: usize = 4;
const CACHE_LINE: usize = 64;

pub struct Direct<S: Simd> {
    taps: Vec<f64>,
    stride: usize,
    folded: bool,
    /// Vectors of taps for one frequency.
    vectors: usize,
    /// `[batch][vector][frequency in the batch]`.
    table: Vec<Pair<S>>,
}

impl<S: Simd> Direct<S> {
    pub fn new(simd: S, pass: &Pass, frequencies: usize) -> Self {
        let (folded, vectors) = Self::layout(pass);
        Self {
            taps: pass.taps(),
            stride: pass.stride,
            folded,
            vectors,
            table: vec![simd.zero(); vectors * frequencies],
        }
    }

    fn layout(pass: &Pass) -> (bool, usize) {
        let folded = pass.span >= S::LANES && pass.is_symmetric();
        (folded, pass.span.div_ceil(if folded { 2 * S::LANES } else { S::LANES }))
    }

    /// Processor cycles for one row, roughly.
    pub fn cost(pass: &Pass, frequencies: usize) -> f64 {
        let ((folded, vectors), frequencies) = (Self::layout(pass), frequencies as f64);
        let for_a_vector = if folded { 3.0 } else { 1.5 } + 2.0 * frequencies;
        pass.output_len as f64 * (vectors as f64 * for_a_vector + 20.0 + 10.0 * frequencies)
    }

    /// Samples that one output reads, which includes the padding of the last vector.
    pub fn reach(&self) -> usize {
        if self.folded { self.taps.len() } else { self.vectors * S::LANES }
    }

    pub fn tune(&mut self, simd: S, frequency: usize, mixer: Mixer) {
        let len = self.taps.len();
        let batch = self.table.chunks_mut(BATCH * self.vectors).nth(frequency / BATCH).expect("a loaded frequency");
        let width = batch.len() / self.vectors;
        // Folding pairs the middle sample with itself.
        let share = |index: usize| if self.folded && 2 * index + 1 == len { 0.5 } else { 1.0 };
        let used = if self.folded { len.div_ceil(2) } else { len };
        let mut taps = mixed_taps(&self.taps, mixer).take(used).enumerate().map(|(index, tap)| tap * share(index));
        for vector in batch[frequency % BATCH..].iter_mut().step_by(width) {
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
        for (table, output) in self.table.chunks(BATCH * self.vectors).zip(output.chunks_mut(BATCH * len)) {
            let batch = match (table.len() / self.vectors, self.folded) {
                (1, true) => Self::batch::<X, 1, true>,
                (2, true) => Self::batch::<X, 2, true>,
                (3, true) => Self::batch::<X, 3, true>,
                (_, true) => Self::batch::<X, BATCH, true>,
                (1, false) => Self::batch::<X, 1, false>,
                (2, false) => Self::batch::<X, 2, false>,
                (3, false) => Self::batch::<X, 3, false>,
                (_, false) => Self::batch::<X, BATCH, false>,
            };
            batch(self, simd, table, row, start, spare, output);
        }
    }

    fn batch<X: Source, const F: usize, const FOLDED: bool>(
        &self,
        simd: S,
        table: &[Pair<S>],
        row: Row<X>,
        start: usize,
        spare: &mut [Complex32],
        output: &mut [Complex32],
    ) {
        let (table, _) = table.as_chunks::<F>();
        let (len, reach, stride) = (output.len() / F, self.reach(), self.stride);
        let stream_len = len.div_ceil(STREAMS);
        // While one output of each stream is worked out, the samples for the next of each are fetched.
        let share_bytes = (stride * size_of::<X>()).div_ceil(STREAMS);
        let step = share_bytes.div_ceil(table.len() * fetches::<S, X, FOLDED>()).min(CACHE_LINE / STREAMS);
        simd.enable(
            #[inline(always)]
            || {
                for round in 0..stream_len {
                    let first_sample = |stream: usize| start + (stream * stream_len + round) * stride;
                    let streams = std::array::from_fn(|stream| row.address(first_sample(stream) + reach.max(stride)));
                    for (stream, index) in (round..len).step_by(stream_len).enumerate() {
                        let ahead = Ahead { streams: &streams, offset: stream * share_bytes, step };
                        let samples = row.span(first_sample(stream), reach, spare);
                        let sums = dot::<S, X, F, FOLDED>(simd, samples, table, ahead);
                        for (frequency, sum) in sums.into_iter().enumerate() {
                            output[frequency * len + index] = simd.total(sum);
                        }
                    }
                }
            },
        );
    }
}

/// Prefetches for each vector of taps: as many as the cache lines that it is applied to.
const fn fetches<S: Simd, X, const FOLDED: bool>() -> usize {
    (S::LANES * size_of::<X>() * if FOLDED { 2 } else { 1 }).div_ceil(CACHE_LINE)
}

/// What to fetch during one dot product: a line from each stream in turn, moving `step` bytes on with each.
struct Ahead<'a> {
    streams: &'a [*const u8; STREAMS],
    offset: usize,
    step: usize,
}

#[inline(always)]
fn dot<S: Simd, X: Source, const F: usize, const FOLDED: bool>(
    simd: S,
    samples: &[X],
    table: &[[Pair<S>; F]],
    mut ahead: Ahead,
) -> [Pair<S>; F] {
    // Where registers allow, the products with the taps' imaginary parts have sums of their own, to shorten the chain
    // of additions that wait for one another.
    let apart = usize::from(4 * F + 8 <= S::REGISTERS);
    let mut sums = [[simd.zero(); F]; 2];
    let mut turn = 0;
    for ((taps, front), back) in table.iter().zip(samples.chunks_exact(S::LANES)).zip(samples.rchunks_exact(S::LANES)) {
        for _ in 0..fetches::<S, X, FOLDED>() {
            prefetch(ahead.streams[turn % STREAMS].wrapping_add(ahead.offset));
            ahead.offset += ahead.step;
            turn += 1;
        }
        let front = X::load::<S, false>(simd, front);
        let (even, odd) = if FOLDED {
            let back = X::load::<S, true>(simd, back);
            (simd.add_complex(front, back), simd.sub_complex(front, back))
        } else {
            (front, front)
        };
        for (frequency, &[tap_re, tap_im]) in taps.iter().enumerate() {
            let [re, im] = sums[0][frequency];
            sums[0][frequency] = [simd.mul_add(tap_re, even[0], re), simd.mul_add(tap_re, even[1], im)];
            let [re, im] = sums[apart][frequency];
            sums[apart][frequency] = [simd.mul_sub(tap_im, odd[1], re), simd.mul_add(tap_im, odd[0], im)];
        }
    }
    let [mut sums, others] = sums;
    for (sum, other) in sums.iter_mut().zip(others).take(apart * F) {
        *sum = simd.add_complex(*sum, other);
    }
    sums
}
