//! `australis image resample`.

use std::io;

use australis_analytics::imaging::{GridCell, Image, resample};
use australis_analytics::table::Writer;

use super::placing::Exposure;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The grid's step in latitude
    #[arg(long, value_name = "DEG", default_value_t = 0.1)]
    step_deg: f64,
    /// Its step in longitude [default: the same]
    #[arg(long, value_name = "DEG")]
    lon_step_deg: Option<f64>,
    #[command(flatten)]
    exposure: Exposure,
}

fn print_cells(cells: Vec<GridCell>, channels: &[&str]) -> io::Result<()> {
    let mut writer = Writer::new(io::stdout().lock(), &[&["lat_deg", "lon_deg", "pixels"], channels].concat())?;
    for GridCell { lat_deg, lon_deg, pixels, values } in cells {
        writer.row([lat_deg, lon_deg, pixels.into()].into_iter().chain(values.into_iter().take(channels.len())))?;
    }
    writer.finish()
}

impl Args {
    pub fn run(self) -> Outcome {
        let image = Image::read(&self.exposure.image)?;
        let (mapping, _) = self.exposure.placing.mapping(
            &self.exposure.placing.camera_file()?,
            Some(image.size_px()),
            self.exposure.time,
        )?;
        let cells = resample(&image, &mapping, [self.step_deg, self.lon_step_deg.unwrap_or(self.step_deg)])?;
        print_cells(cells, if image.channels() == 1 { &["value"] } else { &["red", "green", "blue"] })
            .map_err(Failure::stdout)
    }
}
