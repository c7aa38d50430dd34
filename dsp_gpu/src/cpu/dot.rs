//! The inner loops of the direct filter, which with about one tap for each input sample are bound by memory.
//!
//! One core draws more from memory along several streams than along one, so both loops cut a row into [`STREAMS`]
//! stretches and move through them together, prefetching at an even pace.

use num_complex::Complex32;

use super::row::Row;
use super::simd::{Pair, Simd, Source, prefetch};

pub const STREAMS: usize = 4;
const CACHE_LINE: usize = 64;
/// How far [`abreast`] prefetches ahead of its reads: about the latency of memory.
const AHEAD_BYTES: usize = 1024;

/// Where the outputs' samples lie: output `m` reads `reach` samples of `row` from `start + m * stride`.
#[derive(Clone, Copy)]
pub struct Spans<'a, X> {
    pub row: Row<'a, X>,
    pub start: usize,
    pub stride: usize,
    pub reach: usize,
}

/// One frequency with any taps. Each vector of taps is loaded once and applied to one output of every stream.
///
/// `spare` has room for a span of each stream.
pub fn abreast<S: Simd, X: Source>(
    simd: S,
    taps: &[Pair<S>],
    Spans { row, start, stride, reach }: Spans<X>,
    spare: &mut [Complex32],
    output: &mut [Complex32],
) {
    simd.enable(
        #[inline(always)]
        || {
            let (len, stream_len) = (output.len(), output.len().div_ceil(STREAMS));
            let fetches = (S::LANES * size_of::<X>()).div_ceil(CACHE_LINE);
            let step = (stride * size_of::<X>()).div_ceil(taps.len() * fetches).min(CACHE_LINE);
            for round in 0..stream_len {
                // A stream that has run out repeats the last output.
                let index = |stream: usize| (stream * stream_len + round).min(len - 1);
                let (mut spans, mut fresh) = ([&[][..]; STREAMS], [std::ptr::null(); STREAMS]);
                for (stream, spare) in spare.chunks_exact_mut(reach).take(STREAMS).enumerate() {
                    let first = start + index(stream) * stride;
                    spans[stream] = row.span(first, reach, spare);
                    // Where spans overlap, only the last stride of each is not yet in the cache.
                    fresh[stream] = row.address(first + reach.saturating_sub(stride));
                }
                let (mut sums, mut offset) = ([simd.zero(); STREAMS], AHEAD_BYTES);
                let [a, b, c, d] = spans.map(|span| span.chunks_exact(S::LANES));
                for ((((&tap, a), b), c), d) in taps.iter().zip(a).zip(b).zip(c).zip(d) {
                    for _ in 0..fetches {
                        fresh.into_iter().for_each(|fresh| prefetch(fresh.wrapping_add(offset)));
                        offset += step;
                    }
                    for (sum, samples) in sums.iter_mut().zip([a, b, c, d]) {
                        *sum = simd.mul_add_complex(X::load::<S, false>(simd, samples), tap, *sum);
                    }
                }
                for (stream, sum) in sums.into_iter().enumerate() {
                    output[index(stream)] = simd.total(sum);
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
    Spans { row, start, stride, reach }: Spans<X>,
    spare: &mut [Complex32],
    output: &mut [Complex32],
) {
    simd.enable(
        #[inline(always)]
        || {
            let (taps, len) = (taps.as_chunks::<F>().0, output.len() / F);
            let stream_len = len.div_ceil(STREAMS);
            // Reading from both ends defeats the processor's own prefetcher. So while one output of each stream is worked
            // out, the samples for the next of each are fetched in order, a line from each stream in turn.
            let fetches = (2 * S::LANES * size_of::<X>()).div_ceil(CACHE_LINE);
            let share_bytes = (stride * size_of::<X>()).div_ceil(STREAMS);
            let step = share_bytes.div_ceil(taps.len() * fetches).min(CACHE_LINE / STREAMS);
            // Where registers allow, the two kinds of product have sums of their own, so that fewer additions wait in line.
            let apart = usize::from(4 * F + 8 <= S::REGISTERS);
            for round in 0..stream_len {
                let first = |stream: usize| start + (stream * stream_len + round) * stride;
                let next: [_; STREAMS] = std::array::from_fn(|stream| row.address(first(stream) + reach.max(stride)));
                for (stream, index) in (round..len).step_by(stream_len).enumerate() {
                    let span = row.span(first(stream), reach, spare);
                    let (mut sums, mut turn, mut offset) = ([[simd.zero(); F]; 2], 0, stream * share_bytes);
                    for ((taps, front), back) in
                        taps.iter().zip(span.chunks_exact(S::LANES)).zip(span.rchunks_exact(S::LANES))
                    {
                        for _ in 0..fetches {
                            prefetch(next[turn % STREAMS].wrapping_add(offset));
                            (turn, offset) = (turn + 1, offset + step);
                        }
                        let (front, back) = (X::load::<S, false>(simd, front), X::load::<S, true>(simd, back));
                        let (even, odd) = (simd.add_complex(front, back), simd.sub_complex(front, back));
                        for (frequency, &[tap_re, tap_im]) in taps.iter().enumerate() {
                            let [re, im] = sums[0][frequency];
                            sums[0][frequency] = [simd.mul_add(tap_re, even[0], re), simd.mul_add(tap_re, even[1], im)];
                            let [re, im] = sums[apart][frequency];
                            sums[apart][frequency] =
                                [simd.mul_sub(tap_im, odd[1], re), simd.mul_add(tap_im, odd[0], im)];
                        }
                    }
                    for (frequency, (sum, other)) in sums[0].into_iter().zip(sums[1]).enumerate() {
                        let sum = if apart == 1 { simd.add_complex(sum, other) } else { sum };
                        output[frequency * len + index] = simd.total(sum);
                    }
                }
            }
        },
    );
}
