//! One beam's record at a time, from any file that holds lag products or fits: DMAP, bzip2 or HDF5.

use std::path::Path;

use australis_dmap::{Fitacf, Rawacf, Record};
use australis_hardware::Tables;
use australis_text::Report;

use crate::{Error, Problem, Product, dmap, hdf5};

/// A file's records in order. Nothing follows an error.
pub type Beams<'a, T> = Box<dyn Iterator<Item = Result<T, Error>> + Send + 'a>;

/// The number that DMAP gives a station.
pub fn station_id(code: &str, tables: &Tables) -> Result<u16, Problem> {
    // Borealis's laboratory has no table of its own.
    let station =
        tables.by_code(code).or_else(|unknown| if code == "lab" { tables.by_code("tst") } else { Err(unknown) });
    station.map(|station| station.id()).map_err(no_table)
}

fn no_table(cause: Report) -> Problem {
    Problem::Invalid(format!("{}; --hdw takes a folder of tables", cause.summary()))
}

fn from_dmap<'a, T: Record + 'a>(path: &Path) -> Result<Beams<'a, T>, Error> {
    Ok(Box::new(dmap::Reader::open(path)?.map(|record| Ok(record?))))
}

fn until_error<'a, T>(records: impl Iterator<Item = Result<T, Error>> + Send + 'a) -> Beams<'a, T> {
    Box::new(records.scan(false, |failed, record| (!std::mem::replace(failed, record.is_err())).then_some(record)))
}

/// The lag products of a rawacf file.
pub fn rawacfs<'a>(path: &Path, tables: &'a Tables) -> Result<Beams<'a, Rawacf>, Error> {
    if !hdf5::is_hdf5(path)? {
        return from_dmap(path);
    }
    let reader = hdf5::Reader::open(path)?;
    match reader.holds() {
        Product::Rawacf => {}
        Product::Rawrf => return Err(Problem::invalid("holds rawrf, not rawacf").at(path)),
        other => {
            return Err(Problem::Invalid(format!("holds {other}; `reprocess --to rawacf` makes rawacf of it")).at(path));
        }
    }
    let path = path.to_owned();
    let beams_of = move |record: crate::Record| {
        let source = path.file_name().unwrap_or_default().to_string_lossy();
        let beams = station_id(&record.file.station, tables).and_then(|id| record.to_dmap_rawacf(id, &source));
        beams.map_err(|problem| problem.at(&path))
    };
    Ok(until_error(reader.flat_map(move |record| match record.and_then(&beams_of) {
        Ok(beams) => beams.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    })))
}

/// The fits of a fitacf file, or those of a rawacf file, made as it is read.
pub fn fits<'a>(path: &Path, tables: &'a Tables) -> Result<Beams<'a, Fitacf>, Error> {
    if !hdf5::is_hdf5(path)? && dmap::kind(path)? != "rawacf" {
        return from_dmap(path);
    }
    let (rawacfs, path) = (rawacfs(path, tables)?, path.to_owned());
    Ok(until_error(rawacfs.map(move |rawacf| fit(&rawacf?, tables).map_err(|problem| problem.at(&path)))))
}

/// Fits a record with its station's hardware line.
pub(crate) fn fit(rawacf: &Rawacf, tables: &Tables) -> Result<Fitacf, Problem> {
    let hardware = tables.by_id(rawacf.parameters.stid).and_then(|station| station.at(rawacf.parameters.time));
    Ok(australis_fitacf::fit(rawacf, hardware.map_err(no_table)?))
}
