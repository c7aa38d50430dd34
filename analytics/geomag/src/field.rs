//! IGRF's coefficients, and their sum for eight points at once. The sum is Cartesian, so the poles are not special.

use std::sync::LazyLock;

use australis_numerics::harmonics::{Term, degree_recurrence, order_recurrence};
use australis_numerics::lanes::Lanes;

use crate::batch::{Block, Calculation, along, dot, scaled};
use crate::epoch::SPANS;

pub const DEGREE: usize = 13;
pub const TERMS: usize = Term::count(DEGREE);
/// One for each degree from 0 and each order.
const PAIRS: usize = (DEGREE + 1) * (DEGREE + 2) / 2;

/// The Gauss coefficients in nT at the start of each span, and at the end of the last.
pub static GAUSS: LazyLock<Vec<[f64; TERMS]>> = LazyLock::new(|| {
    let mut epochs = vec![[0.0; TERMS]; SPANS + 1];
    for (term, row) in include_str!("../data/igrf14coeffs.txt").lines().skip(4).enumerate() {
        for (epoch, value) in epochs.iter_mut().zip(row.split_whitespace().skip(3)) {
            epoch[term] = value.parse().expect("the built-in table holds numbers");
        }
        // The last column is a yearly rate.
        epochs[SPANS][term] = epochs[SPANS - 1][term] + 5.0 * epochs[SPANS][term];
    }
    epochs
});

/// For each epoch, (g, h) by order and then degree, times the leading coefficient of their Legendre polynomial.
static MONIC: LazyLock<Vec<Vec<[f64; 2]>>> = LazyLock::new(|| {
    let rescale = |gauss: &[f64; TERMS]| {
        let (mut pairs, mut sectoral) = (Vec::with_capacity(PAIRS), 1.0);
        for order in 0..=DEGREE {
            sectoral *= if order > 0 { order_recurrence(order) } else { 1.0 };
            let mut lead = sectoral;
            for degree in order..=DEGREE {
                lead *= if degree > order { degree_recurrence(degree, order).0 } else { 1.0 };
                pairs.push([false, true].map(|sine| match (degree, order, sine) {
                    (0, _, _) | (_, 0, true) => 0.0,
                    _ => lead * gauss[Term { degree, order, sine }.index()],
                }));
            }
        }
        pairs
    };
    GAUSS.iter().map(rescale).collect()
});

/// By order and then degree n: the b of the monic recurrence P(n+1) = u P(n) - b P(n-1), and n + 1.
const RECURRENCE: [[f64; 2]; PAIRS] = {
    let mut table = [[0.0; 2]; PAIRS];
    let (mut index, mut order, mut degree) = (0, 0, 0);
    while index < PAIRS {
        let (n, m) = (degree as f64, order as f64);
        table[index] = [(n * n - m * m) / (4.0 * n * n - 1.0), n + 1.0];
        (order, degree) = if degree == DEGREE { (order + 1, order + 1) } else { (order, degree + 1) };
        index += 1;
    }
    table
};

/// The field at the time of each lane.
pub struct Model<L> {
    pairs: [[L; 2]; PAIRS],
}

impl<L: Lanes> Model<L> {
    #[inline(always)]
    pub fn of(block: &Block<L>) -> Self {
        let mut pairs = [[L::splat(0.0); 2]; PAIRS];
        for ((pair, start), end) in pairs.iter_mut().zip(&MONIC[block.span]).zip(&MONIC[block.span + 1]) {
            pair[0] = block.fraction.mul_add(L::splat(end[0] - start[0]), L::splat(start[0]));
            pair[1] = block.fraction.mul_add(L::splat(end[1] - start[1]), L::splat(start[1]));
        }
        Self { pairs }
    }

    /// The x, y and z axes of the dipole frame.
    #[inline(always)]
    pub fn dipole_axes(&self) -> [[L; 3]; 3] {
        let ([g10, _], [g11, h11]) = (self.pairs[1], self.pairs[DEGREE + 1]);
        let z = scaled([g11, h11, g10], -dot([g11, h11, g10], [g11, h11, g10]).sqrt().recip());
        let tilt = (z[0] * z[0] + z[1] * z[1]).sqrt();
        let (cos, sin) = (z[0] / tilt, z[1] / tilt);
        [[cos * z[2], sin * z[2], -tilt], [-sin, cos, L::splat(0.0)], z]
    }

    /// The Earth-fixed field in nT, in a direction and at 1/`nearness` Earth radii.
    #[inline(always)]
    pub fn field(&self, direction: [L; 3], nearness: L) -> [L; 3] {
        let zero = L::splat(0.0);
        let [s, t, u] = scaled(direction, nearness);
        let falloff = -(nearness * nearness);
        // The potential is a polynomial in s, t and u. `wave` is (s + it) to the power of the order, over r squared.
        let (mut wave, mut lower_wave) = ([-falloff, zero], [zero, zero]);
        let (mut slope, mut radial) = ([zero; 3], zero);
        let mut start = 0;
        for order in 0..DEGREE + 1 {
            let (mut value, mut value_before, mut rise, mut rise_before) = (L::splat(1.0), zero, zero, zero);
            let mut sums = [zero; 6];
            let column = start..start + DEGREE + 1 - order;
            for (&[g, h], &[b, weight]) in self.pairs[column.clone()].iter().zip(&RECURRENCE[column]) {
                let weighted = value * weight;
                sums = [
                    value.mul_add(g, sums[0]),
                    value.mul_add(h, sums[1]),
                    weighted.mul_add(g, sums[2]),
                    weighted.mul_add(h, sums[3]),
                    rise.mul_add(g, sums[4]),
                    rise.mul_add(h, sums[5]),
                ];
                let b = falloff * b;
                (rise, rise_before) = (u.mul_add(rise, b.mul_add(rise_before, value)), rise);
                (value, value_before) = (u.mul_add(value, b * value_before), value);
            }
            let ([cos, sin], m) = (lower_wave, L::splat(order as f64));
            slope[0] = m.mul_add(sums[0].mul_add(cos, sums[1] * sin), slope[0]);
            slope[1] = m.mul_add(sums[1] * cos - sums[0] * sin, slope[1]);
            let [cos, sin] = wave;
            slope[2] = sums[4].mul_add(cos, sums[5].mul_add(sin, slope[2]));
            radial = sums[2].mul_add(cos, sums[3].mul_add(sin, radial));
            (lower_wave, wave) = (wave, [cos * s - sin * t, cos.mul_add(t, sin * s)]);
            start += DEGREE + 1 - order;
        }
        // Only the part of the slope across the direction counts; the radial field has its own sum.
        let slope = scaled(slope, nearness);
        let [x, y, z] = scaled(direction, radial + dot(slope, direction));
        [x - slope[0], y - slope[1], z - slope[2]]
    }
}

/// The field's east, north and up parts.
pub struct LocalField;

impl Calculation for LocalField {
    /// The top of the core, where the field's sources begin.
    const MIN_ALT_KM: f64 = -2900.0;

    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let (position, frame) = block.place();
        let nearness = dot(position, position).sqrt().recip();
        let [east, north, up] = along(&frame, Model::of(block).field(scaled(position, nearness), nearness));
        [east, north, up, up]
    }
}
