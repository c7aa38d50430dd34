//! The flat polar plane in which boundaries are circles: colatitude is the radius, and MLT the angle.

use std::str::FromStr;

use australis_geodesy::{sin_cos_deg, wrap_hours};
use num_complex::Complex64;

/// Why a point has no polar-cap coordinates, or a boundary no latitude.
///
/// ```
/// use australis_boundaries::{Boundary, Circle, Hemisphere, Kind, Polar, Undefined};
/// let boundary = Boundary::new(Circle::new(0.0, 4.0, 16.0), Hemisphere::North, Kind::Ocb);
/// assert_eq!(boundary.normalise(Polar::new(-70.0, 3.0)), Err(Undefined::OtherHemisphere));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    #[error("a coordinate is missing")]
    BadPosition,
    #[error("the point is not in the boundary's hemisphere")]
    OtherHemisphere,
    #[error("the boundary's circle is missing or has no size")]
    NoCircle,
    #[error("the boundary does not enclose the pole, and misses that local time")]
    MissesMeridian,
    #[error("the two boundaries do not say where the point lies")]
    NoRegion,
    #[error("no single point has those coordinates")]
    NoInverse,
}

/// Which polar cap.
///
/// ```
/// use australis_boundaries::Hemisphere;
/// assert_eq!(["South", "-1"].map(|name| name.parse().ok()), [Hemisphere::of(-70.0); 2]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hemisphere {
    North,
    South,
}

impl Hemisphere {
    /// `None` on the equator, and for NaN.
    pub fn of(lat_deg: f64) -> Option<Self> {
        [Self::North, Self::South].into_iter().find(|side| side.sign() * lat_deg > 0.0)
    }

    /// 1 in the north and -1 in the south.
    pub fn sign(self) -> f64 {
        if self == Self::North { 1.0 } else { -1.0 }
    }
}

impl FromStr for Hemisphere {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match (&*name.to_lowercase(), name.replace(',', ".").parse()) {
            ("north" | "n", _) | (_, Ok(1.0)) => Ok(Self::North),
            ("south" | "s", _) | (_, Ok(-1.0)) => Ok(Self::South),
            _ => Err("is not a hemisphere: `north` or 1, `south` or -1"),
        }
    }
}

/// A latitude and a magnetic local time, in AACGM or in polar-cap coordinates.
///
/// ```
/// let dawn = australis_boundaries::Polar::new(70.0, 6.0);
/// assert_eq!(dawn.mlt_h * 15.0, 90.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Polar {
    pub lat_deg: f64,
    pub mlt_h: f64,
}

impl Polar {
    pub const fn new(lat_deg: f64, mlt_h: f64) -> Self {
        Self { lat_deg, mlt_h }
    }

    pub(crate) fn to_plane(self, hemisphere: Hemisphere) -> Result<Complex64, Undefined> {
        match Hemisphere::of(self.lat_deg) {
            _ if !(self.lat_deg.is_finite() && self.mlt_h.is_finite()) => Err(Undefined::BadPosition),
            side if side == Some(hemisphere) => Ok(toward(15.0 * self.mlt_h) * (90.0 - self.lat_deg.abs())),
            _ => Err(Undefined::OtherHemisphere),
        }
    }

    pub(crate) fn from_plane(point: Complex64, hemisphere: Hemisphere) -> Self {
        Self::new(hemisphere.sign() * (90.0 - point.norm()), mlt_h(point))
    }
}

/// The unit vector at an angle from midnight.
pub fn toward(angle_deg: f64) -> Complex64 {
    let (sin, cos) = sin_cos_deg(angle_deg);
    Complex64::new(cos, sin)
}

pub fn mlt_h(point: Complex64) -> f64 {
    // Adding zero keeps the centre itself at midnight, whatever the signs of its zeros.
    wrap_hours(point.im.atan2(point.re + 0.0).to_degrees() / 15.0)
}

/// Where `miss` is zero between two limits, if that is at one place only. It may jump, and be NaN in places.
pub fn only_root(low: f64, high: f64, miss: impl Fn(f64) -> f64) -> Result<f64, Undefined> {
    const PIECES: u32 = 96;
    let node = |index: u32| low + (high - low) * f64::from(index) / f64::from(PIECES);
    let (mut roots, mut before) = (Vec::new(), miss(low) < 0.0);
    for index in 1..=PIECES {
        let (mut from, mut to) = (node(index - 1), node(index));
        let negative = miss(to) < 0.0;
        if std::mem::replace(&mut before, negative) != negative {
            for _ in 0..48 {
                let middle = (from + to) / 2.0;
                *(if (miss(middle) < 0.0) == negative { &mut to } else { &mut from }) = middle;
            }
            roots.extend((miss(to).abs() < 1e-7).then_some(to));
        }
    }
    if let [root] = roots[..] { Ok(root) } else { Err(Undefined::NoInverse) }
}
