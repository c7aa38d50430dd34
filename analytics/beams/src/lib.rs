//! Antenna beams, the patterns of arrays, wide-beam design, and the [`array`] utilities.
//!
//! A [`Beam`] is one antenna's response, analytic or tabulated. An [`Aperture`] is an array of them at one frequency:
//! it gives the [`Cut`] that some weights make, and designs weights for a wide beam.
//!
//! ```
//! use australis_beams::{Aperture, Element};
//!
//! let positions_m = (0..16).map(|antenna| [15.24 * f64::from(antenna), 0.0, 0.0]).collect();
//! let element = Element::uniform();
//! let array = Aperture { positions_m, freq_hz: 10.8e6, elevation_deg: 0.0, element: &element };
//! let lobes = array.cut(&array.steering(10.0))?.lobes(10.0).unwrap();
//! assert!((lobes.pointing_deg - 10.0).abs() < 0.01 && (lobes.width_deg - 5.9).abs() < 0.1);
//! # Ok::<(), australis_beams::Error>(())
//! ```

mod analytic;
mod aperture;
pub mod array;
mod beam;
mod cut;
mod design;
mod fits;
mod tabulated;

pub use analytic::{Analytic, Parameters};
pub use aperture::{Aperture, Element, ElementAxis};
use australis_numerics::LIGHT_MPS;
pub use beam::{Beam, Quantity, Response, Responses};
pub use cut::{Cut, Lobe, Lobes};
pub use design::{Coverage, Sector, WideBeam};
pub use num_complex::Complex64;
pub use tabulated::{Axis, FrequencyInterpolation, Grid, Interpolation, SkyInterpolation, Tabulated};

/// Input that is bad or ill-posed, with the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Returns an [`Error`] unless a condition holds. A comparison with NaN never does.
macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error(format!($($message)*)));
        }
    };
}
use ensure;

/// The value that a word stands for, in any letter case.
fn word<T: Copy>(text: &str, what: &str, words: &[(&str, T)]) -> Result<T, Error> {
    let plain = text.trim().replace([' ', '-'], "_");
    words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&plain)).map(|(_, value)| *value).ok_or_else(|| {
        let known: Vec<_> = words.iter().map(|(word, _)| *word).collect();
        Error(format!("`{}` is no {what}: there are {}", australis_text::excerpt(text), known.join(", ")))
    })
}
