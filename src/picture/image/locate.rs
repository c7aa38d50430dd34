//! `australis image locate`.

use std::fs;
use std::path::PathBuf;

use australis_analytics::imaging::{Image, MagneticSystem};
use australis_formats::{Problem, npy};
use serde_json::json;

use super::placing::Exposure;
use crate::failure::{Failure, Outcome, print};

const NAMES: [&str; 7] =
    ["lat_deg", "lon_deg", "elevation_deg", "corner_lat_deg", "corner_lon_deg", "mlat_deg", "mlt_h"];

#[derive(Clone, Copy, clap::ValueEnum)]
enum System {
    Aacgm,
    Dipole,
}

#[derive(clap::Args)]
pub struct Args {
    /// The folder for the arrays. Without it, only the summary is printed
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write magnetic latitude and local time too
    #[arg(long, value_name = "SYSTEM", requires = "out")]
    magnetic: Option<System>,
    #[command(flatten)]
    exposure: Exposure,
}

impl Args {
    pub fn run(self) -> Outcome {
        let paths: Vec<_> =
            self.out.iter().flat_map(|folder| NAMES.map(|name| folder.join(format!("{name}.npy")))).collect();
        if let Some(path) = paths.iter().find(|path| path.exists()) {
            return Err(Failure::input(Problem::Exists.at(path)));
        }
        let size_px = Image::read(&self.exposure.image)?.size_px();
        let (mapping, time) =
            self.exposure.placing.mapping(&self.exposure.placing.camera_file()?, Some(size_px), self.exposure.time)?;
        let (centres, corners) = (mapping.centres(), mapping.corners());
        let bounds = corners.bounding_box(&mapping)?;
        let magnetic = match (self.magnetic, time) {
            (None, _) => Vec::new(),
            (_, None) => return Err(Failure::input("--magnetic needs the image's time: give --time")),
            (Some(System::Aacgm), Some(time)) => {
                centres.magnetic(mapping.alt_km(), time, MagneticSystem::Aacgm)?.into()
            }
            (Some(System::Dipole), Some(time)) => {
                centres.magnetic(mapping.alt_km(), time, MagneticSystem::Dipole)?.into()
            }
        };

        if let Some(folder) = &self.out {
            fs::create_dir_all(folder).map_err(|cause| Failure::other(Problem::Write(cause).at(folder)))?;
        }
        let arrays = [&centres.lat_deg, &centres.lon_deg, &centres.elevation_deg, &corners.lat_deg, &corners.lon_deg];
        // Side by side, so that one waits for the disk while another is copied.
        std::thread::scope(|scope| {
            let writers = paths.iter().zip(arrays.into_iter().chain(&magnetic)).map(|(path, values)| {
                let grid = if values.len() == centres.lat_deg.len() { &centres } else { &corners };
                scope.spawn(move || npy::write(path, &[grid.rows, grid.columns], values))
            });
            writers
                .collect::<Vec<_>>()
                .into_iter()
                .try_for_each(|writer| writer.join().expect("writing does not panic"))
        })
        .map_err(Failure::other)?;

        let summary = json!({
            "width_px": size_px[0],
            "height_px": size_px[1],
            "pixels_in_view": centres.lat_deg.iter().filter(|lat_deg| !lat_deg.is_nan()).count(),
            "alt_km": mapping.alt_km(),
            "south": bounds.south_deg,
            "west": bounds.west_deg,
            "north": bounds.north_deg,
            "east": bounds.east_deg,
            "contains_discontinuity": bounds.crosses_date_line(),
            "contains_pole": bounds.contains_pole(),
        });
        print(format!("{summary:#}"))
    }
}
