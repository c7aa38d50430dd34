//! `australis array pol`: the numbers, names and conjugates of polarisations.

use australis_analytics::beams::Error;
use australis_analytics::beams::array::{Orientation, Polarisation, conjugate_order};
use australis_analytics::table::Cell;

use crate::beam::options::{EMPTY_CELL, word};
use crate::failure::{Failure, Outcome};
use crate::geo::TableArg;

/// The added cells, of which any that does not apply is empty.
type Cells = Result<Vec<String>, Error>;

pub fn run(table: &TableArg) -> Outcome {
    let mut table = table.open(&["number", "text", "pols"])?;
    let (number, text, pols) = (table.optional("number")?, table.optional("text")?, table.optional("pols")?);
    let orientation = table.optional("x_orientation")?;
    let (column, added) = match (number.exists(), text.exists(), pols.exists()) {
        (true, false, false) => (number, &["pol", "jones", "conjugate_number"][..]),
        (false, true, false) => (text, &["pol_number", "pol_canonical", "jones_number", "jones_canonical"][..]),
        (false, false, true) => (pols, &["conjugates", "reorder"][..]),
        _ => return Err(Failure::input("the table must have exactly one of the columns number, text and pols")),
    };
    TableArg::append(table, added, |row, out| {
        let x_orientation = word(row, orientation)?;
        let cells = match row.text(column) {
            "" => None,
            _ if column == number => row.integer(number)?.map(|code| of_number(code, x_orientation)),
            name if column == text => Some(of_text(name, x_orientation)),
            list => Some(of_list(list)),
        };
        match cells {
            Some(Ok(cells)) => out.cells(&Vec::from_iter(cells.iter().map(|cell| Cell::Text(cell)))),
            Some(Err(cause)) => out.undefined(cause),
            None => out.undefined(EMPTY_CELL),
        }
        Ok(())
    })
}

fn of_number(code: i64, x_orientation: Option<Orientation>) -> Cells {
    let pol = Polarisation::new(code)?;
    Ok(vec![
        pol.name(x_orientation),
        pol.jones_name(x_orientation).unwrap_or_default(),
        pol.conjugate().code().to_string(),
    ])
}

fn of_text(text: &str, x_orientation: Option<Orientation>) -> Cells {
    let (pol, jones) = (Polarisation::parse(text, x_orientation), Polarisation::parse_jones(text, x_orientation));
    pol.clone().or(jones.clone()).or(pol.clone())?;
    let pol = pol.map(|pol| [pol.code().to_string(), pol.name(x_orientation)]);
    let jones = jones.and_then(|jones| Ok([jones.code().to_string(), jones.jones_name(x_orientation)?]));
    Ok([pol.unwrap_or_default(), jones.unwrap_or_default()].concat())
}

/// Swapping two letters needs no orientation, so any will do to read e and n and write them back.
fn of_list(list: &str) -> Cells {
    let compass = |name: &str| Polarisation::parse(name, None).is_err().then_some(Orientation::East);
    let names: Vec<_> = list.split_whitespace().collect();
    let pols = names.iter().map(|name| Polarisation::parse(name, compass(name))).collect::<Result<Vec<_>, _>>()?;
    let conjugates: Vec<_> = pols.iter().zip(&names).map(|(pol, name)| pol.conjugate().name(compass(name))).collect();
    let order: Vec<_> = conjugate_order(&pols).unwrap_or_default().iter().map(usize::to_string).collect();
    Ok(vec![conjugates.join(" "), order.join(" ")])
}
