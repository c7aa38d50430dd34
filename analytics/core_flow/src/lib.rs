//! The flow on the core's surface, of a given rms speed, that makes one quantity of the magnetic field grow fastest.
//!
//! The method is that of Livermore, Fournier and Gallet (2014) and Maffei and others (2021), and the files are those
//! of Maffei's OptimalFlow. Angles are geocentric, and coefficients are Schmidt semi-normalised, in the order g10, g11,
//! h11, g20 and so on.
//!
//! ```
//! use australis_core_flow::{Problem, Quantity, Restriction};
//!
//! let problem = Problem {
//!     gauss_nt: australis_geomag::Igrf::at("2020-01-01T00:00Z".parse()?)?.gauss_nt(),
//!     field_degree: 6,
//!     flow_degree: 8,
//!     rms_km_yr: 13.0,
//!     restriction: Restriction::None,
//!     diffusivity_m2_s: 0.7,
//!     quantity: Quantity::Intensity,
//!     colat_deg: 37.84,
//!     lon_deg: -106.53,
//! };
//! let solution = problem.solve()?;
//! assert!((solution.spectrum_km2_yr2().iter().sum::<f64>() - 169.0).abs() < 1e-9);
//! assert!(solution.rate > 100.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod input;
mod map;
mod output;
mod problem;
mod quantity;
mod ring;

pub use input::Input;
pub use problem::{MAX_DEGREE, Problem, Restriction, Solution};
pub use quantity::Quantity;

/// The radii of the Earth and of its core, as the method's authors take them.
const SURFACE_KM: f64 = 6371.0;
const CORE_KM: f64 = 3485.0;

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{name} is {value}, but must be {allowed}")]
    OutOfRange { name: &'static str, value: f64, allowed: &'static str },
    #[error("the {quantity} is undefined, because {cause}")]
    IllPosed { quantity: Quantity, cause: &'static str },
}
