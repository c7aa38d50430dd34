//! Where a spacecraft is, which way it faces, and when it passes through a radar's field of view.
//!
//! Positions and velocities are Earth-fixed, in km and km/s.
//!
//! ```
//! use australis_tracks::{Attitude, Elements, Orbit, Shape};
//!
//! let epoch = "2024-01-01T00:00Z".parse()?;
//! let elements = Elements { epoch, shape: Shape::from_altitudes(450.0, 450.0)?, inclination_deg: 87.4, ..Elements::default() };
//! let state = Orbit::new(&elements)?.state(epoch)?;
//! assert!((state.place().alt_km - 445.0).abs() < 10.0);
//! let attitude = Attitude::new(state.position_km, state.velocity_km_s).unwrap();
//! assert!((attitude.to_spacecraft(state.velocity_km_s).x - 7.6).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod crossings;
mod kepler;
mod motion;
mod orbit;
mod tle;

pub use crossings::{Crossing, Footprint, crossings};
pub use kepler::Shape;
pub use motion::{Attitude, velocities_km_s};
pub use orbit::{Elements, Orbit, State};
pub use tle::TleFile;

/// Why there is no track.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{name} must be {allowed}")]
    OutOfRange { name: &'static str, allowed: &'static str },
    #[error("the orbit goes underground: its periapsis is below the surface")]
    Underground,
    #[error("the orbit is underground by {}: the spacecraft has come down, or the elements do not hold then", .0.strftime("%Y-%m-%d %H:%M:%S"))]
    Decayed(jiff::Timestamp),
    #[error("SGP4 cannot follow these elements: {0}")]
    Propagation(String),
    #[error("no magnetic footprint: {0}")]
    Magnetic(#[from] australis_geomag::Undefined),
}

fn require(holds: bool, name: &'static str, allowed: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { name, allowed }) }
}
