//! The beamformer: weighted sums of an array's antennas.

use num_complex::Complex32;

/// Forms beams from some rows of `antennas_iq`, which is `[channel][sample]` with `samples` in a row.
///
/// `weights` is `[beam][antenna]`, where antenna `a` is row `channels[a]`, and `bfiq` is `[beam][sample]`. The
/// weights are not conjugated and the sum is not normalised.
///
/// # Panics
/// If the shapes do not agree.
#[inline(always)] // So that it is compiled for the caller's instruction set.
pub fn beamform(
    antennas_iq: &[Complex32],
    samples: usize,
    channels: &[usize],
    weights: &[Complex32],
    bfiq: &mut [Complex32],
) {
    assert_eq!(bfiq.len() * channels.len(), weights.len() * samples, "one weight for each beam and antenna");
    bfiq.fill(Complex32::ZERO);
    for (beam, weights) in bfiq.chunks_exact_mut(samples.max(1)).zip(weights.chunks_exact(channels.len().max(1))) {
        for (&channel, weight) in channels.iter().zip(weights) {
            for (sum, sample) in beam.iter_mut().zip(&antennas_iq[channel * samples..][..samples]) {
                *sum += weight * sample;
            }
        }
    }
}
