//! Takes a stored file further down the receive chain: antennas_iq to bfiq to rawacf, and on to DMAP.

mod chain;
mod output;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use australis_formats::hdf5::Reader;
use australis_formats::{Averaging, Error, Problem, Product, Record, beams};
use australis_hardware::Tables;
use australis_site::Site;

use crate::FileName;
use output::Output;

/// What to make.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Bfiq,
    Rawacf,
    /// rawacf as DMAP.
    Dmap,
    /// bfiq as DMAP.
    Iqdat,
}

impl Target {
    fn product(self) -> Product {
        match self {
            Self::Bfiq | Self::Iqdat => Product::Bfiq,
            Self::Rawacf | Self::Dmap => Product::Rawacf,
        }
    }

    fn is_dmap(self) -> bool {
        matches!(self, Self::Dmap | Self::Iqdat)
    }
}

/// A job for any number of files.
#[derive(Debug, Clone, Copy)]
pub struct Reprocess<'a> {
    pub target: Target,
    pub out_dir: &'a Path,
    /// Gives DMAP its station numbers.
    pub tables: &'a Tables,
    /// Gives the antennas' positions to a file that holds no beam weights.
    pub site: &'a Site,
    /// Where the gates start in a file that does not say.
    pub first_range_km: f32,
    /// How samples become rawacf. No file of samples says what its experiment used.
    pub averaging: Averaging,
}

impl Reprocess<'_> {
    /// Converts one file, and gives the files made. There are several if what a file holds once changes part way.
    ///
    /// Nothing is named until all of the input has been read, so a damaged one leaves no output.
    pub fn file(&self, input: &Path) -> Result<Vec<PathBuf>, Error> {
        let reader = Reader::open(input)?;
        self.check_direction(reader.holds()).map_err(|problem| problem.at(input))?;
        let source = input.file_name().unwrap_or_default().to_string_lossy();
        let mut outputs: Vec<Output> = Vec::new();
        for (index, record) in reader.enumerate() {
            let in_record = |problem| Problem::Invalid(format!("record {}: {problem}", index + 1)).at(input);
            let record = self.advance(record?).map_err(in_record)?;
            let place = match outputs.iter().position(|output| output.accepts(&record)) {
                Some(place) => place,
                None => {
                    let inherited = FileName::parse(&source).filter(|_| outputs.is_empty()).map(|name| name.time);
                    let name = self.name(&record, inherited).map_err(in_record)?;
                    outputs.push(Output::create(self.out_dir.join(name.to_string()), name.dmap)?);
                    outputs.len() - 1
                }
            };
            let output = &mut outputs[place];
            let station_id = || self.station_id(&record.file.station).map_err(|problem| problem.at(input));
            match self.target {
                Target::Bfiq | Target::Rawacf => output.write(&record)?,
                Target::Dmap => {
                    output.write_dmap(&record.to_dmap_rawacf(station_id()?, &source).map_err(in_record)?)?
                }
                Target::Iqdat => {
                    output.write_dmap(&record.to_dmap_iqdat(station_id()?, &source).map_err(in_record)?)?
                }
            }
        }
        outputs.into_iter().map(Output::finish).collect()
    }

    fn check_direction(&self, product: Product) -> Result<(), Problem> {
        let cause = match (product, self.target.product()) {
            (Product::Rawrf, _) => "holds rawrf, which needs its experiment: use `run EXP --radio replay:FILE`",
            (Product::Rawacf, Product::Bfiq) => "holds rawacf, whose averages cannot be turned back into samples",
            _ => return Ok(()),
        };
        Err(Problem::Invalid(cause.into()))
    }

    fn advance(&self, mut record: Record) -> Result<Record, Problem> {
        if record.product() != Product::Rawacf {
            Arc::make_mut(&mut record.file).averaging_method = self.averaging;
            chain::complete_gates(&mut record, self.first_range_km);
        }
        if record.product() == Product::AntennasIq {
            chain::complete_weights(&mut record, self.site)?;
        }
        let record = chain::form_beams(record)?;
        if self.target.product() == Product::Rawacf { chain::correlate(record) } else { Ok(record) }
    }

    fn name(&self, record: &Record, time: Option<jiff::Timestamp>) -> Result<FileName, Problem> {
        Ok(FileName {
            time: time.map_or_else(|| record.time(), Ok)?,
            station: record.file.station.clone(),
            slice_id: record.file.slice_id,
            product: record.product(),
            dmap: self.target.is_dmap(),
        })
    }

    fn station_id(&self, code: &str) -> Result<u16, Problem> {
        match beams::station_id(code, self.tables) {
            Err(_) if code == self.site.station => Ok(self.site.hardware.station_id),
            found => found,
        }
    }
}
