//! How well some phases cover a sector, as a smooth cost with its gradient.

use std::f64::consts::LN_10;

use australis_numerics::lanes::{Kernel, Lanes, WIDTH, dispatch};

use super::{Coverage, Sector};
use crate::{Aperture, Error, ensure};

const DB_PER_LN: f64 = 10.0 / LN_10;
/// The mean gain that is given up for each decibel less of ripple.
const RIPPLE_PRICE: f64 = 0.2;
/// Limits are aimed inside by this much, as a penalty only holds near them.
const MARGIN: Coverage = Coverage { ripple_db: 0.06, mean_gain_db: 0.02 };

type Block = [f64; WIDTH];

/// How closely a stage of the search follows the true ripple and the limits.
#[derive(Clone, Copy)]
pub struct Rigour {
    /// The highest and lowest powers are stood in for by means of the powers to 2 to the this.
    pub doublings: u32,
    /// The cost of a square decibel past a limit.
    pub penalty: f64,
}

/// Each antenna's field in the directions of a sector.
pub struct Fields {
    antennas: usize,
    /// Real and imaginary parts, by block of directions and then by antenna.
    terms: Vec<[Block; 2]>,
    /// Each direction's part in the mean.
    shares: Vec<Block>,
    /// The whole array's field and power in each direction.
    sums: Vec<[Block; 3]>,
    weights: Vec<(f64, f64)>,
}

/// What is being minimised, for exact figures.
pub fn trade(coverage: Coverage) -> f64 {
    RIPPLE_PRICE * coverage.ripple_db - coverage.mean_gain_db
}

impl Fields {
    /// In at least `count` directions, from edge to edge.
    pub fn new(aperture: &Aperture, sector: Sector, count: usize) -> Result<Self, Error> {
        let (antennas, count) = (aperture.positions_m.len(), count.next_multiple_of(WIDTH));
        let azimuths_deg = sector.azimuths_deg(count);
        let powers = aperture.element_powers(&azimuths_deg)?;
        ensure!(powers.iter().all(|&power| power > 1e-12), "the element's beam has a null in the sector");
        let mut terms = vec![[[0.0; WIDTH]; 2]; count / WIDTH * antennas];
        let mut shares = vec![[1.0 / (count - 1) as f64; WIDTH]; count / WIDTH];
        shares[0][0] /= 2.0;
        shares[count / WIDTH - 1][WIDTH - 1] /= 2.0;
        for (at, (&azimuth_deg, power)) in azimuths_deg.iter().zip(powers).enumerate() {
            let size = (power / antennas as f64).sqrt();
            for ([re, im], phase) in terms[at / WIDTH * antennas..].iter_mut().zip(aperture.phases_rad(azimuth_deg)) {
                (re[at % WIDTH], im[at % WIDTH]) = (size * phase.cos(), size * phase.sin());
            }
        }
        Ok(Self { antennas, terms, sums: vec![[[0.0; WIDTH]; 3]; shares.len()], shares, weights: Vec::new() })
    }

    pub fn cost(&mut self, phases_rad: &[f64], gradient: &mut [f64], rigour: Rigour, limits: Coverage) -> f64 {
        self.weights.clear();
        self.weights.extend(phases_rad.iter().map(|phase| phase.sin_cos()));
        dispatch(Cost { fields: self, gradient, rigour, limits })
    }
}

struct Cost<'a> {
    fields: &'a mut Fields,
    gradient: &'a mut [f64],
    rigour: Rigour,
    limits: Coverage,
}

#[inline(always)]
fn total<L: Lanes>(lanes: L) -> f64 {
    lanes.to_array().iter().sum()
}

/// A ratio of at most 1, squared again and again. The floor keeps it from the slow subnormal numbers.
#[inline(always)]
fn sharpened<L: Lanes>(mut ratio: L, doublings: u32) -> L {
    for _ in 0..doublings {
        ratio = (ratio * ratio).max(L::splat(1e-30));
    }
    ratio
}

impl Fields {
    /// Fills in the sums, and gives the lowest, the mean and the highest power.
    #[inline(always)]
    fn add_up<L: Lanes>(&mut self) -> [f64; 3] {
        let (mut low, mut mean, mut high) = (L::splat(f64::MAX), L::splat(0.0), L::splat(0.0));
        for ((sums, terms), share) in self.sums.iter_mut().zip(self.terms.chunks(self.antennas)).zip(&self.shares) {
            let (mut re, mut im) = (L::splat(0.0), L::splat(0.0));
            for ([a, b], &(sin, cos)) in terms.iter().zip(&self.weights) {
                let (a, b) = (L::load(a), L::load(b));
                (re, im) = (re + (a * cos - b * sin), im + (a * sin + b * cos));
            }
            let power = re * re + im * im + 1e-20;
            (low, mean, high) = (low.min(power), power.mul_add(L::load(share), mean), high.max(power));
            *sums = [re.to_array(), im.to_array(), power.to_array()];
        }
        [
            low.to_array().into_iter().fold(f64::MAX, f64::min),
            total(mean),
            high.to_array().into_iter().fold(0.0, f64::max),
        ]
    }
}

impl Kernel for Cost<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self) -> f64 {
        let Self { fields, gradient, rigour: Rigour { doublings, penalty }, limits } = self;
        let [low, mean, high] = fields.add_up::<L>();
        let (mut peaks, mut dips) = (L::splat(0.0), L::splat(0.0));
        for [_, _, power] in &fields.sums {
            peaks = peaks + sharpened(L::load(power) * high.recip(), doublings);
            dips = dips + sharpened(L::splat(low) / L::load(power), doublings);
        }
        let (peaks, dips, directions) = (total(peaks), total(dips), (fields.sums.len() * WIDTH) as f64);
        // About an eighth of the directions are near a peak or a dip of a good pattern.
        let softening = (peaks * dips / (directions / 8.0).powi(2)).ln() / f64::from(1 << doublings);
        let soft =
            Coverage { ripple_db: DB_PER_LN * ((high / low).ln() + softening), mean_gain_db: DB_PER_LN * mean.ln() };
        let excess = (soft.ripple_db + MARGIN.ripple_db - limits.ripple_db).max(0.0);
        let want = (limits.mean_gain_db + MARGIN.mean_gain_db - soft.mean_gain_db).max(0.0);
        let (by_ripple, by_gain) = (RIPPLE_PRICE + 2.0 * penalty * excess, 1.0 + 2.0 * penalty * want);

        // Each field is scaled by the cost's slope in its power, and then projected on each antenna's own.
        for ([re, im, power], share) in fields.sums.iter_mut().zip(&fields.shares) {
            let inverse = L::load(power).recip();
            let pull = sharpened(L::load(power) * high.recip(), doublings) * peaks.recip()
                - sharpened(inverse * low, doublings) * dips.recip();
            let slope = pull * inverse * by_ripple - L::load(share) * (by_gain / mean);
            (*re, *im) = ((L::load(re) * slope).to_array(), (L::load(im) * slope).to_array());
        }
        for (antenna, (slope, (sin, cos))) in gradient.iter_mut().zip(&fields.weights).enumerate() {
            let (mut along, mut across) = (L::splat(0.0), L::splat(0.0));
            for ([re, im, _], [a, b]) in fields.sums.iter().zip(fields.terms[antenna..].iter().step_by(fields.antennas))
            {
                let (re, im, a, b) = (L::load(re), L::load(im), L::load(a), L::load(b));
                (along, across) = (along + re.mul_add(a, im * b), across + (re * b - im * a));
            }
            *slope = -2.0 * DB_PER_LN * total(across * *cos + along * *sin);
        }
        trade(soft) + penalty * (excess * excess + want * want)
    }
}
