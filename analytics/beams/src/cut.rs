//! A pattern across azimuth, and its lobes.

use std::ops::RangeInclusive;

const STEPS_PER_DEG: f64 = 20.0;
const LAST: usize = 3600;
/// A dip parts two lobes only if it is this far below the peak, so that a wide beam's ripple leaves it whole.
const DIVIDING_DEPTH: f64 = 0.1;
/// Nulls are shown as this deep.
const FLOOR_DB: f64 = -200.0;

/// Power from 90 degrees left of the boresight to 90 degrees right, every 0.05 degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub(crate) array: Vec<f64>,
    pub(crate) element: Vec<f64>,
}

/// The top of a lobe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lobe {
    pub azimuth_deg: f64,
    /// Relative to the top of the main lobe.
    pub level_db: f64,
}

/// What a pattern comes to.
#[derive(Clone, Debug, PartialEq)]
pub struct Lobes {
    /// Midway, in sine of azimuth, between the main lobe's half-power points.
    pub pointing_deg: f64,
    /// Between the outermost of those points.
    pub width_deg: f64,
    pub peak_db: f64,
    /// The highest lobe that is neither the main one nor a grating lobe.
    pub sidelobe: Option<Lobe>,
    /// The other lobes in which the antennas add to within 3 dB of their best.
    pub grating_lobes: Vec<Lobe>,
}

fn db(power: f64) -> f64 {
    (10.0 * power.log10()).max(FLOOR_DB)
}

fn azimuth_deg(place: f64) -> f64 {
    (place - (LAST / 2) as f64) / STEPS_PER_DEG
}

/// The index of the largest value in a range. Of equal ones, the nearest to its middle.
fn top(values: &[f64], range: &RangeInclusive<usize>) -> usize {
    let off_middle = |at: usize| (2 * at).abs_diff(range.start() + range.end());
    let order = |&a: &usize, &b: &usize| values[a].total_cmp(&values[b]).then(off_middle(b).cmp(&off_middle(a)));
    range.clone().max_by(order).expect("a lobe is never empty")
}

impl Cut {
    pub fn azimuths_deg() -> impl Iterator<Item = f64> {
        (0..=LAST).map(|at| azimuth_deg(at as f64))
    }

    fn powers(&self) -> impl Iterator<Item = f64> {
        self.array.iter().zip(&self.element).map(|(array, element)| array * element)
    }

    /// One for each of [`Self::azimuths_deg`].
    pub fn gains_db(&self) -> impl Iterator<Item = f64> {
        self.powers().map(db)
    }

    /// The two-way pattern of sending with one and receiving with the other.
    pub fn times(&self, other: &Self) -> Self {
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect();
        Self { array: product(&self.array, &other.array), element: product(&self.element, &other.element) }
    }

    /// Of the strongest lobes, the main one is the nearest to `aim_deg`. `None` if there is no power at all.
    pub fn lobes(&self, aim_deg: f64) -> Option<Lobes> {
        let (array, powers) = (&self.array, self.powers().collect::<Vec<_>>());
        let best = array[top(array, &(0..=LAST))];
        let divides =
            |&at: &usize| array[at] < array[at - 1] && array[at] <= array[at + 1] && array[at] < DIVIDING_DEPTH * best;
        let ends: Vec<_> = [0].into_iter().chain((1..LAST).filter(divides)).chain([LAST]).collect();
        let (mut strong, weak): (Vec<_>, Vec<_>) =
            ends.windows(2).map(|pair| pair[0]..=pair[1]).partition(|lobe| array[top(array, lobe)] >= best / 2.0);
        let miss_deg = |lobe: &RangeInclusive<usize>| {
            (azimuth_deg(*lobe.start() as f64) - aim_deg).max(aim_deg - azimuth_deg(*lobe.end() as f64))
        };
        let nearest = (0..strong.len()).min_by(|&a, &b| miss_deg(&strong[a]).total_cmp(&miss_deg(&strong[b])))?;
        let main = strong.remove(nearest);
        let peak_at = top(&powers, &main);
        let peak = Some(powers[peak_at]).filter(|&peak| peak > 0.0)?;
        let (pointing_deg, width_deg) = pointing_and_width_deg(&powers, main, peak_at);
        let lobe = |range: &RangeInclusive<usize>| {
            let at = top(&powers, range);
            Lobe { azimuth_deg: azimuth_deg(at as f64), level_db: db(powers[at] / peak) }
        };
        // Of sidelobes that are equal but for sampling, the nearest is the one to show.
        let rank = |lobe: &Lobe| lobe.level_db - 2e-4 * (lobe.azimuth_deg - pointing_deg).abs();
        Some(Lobes {
            pointing_deg,
            width_deg,
            peak_db: db(peak),
            sidelobe: weak.iter().map(lobe).max_by(|a, b| rank(a).total_cmp(&rank(b))),
            grating_lobes: strong.iter().map(lobe).collect(),
        })
    }
}

fn pointing_and_width_deg(powers: &[f64], lobe: RangeInclusive<usize>, peak_at: usize) -> (f64, f64) {
    let half = powers[peak_at] / 2.0;
    let mut above = lobe.filter(|&at| powers[at] >= half);
    let first = above.next().unwrap_or(peak_at);
    let last = above.next_back().unwrap_or(first);
    let edge_deg = |inside: usize, outside: usize| {
        let share =
            if powers[outside] < half { (powers[inside] - half) / (powers[inside] - powers[outside]) } else { 0.0 };
        azimuth_deg(inside as f64 + share * (outside as f64 - inside as f64))
    };
    let (left_deg, right_deg) = (edge_deg(first, first.saturating_sub(1)), edge_deg(last, LAST.min(last + 1)));
    let middle_deg = left_deg.to_radians().sin().midpoint(right_deg.to_radians().sin()).asin().to_degrees();
    // A lobe that runs off one end has no middle.
    (if (first == 0) == (last == LAST) { middle_deg } else { azimuth_deg(peak_at as f64) }, right_deg - left_deg)
}
