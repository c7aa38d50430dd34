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
/// For equal sectors of longitude from 0° east, the latitudes between which the geographic equator and the fit's own stay
/// at every epoch and height. They come from a scan of the fit in steps of 0.1°, widened by 0.5° or more.
const BELT_SOUTH_DEG: [i8; SECTORS] = [-1, -1, -1, -1, -1, -1, -1, -1, -2, -4, -8, -12, -16, -16, -15, -8];
const BELT_NORTH_DEG: [i8; SECTORS] = [13, 12, 11, 10, 10, 10, 10, 9, 5, 2, 1, 1, 1, 5, 12, 13];
const SECTORS: usize = 16;

/// For each of x, y and z and each basis function, the coefficients of the powers of height. The functions go by falling
/// power of z, and within each by rising order, cosine first.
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
    let mut sectoral = 1.0;
    for order in 0..=DEGREE {
        sectoral *= if order > 0 { order_recurrence(order) } else { 1.0 };
        let (sine_parts, sign) = (if order > 0 { 2 } else { 1 }, if order % 2 == 0 { 1.0 } else { -1.0 });
        for sine in 0..sine_parts {
            // The Schmidt function over sin^order, as a polynomial in z.
            let (mut before, mut polynomial) = ([0.0; DEGREE + 1], [0.0; DEGREE + 1]);
            polynomial[0] = sectoral;
            let wave = (2 * order + sine).saturating_sub(1);
            for degree in order..=DEGREE {
                let norm = ((2 * degree + 1) as f64 / (4.0 * PI * sine_parts as f64)).sqrt();
                let middle = degree * (degree + 1);
                let (harmonic, factor) =
                    if sine == 1 { (middle - order, -norm) } else { (middle + order, sign * norm) };
                for (component, power) in (0..3).flat_map(|component| (0..POWERS).map(move |power| (component, power)))
                {
                    let coefficient = factor * published(epoch, direction, power, component, harmonic);
                    for k in 0..=degree - order {
                        series[component][(DEGREE - k).pow(2) + wave][power] += coefficient * polynomial[k];
                    }
                }
                let (a, b) = degree_recurrence(degree + 1, order);
                let next = std::array::from_fn(|k| if k > 0 { a * polynomial[k - 1] } else { 0.0 } - b * before[k]);
                (before, polynomial) = (polynomial, next);
            }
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

/// `waves` are the real and imaginary parts of the powers of x + iy, from the first.
///
/// This is Horner's rule in z for each power of height, and those few sums are all that must stay in registers.
#[inline(always)]
fn component<L: Lanes>(coefficients: &[[f64; POWERS]; TERMS], waves: &[[L; 2]; DEGREE], z: L, height: L) -> L {
    // Where registers allow, the sines have sums of their own, so that fewer additions wait in line.
    let (mut sums, apart) = ([[L::splat(0.0); POWERS]; 2], usize::from(L::IN_REGISTERS > 2 * POWERS));
    for orders in 0..=DEGREE {
        let (zonal, waved) = (&coefficients[orders * orders], coefficients[orders * orders + 1..].as_chunks::<2>().0);
        for power in 0..POWERS {
            sums[0][power] = sums[0][power].mul_add(z, L::splat(zonal[power]));
            sums[1][power] = sums[1][power] * z;
        }
        for ([cos, sin], [of_cos, of_sin]) in waves[..orders].iter().zip(waved) {
            for power in 0..POWERS {
                sums[0][power] = cos.mul_add(L::splat(of_cos[power]), sums[0][power]);
            }
            for power in 0..POWERS {
                sums[apart][power] = sin.mul_add(L::splat(of_sin[power]), sums[apart][power]);
            }
        }
    }
    let mut value = L::splat(0.0);
    for power in (0..POWERS).rev() {
        value = value.mul_add(height, if apart == 1 { sums[0][power] + sums[1][power] } else { sums[0][power] });
    }
    value
}

impl Fit<'_> {
    /// In an easy block the z that is given comes back, and a third of the work is spared.
    #[inline(always)]
    fn sum<L: Lanes>(&self, block: &Block<L>, direction: Direction, [x, y, z]: [L; 3], height_km: L) -> [L; 3] {
        let mut waves = [[x, y]; DEGREE];
        for order in 1..DEGREE {
            // Each is the product of two of half its order, so few wait for one another.
            let ([a, b], [c, d]) = (waves[order / 2], waves[(order - 1) / 2]);
            waves[order] = [a * c - b * d, a.mul_add(d, b * c)];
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
        // Whole turns make any longitude positive, and the verdict takes no branch that could be guessed wrong.
        let sector = ((query.lon_deg + 3.6e9) * (SECTORS as f64 / 360.0)) as i64 as usize % SECTORS;
        let (south_deg, north_deg) = (f64::from(BELT_SOUTH_DEG[sector]), f64::from(BELT_NORTH_DEG[sector]));
        let outside = (query.lat_deg < south_deg) | (query.lat_deg > north_deg);
        self.longitude_only | (self.fit.ceiling != Ceiling::None) & outside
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
