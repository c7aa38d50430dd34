//! Puts records in files: chooses the file, turns files over, and keeps going whatever the disk does.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use australis_formats::dmap::rawacf_bytes;
use australis_formats::{Error, FileFields, Problem, Product, Record};
use jiff::Timestamp;

use crate::disk::Disk;
use crate::live_file::{Content, LiveFile};
use crate::name::{FileName, SPAN_S};
use crate::recovery::{Recovered, recover_on};
use crate::{RawacfFormat, Report, Settings, Space, Trouble, Written, retention};

/// Makes the data folder if need be, and checks that files can be created in it. A full disk is no error.
pub fn check_folder(data_dir: &Path) -> Result<(), Error> {
    let probe = std::fs::create_dir_all(data_dir).and_then(|()| tempfile::tempfile_in(data_dir)?.write_all(b"probe"));
    let cause = match probe {
        Err(_) if data_dir.exists() && !data_dir.is_dir() => io::ErrorKind::NotADirectory.into(),
        Err(cause) if !is_full(&cause) => cause.kind().into(),
        _ => return Ok(()),
    };
    Err(Problem::Write(cause).at(data_dir))
}

fn is_full(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

/// A product and a slice: what has a file of its own.
type Stream = (Product, u32);

struct Open {
    file: LiveFile,
    /// The first record that starts after this goes into a new file.
    boundary: Timestamp,
    newest: Timestamp,
}

/// The data folder of a running radar.
pub struct Store {
    settings: Settings,
    disk: Disk,
    open: BTreeMap<Stream, Open>,
    /// When files last turned over, for the streams that have not written since. It names their next file.
    turned_over: BTreeMap<Stream, Timestamp>,
    /// The file fields of the latest record.
    latest: Option<Arc<FileFields>>,
    /// Whether some file has been let go and still has its journal.
    has_unfinished: bool,
    recovered: Vec<Recovered>,
    pruning: Option<JoinHandle<Option<Error>>>,
    pruned_span: Option<i64>,
    retention_failure: Option<Error>,
}

impl Store {
    /// Checks the folder, and finishes the files that an earlier writer left. Their size makes no difference.
    pub fn open(settings: Settings) -> Result<Self, Error> {
        Self::open_on(Disk::default(), settings)
    }

    pub(crate) fn open_on(disk: Disk, settings: Settings) -> Result<Self, Error> {
        check_folder(&settings.data_dir)?;
        let outcomes = recover_on(&disk, &settings.data_dir);
        Ok(Self {
            settings,
            disk,
            open: BTreeMap::new(),
            turned_over: BTreeMap::new(),
            latest: None,
            has_unfinished: outcomes.iter().any(Result::is_err),
            recovered: outcomes.into_iter().flatten().collect(),
            pruning: None,
            pruned_span: None,
            retention_failure: None,
        })
    }

    /// What [`open`](Self::open) found.
    pub fn recovered(&self) -> &[Recovered] {
        &self.recovered
    }

    /// Takes effect at the next rawacf record, in a new file.
    pub fn set_rawacf_format(&mut self, format: RawacfFormat) {
        self.settings.rawacf_format = format;
    }

    /// Writes the records of one averaging period. One that cannot be stored is reported and dropped.
    pub fn write(&mut self, records: &[Record]) -> Report {
        let mut report = Report::default();
        let mut timed = Vec::new();
        for record in records {
            match record.check().and_then(|()| record.time()) {
                Ok(time) => timed.push((time, record)),
                Err(problem) => {
                    report.trouble.push(Trouble::WriteFailed(record.product(), problem.at(&self.settings.data_dir)))
                }
            }
        }
        timed.sort_by_key(|&(time, record)| (time, record.product()));
        for (time, record) in timed {
            self.turn_over(&record.file, time);
            match self.store(record, time, &mut report.trouble) {
                Ok(written) => report.written.push(written),
                Err(trouble) => report.trouble.push(trouble),
            }
            self.prune(&record.file.station, time);
        }
        report.trouble.extend(self.finish_files());
        if let Ok(space) = Space::of(&self.settings.data_dir) {
            report.space = space;
            report
                .trouble
                .extend(space.is_low(&self.settings).then_some(Trouble::DiskLow { free_bytes: space.free_bytes }));
        }
        report.trouble.extend(self.retention_trouble());
        report
    }

    /// Closes every file, so that the next records start new ones.
    pub fn start_new_files(&mut self) -> Vec<Trouble> {
        self.let_go_of_all();
        self.finish_files()
    }

    pub fn close(mut self) -> Vec<Trouble> {
        self.start_new_files()
    }

    fn let_go_of_all(&mut self) {
        self.has_unfinished |= !self.open.is_empty();
        self.open.clear();
        self.turned_over.clear();
    }

    /// Closing a file and recovering one are the same steps, so every stop exercises recovery.
    fn finish_files(&mut self) -> Vec<Trouble> {
        if !self.has_unfinished {
            return Vec::new();
        }
        let failures = recover_on(&self.disk, &self.settings.data_dir).into_iter().filter_map(Result::err);
        let trouble: Vec<_> = failures.map(Trouble::Unfinished).collect();
        self.has_unfinished = !trouble.is_empty();
        trouble
    }

    fn turn_over(&mut self, file: &Arc<FileFields>, time: Timestamp) {
        let experiment = |file: &FileFields| (file.experiment_id, file.experiment_name.clone());
        if self.latest.replace(file.clone()).is_some_and(|latest| experiment(&latest) != experiment(file)) {
            self.let_go_of_all();
        }
        for (stream, _) in self.open.extract_if(.., |_, open| time > open.boundary) {
            self.turned_over.insert(stream, time);
            self.has_unfinished = true;
        }
    }

    fn store(&mut self, record: &Record, time: Timestamp, trouble: &mut Vec<Trouble>) -> Result<Written, Trouble> {
        let (product, slice_id) = (record.product(), record.file.slice_id);
        // If the space cannot be learnt, the write will say why.
        if Space::of(&self.settings.data_dir)
            .is_ok_and(|space| !space.admits(&self.settings, product, record.data_bytes()))
        {
            return Err(self.no_room_for(product));
        }
        let content = self.content(record, trouble);
        let stream = (product, if product == Product::Rawrf { 0 } else { slice_id });
        let had_file = self.open.contains_key(&stream);
        let current = self.open.remove(&stream).filter(|open| time > open.newest && open.file.accepts(&content));
        self.has_unfinished |= had_file && current.is_none();
        let open = current.map_or_else(|| self.create(stream, record, time, &content), Ok);
        match open.and_then(|mut open| open.file.append(&self.settings.data_dir, &content).map(|()| open)) {
            Ok(open) => {
                let path = open.file.path().to_owned();
                self.open.insert(stream, Open { newest: time, ..open });
                Ok(Written { product, slice_id, path })
            }
            Err(error) => {
                self.has_unfinished = true;
                Err(match &error.problem {
                    Problem::Write(cause) if is_full(cause) => self.no_room_for(product),
                    _ => Trouble::WriteFailed(product, error),
                })
            }
        }
    }

    fn no_room_for(&self, product: Product) -> Trouble {
        match product != Product::Rawacf && self.settings.products.contains(&Product::Rawacf) {
            true => Trouble::ProductPaused(product),
            false => Trouble::DiskFull(product),
        }
    }

    /// A rawacf that DMAP's 16-bit fields cannot describe is kept as HDF5 rather than lost.
    fn content<'a>(&self, record: &'a Record, trouble: &mut Vec<Trouble>) -> Content<'a> {
        if record.product() == Product::Rawacf && self.settings.rawacf_format == RawacfFormat::Dmap {
            match rawacf_bytes(record, self.settings.station_id) {
                Ok(bytes) => return Content::Dmap(bytes),
                Err(problem) => trouble.push(Trouble::DmapUnfit(problem.to_string())),
            }
        }
        Content::Hdf5(record)
    }

    fn create(&mut self, stream: Stream, record: &Record, time: Timestamp, content: &Content) -> Result<Open, Error> {
        let turned_over = self.turned_over.remove(&stream).filter(|&then| then <= time && span(then) == span(time));
        let name = FileName {
            time: turned_over.unwrap_or(time),
            station: record.file.station.clone(),
            slice_id: stream.1,
            product: stream.0,
            dmap: matches!(content, Content::Dmap(_)),
        };
        let boundary = Timestamp::from_second((span(time) + 1) * SPAN_S).unwrap_or(Timestamp::MAX);
        Ok(Open { file: LiveFile::create(&self.disk, &self.settings.data_dir, &name)?, boundary, newest: time })
    }

    /// Deleting gigabytes takes seconds, so it has a thread, once in every two hours.
    fn prune(&mut self, station: &str, time: Timestamp) {
        if self.settings.keep_days.is_empty() || self.pruning.is_some() || self.pruned_span == Some(span(time)) {
            return;
        }
        self.pruned_span = Some(span(time));
        // Both clocks must agree that a file is old: either could be wrong.
        let (settings, station, now) = (self.settings.clone(), station.to_owned(), time.min(Timestamp::now()));
        self.pruning = std::thread::Builder::new().spawn(move || retention::prune(&settings, &station, now)).ok();
    }

    fn retention_trouble(&mut self) -> Option<Trouble> {
        if let Some(thread) = self.pruning.take_if(|thread| thread.is_finished()) {
            self.retention_failure = thread.join().ok().flatten();
        }
        let failure = self.retention_failure.as_ref()?;
        Some(Trouble::RetentionFailed(Problem::Invalid(failure.problem.to_string()).at(&failure.path)))
    }
}

/// Which two hours since 1970 a time falls in.
fn span(time: Timestamp) -> i64 {
    time.as_second().div_euclid(SPAN_S)
}
