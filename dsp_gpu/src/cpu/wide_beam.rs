//! A beam formed at the radio's sample rate, so that one row is filtered in place of a whole array.

use num_complex::Complex32;

use super::row::Row;
use super::simd::{Pair, Simd, Source, prefetch};

/// Samples summed at a time, few enough for the sums to stay in the first-level cache.
const BLOCK: usize = 256;
/// Antennas read side by side, which draws more from memory than one after another.
const ABREAST: usize = 4;

/// Processor cycles for one sample of one antenna, roughly: the time that memory takes.
pub const COST: f64 = 0.8;

/// Fills `beam` with the sum of the rows times their weights.
pub fn form<'a, S: Simd, X: Source>(
    simd: S,
    row: impl Fn(usize) -> Row<'a, X>,
    weights: &[Complex32],
    beam: &mut [Complex32],
) {
    let mut spares = [[Complex32::ZERO; BLOCK]; ABREAST];
    simd.enable(
        #[inline(always)]
        || {
            for (start, beam) in (0..).step_by(BLOCK).zip(beam.chunks_mut(BLOCK)) {
                // No instruction set has fewer than four lanes.
                let mut sums = [simd.zero(); BLOCK / 4];
                let sums = &mut sums[..BLOCK / S::LANES];
                for (first, weights) in (0..).step_by(ABREAST).zip(weights.chunks(ABREAST)) {
                    // A short group is made up with its first antenna, at no weight.
                    let mut antennas = [(&[][..], simd.zero(), std::ptr::null()); ABREAST];
                    for (index, spare) in spares.iter_mut().enumerate() {
                        let row = row(if index < weights.len() { first + index } else { first });
                        let weight = weights.get(index).copied().unwrap_or_default() * X::SCALE as f32;
                        let samples = row.span(start, BLOCK, spare);
                        antennas[index] = (samples, simd.splat_complex(weight), row.address(start + BLOCK));
                    }
                    accumulate(simd, &antennas, sums);
                }
                for (&sum, values) in sums.iter().zip(beam.chunks_mut(S::LANES)) {
                    simd.scatter(sum, values);
                }
            }
        },
    );
}

/// Each antenna is its samples, its weight, and where its next block lies.
#[inline(always)]
fn accumulate<S: Simd, X: Source>(simd: S, antennas: &[(&[X], Pair<S>, *const u8); ABREAST], sums: &mut [Pair<S>]) {
    for (vector, sum) in sums.iter_mut().enumerate() {
        let at = vector * S::LANES;
        for &(samples, weight, next_block) in antennas {
            prefetch(next_block.wrapping_add(at * size_of::<X>()));
            *sum = simd.mul_add_complex(X::load::<S, false>(simd, &samples[at..]), weight, *sum);
        }
    }
}
