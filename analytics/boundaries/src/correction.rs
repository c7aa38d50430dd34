//! Offsets between the circle that an instrument sees and the true boundary.

use std::str::FromStr;

/// Size in degrees, eccentricity and tilt in radians (Burrell et al. 2020).
const ELLIPSES: [(&str, [f64; 3]); 2] =
    [("ampere:median", [4.01, 0.55, -0.92]), ("ampere:gaussian", [4.41, 0.51, -0.95])];

/// A constant, then for each of three harmonics the size and phase of its cosine and of its sine. These are ocbpy's.
type Series = (f64, [[f64; 4]; 3]);

const fn imager(constant: f64, [a1, b1, a2, b2]: [f64; 4]) -> Series {
    (constant, [[a1, 1.0, b1, 1.0], [a2, 1.0, b2, 1.0], [0.0; 4]])
}

static SERIES: [(&str, Series); 8] = [
    (
        "ampere:median",
        (
            3.31000535,
            [
                [-0.5452934, -1.24389141, 2.42619653, -0.66677988],
                [-1.03467488, -0.30763009, 0.52426756, 0.04359299],
                [0.60201848, 0.50618522, 1.04360529, 0.25186405],
            ],
        ),
    ),
    (
        "ampere:gaussian",
        (
            3.80100827,
            [
                [0.98555723, -3.43760943, 1.85084271, -0.36730751],
                [-0.81975654, -1.02823832, 1.30637288, -0.53599218],
                [0.40380183, -1.22462708, -1.2733629, -0.62743381],
            ],
        ),
    ),
    ("si12:ocb", imager(0.0405, [-1.5078, 0.5095, 0.9371, 0.0708])),
    ("si12:eab", imager(-0.1447, [-1.9779, 2.6799, 0.5778, -1.2297])),
    ("si13:ocb", imager(0.5797, [-0.6837, -0.502, 0.2971, -0.4173])),
    ("si13:eab", imager(0.25, [-2.9931, 0.8818, 0.8511, -0.63])),
    ("wic:ocb", imager(1.0298, [-1.1249, -0.738, 0.1838, -0.6171])),
    ("wic:eab", imager(-0.4935, [-2.1186, 0.3188, 0.5749, -0.3118])),
];

/// What is added to a circle's radius at each MLT.
///
/// It is parsed from `none`, `circular:DEGREES`, `elliptical:ampere:median|gaussian`,
/// `harmonic:ampere:median|gaussian` or `harmonic:si12|si13|wic:ocb|eab`.
///
/// ```
/// use australis_boundaries::Correction;
/// assert_eq!("circular:1.5".parse::<Correction>()?.at_deg(3.0), 1.5);
/// assert!(Correction::AMPERE_OCB.at_deg(9.0) < -6.0);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Correction(Shape);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Circular(f64),
    Elliptical([f64; 3]),
    Harmonic(&'static Series),
}

impl Correction {
    pub const NONE: Self = Self::circular(0.0);
    /// From the boundary between AMPERE's two rings of current to the OCB: `elliptical:ampere:median`.
    pub const AMPERE_OCB: Self = Self(Shape::Elliptical(ELLIPSES[0].1));

    pub const fn circular(offset_deg: f64) -> Self {
        Self(Shape::Circular(offset_deg))
    }

    /// The offset at a point's AACGM MLT.
    pub fn at_deg(self, mlt_h: f64) -> f64 {
        let angle = (15.0 * mlt_h).to_radians();
        match self.0 {
            Shape::Circular(offset_deg) => offset_deg,
            Shape::Elliptical([size, e, tilt]) => -size * (1.0 - e * e) / (1.0 + e * (angle - tilt).cos()),
            Shape::Harmonic((constant, harmonics)) => {
                let term =
                    |(&[a, p, b, q], k): (&[f64; 4], f64)| a * (k * (angle + p)).cos() + b * (k * (angle + q)).sin();
                -(constant + harmonics.iter().zip([1.0, 2.0, 3.0]).map(term).sum::<f64>())
            }
        }
    }

    /// Limits that the offset never passes.
    pub(crate) fn bounds_deg(self) -> (f64, f64) {
        let (middle, reach) = match self.0 {
            Shape::Circular(offset_deg) => (offset_deg, 0.0),
            Shape::Elliptical([size, ..]) => (-size, size),
            Shape::Harmonic((constant, terms)) => (-constant, terms.iter().map(|[a, _, b, _]| a.abs() + b.abs()).sum()),
        };
        (middle - reach, middle + reach)
    }
}

impl FromStr for Correction {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let name = name.to_lowercase().replace(' ', "").replace(',', ".");
        let shape = match name.split_once(':').unwrap_or((&name, "")) {
            ("none", "") => Some(Self::NONE.0),
            ("circular", offset) => offset.parse().ok().filter(|offset: &f64| offset.abs() < 90.0).map(Shape::Circular),
            ("elliptical", fit) => ELLIPSES.iter().find(|known| known.0 == fit).map(|known| Shape::Elliptical(known.1)),
            ("harmonic", fit) => SERIES.iter().find(|known| known.0 == fit).map(|known| Shape::Harmonic(&known.1)),
            _ => None,
        };
        shape.map(Self).ok_or(
            "is not a correction: none, circular:DEGREES, elliptical:ampere:median|gaussian, \
             harmonic:ampere:median|gaussian or harmonic:si12|si13|wic:ocb|eab",
        )
    }
}
