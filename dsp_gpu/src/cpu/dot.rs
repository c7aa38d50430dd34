//! The inner loops of the direct filter, which with about one tap for each input sample are bound by memory.
//!
//! Where a loop reads in an order that the processor's own prefetcher cannot follow, it asks as it works for the samples
//! that come later, in order and at an even pace, which keeps memory busy all the time.

use num_complex::Complex32;

use super::row::Row;
use super::simd::{Pair, Simd, Source, prefetch};

/// Outputs that [`abreast`] works out together: enough sums to keep the multipliers busy.
pub const ABREAST: usize = 4;
const CACHE_LINE: usize = 64;
/// How far the nearest prefetch of a line, and the farthest, are ahead of the last sample in use.
const AHEAD_BYTES: usize = 6 << 10;
const FARTHEST_BYTES: usize = 18 << 10;

/// Asks for lines at several distances, so that each line is asked for several times. The processor drops a prefetch
/// when its queue is full, and the less arithmetic a loop has, the more often that is.
#[inline(always)]
fn insist(ahead: *const u8, times: usize) {
    for time in 0..times {
        prefetch(ahead.wrapping_add(time * (FARTHEST_BYTES - AHEAD_BYTES) / (times - 1)));
    }
}

/// Where the outputs' samples lie: output `m` reads `reach` samples of `row` from `start + m * stride`.
#[derive(Clone, Copy)]
pub struct Spans<'a, X> {
    pub row: Row<'a, X>,
    pub start: usize,
    pub stride: usize,
    pub reach: usize,
}

impl<X: Source> Spans<'_, X> {
    /// What to prefetch, in `fetches` steps, while the `count` outputs from `first` are worked out: an address and the
    /// step in bytes.
    #[inline(always)]
    fn ahead(&self, first: usize, count: usize, fetches: usize) -> (*const u8, usize) {
        let unread = self.start + (first + count - 1) * self.stride + self.reach.max(self.stride);
        let step = (count * self.stride * size_of::<X>()).div_ceil(fetches).min(CACHE_LINE);
        (self.row.address(unread + AHEAD_BYTES / size_of::<X>()), step)
    }
}

/// One frequency with any taps. Each vector of taps is loaded once and applied to [`ABREAST`] outputs.
///
/// Those are neighbours, which share samples if their spans overlap, or else `FAR` apart in equal parts of the row. Each
/// part is then read straight through, and several such streams draw more from memory than one can. `spare` has room
/// for a span of each.
pub fn abreast<S: Simd, X: Source, const FAR: bool>(
    simd: S,
    taps: &[Pair<S>],
    spans: Spans<X>,
    spare: &mut [Complex32],
    output: &mut [Complex32],
) {
    simd.enable(
        #[inline(always)]
        || {
            let Spans { row, start, stride, reach } = spans;
            let fetches = (ABREAST * S::LANES * size_of::<X>()).div_ceil(CACHE_LINE);
            let groups = output.len().div_ceil(ABREAST);
            for group in 0..groups {
                let (first, gap) = if FAR { (group, groups) } else { (group * ABREAST, 1) };
                // A short group is made up with the last output.
                let indices: [_; ABREAST] = std::array::from_fn(|place| (first + place * gap).min(output.len() - 1));
                let mut samples = [&[][..]; ABREAST];
                for (place, spare) in spare.chunks_exact_mut(reach).take(ABREAST).enumerate() {
                    samples[place] = row.span(start + indices[place] * stride, reach, spare);
                }
                let (mut ahead, step) = spans.ahead(first, ABREAST, taps.len() * fetches);
                let mut sums = [simd.zero(); ABREAST];
                let [a, b, c, d] = samples.map(|span| span.chunks_exact(S::LANES));
                for ((((&tap, a), b), c), d) in taps.iter().zip(a).zip(b).zip(c).zip(d) {
                    for _ in 0..if FAR { 0 } else { fetches } {
                        insist(ahead, 3);
                        ahead = ahead.wrapping_add(step);
                    }
                    for (sum, samples) in sums.iter_mut().zip([a, b, c, d]) {
                        *sum = simd.mul_add_complex(X::load::<S, false>(simd, samples), tap, *sum);
                    }
                }
                for (index, sum) in indices.into_iter().zip(sums) {
                    output[index] = simd.total(sum);
                }
            }
        },
    );
}

/// `F` frequencies with conjugate-symmetric taps, of which `taps` is the first half, `[vector][frequency]`.
///
/// The taps' real parts meet the sums of mirrored samples and their imaginary parts the differences. That halves the
/// multiplications, and keeps the taps of three frequencies in the first-level cache. `output` is `[frequency][sample]`.
pub fn folded<S: Simd, X: Source, const F: usize>(
    simd: S,
    taps: &[Pair<S>],
    spans: Spans<X>,
    spare: &mut [Complex32],
    output: &mut [Complex32],
) {
    simd.enable(
        #[inline(always)]
        || {
            let (taps, len) = (taps.as_chunks::<F>().0, output.len() / F);
            let fetches = (2 * S::LANES * size_of::<X>()).div_ceil(CACHE_LINE);
            // Where registers allow, the two kinds of product have sums of their own, so that fewer additions wait in line.
            let apart = usize::from(4 * F + 8 <= S::REGISTERS);
            for index in 0..len {
                let span = spans.row.span(spans.start + index * spans.stride, spans.reach, spare);
                let (mut ahead, step) = spans.ahead(index, 1, taps.len() * fetches);
                let mut sums = [[simd.zero(); F]; 2];
                for ((taps, front), back) in
                    taps.iter().zip(span.chunks_exact(S::LANES)).zip(span.rchunks_exact(S::LANES))
                {
                    for _ in 0..fetches {
                        insist(ahead, if F == 1 { 4 } else { 2 });
                        ahead = ahead.wrapping_add(step);
                    }
                    let (front, back) = (X::load::<S, false>(simd, front), X::load::<S, true>(simd, back));
                    let (even, odd) = (simd.add_complex(front, back), simd.sub_complex(front, back));
                    for (frequency, &[tap_re, tap_im]) in taps.iter().enumerate() {
                        let [re, im] = sums[0][frequency];
                        sums[0][frequency] = [simd.mul_add(tap_re, even[0], re), simd.mul_add(tap_re, even[1], im)];
                        let [re, im] = sums[apart][frequency];
                        sums[apart][frequency] = [simd.mul_sub(tap_im, odd[1], re), simd.mul_add(tap_im, odd[0], im)];
                    }
                }
                for (frequency, (sum, other)) in sums[0].into_iter().zip(sums[1]).enumerate() {
                    let sum = if apart == 1 { simd.add_complex(sum, other) } else { sum };
                    output[frequency * len + index] = simd.total(sum);
                }
            }
        },
    );
}
