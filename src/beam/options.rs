//! The options and cells that several of these commands read.

use std::path::PathBuf;
use std::str::FromStr;

use australis_analytics::beams::{self, Beam, Element, ElementAxis};
use australis_analytics::table::{self, Column, Row};
use australis_site::{AntennaId, Array, Site};

use crate::failure::Failure;
use crate::picture::Picture;

pub const EMPTY_CELL: &str = "a cell that is needed is empty";

/// How an array's pattern is looked at, and where it is drawn.
#[derive(clap::Args)]
pub struct ViewArgs {
    /// Each antenna's beam: uniform, short_dipole, gaussian:sigma_rad=0.6, airy:diameter_m=14.5 or a beam FITS file
    #[arg(long, value_name = "BEAM", default_value = "uniform")]
    element: PathBuf,
    /// Where that beam's zenith points [default: boresight for an analytic beam, zenith for a file]
    #[arg(long, value_name = "boresight|zenith")]
    element_axis: Option<ElementAxis>,
    /// The elevation of the cut across azimuth
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, allow_negative_numbers = true)]
    pub elevation: f64,
    /// Draw the patterns too, as .png or .svg
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl ViewArgs {
    pub fn element(&self) -> Result<Element, Failure> {
        let usual = Element::new(Beam::open(&self.element)?);
        Ok(Element { axis: self.element_axis.unwrap_or(usual.axis), ..usual })
    }

    pub fn picture(&self) -> Result<Option<Picture>, Failure> {
        self.out.as_ref().map(|path| Picture::create(path, [&self.element])).transpose()
    }

    pub fn describe(&self) -> String {
        format!("{} degrees of elevation, element {}", self.elevation, self.element.display())
    }
}

/// Antennas as they are typed: `3,7`, `0-7` or `m3,i1`.
#[derive(Clone, Default)]
pub struct Antennas(pub Vec<AntennaId>);

impl FromStr for Antennas {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let one = |word: &str| match word.trim().parse() {
            Ok(number) => Ok(AntennaId { array: Array::Main, number }),
            Err(_) => word.trim().parse(),
        };
        let mut all = Vec::new();
        for part in text.split(',') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let (first, last): (AntennaId, _) = (one(first)?, one(last)?);
            if first.array != last.array || first > last {
                return Err(format!("{first} to {last} is no rising run of one array's antennas"));
            }
            all.extend((first.number..=last.number).map(|number| AntennaId { number, ..first }));
            all.sort_unstable();
            all.dedup();
        }
        Ok(Self(all))
    }
}

impl Antennas {
    pub fn check(&self, option: &str, site: &Site) -> Result<(), Failure> {
        self.0.iter().find(|&&id| site.antenna(id).is_none()).map_or(Ok(()), |id| {
            let (main, intf) = (site.main.len(), site.intf.len());
            Err(Failure::input(format!(
                "{option}: there is no antenna {id}: the site's arrays have {main} and {intf}, from 0"
            )))
        })
    }
}

/// A cell that holds one of some words, or nothing.
pub fn word<T: FromStr<Err = beams::Error>>(row: Row, column: Column) -> Result<Option<T>, table::Error> {
    let text = Some(row.text(column)).filter(|text| !text.is_empty());
    text.map(str::parse).transpose().map_err(|cause| row.error(column, cause))
}

/// The numbers in some cells, unless one is empty.
pub fn numbers<const N: usize>(row: Row, columns: [Column; N]) -> Result<Option<[f64; N]>, table::Error> {
    let mut values = [0.0; N];
    for (value, column) in values.iter_mut().zip(columns) {
        *value = row.number(column)?;
    }
    Ok(Some(values).filter(|values| !values.iter().any(|value| value.is_nan())))
}
