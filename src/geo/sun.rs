//! `australis mag sun` and `mag dipole`, which need only a time.

use australis_analytics::geodesy::subsolar_point;
use australis_analytics::geomag::Igrf;

use super::TableArg;
use super::place::{self, NO_TIME, reason};
use crate::failure::Outcome;

pub fn subsolar(table: &TableArg) -> Outcome {
    let mut table = table.open(&["time"])?;
    let time = table.column("time")?;
    TableArg::append(table, &["lat", "lon"], |row, out| {
        out.result(row.time(time)?.map(|time| <[f64; 2]>::from(subsolar_point(time))).ok_or(NO_TIME));
        Ok(())
    })
}

pub fn dipole(table: &TableArg) -> Outcome {
    let mut table = table.open(&["time"])?;
    let time = table.column("time")?;
    TableArg::append(table, &["x", "y", "z", "pole_lat", "pole_lon"], |row, out| {
        let time = place::time(row, time)?;
        match Igrf::at(time).map(|igrf| igrf.dipole().z) {
            Ok(axis) => {
                let (lat_deg, lon_deg) = axis.lat_lon_deg();
                out.numbers(&[axis.x, axis.y, axis.z, lat_deg, lon_deg]);
            }
            Err(cause) => out.undefined(reason(time, &cause)),
        }
        Ok(())
    })
}
