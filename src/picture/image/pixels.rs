//! `australis image pixels`.

use super::Placing;
use crate::failure::Outcome;
use crate::geo::TableArg;

#[derive(clap::Args)]
pub struct Args {
    /// Go back: lat_deg, lon_deg -> x_px, y_px
    #[arg(long)]
    inverse: bool,
    /// When the image was taken [default: the camera file's time]
    #[arg(long, value_name = "TIME", value_parser = australis_analytics::plot::radar::time)]
    time: Option<jiff::Timestamp>,
    #[command(flatten)]
    table: TableArg,
    #[command(flatten)]
    placing: Placing,
}

impl Args {
    pub fn run(self) -> Outcome {
        const UNSEEN: &str = "missing, masked or out of the picture";
        let (mapping, _) = self.placing.mapping(&self.placing.camera_file()?, None, self.time)?;
        let read = if self.inverse { ["lat_deg", "lon_deg"] } else { ["x_px", "y_px"] };
        let mut table = self.table.open(&read)?;
        let [first, second] = table.columns(read)?;
        if self.inverse {
            return TableArg::append(table, &["x_px", "y_px"], |row, out| {
                out.result(mapping.pixel_of((row.number_in(first, -90.0..=90.0)?, row.number(second)?)).ok_or(UNSEEN));
                Ok(())
            });
        }
        TableArg::append(table, &["lat_deg", "lon_deg", "elevation_deg"], |row, out| {
            let sight = mapping.locate([row.number(first)?, row.number(second)?]);
            out.result(sight.map(|sight| [sight.lat_deg, sight.lon_deg, sight.elevation_deg]).ok_or(UNSEEN));
            Ok(())
        })
    }
}
