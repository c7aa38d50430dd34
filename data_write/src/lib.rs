//! Averaging, file rotation and crash safety.

mod accumulator;
mod average;
mod noise;
mod settings;
mod space;
mod spool;

pub use accumulator::{Accumulator, Sequence, ShapeError};
pub use settings::{RawacfFormat, Settings};
