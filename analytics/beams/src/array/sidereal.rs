//! Local sidereal time.

use std::f64::consts::TAU;

use australis_geodesy::{days_since_j2000, mean_sidereal_deg, sin_cos_deg, wrap};
use jiff::Timestamp;

const TURNS_PER_S: f64 = 1.002_737_909_35 / 86_400.0;

/// Delaunay's l, l', F, D and Ω in degrees: at J2000, and for each century.
const ARGUMENTS: [(f64, f64); 5] = [
    (134.962_98, 477_198.867_398),
    (357.527_72, 35_999.050_340),
    (93.271_91, 483_202.017_538),
    (297.850_36, 445_267.111_480),
    (125.044_52, -1_934.136_261),
];

/// The terms of the nutation in longitude above 0.02 arcseconds (IAU 1980): multiples of the arguments, and size.
const NUTATION: [([i8; 5], f64); 9] = [
    ([0, 0, 0, 0, 1], -17.1996),
    ([0, 0, 2, -2, 2], -1.3187),
    ([0, 0, 2, 0, 2], -0.2274),
    ([0, 0, 0, 0, 2], 0.2062),
    ([0, 1, 0, 0, 0], 0.1426),
    ([1, 0, 0, 0, 0], 0.0712),
    ([0, 1, 2, -2, 2], -0.0517),
    ([0, 0, 2, 0, 1], -0.0386),
    ([1, 0, 2, 0, 2], -0.0301),
];

/// Mean sidereal time at an east longitude, in 0..2π. Leaving UT1 - UTC at 0 costs at most 7e-5 rad.
pub fn mean_lst_rad(utc: Timestamp, lon_deg: f64, ut1_minus_utc_s: f64) -> f64 {
    wrap((mean_sidereal_deg(utc) + lon_deg).to_radians() + TAU * TURNS_PER_S * ut1_minus_utc_s, TAU)
}

/// Apparent sidereal time, which is the right ascension on the meridian, to 2e-6 rad.
///
/// ```
/// let lst_rad = australis_beams::array::apparent_lst_rad("1987-04-10T00:00Z".parse()?, 0.0, 0.0);
/// assert!((lst_rad.to_degrees() / 15.0 - 13.179_481_97).abs() < 2e-6);
/// # Ok::<(), jiff::Error>(())
/// ```
pub fn apparent_lst_rad(utc: Timestamp, lon_deg: f64, ut1_minus_utc_s: f64) -> f64 {
    let centuries = days_since_j2000(utc) / 36_525.0;
    let term = |(multiples, arcsec): &([i8; 5], f64)| {
        let angles = multiples
            .iter()
            .zip(ARGUMENTS)
            .map(|(&times, (start, rate))| f64::from(times) * (start + rate * centuries));
        arcsec * sin_cos_deg(angles.sum()).0
    };
    let equinoxes_deg = NUTATION.iter().map(term).sum::<f64>() / 3600.0 * sin_cos_deg(23.4393 - 0.013 * centuries).1;
    mean_lst_rad(utc, lon_deg + equinoxes_deg, ut1_minus_utc_s)
}
