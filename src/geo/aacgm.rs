//! `australis mag aacgm`.

use australis_analytics::geomag::{Aacgm, Magnetic, Method};
use australis_analytics::table::{Error, Row};

use super::TableArg;
use super::place::{self, LATITUDES, LOCAL_TIMES, LONGITUDES, Latitudes, Places, reason};
use crate::failure::Outcome;

/// Add AACGM-v2 coordinates: time, lat, lon, alt_km -> mlat, mlon, mlt
#[derive(clap::Args)]
pub struct Args {
    /// Go back: time, mlat, mlon (or mlt), alt_km -> lat, lon. Here alt_km is always above the sphere of 6371.2 km
    #[arg(long)]
    inverse: bool,
    /// Follow each field line, which works at any height
    #[arg(long)]
    trace: bool,
    /// Use the coefficients up to 2000 km, and follow field lines above
    #[arg(long, conflicts_with = "trace")]
    allow_trace: bool,
    #[command(flatten)]
    latitudes: Latitudes,
    #[command(flatten)]
    table: TableArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let method = match (self.trace, self.allow_trace) {
            (true, _) => Method::Trace,
            (_, true) => Method::AllowTrace,
            _ => Method::Coefficients,
        };
        if self.inverse { self.back(method) } else { self.forward(method) }
    }

    fn forward(&self, method: Method) -> Outcome {
        let (table, places) = Places::open(&self.table, self.latitudes)?;
        TableArg::append_batches(table, &["mlat", "mlon", "mlt"], |rows, out| {
            let points = places.read(rows)?;
            let times: Vec<_> = points.iter().map(|&(time, _)| time).collect();
            let results = Aacgm::convert_timed(&points, method).into_iter().zip(Aacgm::noon_timed(&times));
            for (time, result) in times.into_iter().zip(results) {
                match result {
                    (Ok(point), Ok(noon)) => out.numbers(&[point.lat_deg, point.lon_deg, noon.mlt_h(point.lon_deg)]),
                    (Err(cause), _) | (_, Err(cause)) => out.undefined(reason(time, &cause)),
                }
            }
            Ok(())
        })
    }

    fn back(&self, method: Method) -> Outcome {
        let mut table = self.table.open(&["time", "mlat", "mlon", "mlt", "alt_km"])?;
        let [time, mlat, alt] = table.columns(["time", "mlat", "alt_km"])?;
        let by_mlt = !table.has("mlon") && table.has("mlt");
        let (meridian, limits) =
            if by_mlt { (table.column("mlt")?, LOCAL_TIMES) } else { (table.column("mlon")?, LONGITUDES) };
        let read = |row: Row| {
            let point = Magnetic::new(row.number_in(mlat, LATITUDES)?, row.number_in(meridian, limits.clone())?);
            Ok((place::time(row, time)?, point, row.number(alt)?))
        };
        TableArg::append_batches(table, &["lat", "lon"], |rows, out| {
            let mut points = rows.iter().map(read).collect::<Result<Vec<_>, Error>>()?;
            if by_mlt {
                let noons = Aacgm::noon_timed(&points.iter().map(|&(time, ..)| time).collect::<Vec<_>>());
                for ((_, point, _), noon) in points.iter_mut().zip(noons) {
                    point.lon_deg = noon.map_or(f64::NAN, |noon| noon.mlon_deg(point.lon_deg));
                }
            }
            for (&(time, ..), place) in points.iter().zip(Aacgm::invert_timed(&points, method)) {
                match place {
                    Ok(place) => out.numbers(&self.latitudes.spell(place)[..2]),
                    Err(cause) => out.undefined(reason(time, &cause)),
                }
            }
            Ok(())
        })
    }
}
