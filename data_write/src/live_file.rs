//! One file that is being written, and the order of steps that keeps it safe.

use std::io;
use std::path::Path;

use australis_formats::hdf5::{Appender, Commit, WriteAt};
use australis_formats::{Error, Problem, Record};

use crate::disk::{Disk, Handle, exists};
use crate::journal::{Entry, HEADER};
use crate::name::{FileName, JOURNALS};

/// A record as its file takes it.
pub(crate) enum Content<'a> {
    Hdf5(&'a Record),
    Dmap(Vec<u8>),
}

/// Dropping it leaves what a kill would: recovery closes it in either case.
pub(crate) struct LiveFile {
    pub name: FileName,
    data: Handle,
    /// Locked for as long as this writer lives.
    journal: Handle,
    journal_end: u64,
    appender: Appender,
    records: u32,
    end: u64,
}

impl LiveFile {
    /// Starts a draft under `name`, or under the next name that is free.
    pub fn create(disk: &Disk, data_dir: &Path, name: &FileName) -> Result<Self, Error> {
        for name in name.onward() {
            if [name.path(data_dir), name.draft(data_dir), name.journal(data_dir)].iter().any(|path| exists(path)) {
                continue;
            }
            let failed = |cause| Problem::Write(cause).at(&name.path(data_dir));
            if let Some(file) = Self::start(disk, data_dir, &name).map_err(failed)? {
                return Ok(file);
            }
        }
        Err(Problem::Exists.at(&name.path(data_dir)))
    }

    /// `None` if a recovery in another process took the new journal for an abandoned one.
    fn start(disk: &Disk, data_dir: &Path, name: &FileName) -> io::Result<Option<Self>> {
        // The journal comes first, so that no draft is ever without one.
        let journals = data_dir.join(JOURNALS);
        disk.make_folder(&journals)?;
        let journal = disk.create(&name.journal(data_dir))?;
        if !journal.claim() {
            return Ok(None);
        }
        journal.write_at(0, HEADER)?;
        journal.sync()?;
        disk.sync_folder(&journals)?;
        disk.make_folder(&name.folder(data_dir))?;
        let data = disk.create(&name.draft(data_dir))?;
        disk.sync_folder(&name.folder(data_dir))?;
        // libhdf5 takes a shared lock to read and an exclusive one to change a file, so this lets in only readers.
        let _ = data.file.try_lock_shared();
        let (name, journal_end) = (name.clone(), HEADER.len() as u64);
        Ok(Some(Self { name, data, journal, journal_end, appender: Appender::default(), records: 0, end: 0 }))
    }

    pub fn path(&self) -> &Path {
        &self.data.path
    }

    pub fn accepts(&self, content: &Content) -> bool {
        let fits = match content {
            Content::Hdf5(record) => !self.name.dmap && self.appender.accepts(record),
            Content::Dmap(_) => self.name.dmap,
        };
        fits && self.data.is_in_place() && self.journal.is_in_place()
    }

    /// On success the record would survive a power cut. After an error the file must be dropped.
    pub fn append(&mut self, data_dir: &Path, content: &Content) -> Result<(), Error> {
        let commit = match content {
            Content::Hdf5(record) => self.appender.append(record, &self.data),
            Content::Dmap(bytes) => {
                let commit = Commit { end: self.end + bytes.len() as u64, patches: Vec::new() };
                self.data.write_at(self.end, bytes).map(|()| commit).map_err(Problem::Write)
            }
        };
        let committed = commit.and_then(|commit| self.commit(data_dir, commit).map_err(Problem::Write));
        committed.map_err(|problem| problem.at(&self.name.path(data_dir)))
    }

    fn commit(&mut self, data_dir: &Path, commit: Commit) -> io::Result<()> {
        // This also makes the previous record's patches durable, so recovery needs only the last entry.
        self.data.sync()?;
        (self.records, self.end) = (self.records + 1, commit.end);
        let entry = Entry { records: self.records, commit };
        let bytes = entry.to_bytes();
        self.journal.write_at(self.journal_end, &bytes)?;
        self.journal_end += bytes.len() as u64;
        self.journal.sync()?;
        entry.commit.apply(&self.data)?;
        // From its first record an HDF5 file always opens. DMAP has no way to hide a torn end, and stays a draft.
        if self.records == 1 && !self.name.dmap {
            self.data.sync()?;
            self.data.rename(&self.name.path(data_dir))?;
        }
        Ok(())
    }
}
