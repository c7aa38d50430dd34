//! Places the pixels of an auroral image on the globe, at the altitude of the emission.
//!
//! In an image x runs to the right and y down, in pixels from the top left corner, so the first pixel's centre is at
//! (0.5, 0.5).
//!
//! ```
//! use australis_geodesy::Geodetic;
//! use australis_imaging::{Camera, Lens, Mapping, Pointing};
//!
//! let site = Geodetic::new(62.82, -92.11, 0.03);
//! let all_sky = Camera::new(site.to_ecef(), Pointing::Zenith { top_azimuth_deg: 0.0 }, Lens::Equidistant, [512, 512], 163.0)?;
//! let mapping = Mapping::new(all_sky, 110.0, 10.0)?;
//!
//! let overhead = mapping.locate([256.0, 256.0]).unwrap();
//! assert!((overhead.lat_deg - 62.82).abs() < 1e-6 && overhead.elevation_deg > 89.999);
//! assert!(mapping.locate([256.0, 5.0]).is_none());
//! let reach = mapping.corners().bounding_box(&mapping).unwrap();
//! assert!((reach.north_deg - 67.3).abs() < 0.1);
//! # Ok::<(), australis_imaging::Error>(())
//! ```

mod bounds;
mod camera;
mod camera_file;
mod frames;
mod image;
mod layers;
mod mapping;
mod resample;
mod shell;

pub use bounds::{BoundingBox, surrounds_pole};
pub use camera::{Camera, Lens, Pointing};
pub use camera_file::CameraFile;
pub use frames::{SolarMagnetic, j2000_to_ecef};
pub use image::{Image, MAX_PIXELS};
pub use layers::{Layers, MagneticSystem};
pub use mapping::{Mapping, Sight};
pub use resample::{GridCell, resample};
pub use shell::Shell;

/// Why an image cannot be read or placed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{name} is {value}, but must be {allowed}")]
    OutOfRange { name: &'static str, value: f64, allowed: &'static str },
    #[error("{}: {cause}", path.display())]
    Image { path: std::path::PathBuf, cause: String },
    #[error("no pixel looks at the altitude from above the elevation mask; check the pointing and the mask")]
    NothingInView,
    #[error("{0}")]
    Invalid(String),
    #[error("no magnetic coordinates: {0}")]
    Magnetic(#[from] australis_geomag::Undefined),
}

fn require(holds: bool, name: &'static str, value: f64, allowed: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { name, value, allowed }) }
}
