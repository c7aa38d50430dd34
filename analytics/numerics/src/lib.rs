//! The numerical tools that the radar and the analytics share: spherical harmonics, least squares, medians and
//! vectorised arithmetic.

pub mod harmonics;
pub mod lanes;
pub mod least_squares;
mod median;

pub use median::median;

/// The speed of light in metres a second.
pub const LIGHT_MPS: f64 = 299_792_458.0;
