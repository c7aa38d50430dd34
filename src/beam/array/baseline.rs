//! `australis array baseline`: one number for a pair of antennas, and back.

use australis_analytics::beams::array::{antennas_of, baseline_number};
use australis_analytics::table::{self, Cell, Column, Row, Table};

use super::TwoWayArgs;
use crate::beam::options::EMPTY_CELL;
use crate::failure::Outcome;
use crate::geo::TableArg;

/// A whole number of 0 or more, or why the row has none.
fn whole(row: Row, column: Column) -> Result<Result<u64, String>, table::Error> {
    // Baseline numbers can have more digits than a float holds.
    if let Ok(exact) = row.text(column).parse() {
        return Ok(Ok(exact));
    }
    row.number_in(column, -9e15..=9e15)?;
    let number = row.integer::<i64>(column)?.ok_or(EMPTY_CELL);
    Ok(number.and_then(|number| number.try_into().map_err(|_| "a number is negative")).map_err(String::from))
}

pub fn run(args: &TwoWayArgs) -> Outcome {
    let table = args.table.open(&["ant1", "ant2", "baseline"])?;
    if args.inverse { decode(table) } else { encode(table) }
}

fn encode(mut table: Table) -> Outcome {
    let [first, second] = table.columns(["ant1", "ant2"])?;
    let (count, attempt) = (table.optional("n_antennas")?, table.optional("attempt256")?);
    TableArg::append(table, &["baseline"], |row, out| {
        let (first, second, antennas) = (whole(row, first)?, whole(row, second)?, row.integer(count)?.unwrap_or(0));
        let attempt_256 = match row.text(attempt).to_lowercase().as_str() {
            "true" | "yes" => true,
            "false" | "no" => false,
            _ => row.number_in(attempt, 0.0..=1.0)? == 1.0,
        };
        match first.and_then(|first| {
            baseline_number([first, second?], antennas, attempt_256).map_err(|cause| cause.to_string())
        }) {
            Ok(number) => out.cells(&[Cell::Text(&number.to_string())]),
            Err(cause) => out.undefined(cause),
        }
        Ok(())
    })
}

fn decode(mut table: Table) -> Outcome {
    let baseline = table.column("baseline")?;
    TableArg::append(table, &["decoded_ant1", "decoded_ant2"], |row, out| {
        let antennas = whole(row, baseline)?.and_then(|number| antennas_of(number).map_err(|cause| cause.to_string()));
        out.result(antennas.map(|pair| pair.map(|antenna| antenna as f64)));
        Ok(())
    })
}
