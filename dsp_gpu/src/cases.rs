//! Seeded work and samples on which a back end is compared with another.

use std::f32::consts::TAU;

use fastrand::Rng;

use crate::{
    Chain, Complex32, Correlations, Design, Gates, Input, Iq16, Lag, Oracle, Output, Samples, Scheme, SliceWork,
    Spectrum, Weights, Window, Work,
};

pub const RATE_HZ: f64 = 5e6;

/// A ring of noise, a window of it, and work to do on that.
pub struct Case {
    pub work: Work,
    pub rng: Rng,
    pub ring: Vec<Iq16>,
    floats: Option<Vec<Complex32>>,
    ring_len: usize,
    start: usize,
    pulse_phases_deg: Vec<Vec<f64>>,
    mixer_origin: u64,
}

impl Case {
    /// Anything that a plan may hold, at awkward sizes.
    pub fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (stages, mut rate_hz) = (rng.usize(1..=4), RATE_HZ);
        let design = |_| {
            let (decimation, num_taps) =
                (rng.usize(1..=[40, 12, 5, 3][stages - 1]), rng.usize(1..=160 / stages.pow(2)));
            let cutoff_hz = 0.4 * rate_hz / decimation as f64;
            rate_hz /= decimation as f64;
            match rng.u8(0..4) {
                0 => (decimation, Design::Taps((0..num_taps).map(|_| rng.f64() - 0.3).collect())),
                _ => (decimation, Design::Length { cutoff_hz, num_taps, beta: 5.0, scale: 10.0 }),
            }
        };
        let scheme = Scheme::new(RATE_HZ, (0..stages).map(design).collect::<Vec<_>>()).unwrap();
        let (outputs, channels, slices) = (rng.usize(12..70), rng.usize(1..=6), rng.usize(1..=6));
        Self::new(seed, scheme, outputs, channels, slices)
    }

    /// A window that gives every slice at least `outputs` samples, which is 12 or more.
    pub fn new(seed: u64, scheme: Scheme, outputs: usize, channels: usize, slices: usize) -> Self {
        let mut rng = Rng::with_seed(!seed);
        let delay = if rng.u8(0..3) == 0 { rng.usize(1..50) } else { 0 };
        let window_len = scheme.span() + (outputs - 1) * scheme.decimation() + delay + rng.usize(..scheme.decimation());
        let beams_only = rng.u8(0..3) == 0;
        let slices: Vec<_> = (0..slices).map(|_| slice(&mut rng, channels, outputs, delay, beams_only)).collect();
        let ring_len = window_len + rng.usize(..window_len);
        let ring: Vec<_> = (0..channels * (ring_len + 3)).map(|_| Iq16::new(rng.i16(..), rng.i16(..))).collect();
        let float = |sample: &Iq16| Complex32::new(sample.re.into(), sample.im.into()) / 3e4;
        let phases = |_| if rng.bool() { (0..3).map(|_| 360.0 * rng.f64()).collect() } else { Vec::new() };
        Self {
            pulse_phases_deg: (0..slices.len()).map(phases).collect(),
            floats: (rng.u8(0..3) == 0).then(|| ring.iter().map(float).collect()),
            start: rng.usize(..ring_len),
            mixer_origin: if rng.bool() { rng.u64(..1 << 50) } else { 0 },
            work: Work { scheme, window_len, channels, slices },
            ring,
            ring_len,
            rng,
        }
    }

    /// As a radar has it, whatever the seed chose.
    pub fn in_16_bits(self) -> Self {
        Self { floats: None, ..self }
    }

    pub fn input(&self) -> Input<'_> {
        let samples = self.floats.as_deref().map_or(Samples::Iq16(&self.ring), Samples::Complex32);
        let Self { ring_len, start, mixer_origin, .. } = *self;
        let window = Window { samples, channel_stride: ring_len + 3, ring_len, start, len: self.work.window_len };
        Input { window, pulse_phases_deg: &self.pulse_phases_deg, mixer_origin }
    }

    /// Moves on to another window, with other frequencies and beams.
    pub fn next_period(&mut self) {
        self.start = self.rng.usize(..self.ring_len);
        for slice in &mut self.work.slices {
            slice.offset_hz = offset_hz(&mut self.rng);
            slice.weights = weights(&mut self.rng, slice);
        }
    }

    /// Tells a chain of the present frequencies and beams.
    pub fn apply(&self, chain: &mut dyn Chain) {
        for (index, slice) in self.work.slices.iter().enumerate() {
            chain.retune(index, slice.offset_hz).unwrap();
            chain.steer(index, &slice.weights).unwrap();
        }
    }

    pub fn expected(&self) -> Output {
        let mut output = Output::default();
        crate::Backend::load(&Oracle, &self.work).unwrap().run(&self.input(), &mut output).unwrap();
        output
    }

    /// Checks a chain against the oracle, as loaded and again after it has been retuned and steered.
    pub fn check(mut self, chain: &mut dyn Chain, label: &str) {
        let mut output = Output::new(&self.work);
        for period in 0..2 {
            chain.run(&self.input(), &mut output).unwrap();
            let difference = output.difference(&self.expected());
            assert!(difference < 1e-5, "{label}, period {period}: off by {difference:e} of the peak");
            self.next_period();
            self.apply(chain);
        }
    }
}

fn offset_hz(rng: &mut Rng) -> f64 {
    3.5e6 * (rng.f64() - 0.5)
}

fn weights(rng: &mut Rng, slice: &SliceWork) -> Weights {
    let beams = rng.usize(1..=slice.max_beams);
    let mut array = |channels: &[usize]| (0..beams * channels.len()).map(|_| Complex32::cis(TAU * rng.f32())).collect();
    Weights { main: array(&slice.main_channels), intf: array(&slice.intf_channels) }
}

fn slice(rng: &mut Rng, channels: usize, outputs: usize, delay: usize, beams_only: bool) -> SliceWork {
    let mut order: Vec<usize> = (0..channels).collect();
    rng.shuffle(&mut order);
    let (main, rest) = order.split_at(rng.usize(channels.div_ceil(2)..=channels));
    let intf = &rest[..rng.usize(..=rest.len())];
    let lag = |pulses: [usize; 2]| Lag { pulses, samples: pulses.map(|pulse| [0, 2, 7][pulse]) };
    let lags = [[0, 0], [0, 1], [1, 2], [0, 2], [2, 2]].map(lag).to_vec();
    let gates = Gates { first_sample: 3, count: rng.usize(1..=outputs - 10), lags };
    let mut maybe = || !intf.is_empty() && rng.bool();
    let correlations = Correlations { gates, main_acfs: true, intf_acfs: maybe(), xcfs: maybe() };
    let mut slice = SliceWork {
        offset_hz: offset_hz(rng),
        delay: if rng.bool() { delay } else { 0 },
        main_channels: main.to_vec(),
        intf_channels: intf.to_vec(),
        weights: Weights::default(),
        max_beams: if beams_only { 1 } else { rng.usize(1..=3) },
        antennas_iq: !beams_only && rng.u8(0..4) > 0,
        correlations: (rng.u8(0..4) > 0).then_some(correlations),
        spectrum: (rng.u8(0..4) == 0).then(|| Spectrum { skip: 1, bins: rng.usize(1..=11) }),
    };
    slice.weights = weights(rng, &slice);
    slice
}
