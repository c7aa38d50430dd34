//! `australis mag qd`.

use australis_analytics::geomag::{Accuracy, QuasiDipole};

use super::TableArg;
use super::place::{Latitudes, Places, reason};
use crate::failure::Outcome;

/// Add quasi-dipole coordinates: time, lat, lon, alt_km -> qd_lat, qd_lon, qd_mlt
#[derive(clap::Args)]
pub struct Args {
    /// Follow each field line in fine steps, to 0.0001 degrees in place of about 0.05
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    latitudes: Latitudes,
    #[command(flatten)]
    table: TableArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let accuracy = if self.trace { Accuracy::Fine } else { Accuracy::Fast };
        let (table, places) = Places::open(&self.table, self.latitudes)?;
        TableArg::append_batches(table, &["qd_lat", "qd_lon", "qd_mlt"], |rows, out| {
            let points = places.read(rows)?;
            for (&(time, _), point) in points.iter().zip(QuasiDipole::convert_timed(&points, accuracy)) {
                match (point, QuasiDipole::at(time).map(|model| model.noon())) {
                    (Ok(point), Ok(noon)) => out.numbers(&[point.lat_deg, point.lon_deg, noon.mlt_h(point.lon_deg)]),
                    (Err(cause), _) | (_, Err(cause)) => out.undefined(reason(time, &cause)),
                }
            }
            Ok(())
        })
    }
}
