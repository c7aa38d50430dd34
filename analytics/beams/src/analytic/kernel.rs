//! Evaluates an analytic beam in eight directions at a time.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use australis_numerics::lanes::{Kernel, Lanes, WIDTH};

use super::special::{decay, jinc};
use crate::Quantity;
use crate::array::Orientation;
use crate::beam::MAX_ANGLE_RAD;

const DEG_PER_RAD: f64 = 180.0 / PI;

/// A beam at one frequency.
#[derive(Clone, Copy)]
pub enum Shape {
    Uniform,
    /// The dish's circumference in wavelengths.
    Airy {
        girth: f64,
    },
    /// The amplitude is exp(-steepness za²).
    Gaussian {
        steepness: f64,
    },
    Dipole(Orientation),
}

/// How one direction's four values are kept.
pub trait Stored: Copy {
    fn of(values: [f64; 4]) -> Self;
}

impl<T: From<f64> + Copy> Stored for [T; 4] {
    #[inline(always)]
    fn of([a, b, c, d]: [f64; 4]) -> Self {
        [a.into(), b.into(), c.into(), d.into()]
    }
}

/// For an unpolarised beam, whose four are equal.
impl Stored for f64 {
    #[inline(always)]
    fn of(values: [f64; 4]) -> Self {
        values[0]
    }
}

/// Its output is whether every direction was a sound one.
pub struct Evaluation<'a, T> {
    pub shape: Shape,
    pub quantity: Quantity,
    pub az_rad: &'a [f64],
    pub za_rad: &'a [f64],
    pub responses: &'a mut [T],
}

impl<T: Stored> Kernel for Evaluation<'_, T> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(self) -> bool {
        let ((az_blocks, az_rest), (za_blocks, za_rest)) = (self.az_rad.as_chunks(), self.za_rad.as_chunks());
        let (blocks, rest) = self.responses.as_chunks_mut();
        let mut unsound = L::splat(0.0);
        for ((block, az), za) in blocks.iter_mut().zip(az_blocks).zip(za_blocks) {
            unsound = unsound + evaluate(self.shape, self.quantity, L::load(az), L::load(za), block);
        }
        if !rest.is_empty() {
            let (mut az, mut za, mut block) = ([0.0; WIDTH], [0.0; WIDTH], [T::of([0.0; 4]); WIDTH]);
            az[..rest.len()].copy_from_slice(az_rest);
            za[..rest.len()].copy_from_slice(za_rest);
            unsound = unsound + evaluate(self.shape, self.quantity, L::load(&az), L::load(&za), &mut block);
            rest.copy_from_slice(&block[..rest.len()]);
        }
        unsound.to_array() == [0.0; WIDTH]
    }
}

/// Fills a block, and returns 0 for each sound direction.
#[inline(always)]
fn evaluate<L: Lanes, T: Stored>(shape: Shape, quantity: Quantity, az: L, za: L, block: &mut [T; WIDTH]) -> L {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    match shape {
        Shape::Uniform => unpolarised(one, quantity, block),
        Shape::Airy { girth } => unpolarised(jinc((za * DEG_PER_RAD).sin_cos_deg().0 * girth), quantity, block),
        Shape::Gaussian { steepness } => unpolarised(decay(za * za * steepness), quantity, block),
        Shape::Dipole(orientation) => {
            let [a, b, c, d] = dipole(orientation, quantity, az, za);
            let (a, b, c, d) = (a.to_array(), b.to_array(), c.to_array(), d.to_array());
            for (lane, response) in block.iter_mut().enumerate() {
                *response = T::of([a[lane], b[lane], c[lane], d[lane]]);
            }
        }
    }
    (az.abs() + za.abs()).if_below(L::splat(MAX_ANGLE_RAD), zero, one)
}

#[inline(always)]
fn unpolarised<L: Lanes, T: Stored>(amplitude: L, quantity: Quantity, block: &mut [T; WIDTH]) {
    let values = if quantity == Quantity::Efield { amplitude * FRAC_1_SQRT_2 } else { amplitude * amplitude };
    for (response, value) in block.iter_mut().zip(values.to_array()) {
        *response = T::of([value; 4]);
    }
}

#[inline(always)]
fn dipole<L: Lanes>(orientation: Orientation, quantity: Quantity, az: L, za: L) -> [L; 4] {
    let ((sin_az, cos_az), cos_za) = ((az * DEG_PER_RAD).sin_cos_deg(), (za * DEG_PER_RAD).sin_cos_deg().1);
    let (east, north) = ([-sin_az, cos_za * cos_az], [cos_az, cos_za * sin_az]);
    let ([x_az, x_za], [y_az, y_za]) = if orientation == Orientation::East { (east, north) } else { (north, east) };
    if quantity == Quantity::Efield {
        return [x_az, x_za, y_az, y_za];
    }
    let cross = x_az * y_az + x_za * y_za;
    [x_az * x_az + x_za * x_za, y_az * y_az + y_za * y_za, cross, cross]
}
