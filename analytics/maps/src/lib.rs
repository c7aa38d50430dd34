//! Map projections under Basemap's names, coastlines, and lines that break cleanly at a map's edge.
//!
//! A place is a (latitude, longitude) pair in degrees, and a point on a map is `[x, y]`. Nothing here draws.
//!
//! ```
//! use australis_maps::{Detail, Kind, Parameters, Projection, View, coastlines};
//!
//! let projection = Projection::new(Kind::Npstere, &Parameters { lon_0: Some(-100.0), ..Parameters::default() })?;
//! let view = View::polar(projection, 40.0)?;
//! // Lines in a picture 600 units wide, ready for an SVG path or a canvas.
//! let lines = coastlines(Detail::Coarse).iter().flat_map(|shore| view.trace(shore.iter().copied().map(Some)));
//! let inside = |point: [f64; 2]| view.to_fraction(point).iter().all(|part| (0.0..=600.0).contains(&(part * 600.0)));
//! assert!(lines.flatten().all(inside));
//! # Ok::<(), australis_maps::Error>(())
//! ```

mod coast;
mod curves;
mod error;
mod formulas;
mod kind;
mod projection;
mod trace;
mod view;

pub use coast::{Detail, coastlines, convert_line, is_land};
pub use curves::{great_circle, meridian, parallel, small_circle};
pub use error::Error;
pub use kind::Kind;
pub use projection::{BASEMAP_RADIUS_M, Earth, Parameters, Projection};
pub use view::View;

/// Latitude and longitude in degrees.
pub type Place = (f64, f64);
