//! IGRF-14, AACGM-v2 and quasi-dipole coordinates, and where a radar's range cells lie.
//!
//! A model for a time is a value that threads can share. Its `_all` methods convert many points at that time, and the
//! `_timed` functions many points that each have their own. Both are vectorised and use all cores, through rayon.
//!
//! ```
//! use australis_geodesy::Geodetic;
//! use australis_geomag::Aacgm;
//!
//! let aacgm = Aacgm::at("2015-02-24T00:00Z".parse()?)?;
//! let point = aacgm.convert(Geodetic::new(60.0, 15.0, 300.0))?;
//! assert!((point.lat_deg - 57.48099346).abs() < 1e-8);
//! assert!((0.0..24.0).contains(&aacgm.noon().mlt_h(point.lon_deg)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aacgm;
mod batch;
mod cells;
mod coordinates;
mod epoch;
mod field;
mod igrf;
mod line;
mod quasi_dipole;
mod series;
mod trace;

pub use aacgm::{Aacgm, Method};
pub use cells::{Echo, FieldOfView, HeightModel};
pub use coordinates::{Magnetic, Noon, Position, Undefined};
pub use igrf::{Dipole, Field, Igrf};
pub use quasi_dipole::{Accuracy, QuasiDipole};
