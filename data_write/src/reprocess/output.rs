//! A file that reprocessing is making, in either format.

use std::io::Write;
use std::path::PathBuf;

use australis_formats::dmap::Encode;
use australis_formats::{Error, NewFile, Problem, Record, hdf5};

pub struct Output {
    path: PathBuf,
    format: Format,
}

enum Format {
    Hdf5(Box<hdf5::Writer>),
    Dmap(NewFile),
}

impl Output {
    pub fn create(path: PathBuf, dmap: bool) -> Result<Self, Error> {
        let format = match dmap {
            true => Format::Dmap(NewFile::create(&path)?),
            false => Format::Hdf5(Box::new(hdf5::Writer::create(&path)?)),
        };
        Ok(Self { path, format })
    }

    pub fn accepts(&self, record: &Record) -> bool {
        match &self.format {
            Format::Hdf5(writer) => writer.accepts(record),
            Format::Dmap(_) => true,
        }
    }

    pub fn write(&mut self, record: &Record) -> Result<(), Error> {
        let Format::Hdf5(writer) = &mut self.format else { unreachable!("the target chose the format") };
        writer.write(record)
    }

    pub fn write_dmap(&mut self, beams: &[impl Encode]) -> Result<(), Error> {
        let Format::Dmap(file) = &mut self.format else { unreachable!("the target chose the format") };
        let mut bytes = Vec::new();
        beams.iter().for_each(|beam| beam.encode(&mut bytes));
        file.write_all(&bytes).map_err(|cause| Problem::Write(cause).at(&self.path))
    }

    pub fn finish(self) -> Result<PathBuf, Error> {
        match self.format {
            Format::Hdf5(writer) => writer.finish()?,
            Format::Dmap(file) => file.finish()?,
        }
        Ok(self.path)
    }
}
