//! A whole scheme on one row, at several frequencies, in whichever form costs least.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::Form;
use super::direct::Direct;
use super::polyphase::Polyphase;
use super::row::Row;
use super::simd::{Pair, Simd, Source};
use crate::Scheme;
use crate::mixer::{Mixer, narrow};
use crate::pass::{Pass, first_turns};

/// One thread's working space.
pub struct Scratch<S: Simd> {
    /// For samples that lie on both sides of the ring's end.
    spare: Vec<Complex32>,
    spectra: Vec<Pair<S>>,
    /// What passes from one filter to the next.
    between: [Vec<Complex32>; 2],
}

impl<S: Simd> Scratch<S> {
    /// Space enough for any of the cascades.
    pub fn new<'a>(simd: S, cascades: impl Iterator<Item = &'a Cascade<S>>) -> Self {
        let (mut spare, mut spectra, mut between) = (0, 0, [0; 2]);
        for cascade in cascades {
            for (index, filter) in cascade.filters.iter().enumerate() {
                match &filter.kernel {
                    Kernel::Direct(kernel) => spare = kernel.spare_len().max(spare),
                    Kernel::Polyphase(kernel) => {
                        (spare, spectra) = (kernel.spare_len().max(spare), kernel.workspace_len().max(spectra));
                    }
                }
                if index + 1 < cascade.filters.len() {
                    between[index % 2] = between[index % 2].max(filter.output_len * cascade.offsets_hz.len());
                }
            }
        }
        let zeros = |len| vec![Complex32::ZERO; len];
        Self { spare: zeros(spare), spectra: vec![simd.zero(); spectra], between: between.map(zeros) }
    }
}

enum Kernel<S: Simd> {
    Direct(Direct<S>),
    Polyphase(Polyphase<S>),
}

struct Filter<S: Simd> {
    kernel: Kernel<S>,
    span: usize,
    stride: usize,
    output_len: usize,
}

impl<S: Simd> Filter<S> {
    /// The cost of a pass on one row, and whether fast convolution gives it.
    fn price(pass: &Pass, frequencies: usize, form: Form) -> (f64, bool) {
        // After the first pass each frequency is a row of its own.
        let (rows, frequencies) = if pass.first { (1.0, frequencies) } else { (frequencies as f64, 1) };
        let (direct, fft) =
            (rows * Direct::<S>::cost(pass, frequencies), rows * Polyphase::<S>::cost(pass, frequencies));
        match form {
            Form::Cheapest => (direct.min(fft), fft < direct),
            Form::Collapsed if pass.first => (direct, false),
            Form::Staged if pass.stages() == 1 => (direct, false),
            Form::Fft => (fft, true),
            Form::Collapsed | Form::Staged => (f64::INFINITY, false),
        }
    }

    fn new(simd: S, pass: &Pass, frequencies: usize, form: Form) -> Self {
        let (_, fft) = Self::price(pass, frequencies, form);
        let frequencies = if pass.first { frequencies } else { 1 };
        let kernel = match fft {
            true => Kernel::Polyphase(Polyphase::new(simd, pass, frequencies)),
            false => Kernel::Direct(Direct::new(simd, pass, frequencies)),
        };
        let mut filter = Self { kernel, span: pass.span, stride: pass.stride, output_len: pass.output_len };
        (0..frequencies).for_each(|frequency| filter.tune(simd, frequency, Mixer::OFF));
        filter
    }

    fn tune(&mut self, simd: S, frequency: usize, mixer: Mixer) {
        match &mut self.kernel {
            Kernel::Direct(kernel) => kernel.tune(simd, frequency, mixer),
            Kernel::Polyphase(kernel) => kernel.tune(simd, frequency, mixer),
        }
    }

    fn run<X: Source>(
        &self,
        simd: S,
        (row, start): (Row<X>, usize),
        (spare, spectra): (&mut [Complex32], &mut [Pair<S>]),
        output: &mut [Complex32],
    ) {
        match &self.kernel {
            Kernel::Direct(kernel) => kernel.run(simd, row, start, spare, output),
            Kernel::Polyphase(kernel) => kernel.run(simd, row, start, spare, spectra, output),
        }
    }
}

pub struct Cascade<S: Simd> {
    simd: S,
    rate_hz: f64,
    delay: usize,
    filters: Vec<Filter<S>>,
    /// What the first filter's taps are tuned to.
    offsets_hz: Vec<f64>,
    /// The rest of the mixer, `[frequency][output of the first filter]`.
    rotations: Vec<Complex32>,
}

impl<S: Simd> Cascade<S> {
    /// For rows of `window_len` samples, of which the first `delay` are passed over.
    pub fn new(simd: S, scheme: &Scheme, window_len: usize, delay: usize, frequencies: usize, form: Form) -> Self {
        let passes = Pass::cheapest(scheme, window_len - delay, |pass| Filter::<S>::price(pass, frequencies, form).0);
        Self {
            simd,
            rate_hz: scheme.input_rate_hz(),
            delay,
            filters: passes.iter().map(|pass| Filter::new(simd, pass, frequencies, form)).collect(),
            offsets_hz: vec![0.0; frequencies],
            rotations: vec![Complex32::ZERO; frequencies * passes[0].output_len],
        }
    }

    /// Processor cycles for one row, roughly.
    pub fn cost(scheme: &Scheme, input_len: usize, frequencies: usize, form: Form) -> f64 {
        let cost = |pass: &Pass| Filter::<S>::price(pass, frequencies, form).0;
        Pass::cheapest(scheme, input_len, cost).iter().map(cost).sum()
    }

    /// Sets one frequency's mixer for the next sequence, whose rows will be of type `X`.
    pub fn tune<X: Source>(&mut self, frequency: usize, offset_hz: f64, mixer_origin: u64) {
        let (mixer, first) = (Mixer { offset_hz, rate_hz: self.rate_hz }, &mut self.filters[0]);
        if self.offsets_hz[frequency] != offset_hz {
            self.offsets_hz[frequency] = offset_hz;
            first.tune(self.simd, frequency, mixer);
        }
        let turns = first_turns(mixer, first.span, mixer_origin.saturating_add(self.delay as u64));
        let at_first = Complex64::from_polar(X::SCALE, -TAU * turns);
        let rotations = &mut self.rotations[frequency * first.output_len..][..first.output_len];
        for (rotation, phasor) in rotations.iter_mut().zip(mixer.ramp(at_first, first.stride)) {
            *rotation = narrow(phasor);
        }
    }

    /// Fills `output`, which is `[frequency][sample]`.
    pub fn run<X: Source>(&self, row: Row<X>, scratch: &mut Scratch<S>, output: &mut [Complex32]) {
        let Scratch { spare, spectra, between: [from, to] } = scratch;
        let (mut from, mut to) = (from, to);
        let (first, later) = (&self.filters[0], &self.filters[1..]);
        let mixed = if later.is_empty() { &mut *output } else { &mut from[..self.rotations.len()] };
        first.run(self.simd, (row, self.delay), (spare, spectra), mixed);
        self.simd.enable(
            #[inline(always)]
            || {
                for (value, rotation) in mixed.iter_mut().zip(&self.rotations) {
                    *value *= rotation;
                }
            },
        );
        let mut input_len = first.output_len;
        for (index, filter) in later.iter().enumerate() {
            let results = if index + 1 == later.len() { &mut *output } else { to.as_mut_slice() };
            let rows = from.chunks_exact(input_len).zip(results.chunks_exact_mut(filter.output_len));
            for (input, result) in rows.take(self.offsets_hz.len()) {
                filter.run(self.simd, (Row::whole(input), 0), (spare, spectra), result);
            }
            (from, to, input_len) = (to, from, filter.output_len);
        }
    }
}
