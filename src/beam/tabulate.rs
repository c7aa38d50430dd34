//! `australis beam tabulate`: writes a beam as beam FITS.

use std::io::Write;
use std::path::PathBuf;

use australis_analytics::beams::{Axis, Beam, Grid, Quantity};
use australis_formats::NewFile;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// An analytic beam such as short_dipole or airy:diameter_m=14.5, or a beam FITS file to resample
    beam: PathBuf,
    /// The beam FITS file to write, which must not exist
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Write power in place of the field
    #[arg(long)]
    power: bool,
    /// The frequencies [default: a file's own, or 8e6:20e6:1e6]
    #[arg(long, value_name = "FIRST:LAST:STEP", value_parser = axis)]
    freq_hz: Option<Axis>,
    /// The azimuths, from east towards north [default: a file's own, or 0:358:2]
    #[arg(long, value_name = "FIRST:LAST:STEP", value_parser = axis, allow_hyphen_values = true)]
    az_deg: Option<Axis>,
    /// The zenith angles [default: a file's own, or 0:90:1]
    #[arg(long, value_name = "FIRST:LAST:STEP", value_parser = axis)]
    za_deg: Option<Axis>,
}

const USUAL: Grid = Grid {
    freq_hz: Axis { first: 8e6, step: 1e6, count: 13 },
    za_deg: Axis { first: 0.0, step: 1.0, count: 91 },
    az_deg: Axis { first: 0.0, step: 2.0, count: 180 },
};

fn axis(text: &str) -> Result<Axis, String> {
    let numbers: Result<Vec<f64>, _> = text.split(':').map(|number| number.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[first, last, step]) => Axis::spanning(first, last, step).map_err(|cause| cause.to_string()),
        Ok(&[first]) => Ok(Axis { first, step: 1.0, count: 1 }),
        _ => Err("give one number, or FIRST:LAST:STEP".into()),
    }
}

pub fn run(args: Args) -> Outcome {
    let beam = Beam::open(&args.beam)?;
    let (own, held) = match &beam {
        Beam::Tabulated(table, _) => (table.grid(), table.quantity()),
        Beam::Analytic(_) => (USUAL, Quantity::Efield),
    };
    let grid = Grid {
        freq_hz: args.freq_hz.unwrap_or(own.freq_hz),
        za_deg: args.za_deg.unwrap_or(own.za_deg),
        az_deg: args.az_deg.unwrap_or(own.az_deg),
    };
    let mut file = NewFile::create(&args.out).map_err(Failure::input)?;
    let bytes = beam.tabulate(if args.power { Quantity::Power } else { held }, grid)?.to_fits();
    file.write_all(&bytes)
        .map_err(|cause| Failure::other(format!("{}: cannot write it: {cause}", args.out.display())))?;
    file.finish().map_err(Failure::other)
}
