//! The options that put an image on the globe.

use std::path::PathBuf;

use australis_analytics::imaging::{self, CameraFile, Mapping};
use jiff::Timestamp;

use crate::failure::Failure;

impl From<imaging::Error> for Failure {
    fn from(error: imaging::Error) -> Self {
        Self::input(error)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Image")]
pub struct Placing {
    /// A TOML file with the camera's position, pointing and lens
    #[arg(long, value_name = "FILE", required = true)]
    pub camera: Option<PathBuf>,
    /// The altitude of the aurora
    #[arg(long, value_name = "KM", default_value_t = 110.0)]
    alt_km: f64,
    /// Mask lines of sight that are less steep
    #[arg(long, value_name = "DEG", default_value_t = 10.0)]
    min_elevation_deg: f64,
}

impl Placing {
    pub fn camera_file(&self) -> Result<CameraFile, Failure> {
        let path = self.camera.as_ref().ok_or(Failure::input("an image needs --camera"))?;
        CameraFile::read(path).map_err(Failure::input)
    }

    /// The mapping for an image of a size, and its time: the one given, or else the camera file's.
    pub fn mapping(
        &self,
        file: &CameraFile,
        size_px: Option<[usize; 2]>,
        time: Option<Timestamp>,
    ) -> Result<(Mapping, Option<Timestamp>), Failure> {
        let camera = file.camera(size_px, time).map_err(Failure::input)?;
        Ok((Mapping::new(camera, self.alt_km, self.min_elevation_deg)?, time.or(file.time())))
    }
}

/// An image with its time and its camera.
#[derive(clap::Args)]
pub struct Exposure {
    /// A PNG or JPEG file
    #[arg(value_name = "IMAGE")]
    pub image: PathBuf,
    /// When it was taken [default: the camera file's time]
    #[arg(long, value_name = "TIME", value_parser = australis_analytics::plot::radar::time)]
    pub time: Option<Timestamp>,
    #[command(flatten)]
    pub placing: Placing,
}
