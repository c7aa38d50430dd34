//! Finds phases that spread an array's power evenly over a sector, with every antenna at full amplitude.
//!
//! The cost has many minima. So a search starts from many defocused beams, follows each downhill on a coarse and
//! smoothed cost, and refines the best few on the true one. It is seeded, so a request always gets the same answer.

mod cost;
mod minimise;

use std::f64::consts::TAU;

use australis_geodesy::Vec3;
use num_complex::Complex64;

use crate::{Aperture, Error, ensure};
use cost::{Fields, Rigour, trade};
use minimise::minimise;

const MAX_ANTENNAS: usize = 128;
/// The most cycles that the power can go through across a sector.
const MAX_CYCLES: f64 = 200.0;
/// How many starts are tried, and how many of them refined. Limits leave fewer good minima, so they get more of both.
const FREE_SEARCH: (usize, usize) = (48, 3);
const LIMITED_SEARCH: (usize, usize) = (400, 16);
const COARSE: Rigour = Rigour { doublings: 3, penalty: 1.0 };
const FINE: [Rigour; 3] = [
    Rigour { doublings: 5, penalty: 4.0 },
    Rigour { doublings: 8, penalty: 30.0 },
    Rigour { doublings: 10, penalty: 200.0 },
];

/// The azimuths that a wide beam is to light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sector {
    pub left_deg: f64,
    pub right_deg: f64,
}

/// How a beam lights a sector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coverage {
    /// From the lowest power to the highest.
    pub ripple_db: f64,
    /// The mean power over azimuth, against one isotropic antenna that is fed the whole array's power.
    pub mean_gain_db: f64,
}

/// A design.
#[derive(Clone, Debug, PartialEq)]
pub struct WideBeam {
    /// In 0..360, to a thousandth of a degree. The first antenna has 0.
    pub phases_deg: Vec<f64>,
    pub coverage: Coverage,
}

impl Sector {
    /// A sector of some width about the boresight.
    pub fn centred(width_deg: f64) -> Self {
        Self { left_deg: -width_deg / 2.0, right_deg: width_deg / 2.0 }
    }

    fn azimuths_deg(self, count: usize) -> Vec<f64> {
        (0..count).map(|at| self.left_deg + (self.right_deg - self.left_deg) * at as f64 / (count - 1) as f64).collect()
    }
}

impl Coverage {
    /// Limits that any beam meets.
    pub const ANY: Self = Self { ripple_db: f64::INFINITY, mean_gain_db: f64::NEG_INFINITY };

    /// The decibels by which this has more ripple or less gain than some limits; 0 if it meets them.
    pub fn shortfall_db(self, limits: Self) -> f64 {
        (self.ripple_db - limits.ripple_db).max(0.0) + (limits.mean_gain_db - self.mean_gain_db).max(0.0)
    }
}

impl WideBeam {
    pub fn weights(&self) -> Vec<Complex64> {
        weights(&self.phases_deg)
    }
}

fn weights(phases_deg: &[f64]) -> Vec<Complex64> {
    phases_deg.iter().map(|phase| Complex64::cis(phase.to_radians())).collect()
}

impl Aperture<'_> {
    /// The most cycles that the power can go through across a sector, if both are sound.
    fn cycles(&self, Sector { left_deg, right_deg }: Sector) -> Result<f64, Error> {
        self.check()?;
        ensure!(
            -90.0 <= left_deg && left_deg < right_deg && right_deg <= 90.0,
            "the sector from {left_deg} to {right_deg} degrees must run from left to right, within -90 to 90"
        );
        let antennas = self.positions_m.len();
        ensure!(
            (1..=MAX_ANTENNAS).contains(&antennas),
            "a wide beam needs 1 to {MAX_ANTENNAS} antennas, not {antennas}"
        );
        let places = || self.positions_m.iter().map(|&position| Vec3::from(position));
        let span_m = places().flat_map(|a| places().map(move |b| (a - b).norm())).fold(0.0, f64::max);
        let cycles = span_m * self.rad_per_m() / TAU * (right_deg - left_deg).to_radians();
        ensure!(
            cycles <= MAX_CYCLES,
            "the sector is {cycles:.0} of this array's beams wide, above the limit of {MAX_CYCLES}"
        );
        Ok(cycles)
    }

    /// How some weights light a sector. An antenna whose weight is below 1 wastes the rest of its power.
    pub fn coverage(&self, weights: &[Complex64], sector: Sector) -> Result<Coverage, Error> {
        self.check_weights(weights)?;
        let azimuths_deg = sector.azimuths_deg(100 + (60.0 * self.cycles(sector)?) as usize);
        let mut powers = self.element_powers(&azimuths_deg)?;
        for (power, &azimuth_deg) in powers.iter_mut().zip(&azimuths_deg) {
            *power = (*power * self.array_power(weights, azimuth_deg) / weights.len() as f64).max(1e-20);
        }
        let (low, high) = powers.iter().fold((f64::MAX, 0.0), |(low, high), &power| (power.min(low), power.max(high)));
        let mean = powers.windows(2).map(|pair| pair[0].midpoint(pair[1])).sum::<f64>() / (powers.len() - 1) as f64;
        Ok(Coverage { ripple_db: 10.0 * (high / low).log10(), mean_gain_db: 10.0 * mean.log10() })
    }

    /// Phases that light a sector, giving up 0.2 dB of mean gain for each decibel less of ripple.
    ///
    /// `limits` are the most ripple and the least gain to accept. If no design meets them, the nearest is returned.
    ///
    /// ```
    /// use australis_beams::{Aperture, Coverage, Element, Sector};
    ///
    /// let positions_m = (0..16).map(|antenna| [15.24 * f64::from(antenna), 0.0, 0.0]).collect();
    /// let array = Aperture { positions_m, freq_hz: 11e6, elevation_deg: 0.0, element: &Element::uniform() };
    /// let design = array.design(Sector::centred(52.0), Coverage::ANY)?;
    /// assert!(design.coverage.ripple_db < 3.0 && design.coverage.mean_gain_db > 2.3);
    /// # Ok::<(), australis_beams::Error>(())
    /// ```
    pub fn design(&self, sector: Sector, limits: Coverage) -> Result<WideBeam, Error> {
        ensure!(limits.ripple_db >= 0.0, "the most ripple must be 0 dB or more, not {}", limits.ripple_db);
        ensure!(limits.mean_gain_db < 1e3, "the least gain must be a number of decibels, not {}", limits.mean_gain_db);
        let cycles = self.cycles(sector)?;
        let fields = |per_cycle: f64| Fields::new(self, sector, (per_cycle * (cycles + 1.0)) as usize);
        let (mut coarse, mut fine) = (fields(6.0)?, fields(24.0)?);
        let (tried, refined) = if limits == Coverage::ANY { FREE_SEARCH } else { LIMITED_SEARCH };
        let mut random = fastrand::Rng::with_seed(1);
        let descend = |index| {
            let mut phases = self.defocused(sector, index, &mut random);
            (minimise(&mut phases, 40, |phases, gradient| coarse.cost(phases, gradient, COARSE, limits)), phases)
        };
        let mut found: Vec<_> = (0..tried).map(descend).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Many starts end in one minimum or its mirror image.
        found.dedup_by(|later, earlier| later.0 - earlier.0 < 1e-3);
        let refine = |(_, mut phases): (f64, Vec<f64>)| {
            for rigour in FINE {
                minimise(&mut phases, 60, |phases, gradient| fine.cost(phases, gradient, rigour, limits));
            }
            let rounded = |phase: &f64| ((phase - phases[0]).to_degrees() * 1e3).round().rem_euclid(360e3) / 1e3 + 0.0;
            let phases_deg: Vec<_> = phases.iter().map(rounded).collect();
            Ok(WideBeam { coverage: self.coverage(&weights(&phases_deg), sector)?, phases_deg })
        };
        let designs = found.into_iter().take(refined).map(refine).collect::<Result<Vec<_>, Error>>()?;
        let rank = |design: &WideBeam| 1e3 * design.coverage.shortfall_db(limits) + trade(design.coverage);
        Ok(designs.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b))).expect("a search has starts"))
    }

    /// A beam whose aim sweeps across the sector from one end of the array to the other, with some phase errors.
    fn defocused(&self, sector: Sector, index: usize, random: &mut fastrand::Rng) -> Vec<f64> {
        let (spread, jitter_rad) = (0.6 + 0.6 * random.f64(), [0.5, 1.5, 3.0, TAU][index % 4]);
        let along = || self.positions_m.iter().map(|position| position[0]);
        let (left_m, right_m) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
        let sweep = sector.right_deg.to_radians().sin() - sector.left_deg.to_radians().sin();
        let curve = spread * self.rad_per_m() * sweep / 2.0 / (right_m - left_m).max(1e-3);
        let aimed = self.phases_rad(sector.left_deg.midpoint(sector.right_deg));
        let mut errors: Vec<_> = along().map(|_| jitter_rad * (random.f64() - 0.5)).collect();
        // On a symmetric array a symmetric start stays so, and the best minima are found sooner in half the dimensions.
        if !(index / 4).is_multiple_of(4) {
            let last = errors.len() - 1;
            (0..errors.len() / 2).for_each(|at| errors[last - at] = errors[at]);
        }
        let phase =
            |((x_m, ahead), error): ((f64, f64), f64)| curve * (x_m - left_m.midpoint(right_m)).powi(2) - ahead + error;
        along().zip(aimed).zip(errors).map(phase).collect()
    }
}
