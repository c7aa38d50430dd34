//! Splitting a scheme into passes, each of which does the work of one or more stages as a single filter.

use num_complex::Complex32;

use crate::mixer::{Mixer, narrow};
use crate::scheme::{collapse, span};
use crate::{Scheme, Stage};

/// Consecutive stages, seen as one filter on an input of a known length.
#[derive(Clone, Copy, Debug)]
pub struct Pass<'a> {
    stages: &'a [Stage],
    /// Only the first pass reads the window, and mixes.
    pub first: bool,
    pub span: usize,
    pub stride: usize,
    pub output_len: usize,
}

impl<'a> Pass<'a> {
    /// The split of `scheme` whose passes cost least in all. One pass is the collapsed form, and one for each stage
    /// the staged form.
    pub fn cheapest(scheme: &'a Scheme, input_len: usize, cost: impl Fn(&Pass) -> f64) -> Vec<Self> {
        let splits = (0..1 << (scheme.stages().len() - 1)).map(|cuts| Self::split(scheme, input_len, cuts));
        let total = |passes: &[Self]| passes.iter().map(&cost).sum::<f64>();
        splits.min_by(|a, b| total(a).total_cmp(&total(b))).expect("a scheme has a stage")
    }

    /// Bit `n` of `cuts` ends a pass after stage `n`.
    fn split(scheme: &'a Scheme, mut len: usize, cuts: u32) -> Vec<Self> {
        let (all, mut passes, mut from) = (scheme.stages(), Vec::new(), 0);
        for last in (0..all.len()).filter(|&last| cuts >> last & 1 == 1 || last + 1 == all.len()) {
            let stages = &all[from..=last];
            len = stages.iter().fold(len, |len, stage| stage.output_len(len));
            let stride = stages.iter().map(Stage::decimation).product();
            passes.push(Self { stages, first: from == 0, span: span(stages), stride, output_len: len });
            from = last + 1;
        }
        passes
    }

    pub fn stages(&self) -> usize {
        self.stages.len()
    }

    pub fn taps(&self) -> Vec<f64> {
        collapse(self.stages)
    }

    /// Whether the taps read the same backwards, to far better than single precision.
    pub fn is_symmetric(&self) -> bool {
        self.stages.iter().map(Stage::taps).all(|taps| {
            let peak = taps.iter().fold(0.0, |peak, tap| tap.abs().max(peak));
            taps.iter().zip(taps.iter().rev()).all(|(a, b)| (a - b).abs() <= 1e-12 * peak)
        })
    }
}

/// The taps with the mixer folded in, its phase zero at their middle. Symmetric taps thus become conjugate-symmetric.
pub fn mixed_taps(taps: &[f64], mixer: Mixer) -> impl Iterator<Item = Complex32> {
    let at_first = mixer.phasor(middle(taps.len())).conj();
    mixer.ramp(at_first, 1).zip(taps).map(|(phasor, tap)| narrow(phasor * tap))
}

/// The mixer's turns at the middle of the taps, for an output whose first sample is `start` from the mixer's origin.
pub fn first_turns(mixer: Mixer, span: usize, start: u64) -> f64 {
    mixer.turns(start as f64) + mixer.turns(middle(span))
}

fn middle(span: usize) -> f64 {
    (span - 1) as f64 / 2.0
}
