//! `australis locate`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::geomag::{Aacgm, Echo, FieldOfView, HeightModel, Method, Undefined};
use australis_analytics::table::{Column, Error, Output, Row, Rows};
use australis_hardware::Tables;
use jiff::Timestamp;

use super::TableArg;
use super::place::{Latitudes, NO_TIME};
use crate::failure::{Failure, Outcome};

const PLACE: [&str; 6] = ["lat", "lon", "alt_km", "mlat", "mlon", "mlt"];
const USUAL_FRANG_KM: f64 = 180.0;
const USUAL_RSEP_KM: f64 = 45.0;

/// Add where range cells lie: radar, time, beam, gate -> lat, lon, alt_km, mlat, mlon, mlt
///
/// `radar` is a station's code or number. Optional columns: frang (180 km), rsep (45 km) and model.
#[derive(clap::Args)]
pub struct Args {
    /// The virtual-height model of rows that name none: standard or chisham
    #[arg(long, default_value = "standard")]
    model: HeightModel,
    /// Also add the four corners, as lat_1 to mlt_4
    #[arg(long)]
    corners: bool,
    /// A folder of hdw.dat.CODE files, to use in place of the built-in tables
    #[arg(long, value_name = "DIR")]
    hdw: Option<PathBuf>,
    #[command(flatten)]
    latitudes: Latitudes,
    #[command(flatten)]
    table: TableArg,
}

/// A cell's time and its centre, then its corners if they are asked for; or why it has none.
type Cell = Result<(Timestamp, Vec<Echo>), String>;

impl Args {
    pub fn run(self) -> Outcome {
        let tables = match &self.hdw {
            Some(folder) => Cow::Owned(Tables::with_folder(folder).map_err(Failure::input)?),
            None => Cow::Borrowed(Tables::built_in()),
        };
        let mut table = self.table.open(&["radar", "time", "beam", "gate"])?;
        let [radar, time, beam, gate] = table.columns(["radar", "time", "beam", "gate"])?;
        let [frang, rsep, model] = table.optionals(["frang", "rsep", "model"])?;
        for (column, name, km) in [(frang, "frang", USUAL_FRANG_KM), (rsep, "rsep", USUAL_RSEP_KM)] {
            if !column.exists() {
                let _ = writeln!(io::stderr(), "note: no column `{name}`, so it is taken as {km} km");
            }
        }
        let corners = (1..=4).filter(|_| self.corners).flat_map(|corner| PLACE.map(|name| format!("{name}_{corner}")));
        let corners: Vec<_> = corners.collect();
        let added = PLACE.into_iter().chain(["slant_range_km", "virtual_height_km"]);
        let added: Vec<_> = added.chain(corners.iter().map(String::as_str)).collect();
        let cell = |row: Row| self.cell(row, &tables, [radar, time, beam, gate, frang, rsep, model]);
        TableArg::append_batches(table, &added, |rows: &Rows, out| {
            self.print(&rows.iter().map(cell).collect::<Result<Vec<_>, _>>()?, out);
            Ok(())
        })
    }

    fn cell(&self, row: Row, tables: &Tables, columns: [Column; 7]) -> Result<Cell, Error> {
        let [radar, time, beam, gate, frang, rsep, model] = columns;
        let station = match row.text(radar) {
            "" => None,
            code => Some(code.parse::<i64>().map_or_else(|_| tables.by_code(code), |id| tables.by_id(id))),
        };
        let station = station.transpose().map_err(|report| row.error(radar, report.summary()))?;
        let (time, beam, gate) = (row.time(time)?, row.integer::<u16>(beam)?, row.integer::<u16>(gate)?);
        let km =
            |column: Column, limits, usual| if column.exists() { row.number_in(column, limits) } else { Ok(usual) };
        let (first_range_km, range_sep_km) =
            (km(frang, 0.0..=1e4, USUAL_FRANG_KM)?, km(rsep, 0.1..=1e3, USUAL_RSEP_KM)?);
        let model = row.parsed(model)?.unwrap_or(self.model);
        let (Some(station), Some(beam), Some(gate)) = (station, beam, gate) else {
            return Ok(Err("the radar, beam or gate is missing".into()));
        };
        let Some(time) = time else { return Ok(Err(NO_TIME.into())) };
        let Ok(hardware) = station.at(time) else {
            return Ok(Err(format!("the hardware table of {} begins after that time", station.code)));
        };
        if beam >= hardware.max_beams {
            return Ok(Err(format!("{} has only {} beams, counted from 0", station.code, hardware.max_beams)));
        }
        let view = FieldOfView::new(hardware, first_range_km, range_sep_km, model);
        let echoes = || -> Result<_, Undefined> {
            let corners = self.corners.then(|| view.corners(beam, gate)).transpose()?;
            Ok([view.centre(beam, gate)?].into_iter().chain(corners.into_iter().flatten()).collect())
        };
        Ok(echoes().map(|echoes| (time, echoes)).map_err(|cause| cause.to_string()))
    }

    fn print(&self, cells: &[Cell], out: &mut Output) {
        let points = cells.iter().flatten().flat_map(|(time, echoes)| echoes.iter().map(|echo| (*time, echo.position)));
        let points: Vec<_> = points.collect();
        let noons = Aacgm::noon_timed(&points.iter().map(|&(time, _)| time).collect::<Vec<_>>());
        let mut magnetic = Aacgm::convert_timed(&points, Method::AllowTrace).into_iter().zip(noons);
        for cell in cells {
            let echoes = match cell {
                Ok((_, echoes)) => echoes,
                Err(reason) => {
                    out.undefined(reason);
                    continue;
                }
            };
            let (mut values, mut lack) = (Vec::new(), None);
            for (index, (echo, (point, noon))) in echoes.iter().zip(&mut magnetic).enumerate() {
                values.extend(self.latitudes.spell(echo.position));
                let point = point.and_then(|point| Ok([point.lat_deg, point.lon_deg, noon?.mlt_h(point.lon_deg)]));
                lack = lack.or(point.err());
                values.extend(point.unwrap_or([f64::NAN; 3]));
                if index == 0 {
                    values.extend([echo.slant_range_km, echo.virtual_height_km]);
                }
            }
            match lack {
                Some(cause) => out.partial(&values, cause),
                None => out.numbers(&values),
            }
        }
    }
}
