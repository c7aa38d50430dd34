//! Coordinates that follow the polar cap as it grows and shrinks (Chisham 2017; Chisham et al. 2022), and the edges of
//! the aurora in an image.
//!
//! OCB is the open-closed field-line boundary, and EAB the equatorward auroral boundary. Points are given by AACGM
//! latitude and magnetic local time (MLT).
//!
//! ```
//! use australis_boundaries::{BoundaryFile, Hemisphere, Polar, Selection};
//! use australis_table::Words;
//!
//! let words = Words::from_reader("ampere_north.ocb", &b"20100101 03:34 15 -1 -5 0.16\n"[..]);
//! let file = BoundaryFile::parse(words, &Selection::default())?;
//! let record = file.nearest("2010-01-01T03:34:20Z".parse()?, 60.0).unwrap();
//! let boundary = file.boundary(record, Hemisphere::North);
//! let on_it = Polar::new(boundary.lat_deg(6.0)?, 6.0);
//! assert!((boundary.normalise(on_it)?.lat_deg - 74.0).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod boundary;
mod cap;
mod correction;
mod file;
mod history;
pub mod instruments;
pub mod luminosity;
mod pass;
mod polar;
mod selection;

pub use boundary::{Boundary, Circle, Kind, Scaling};
pub use cap::PolarCap;
pub use correction::Correction;
pub use file::{BoundaryFile, Instrument, Record};
pub use history::History;
pub use pass::{Corridor, Pass};
pub use polar::{Hemisphere, Polar, Undefined};
pub use selection::{Condition, Selection};
