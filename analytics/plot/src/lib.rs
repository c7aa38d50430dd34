//! Charts and maps as SVG and PNG.
//!
//! A [`Figure`] is divided into [`Panel`]s, and each takes a [`Chart`] or a [`Map`]. Sizes are CSS pixels. Points that
//! are not finite are left out, and break a line. Any text is safe to pass: it is shown as it is.
//!
//! ```
//! use australis_plot::{Axis, Colour, Figure, Format, Pen, Scale, maps};
//!
//! let mut figure = Figure::new(900.0, 360.0, "A beam");
//! let [left, right] = figure.body().columns([1.0, 1.0]);
//! let gain_db = |azimuth: f64| -0.03 * azimuth * azimuth;
//! figure.chart(left, Axis::linear("Azimuth (°)", -30.0, 30.0), Axis::linear("Gain (dB)", -30.0, 0.0), |chart| {
//!     let pen = Pen::new(Colour::series(0), 1.5);
//!     chart.line((-30..=30).map(f64::from).map(|azimuth| [azimuth, gain_db(azimuth)]), pen);
//!     chart.legend("Two-way", pen);
//! });
//!
//! let view = maps::View::whole(maps::Projection::new(maps::Kind::Moll, &Default::default())?)?;
//! let scale = Scale::diverging("Latitude (°)", -90.0, 90.0);
//! figure.map(right.with_colour_bar(&scale), &view, |map| {
//!     map.shade(|(lat_deg, _)| scale.colour(lat_deg));
//!     map.coastlines();
//!     map.graticule();
//! });
//! assert!(figure.encode(Format::Svg)?.starts_with(b"<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod backdrop;
mod canvas;
mod chart;
mod colour;
mod coordinates;
mod figure;
mod graticule;
mod key;
mod map;
pub mod radar;
mod raster;
mod text;

pub use australis_maps as maps;
pub use axis::Axis;
pub use backdrop::{Backdrop, Extent, Subject};
pub use canvas::Pen;
pub use chart::Chart;
pub use colour::{Colour, Scale};
pub use figure::{Figure, Format, Panel};
pub use key::Key;
pub use map::Map;

use coordinates::Coordinates;

/// Why a picture could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}: a picture's name must end in .png or .svg", .0.display())]
    UnknownFormat(std::path::PathBuf),
    #[error("cannot draw the picture: {0}")]
    Render(String),
    #[error(transparent)]
    Map(#[from] maps::Error),
    /// The data or the choices allow no such picture. The message says what would.
    #[error("{0}")]
    Input(String),
}
