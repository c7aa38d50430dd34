//! The numerical tools that the analytics share: spherical harmonics, least squares and vectorised arithmetic.

pub mod harmonics;
pub mod lanes;
pub mod least_squares;
