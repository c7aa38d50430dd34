//! Shepherd's harmonic fit to AACGM, summed for eight points at once.
//!
//! The published basis of Legendre functions is rewritten as products z^k (x + iy)^m of the unit vector's parts. Each
//! coefficient then costs one multiply-add, and no pole needs care.

use std::f64::consts::PI;
use std::sync::OnceLock;

use australis_geodesy::EARTH_RADIUS_KM;
use australis_numerics::harmonics::{degree_recurrence, order_recurrence};
use australis_numerics::lanes::Lanes;

use crate::Undefined;
use crate::batch::{Answer, Block, Calculation, Query, dot, scaled};
use crate::epoch::{Epoch, SPANS};
use crate::trace::latitude_deg;

const DEGREE: usize = 10;
const TERMS: usize = (DEGREE + 1) * (DEGREE + 1);
const POWERS: usize = 5;
const MAX_HEIGHT_KM: f64 = 2000.0;
/// The fit's equator stays within this latitude at every epoch and height.
const EQUATORIAL_BELT_DEG: f64 = 20.0;

/// For each of x, y and z and each basis function, the coefficients of the powers of height.
type Series = [[[f64; POWERS]; TERMS]; 3];

#[derive(Clone, Copy)]
pub enum Direction {
    Forward,
    Inverse,
}

fn published(epoch: usize, direction: Direction, power: usize, component: usize, harmonic: usize) -> f64 {
    static PACKED: &[u8; (SPANS + 1) * 2 * POWERS * 3 * TERMS * 4] = include_bytes!("../data/aacgm-14.bin");
    let index = (((epoch * 2 + direction as usize) * POWERS + power) * 3 + component) * TERMS + harmonic;
    let packed = i32::from_le_bytes(PACKED.as_chunks().0[index]);
    f64::from(packed >> 6) / 10f64.powi(packed & 63)
}

fn rewritten(epoch: usize, direction: Direction) -> Box<Series> {
    let mut series = Box::new([[[0.0; POWERS]; TERMS]; 3]);
    let (mut start, mut sectoral) = (0, 1.0);
    for order in 0..=DEGREE {
        sectoral *= if order > 0 { order_recurrence(order) } else { 1.0 };
        let (sine_parts, sign) = (if order > 0 { 2 } else { 1 }, if order % 2 == 0 { 1.0 } else { -1.0 });
        for sine in 0..sine_parts {
            // The Schmidt function over sin^order, as a polynomial in z.
            let (mut before, mut polynomial) = ([0.0; DEGREE + 1], [0.0; DEGREE + 1]);
            polynomial[0] = sectoral;
            for degree in order..=DEGREE {
                let norm = ((2 * degree + 1) as f64 / (4.0 * PI * f64::from(sine_parts))).sqrt();
                let middle = degree * (degree + 1);
                let (harmonic, factor) =
                    if sine == 1 { (middle - order, -norm) } else { (middle + order, sign * norm) };
                for (component, power) in (0..3).flat_map(|component| (0..POWERS).map(move |power| (component, power)))
                {
                    let coefficient = factor * published(epoch, direction, power, component, harmonic);
                    for k in 0..=degree - order {
                        series[component][start + k][power] += coefficient * polynomial[k];
                    }
                }
                let (a, b) = degree_recurrence(degree + 1, order);
                let next = std::array::from_fn(|k| if k > 0 { a * polynomial[k - 1] } else { 0.0 } - b * before[k]);
                (before, polynomial) = (polynomial, next);
            }
            start += DEGREE + 1 - order;
        }
    }
    series
}

/// The series at the start of a span, which is also the end of the one before.
fn at_start(span: usize, direction: Direction) -> &'static Series {
    static SERIES: [[OnceLock<Box<Series>>; 2]; SPANS + 1] = [const { [OnceLock::new(), OnceLock::new()] }; SPANS + 1];
    SERIES[span][direction as usize].get_or_init(|| rewritten(span, direction))
}

/// A series for one time, which halves the work of each point.
pub struct Blended(Box<Series>);

impl Blended {
    pub fn new(Epoch { span, fraction }: Epoch, direction: Direction) -> Self {
        let mut series = Box::new(*at_start(span, direction));
        let ends = at_start(span + 1, direction).as_flattened().as_flattened();
        for (value, end) in series.as_flattened_mut().as_flattened_mut().iter_mut().zip(ends) {
            *value += fraction * (end - *value);
        }
        Self(series)
    }
}

/// Which heights the fit may be used at.
#[derive(Clone, Copy, PartialEq)]
pub enum Ceiling {
    /// 2000 km, both as given and above the sphere.
    Strict,
    /// 2000 km above the sphere, which is what the fit takes.
    OfFit,
    None,
}

/// How to sum the fit.
#[derive(Clone, Copy)]
pub struct Fit<'a> {
    /// Without it, each point is taken at its own time.
    pub blended: Option<&'a Blended>,
    pub ceiling: Ceiling,
}

/// Adds one wave times its polynomial in z to the sum for each power of height. Returns the rest of the coefficients.
#[inline(always)]
fn add_wave<'a, L: Lanes, const LENGTH: usize>(
    coefficients: &'a [[f64; POWERS]],
    wave: L,
    z: L,
    sums: &mut [L; POWERS],
) -> &'a [[f64; POWERS]] {
    let (own, rest) = coefficients.split_first_chunk::<LENGTH>().expect("the series has every term");
    let mut values = [z; POWERS];
    for power in 0..POWERS {
        values[power] = L::splat(own[LENGTH - 1][power]);
    }
    for term in own[..LENGTH - 1].iter().rev() {
        for power in 0..POWERS {
            values[power] = values[power].mul_add(z, L::splat(term[power]));
        }
    }
    for power in 0..POWERS {
        sums[power] = values[power].mul_add(wave, sums[power]);
    }
    rest
}

/// `waves` are the real and imaginary parts of the powers of x + iy, from the first.
#[inline(always)]
fn component<L: Lanes>(coefficients: &[[f64; POWERS]; TERMS], waves: &[[L; 2]; DEGREE], z: L, height: L) -> L {
    let mut sums = [L::splat(0.0); POWERS];
    let mut rest = add_wave::<L, { DEGREE + 1 }>(coefficients, L::splat(1.0), z, &mut sums);
    // Constant lengths unroll the loops, so each coefficient costs one instruction.
    macro_rules! add_orders {
        ($($order:literal)*) => {$(
            for wave in waves[$order - 1] {
                rest = add_wave::<L, { DEGREE + 1 - $order }>(rest, wave, z, &mut sums);
            }
        )*};
    }
    add_orders!(1 2 3 4 5 6 7 8 9 10);
    let [a, b, c, d, e] = sums;
    e.mul_add(height, d).mul_add(height, c).mul_add(height, b).mul_add(height, a)
}

impl Fit<'_> {
    /// In an easy block the z that is given comes back, and a third of the work is spared.
    #[inline(always)]
    fn sum<L: Lanes>(&self, block: &Block<L>, direction: Direction, [x, y, z]: [L; 3], height_km: L) -> [L; 3] {
        let mut waves = [[x, y]; DEGREE];
        for order in 1..DEGREE {
            let [cos, sin] = waves[order - 1];
            waves[order] = [cos * x - sin * y, cos.mul_add(y, sin * x)];
        }
        let ends = match self.blended {
            Some(blended) => &[&*blended.0][..],
            None => &[at_start(block.span, direction), at_start(block.span + 1, direction)],
        };
        let (height, mut vector) = (height_km * MAX_HEIGHT_KM.recip(), [x, y, z]);
        for (end, series) in ends.iter().enumerate() {
            for (part, coefficients) in vector.iter_mut().zip(*series).take(if block.easy { 2 } else { 3 }) {
                let value = component(coefficients, &waves, z, height);
                *part = if end == 0 { value } else { block.fraction.mul_add(value - *part, *part) };
            }
        }
        vector
    }

    #[inline]
    fn admits(&self, query: &Query, height_km: f64) -> Result<(), Undefined> {
        // Rounding must not push a point given at exactly the limit over it.
        let limit_km = MAX_HEIGHT_KM + 1e-9;
        match self.ceiling {
            Ceiling::Strict if query.alt_km > limit_km => Err(Undefined::TooHigh),
            Ceiling::Strict | Ceiling::OfFit if height_km > limit_km => Err(Undefined::TooHigh),
            _ => Ok(()),
        }
    }
}

pub struct Forward<'a> {
    pub fit: Fit<'a>,
    /// Leaves the sign of the latitude unsure.
    pub longitude_only: bool,
}

impl Calculation for Forward<'_> {
    /// Only the sign of z is used, and away from the equator that is the latitude's.
    #[inline]
    fn is_easy(&self, query: &Query) -> bool {
        self.longitude_only || self.fit.ceiling != Ceiling::None && query.lat_deg.abs() >= EQUATORIAL_BELT_DEG
    }

    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let position = block.place().0;
        let radius = dot(position, position).sqrt();
        let height_km = (radius - 1.0) * EARTH_RADIUS_KM;
        let [x, y, z] = self.fit.sum(block, Direction::Forward, scaled(position, radius.recip()), height_km);
        let cos_squared = x.mul_add(x, y * y);
        [latitude_deg(cos_squared, z), y.atan2_deg(x), height_km, cos_squared]
    }

    #[inline]
    fn judge(&self, query: &Query, [lat_deg, lon_deg, height_km, cos_squared]: [f64; 4]) -> Answer {
        self.fit.admits(query, height_km)?;
        if cos_squared <= 1.0 { Ok([lat_deg, lon_deg, 0.0]) } else { Err(Undefined::ForbiddenBand) }
    }
}

pub struct Inverse<'a>(pub Fit<'a>);

impl Calculation for Inverse<'_> {
    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let (cos_lat, (sin_lon, cos_lon)) = (block.lat_deg.sin_cos_deg().1, block.lon_deg.sin_cos_deg());
        // The fit takes the latitude at which a dipole's line passes the height.
        let cos_squared = (block.alt_km * EARTH_RADIUS_KM.recip() + 1.0) * cos_lat * cos_lat;
        let (cos, sin) = (cos_squared.sqrt(), (-cos_squared + 1.0).sqrt());
        let direction = [cos * cos_lon, cos * sin_lon, block.lat_deg.if_negative(-sin, sin)];
        let [x, y, z] = self.0.sum(block, Direction::Inverse, direction, block.alt_km);
        let axial_squared = x.mul_add(x, y * y);
        [z.atan2_deg(axial_squared.sqrt()), y.atan2_deg(x), cos_squared, z.mul_add(z, axial_squared).sqrt()]
    }

    #[inline]
    fn judge(&self, query: &Query, [lat_deg, lon_deg, cos_squared, length]: [f64; 4]) -> Answer {
        self.0.admits(query, query.alt_km)?;
        match length {
            _ if cos_squared > 1.0 => Err(Undefined::AboveFieldLine),
            0.9..=1.1 => Ok([lat_deg, lon_deg, query.alt_km]),
            _ => Err(Undefined::ForbiddenBand),
        }
    }
}
