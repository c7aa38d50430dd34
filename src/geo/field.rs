//! `australis mag field`.

use australis_analytics::geomag::Igrf;

use super::TableArg;
use super::place::{Latitudes, Places, reason};
use crate::failure::Outcome;

/// Add the IGRF-14 field in nT: time, lat, lon, alt_km -> b_east, b_north, b_up
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    latitudes: Latitudes,
    /// Also add b_total, declination and inclination
    #[arg(long)]
    elements: bool,
    #[command(flatten)]
    table: TableArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let (table, places) = Places::open(&self.table, self.latitudes)?;
        let names = ["b_east", "b_north", "b_up", "b_total", "declination", "inclination"];
        TableArg::append_batches(table, &names[..if self.elements { 6 } else { 3 }], |rows, out| {
            let points = places.read(rows)?;
            for (&(time, _), field) in points.iter().zip(Igrf::field_timed(&points)) {
                match field {
                    Ok(b) if self.elements => {
                        let (total_nt, declination, inclination) =
                            (b.intensity_nt(), b.declination_deg(), b.inclination_deg());
                        out.numbers(&[b.east_nt, b.north_nt, b.up_nt, total_nt, declination, inclination]);
                    }
                    Ok(b) => out.numbers(&[b.east_nt, b.north_nt, b.up_nt]),
                    Err(cause) => out.undefined(reason(time, &cause)),
                }
            }
            Ok(())
        })
    }
}
