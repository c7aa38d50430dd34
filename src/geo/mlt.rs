//! `australis mag mlt`.

use australis_analytics::geomag::{Aacgm, Undefined};

use super::TableArg;
use super::place::{self, LOCAL_TIMES, LONGITUDES, reason};
use crate::failure::Outcome;

/// Add AACGM's magnetic local time: time, mlon -> mlt
#[derive(clap::Args)]
pub struct Args {
    /// Go back: time, mlt -> mlon. A table with mlt but no mlon needs no flag
    #[arg(long)]
    inverse: bool,
    #[command(flatten)]
    table: TableArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut table = self.table.open(&["time", "mlon", "mlt"])?;
        let inverse = self.inverse || table.has("mlt") && !table.has("mlon");
        let (from, limits, to) = if inverse { ("mlt", LOCAL_TIMES, "mlon") } else { ("mlon", LONGITUDES, "mlt") };
        let [time, from] = table.columns(["time", from])?;
        TableArg::append_batches(table, &[to], |rows, out| {
            let times = rows.iter().map(|row| place::time(row, time)).collect::<Result<Vec<_>, _>>()?;
            for ((row, &time), noon) in rows.iter().zip(&times).zip(Aacgm::noon_timed(&times)) {
                match (row.number_in(from, limits.clone())?, noon) {
                    (_, Err(cause)) => out.undefined(reason(time, &cause)),
                    (value, _) if value.is_nan() => out.undefined(Undefined::BadPosition),
                    (value, Ok(noon)) => out.numbers(&[if inverse { noon.mlon_deg(value) } else { noon.mlt_h(value) }]),
                }
            }
            Ok(())
        })
    }
}
