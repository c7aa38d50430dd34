//! Fits rawacf files to fitacf or CSV files, on all cores and in memory that does not grow with them.

mod csv;
mod jobs;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use australis_dmap::{Encode, Fitacf, Rawacf, Reader, Writer, origin_time};
use australis_hardware::Tables;
pub use jobs::jobs;
use rayon::prelude::*;

use crate::beams::{self, Beams};
use crate::{Error, NewFile, Problem, make_folder};
use csv::Csv;

/// Lag products that are read while those before them are fitted: 1 MB of ACFs, which stays in the cache.
const BATCH_PRODUCTS: usize = 1 << 17;
const BATCH_RECORDS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Fitacf,
    /// fitacf inside bzip2.
    Bzip2,
    /// One row for each echo.
    Csv,
}

/// One output, and the files whose fits it holds, in order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Job {
    inputs: Vec<PathBuf>,
    output: PathBuf,
    format: Format,
}

#[derive(Debug, Default)]
pub struct Fitted {
    pub records: u64,
    pub echoes: u64,
    /// What stopped the input early. The output holds the records before it.
    pub damage: Option<Error>,
}

impl Job {
    pub fn output(&self) -> &Path {
        &self.output
    }

    /// `None` if the output was up to date. `progress` is told of each batch of records.
    ///
    /// An existing output is replaced only with `force`, or if it is the fit of an input that has changed since.
    pub fn run(&self, tables: &Tables, force: bool, progress: &(dyn Fn(u64) + Sync)) -> Result<Option<Fitted>, Error> {
        let began = SystemTime::now();
        let exists = self.output.symlink_metadata().is_ok();
        if exists && !force {
            if !self.starts_alike(tables)? {
                let cause = "already exists, and is not known to be this fit; --force replaces it";
                return Err(Problem::invalid(cause).at(&self.output));
            }
            if modified(&self.output)? >= modified(&self.inputs[0])? {
                return Ok(None);
            }
        }
        let mut rawacfs = self.inputs.iter().flat_map(|input| {
            let beams: Beams<Rawacf> =
                beams::rawacfs(input, tables).unwrap_or_else(|error| Box::new([Err(error)].into_iter()));
            beams.map(move |beam| Ok((input.as_path(), beam?)))
        });
        let first = rawacfs.next().transpose()?;
        make_folder(self.output.parent().unwrap_or(Path::new("")))?;
        let file = if exists { NewFile::replacing(&self.output) } else { NewFile::create(&self.output) }?;
        let unwritten = |cause| Problem::Write(cause).at(&self.output);
        let mut sink = Sink::new(self.format, file);
        let mut fitted =
            stream(first.map(Ok).into_iter().chain(rawacfs), tables, &mut sink, progress).map_err(unwritten)?;
        if let Some(error) = fitted.damage.take_if(|_| fitted.records == 0) {
            return Err(error);
        }
        let file = sink.finish().map_err(unwritten)?;
        // Dated before its input, a partial fit is never taken for done, and every run reports the damage.
        let date = if fitted.damage.is_some() { modified(&self.inputs[0])? - Duration::from_secs(2) } else { began };
        // Some network file systems refuse this, and the fit is good without it.
        let _ = file.file().set_modified(date);
        file.finish().map(|()| Some(fitted))
    }

    /// Whether the output starts as it would if it were made now.
    fn starts_alike(&self, tables: &Tables) -> Result<bool, Error> {
        let [input] = &self.inputs[..] else { return Ok(false) };
        let mut fits =
            beams::rawacfs(input, tables)?.map(|beam| beams::fit(&beam?, tables).map_err(|problem| problem.at(input)));
        let Some(first) = fits.next().transpose()? else { return Ok(false) };
        if self.format == Format::Csv {
            let (mut csv, mut expected, mut found) = (Csv::default(), Csv::heading().into_bytes(), Vec::new());
            let mut fits = [first].into_iter().chain(fits.map_while(Result::ok));
            let has_echo = fits.any(|fit| {
                csv.rows(&fit, &mut expected);
                !fit.echoes.is_empty()
            });
            let length = expected.len() as u64 + u64::from(!has_echo);
            let read = File::open(&self.output).and_then(|file| file.take(length).read_to_end(&mut found));
            return Ok(read.is_ok() && found == expected);
        }
        let stored = Reader::<Fitacf>::open(&self.output).ok().and_then(|mut reader| reader.next()?.ok());
        Ok(stored.is_some_and(|stored| without_origin(stored) == without_origin(first)))
    }
}

fn modified(path: &Path) -> Result<SystemTime, Error> {
    path.metadata().and_then(|about| about.modified()).map_err(|cause| Problem::Read(cause).at(path))
}

/// As bytes, since NaN is unequal to itself.
fn without_origin(mut fit: Fitacf) -> Vec<u8> {
    fit.parameters.origin_time.clear();
    fit.parameters.origin_command.clear();
    let mut bytes = Vec::new();
    fit.encode(&mut bytes);
    bytes
}

/// A record, and the file that it came from.
type Sourced<'a> = Result<(&'a Path, Rawacf), Error>;

fn next_batch<'a>(rawacfs: &mut impl Iterator<Item = Sourced<'a>>) -> Vec<Sourced<'a>> {
    let (mut batch, mut products) = (Vec::new(), 0);
    while products < BATCH_PRODUCTS
        && batch.len() < BATCH_RECORDS
        && let Some(record) = rawacfs.next()
    {
        products += record.as_ref().map_or(BATCH_PRODUCTS, |(_, rawacf)| rawacf.acfd.len());
        batch.push(record);
    }
    batch
}

/// Writes fits until the first record that is damaged or has no hardware line.
fn stream<'a>(
    mut rawacfs: impl Iterator<Item = Sourced<'a>> + Send,
    tables: &Tables,
    sink: &mut Sink,
    progress: &(dyn Fn(u64) + Sync),
) -> io::Result<Fitted> {
    let now = origin_time(jiff::Timestamp::now());
    let fit = |record: Sourced| {
        let (input, rawacf) = record?;
        let mut fit = beams::fit(&rawacf, tables).map_err(|problem| problem.at(input))?;
        fit.parameters.origin_time.clone_from(&now);
        fit.parameters.origin_command = concat!("australis ", env!("CARGO_PKG_VERSION"), " fit").into();
        Ok(fit)
    };
    let (mut fitted, mut batch) = (Fitted::default(), next_batch(&mut rawacfs));
    while !batch.is_empty() && fitted.damage.is_none() {
        progress(batch.len() as u64);
        let fit_and_write = || {
            for outcome in batch.into_par_iter().map(fit).collect::<Vec<_>>() {
                let Ok(fit) = outcome.map_err(|error| fitted.damage = Some(error)) else { break };
                sink.write(&fit)?;
                fitted.records += 1;
                fitted.echoes += fit.echoes.len() as u64;
            }
            io::Result::Ok(())
        };
        let (written, next) = rayon::join(fit_and_write, || next_batch(&mut rawacfs));
        written?;
        batch = next;
    }
    Ok(fitted)
}

enum Sink {
    Dmap(Writer<NewFile>),
    /// With the text that is not written yet.
    Csv(Csv, Vec<u8>, NewFile),
}

impl Sink {
    fn new(format: Format, file: NewFile) -> Self {
        match format {
            Format::Fitacf => Self::Dmap(Writer::plain(file)),
            Format::Bzip2 => Self::Dmap(Writer::bzip2(file)),
            Format::Csv => Self::Csv(Csv::default(), Csv::heading().into_bytes(), file),
        }
    }

    fn write(&mut self, fit: &Fitacf) -> io::Result<()> {
        match self {
            Self::Dmap(writer) => writer.write(fit),
            Self::Csv(csv, text, file) => {
                csv.rows(fit, text);
                if text.len() > 1 << 17 {
                    file.write_all(text)?;
                    text.clear();
                }
                Ok(())
            }
        }
    }

    fn finish(self) -> io::Result<NewFile> {
        match self {
            Self::Dmap(writer) => writer.finish(),
            Self::Csv(_, text, mut file) => file.write_all(&text).map(|()| file),
        }
    }
}
