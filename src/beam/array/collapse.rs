//! `australis array collapse`: reduces the array that each row holds.

use australis_analytics::beams::array::{Collapse, Collapsed};
use australis_analytics::table::{self, Cell, Column, Row};

use crate::beam::options::{EMPTY_CELL, word};
use crate::failure::Outcome;
use crate::geo::TableArg;

fn list(row: Row, column: Column) -> Result<Vec<f64>, table::Error> {
    let numbers: Result<_, _> = row.text(column).split_whitespace().map(str::parse).collect();
    numbers.map_err(|_| row.refuse(column, "is not a list of numbers with decimal points, and spaces between them"))
}

pub fn run(table: &TableArg) -> Outcome {
    let mut table = table.open(&["algorithm", "values"])?;
    let [algorithm, values] = table.columns(["algorithm", "values"])?;
    let (weights, axis, kind) = (table.optional("weights")?, table.optional("axis")?, table.optional("type")?);
    let (rows, cols) = (table.optional("rows")?, table.optional("cols")?);
    TableArg::append(table, &["result", "weight_sum"], |row, out| {
        let (values, weights) = (list(row, values)?, Some(list(row, weights)?).filter(|weights| !weights.is_empty()));
        let rows: usize = row.integer(rows)?.unwrap_or(1);
        let shape = [rows, row.integer(cols)?.unwrap_or(values.len() / rows.max(1))];
        let axis = if row.text(axis).eq_ignore_ascii_case("all") { None } else { row.integer(axis)? };
        match word::<Collapse>(row, algorithm)?.filter(|_| !values.is_empty()) {
            None => out.undefined(EMPTY_CELL),
            Some(how) if how.takes_flags() && row.text(kind) == "float" => {
                out.undefined("`or` and `and` take only flags")
            }
            Some(how) => match how.along(&values, weights.as_deref(), &shape, axis) {
                Ok(all) => {
                    let joined = |part: fn(&Collapsed) -> f64| {
                        Vec::from_iter(all.iter().map(|one| part(one).to_string())).join(" ")
                    };
                    out.cells(&[
                        Cell::Text(&joined(|one| one.value).to_lowercase()),
                        Cell::Text(&joined(|one| one.weight_sum)),
                    ]);
                }
                Err(cause) => out.undefined(cause),
            },
        }
        Ok(())
    })
}
