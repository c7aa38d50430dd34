//! Projections of the unit sphere, in radians: those that proj4rs lacks, Mollweide's, which it gets wrong near the
//! poles, and the transverse Mercator, which it has for only half the sphere.
//! The inverses may return anything for a point off the map: the caller projects the answer again.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Formula {
    Eckert4,
    Gall,
    Hammer,
    Kavrayskiy7,
    McBrydeThomas,
    Mollweide,
    TransverseMercator { lat_0: f64, k_0: f64 },
    VanDerGrinten,
}

/// Where an increasing function that passes `level` between `low` and `high` does so.
/// Bisection, because these functions flatten towards the poles, where Newton's method stalls.
pub(crate) fn crossing(mut low: f64, mut high: f64, level: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..52 {
        let middle = 0.5 * (low + high);
        *(if function(middle) < level { &mut low } else { &mut high }) = middle;
    }
    low
}

fn asin(sine: f64) -> f64 {
    sine.clamp(-1.0, 1.0).asin()
}

/// An equal-area map with straight parallels, in terms of an angle t that runs from pole to pole.
struct EqualArea {
    /// In proportion to the area between the equator and the parallel, and so to the sine of the latitude.
    area: fn(f64) -> f64,
    x_per_radian: fn(f64) -> f64,
    /// y = `height` sin(t / `slowing`).
    height: f64,
    slowing: f64,
}

impl EqualArea {
    fn of(formula: Formula) -> Self {
        match formula {
            Formula::Eckert4 => Self {
                area: |t| t + t.sin() * (t.cos() + 2.0),
                x_per_radian: |t| 2.0 * (1.0 + t.cos()) / (PI * (4.0 + PI)).sqrt(),
                height: 2.0 * (PI / (4.0 + PI)).sqrt(),
                slowing: 1.0,
            },
            Formula::McBrydeThomas => Self {
                area: |t| (t / 2.0).sin() + t.sin(),
                x_per_radian: |t| (1.0 + 2.0 * t.cos() / (t / 2.0).cos()) / (3.0 * SQRT_2 + 6.0).sqrt(),
                height: 2.0 * (3.0 / (2.0 + SQRT_2)).sqrt(),
                slowing: 2.0,
            },
            _ => Self {
                area: |t| 2.0 * t + (2.0 * t).sin(),
                x_per_radian: |t| 2.0 * SQRT_2 / PI * t.cos(),
                height: SQRT_2,
                slowing: 1.0,
            },
        }
    }

    fn forward(&self, lat: f64, lon: f64) -> [f64; 2] {
        let level = (self.area)(FRAC_PI_2) * lat.abs().sin();
        let t = if lat.abs() >= FRAC_PI_2 { FRAC_PI_2 } else { crossing(0.0, FRAC_PI_2, level, self.area) };
        [lon * (self.x_per_radian)(t), (self.height * (t / self.slowing).sin()).copysign(lat)]
    }

    fn inverse(&self, [x, y]: [f64; 2]) -> (f64, f64) {
        let t = self.slowing * asin(y / self.height);
        (asin((self.area)(t) / (self.area)(FRAC_PI_2)), x / (self.x_per_radian)(t))
    }
}

fn van_der_grinten(lat: f64, lon: f64) -> [f64; 2] {
    let sin = (lat / FRAC_PI_2).abs().min(1.0);
    let cos = (1.0 - sin * sin).sqrt();
    if sin < 1e-12 {
        return [lon, 0.0];
    }
    if lon.abs() < 1e-12 || cos == 0.0 {
        return [0.0, (PI * sin / (1.0 + cos)).copysign(lat)];
    }
    let a = 0.5 * (PI / lon - lon / PI).abs();
    let g = cos / (sin - sin * sin / (1.0 + cos));
    let p = g * (2.0 / sin - 1.0);
    let (aa, pp) = (a * a, p * p);
    // The roots of the two circles' quadratics, arranged so that nothing cancels near an axis.
    let b = a * (pp - g);
    let x = (pp - g * g) / (b + (b * b + (pp + aa) * (pp - g * g)).sqrt());
    let q = aa + g;
    let y = (aa * (2.0 * g - 1.0) + g * g) / (p * q + a * (aa * (pp + 1.0 - 2.0 * g) + pp - g * g).sqrt());
    [(PI * x).copysign(lon), (PI * y).copysign(lat)]
}

impl Formula {
    pub fn forward(self, lat: f64, lon: f64) -> [f64; 2] {
        match self {
            Self::Eckert4 | Self::McBrydeThomas | Self::Mollweide => EqualArea::of(self).forward(lat, lon),
            Self::Gall => [lon / SQRT_2, (1.0 + SQRT_2 / 2.0) * (lat / 2.0).tan()],
            Self::Hammer => {
                let scale = (2.0 / (1.0 + lat.cos() * (lon / 2.0).cos())).sqrt();
                [2.0 * scale * lat.cos() * (lon / 2.0).sin(), scale * lat.sin()]
            }
            Self::Kavrayskiy7 => [1.5 * lon * (1.0 / 3.0 - (lat / PI).powi(2)).sqrt(), lat],
            Self::TransverseMercator { lat_0, k_0 } => {
                [k_0 * (lat.cos() * lon.sin()).atanh(), k_0 * (lat.sin().atan2(lat.cos() * lon.cos()) - lat_0)]
            }
            Self::VanDerGrinten => van_der_grinten(lat, lon),
        }
    }

    pub fn inverse(self, [x, y]: [f64; 2]) -> (f64, f64) {
        match self {
            Self::Eckert4 | Self::McBrydeThomas | Self::Mollweide => EqualArea::of(self).inverse([x, y]),
            Self::Gall => (2.0 * (y / (1.0 + SQRT_2 / 2.0)).atan(), x * SQRT_2),
            Self::Hammer => {
                let z = (1.0 - x * x / 16.0 - y * y / 4.0).sqrt();
                (asin(z * y), 2.0 * (z * x).atan2(2.0 * (2.0 * z * z - 1.0)))
            }
            Self::Kavrayskiy7 => (y, x / (1.5 * (1.0 / 3.0 - (y / PI).powi(2)).sqrt())),
            Self::TransverseMercator { lat_0, k_0 } => {
                let (east, (sin, cos)) = ((x / k_0).sinh(), (y / k_0 + lat_0).sin_cos());
                (sin.atan2(east.hypot(cos)), east.atan2(cos))
            }
            Self::VanDerGrinten => {
                let inward = 1.0 - (x * x + y * y) / (PI * PI);
                let lon = if x == 0.0 { 0.0 } else { 2.0 * x / (inward.hypot(2.0 * x / PI) + inward) };
                (crossing(0.0, FRAC_PI_2, y.abs(), |lat| van_der_grinten(lat, lon)[1]).copysign(y), lon)
            }
        }
    }
}
