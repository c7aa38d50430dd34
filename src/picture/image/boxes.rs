//! `australis image box`, `box-of-points`, `box-merge` and `pole`.

use australis_analytics::imaging::{BoundingBox, surrounds_pole};
use australis_analytics::table::{Column, Error, Row};

use crate::failure::Outcome;
use crate::geo::TableArg;
use crate::picture::MISSING;

const LIMITS: [&str; 4] = ["south", "west", "north", "east"];

/// A cell's groups of numbers, which alternate between latitudes and longitudes.
fn groups<const N: usize>(row: Row, column: Column, form: &str) -> Result<Vec<[f64; N]>, Error> {
    let group = |text: &str| {
        let number = |(word, most): (&str, f64)| word.parse().ok().filter(|number: &f64| number.abs() <= most);
        text.split_whitespace()
            .zip([90.0, 360.0].into_iter().cycle())
            .map(number)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    };
    let groups = row.text(column).split(';').filter(|text| !text.trim().is_empty()).map(group);
    groups
        .collect::<Option<_>>()
        .ok_or_else(|| row.refuse(column, format!("is not a list of `{form}` in degrees, with `;` between")))
}

fn places(row: Row, column: Column) -> Result<Vec<(f64, f64)>, Error> {
    Ok(groups::<2>(row, column, "lat lon")?.into_iter().map(Into::into).collect())
}

fn limits(bounds: Option<BoundingBox>) -> Result<[f64; 4], &'static str> {
    bounds.map(|it| [it.south_deg, it.west_deg, it.north_deg, it.east_deg]).ok_or(MISSING)
}

pub fn properties(file: &TableArg) -> Outcome {
    let mut table = file.open(&LIMITS)?;
    let columns = table.columns(LIMITS)?;
    let added = ["contains_discontinuity", "contains_pole", "center_lat", "center_lon", "width_km", "height_km"];
    TableArg::append(table, &added, |row, out| {
        let [south, west, north, east] = columns.map(|column| row.number(column));
        let given @ [south, west, north, east] = [south?, west?, north?, east?];
        match BoundingBox::new(south, west, north, east) {
            _ if given.iter().any(|limit| limit.is_nan()) => out.undefined(MISSING),
            Err(cause) => out.undefined(cause),
            Ok(bounds) => {
                let [crosses, polar] = [bounds.crosses_date_line(), bounds.contains_pole()].map(f64::from);
                match bounds.centre_and_size_km() {
                    Some(((lat, lon), [width, height])) => out.numbers(&[crosses, polar, lat, lon, width, height]),
                    None => out.partial(&[crosses, polar], "a box over 180 degrees wide has no centre or size"),
                }
            }
        }
        Ok(())
    })
}

pub fn of_points(file: &TableArg) -> Outcome {
    let mut table = file.open(&["points"])?;
    let points = table.column("points")?;
    TableArg::append(table, &LIMITS, |row, out| {
        places(row, points).map(|it| out.result(limits(BoundingBox::of_points(it))))
    })
}

pub fn merge(file: &TableArg) -> Outcome {
    let mut table = file.open(&["boxes"])?;
    let column = table.column("boxes")?;
    TableArg::append(table, &LIMITS, |row, out| {
        let boxes = groups(row, column, "south west north east")?.into_iter();
        match boxes
            .map(|[south, west, north, east]| BoundingBox::new(south, west, north, east))
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(boxes) => out.result(limits(BoundingBox::merged(boxes))),
            Err(cause) => out.undefined(cause),
        }
        Ok(())
    })
}

pub fn pole(file: &TableArg) -> Outcome {
    let mut table = file.open(&["points"])?;
    let points = table.column("points")?;
    TableArg::append(table, &["contains_pole"], |row, out| {
        let corners = places(row, points)?;
        out.result(
            (corners.len() > 2).then(|| [surrounds_pole(&corners).into()]).ok_or("a polygon needs three points"),
        );
        Ok(())
    })
}
