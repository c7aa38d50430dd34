//! A decimating filter by fast convolution, for those with many taps for each input sample.
//!
//! Every `stride`-th sample meets every `stride`-th tap, so the filter is the sum of `stride` short ones at the output
//! rate. Neighbouring samples belong to neighbouring branches, so a plain load fills a vector with one branch in each
//! lane. The samples are transformed once for all frequencies, and the branches summed before the way back.

use num_complex::Complex32;

use super::fft::LaneFft;
use super::row::Row;
use super::simd::{Pair, Simd, Source, prefetch};
use crate::mixer::Mixer;
use crate::pass::{Pass, mixed_taps};

pub struct Polyphase<S: Simd> {
    taps: Vec<f64>,
    mixed: Vec<Complex32>,
    stride: usize,
    frequencies: usize,
    fft_len: usize,
    fft: LaneFft,
    /// `[vector of branches][frequency][bin]`.
    responses: Vec<Pair<S>>,
}

impl<S: Simd> Polyphase<S> {
    pub fn new(simd: S, pass: &Pass, frequencies: usize) -> Self {
        let (fft_len, _) = Self::best_len(pass, frequencies);
        Self {
            taps: pass.taps(),
            mixed: Vec::with_capacity(pass.span),
            stride: pass.stride,
            frequencies,
            fft_len,
            fft: LaneFft::new(fft_len),
            responses: vec![simd.zero(); pass.stride.div_ceil(S::LANES) * frequencies * fft_len],
        }
    }

    /// Processor cycles for one row, roughly.
    pub fn cost(pass: &Pass, frequencies: usize) -> f64 {
        Self::best_len(pass, frequencies).1
    }

    fn best_len(pass: &Pass, frequencies: usize) -> (usize, f64) {
        let branch_taps = pass.span.div_ceil(pass.stride);
        let (vectors, frequencies) = (pass.stride.div_ceil(S::LANES) as f64, frequencies as f64);
        let cost = |len: usize| {
            let (fft, points) = (LaneFft::cost(len), len as f64);
            let block = vectors * (fft + points * (4.0 + 4.0 * frequencies)) + frequencies * (fft + 4.0 * points);
            (len, pass.output_len.div_ceil(len - branch_taps + 1) as f64 * block)
        };
        let lens = (2..=12).map(|power| 1 << (2 * power)).filter(|&len| len >= branch_taps).take(3);
        lens.map(cost).min_by(|a, b| a.1.total_cmp(&b.1)).expect("a scheme's span is limited")
    }

    /// Samples that one block reads, which includes the padding of the last vector.
    pub fn spare_len(&self) -> usize {
        self.fft_len * self.stride + S::LANES
    }

    /// Vectors of working space that [`Self::run`] needs.
    pub fn workspace_len(&self) -> usize {
        (1 + self.frequencies) * self.fft_len
    }

    pub fn tune(&mut self, simd: S, frequency: usize, mixer: Mixer) {
        self.mixed.clear();
        self.mixed.extend(mixed_taps(&self.taps, mixer).map(|tap| tap / self.fft_len as f32));
        let responses = self.responses.chunks_exact_mut(self.fft_len).skip(frequency).step_by(self.frequencies);
        for (first_branch, response) in (0..).step_by(S::LANES).zip(responses) {
            // The filter is a correlation, so each branch's taps go in backwards.
            for (index, vector) in response.iter_mut().enumerate() {
                let taps =
                    self.mixed.chunks(self.stride).nth((self.fft_len - index) % self.fft_len).unwrap_or_default();
                *vector = simd.gather(|lane| taps.get(first_branch + lane).copied().unwrap_or_default());
            }
            self.fft.forward(simd, response);
        }
    }

    /// Filters `row` from sample `start` into `output`, which is `[frequency][sample]`.
    pub fn run<X: Source>(
        &self,
        simd: S,
        row: Row<X>,
        start: usize,
        spare: &mut [Complex32],
        workspace: &mut [Pair<S>],
        output: &mut [Complex32],
    ) {
        let (fft_len, stride, len) = (self.fft_len, self.stride, output.len() / self.frequencies);
        let (spectrum, sums) = workspace[..self.workspace_len()].split_at_mut(fft_len);
        // The rest of each block's results have wrapped round.
        let valid = fft_len - self.taps.len().div_ceil(stride) + 1;
        simd.enable(
            #[inline(always)]
            || {
                for first in (0..len).step_by(valid) {
                    let samples = row.span(start + first * stride, self.spare_len(), spare);
                    let next_block = row.address(start + (first + valid) * stride);
                    sums.fill(simd.zero());
                    for (vector, responses) in self.responses.chunks_exact(sums.len()).enumerate() {
                        for (index, point) in spectrum.iter_mut().enumerate() {
                            let at = index * stride + vector * S::LANES;
                            prefetch(next_block.wrapping_add(at * size_of::<X>()));
                            *point = X::load::<S, false>(simd, &samples[at..]);
                        }
                        self.fft.forward(simd, spectrum);
                        for (sums, response) in sums.chunks_exact_mut(fft_len).zip(responses.chunks_exact(fft_len)) {
                            for ((sum, &point), &gain) in sums.iter_mut().zip(&*spectrum).zip(response) {
                                *sum = simd.mul_add_complex(point, gain, *sum);
                            }
                        }
                    }
                    for (sums, output) in sums.chunks_exact_mut(fft_len).zip(output.chunks_exact_mut(len)) {
                        self.fft.inverse(simd, sums);
                        for (value, &branches) in output[first..].iter_mut().zip(&sums[..valid]) {
                            *value = simd.total(branches);
                        }
                    }
                }
            },
        );
    }
}
