//! Writes v1.0 files by appending, so that a file is valid at every moment.

mod dataset;
mod encode;
mod group;
mod layout;
mod objects;
mod tail;

use std::io;
use std::path::Path;

use dataset::Dataset;
use encode::{LINK_COUNT_OFFSET, SUPERBLOCK_BYTES};
use group::Group;
use objects::Object;
use tail::Tail;
pub use tail::WriteAt;

use super::METADATA;
use crate::{Error, NewFile, Problem, Record};

/// A few bytes to overwrite.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Patch {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// What makes an appended record part of its file.
///
/// The file is valid before, between and after the patches, if they are applied in order. Applying them again does
/// no harm.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Commit {
    /// The length of the file with this record.
    pub end: u64,
    pub patches: Vec<Patch>,
}

impl Commit {
    pub fn apply(&self, file: &dyn WriteAt) -> io::Result<()> {
        self.patches.iter().try_for_each(|patch| file.write_at(patch.offset, &patch.bytes))
    }
}

/// Adds records to one file, which starts empty.
///
/// [`append`](Self::append) writes the record and a new index only where no reader looks yet. Its [`Commit`] then
/// points the superblock at them. A reader keeps the version that it opened, and needs no lock.
#[derive(Debug, Default)]
pub struct Appender {
    end: u64,
    records: u32,
    root: Group,
    /// The file fields, as values and as objects in the file.
    identity: Vec<(&'static str, Vec<u8>)>,
    shared: Vec<Object>,
}

impl Appender {
    /// Whether the record can join this file: it has the same file fields, and a time of its own.
    pub fn accepts(&self, record: &Record) -> bool {
        self.admit(record, &layout::file_datasets(record)).is_ok()
    }

    /// The name of the record's group, if it can join.
    fn admit(&self, record: &Record, file_fields: &[Dataset]) -> Result<String, Problem> {
        let name = record.time()?.strftime("%Y%m%d-%H%M-%S.%6f").to_string();
        if self.root.contains(&name) {
            return Err(Problem::Invalid(format!("two records have the time {name}")));
        }
        if self.records > 0 && !file_fields.iter().map(Dataset::identity).eq(self.identity.iter().cloned()) {
            return Err(Problem::Invalid(format!("record {name} differs from the first in what a file holds once")));
        }
        Ok(name)
    }

    /// Writes a record without making it visible. After a [`Problem::Write`] the appender is of no further use.
    pub fn append(&mut self, record: &Record, file: &dyn WriteAt) -> Result<Commit, Problem> {
        record.check()?;
        let file_fields = layout::file_datasets(record);
        let name = self.admit(record, &file_fields)?;
        let mut tail = Tail::new(file, self.end.max(SUPERBLOCK_BYTES));
        self.write(&mut tail, &name, &file_fields, &layout::record_datasets(record)).map_err(Problem::Write)
    }

    fn write(&mut self, tail: &mut Tail, name: &str, file_fields: &[Dataset], own: &[Dataset]) -> io::Result<Commit> {
        if self.records == 0 {
            self.identity = file_fields.iter().map(Dataset::identity).collect();
            self.shared = objects::write(tail, file_fields, &[], own)?;
            self.root.insert(METADATA, write_group(tail, &self.shared)?);
        }
        let objects = objects::write(tail, own, &self.shared, &[])?;
        self.root.insert(name, write_group(tail, self.shared.iter().chain(&objects))?);
        let root = self.root.write(tail)?;
        tail.flush()?;
        self.end = tail.end();
        self.records += 1;

        // A link count may run ahead of the links, and a list of users behind them, but not the other way round.
        let links = (self.records + 1).to_le_bytes();
        let counts = self.shared.iter().map(|o| Patch { offset: o.address + LINK_COUNT_OFFSET, bytes: links.to_vec() });
        let mut patches: Vec<Patch> = counts.collect();
        patches.push(Patch { offset: 0, bytes: encode::superblock(self.end, root) });
        for scale in &mut self.shared {
            if let Some(list) = &mut scale.users {
                let users = objects::users_of(scale.name, own, &objects);
                let (address, entries) = list.extend(&users);
                tail.file.write_at(address, entries)?;
                patches.push(Patch { offset: list.length_address, bytes: (list.length as u64).to_le_bytes().to_vec() });
            }
        }
        Ok(Commit { end: self.end, patches })
    }
}

fn write_group<'a>(tail: &mut Tail, objects: impl IntoIterator<Item = &'a Object>) -> io::Result<u64> {
    let mut group = Group::default();
    objects.into_iter().for_each(|object| group.insert(object.name, object.address));
    group.write(tail)
}

/// Writes a whole file, which gets its name when it is finished.
#[derive(Debug)]
pub struct Writer {
    file: NewFile,
    appender: Appender,
    /// Each commit restates all that earlier ones changed, so only the last is applied.
    commit: Option<Commit>,
}

impl Writer {
    pub fn create(path: &Path) -> Result<Self, Error> {
        Ok(Self { file: NewFile::create(path)?, appender: Appender::default(), commit: None })
    }

    /// As [`Appender::accepts`].
    pub fn accepts(&self, record: &Record) -> bool {
        self.appender.accepts(record)
    }

    pub fn write(&mut self, record: &Record) -> Result<(), Error> {
        let commit = self.appender.append(record, self.file.file()).map_err(|problem| problem.at(self.file.path()))?;
        self.commit = Some(commit);
        Ok(())
    }

    pub fn finish(self) -> Result<(), Error> {
        let commit = self.commit.ok_or_else(|| Problem::invalid("would hold no record").at(self.file.path()))?;
        commit.apply(self.file.file()).map_err(|cause| Problem::Write(cause).at(self.file.path()))?;
        self.file.finish()
    }
}
