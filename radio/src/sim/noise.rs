//! Receiver noise, copied from a pool at random offsets because drawing 200 million values a second is too slow.

use num_complex::Complex32;

use super::levels::NOISE_COUNTS;

/// Small enough to stay in the processor's cache.
const POOL_SAMPLES: usize = 1 << 20;
/// The pool keeps fractions of a count. Whole counts would round an echo weaker than half a count away.
const STEPS_PER_COUNT: f64 = 128.0;

/// A circular Gaussian value with a mean power of 1.
pub fn gaussian(rng: &mut fastrand::Rng) -> Complex32 {
    loop {
        let point = Complex32::new(2.0 * rng.f32() - 1.0, 2.0 * rng.f32() - 1.0);
        let power = point.norm_sqr();
        if power > 0.0 && power < 1.0 {
            return point * (-power.ln() / power).sqrt();
        }
    }
}

pub struct Noise {
    /// I and Q in turn.
    pool: Vec<i16>,
}

impl Noise {
    pub fn new(rng: &mut fastrand::Rng) -> Self {
        let scale = (NOISE_COUNTS * STEPS_PER_COUNT * std::f64::consts::SQRT_2) as f32;
        let draws = (0..POOL_SAMPLES).map(|_| gaussian(rng) * scale);
        Self { pool: draws.flat_map(|value| [value.re as i16, value.im as i16]).collect() }
    }

    /// Overwrites `iq`, in counts. Keep it short: the same stretch recurs, but never the same run of stretches.
    #[inline(always)]
    pub fn fill(&self, iq: &mut [f32], rng: &mut fastrand::Rng) {
        let start = 2 * rng.usize(..=(self.pool.len() - iq.len()) / 2);
        for (value, &steps) in iq.iter_mut().zip(&self.pool[start..]) {
            *value = f32::from(steps) * (1.0 / STEPS_PER_COUNT) as f32;
        }
    }
}
