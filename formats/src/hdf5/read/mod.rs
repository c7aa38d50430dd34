//! Reads a file of any known layout, one record at a time.

#[allow(unsafe_code)]
mod bits;
mod common;
mod source;
mod v0;
mod v1;
mod windows;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use source::Source;
pub use windows::RawrfWindows;

use super::{METADATA, SIGNATURE};
use crate::{Error, FileFields, Problem, Product, Record};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// v1.0: a group for each record, and one for what they share.
    V1,
    /// v0.5 as the radar wrote it: a group for each record.
    Site,
    /// v0.5 as it was archived: one array for each field.
    Arrays,
}

/// Whether a file starts as HDF5 files do, whatever its name.
pub fn is_hdf5(path: &Path) -> Result<bool, Error> {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(SIGNATURE.len() as u64).read_to_end(&mut start));
    match read.map_err(|cause| Problem::Read(cause).at(path))? {
        0 => Err(Problem::invalid("is empty").at(path)),
        _ => Ok(SIGNATURE.starts_with(&start)),
    }
}

/// The records of a file, in order of time. Each has passed [`Record::check`].
pub struct Reader {
    path: PathBuf,
    file: hdf5_metno::File,
    layout: Layout,
    product: Product,
    groups: Vec<String>,
    remaining: std::ops::Range<usize>,
    /// The file fields of the v1.0 layout, which are read once.
    shared: Option<Arc<FileFields>>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, Error> {
        if !is_hdf5(path)? {
            return Err(Problem::invalid("is not an HDF5 file").at(path));
        }
        Self::open_hdf5(path).map_err(|problem| problem.at(path))
    }

    fn open_hdf5(path: &Path) -> Result<Self, Problem> {
        hdf5_metno::silence_errors(true);
        let file = open_file(path)?;
        let mut groups = file.member_names().map_err(|cause| Problem::Invalid(format!("is damaged: {cause}")))?;
        let layout = if groups.iter().any(|name| name == METADATA) {
            Layout::V1
        } else if groups.iter().any(|name| name == "sqn_timestamps") {
            Layout::Arrays
        } else {
            Layout::Site
        };
        groups.retain(|name| name != METADATA);
        groups.sort();
        let records = match layout {
            Layout::Arrays => file.dataset("sqn_timestamps").ok().and_then(|times| times.shape().first().copied()),
            _ => Some(groups.len()),
        };
        let remaining = 0..records.filter(|&count| count > 0).ok_or_else(|| Problem::invalid("holds no record"))?;
        let path = path.to_owned();
        let mut reader = Self { path, file, layout, product: Product::Rawacf, groups, remaining, shared: None };
        let first = reader.source(0).ok().filter(|first| first.has("borealis_git_hash"));
        let foreign =
            || Problem::invalid("is HDF5, but does not start with a record of radar data in a Borealis layout");
        let first = first.ok_or_else(foreign)?;
        if layout == Layout::V1 {
            let product = Product::ALL.into_iter().find(|&product| first.has(v1::main_dataset(product)));
            reader.product =
                product.ok_or_else(|| Problem::invalid("has neither samples nor lag products in its first record"))?;
            reader.shared = Some(Arc::new(v1::file_fields(&first, reader.product)?));
        } else {
            reader.product = v0::product(&first)?;
        }
        Ok(reader)
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn holds(&self) -> Product {
        self.product
    }

    fn source(&self, index: usize) -> Result<Source, Problem> {
        let (name, row) = match self.layout {
            Layout::Arrays => ("/", Some(index)),
            _ => (self.groups[index].as_str(), None),
        };
        Ok(Source { group: self.file.group(name).map_err(Problem::invalid)?, row })
    }

    fn read(&self, index: usize) -> Result<Record, Problem> {
        let source = self.source(index)?;
        let record = match &self.shared {
            Some(file) => v1::record(&source, file.clone(), self.product)?,
            None => v0::record(&source, self.product)?,
        };
        record.check().map(|()| record)
    }
}

impl Iterator for Reader {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skip: usize) -> Option<Self::Item> {
        let index = self.remaining.nth(skip)?;
        Some(self.read(index).map_err(|problem| {
            let name = if self.layout == Layout::Arrays { String::new() } else { format!(" ({})", self.groups[index]) };
            Problem::Invalid(format!("record {}{name}: {problem}", index + 1)).at(&self.path)
        }))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl ExactSizeIterator for Reader {}

fn open_file(path: &Path) -> Result<hdf5_metno::File, Problem> {
    loop {
        let length = || path.metadata().map(|about| about.len()).map_err(Problem::Read);
        let found = length()?;
        let cause = match hdf5_metno::File::open(path) {
            Ok(file) => return Ok(file),
            Err(cause) => cause.to_string(),
        };
        // A file that the radar is writing can gain a record between the library's look at its length and its header.
        if length()? > found && cause.contains("truncated") {
            continue;
        }
        let promised = cause.split_once("stored_eof = ").and_then(|(_, rest)| rest.trim().parse().ok());
        return Err(match promised {
            Some(expected) => Problem::Truncated { found, expected },
            None if found < 512 => Problem::invalid("is truncated inside its header"),
            None => Problem::Invalid(format!("cannot be opened as HDF5: {cause}")),
        });
    }
}
