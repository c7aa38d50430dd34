//! `australis beam efield` and `beam power`: a beam's response in each row's direction.

use std::path::PathBuf;

use australis_analytics::beams::{Analytic, Beam, Interpolation, Parameters, Quantity, Tabulated};
use australis_analytics::table::{self, Column, Row, Table};

use super::options::{EMPTY_CELL, numbers, word};
use crate::failure::Outcome;
use crate::geo::TableArg;

const PLACE: [&str; 3] = ["freq_hz", "az_rad", "za_rad"];

#[derive(clap::Args)]
#[command(after_help = "Azimuth runs from east towards north, and za is the angle from the zenith.\n\n\
    Without --beam, each row names an analytic beam in the column beam (airy, gaussian, short_dipole, uniform), with \
    diameter_m, sigma_rad, sigma_type, spectral_index, ref_freq_hz and x_orientation as it needs them.\n\n\
    For a beam FITS file, the columns spatial (linear, cubic) and freq_kind (nearest, linear, cubic) choose the \
    interpolation. Both are cubic by default.")]
pub struct Args {
    #[command(flatten)]
    table: TableArg,
    /// One beam for every row: a beam FITS file, or an analytic beam such as airy:diameter_m=14.5
    #[arg(long, visible_alias = "fits", value_name = "BEAM")]
    beam: Option<PathBuf>,
}

pub fn run(args: Args, quantity: Quantity) -> Outcome {
    let beam = args.beam.map(Beam::open).transpose()?;
    let labels = beam.as_ref().map(|beam| beam.labels(quantity)).transpose()?;
    let table = args.table.open(&PLACE)?;
    match beam {
        Some(Beam::Tabulated(beam, _)) => tabulated(table, quantity, &beam, &labels.unwrap_or_default()),
        Some(Beam::Analytic(beam)) => analytic(table, quantity, |_| Ok(Ok(beam))),
        None => by_row(table, quantity),
    }
}

fn by_row(mut table: Table, quantity: Quantity) -> Outcome {
    let name = table.column("beam")?;
    let names = ["diameter_m", "sigma_rad", "sigma_type", "spectral_index", "ref_freq_hz", "x_orientation"];
    let columns = names.iter().map(|name| table.optional(name)).collect::<Result<Vec<Column>, _>>()?;
    analytic(table, quantity, |row| {
        let number = |at: usize| row.number(columns[at]).map(|value| Some(value).filter(|value| !value.is_nan()));
        let parameters = Parameters {
            diameter_m: number(0)?,
            sigma_rad: number(1)?,
            sigma_type: word(row, columns[2])?,
            spectral_index: number(3)?,
            ref_freq_hz: number(4)?,
            x_orientation: word(row, columns[5])?,
        };
        Ok(match row.text(name) {
            "" => Err(EMPTY_CELL.into()),
            name => Analytic::named(name, &parameters).map_err(|cause| cause.to_string()),
        })
    })
}

fn analytic(
    mut table: Table,
    quantity: Quantity,
    beam: impl Fn(Row) -> Result<Result<Analytic, String>, table::Error> + Sync,
) -> Outcome {
    let place = table.columns(PLACE)?;
    TableArg::append(table, &Analytic::labels(quantity), |row, out| {
        let (beam, place) = (beam(row)?, numbers(row, place)?);
        out.result(beam.and_then(|beam| {
            let ([freq_hz, az_rad, za_rad], mut response) = (place.ok_or(EMPTY_CELL)?, [[0.0; 4]]);
            beam.fill(quantity, freq_hz, &[az_rad], &[za_rad], &mut response).map_err(|cause| cause.to_string())?;
            Ok(response[0])
        }));
        Ok(())
    })
}

fn tabulated(mut table: Table, quantity: Quantity, beam: &Tabulated, labels: &[String]) -> Outcome {
    let (place, sky, frequency) = (table.columns(PLACE)?, table.optional("spatial")?, table.optional("freq_kind")?);
    let added: Vec<_> = labels.iter().flat_map(|label| [format!("{label}_re"), format!("{label}_im")]).collect();
    TableArg::append(table, &Vec::from_iter(added.iter().map(String::as_str)), |row, out| {
        let how = Interpolation {
            sky: word(row, sky)?.unwrap_or_default(),
            frequency: word(row, frequency)?.unwrap_or_default(),
        };
        match numbers(row, place)?.map(|[freq_hz, az_rad, za_rad]| beam.at(quantity, how, freq_hz, az_rad, za_rad)) {
            Some(Ok(response)) => {
                out.numbers(&response.map(|value| [value.re, value.im]).as_flattened()[..added.len()])
            }
            Some(Err(cause)) => out.undefined(cause),
            None => out.undefined(EMPTY_CELL),
        }
        Ok(())
    })
}
