//! `australis array lst`: local sidereal time.

use australis_analytics::beams::array::{apparent_lst_rad, mean_lst_rad};

use crate::beam::options::EMPTY_CELL;
use crate::failure::Outcome;
use crate::geo::TableArg;

pub fn run(table: &TableArg) -> Outcome {
    let mut table = table.open(&["utc", "lon_deg"])?;
    let ([utc, lon], offset) = (table.columns(["utc", "lon_deg"])?, table.optional("ut1_minus_utc_s")?);
    TableArg::append(table, &["lst_rad", "lst_no_dut1_rad", "mean_lst_no_dut1_rad"], |row, out| {
        let (lon_deg, offset_s) = (row.number_in(lon, -360.0..=360.0)?, row.number_or(offset, 0.0)?);
        let times = |utc| {
            [
                apparent_lst_rad(utc, lon_deg, offset_s),
                apparent_lst_rad(utc, lon_deg, 0.0),
                mean_lst_rad(utc, lon_deg, 0.0),
            ]
        };
        out.result(row.time(utc)?.filter(|_| !lon_deg.is_nan()).map(times).ok_or(EMPTY_CELL));
        Ok(())
    })
}
