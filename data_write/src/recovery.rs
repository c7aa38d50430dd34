//! Finishes every file whose writer has let go of it, by choice or not.

use std::fmt;
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use australis_formats::hdf5::{self, Commit};
use australis_formats::{Error, Problem, dmap};

use crate::disk::{Disk, Handle, exists};
use crate::journal::{self, Entry, HEADER};
use crate::name::{FileName, JOURNALS};

/// Only the newest entries of a journal matter, so this much of its end is read.
const JOURNAL_TAIL_BYTES: u64 = 64 << 10;

/// What became of a file that had a journal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovered {
    /// It has its final name and only whole records. `cut_bytes` of a record that was never counted were cut off.
    Whole { path: PathBuf, records: u32, cut_bytes: u64 },
    /// Its writer stopped before the first record, so there is no file.
    NeverStarted(PathBuf),
    /// Someone has moved, deleted or changed it, and it was not touched.
    LeftAlone(PathBuf),
    /// A running radar is writing it.
    InUse(PathBuf),
}

impl fmt::Display for Recovered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole { path, records, cut_bytes } => {
                write!(f, "{}: whole, with {records} record{}", path.display(), if *records == 1 { "" } else { "s" })?;
                if *cut_bytes > 0 { write!(f, "; cut off {cut_bytes} bytes of an unfinished one") } else { Ok(()) }
            }
            Self::NeverStarted(path) => write!(f, "{}: had no record yet, so there is no file", path.display()),
            Self::LeftAlone(path) => write!(f, "{}: moved or changed by someone else; left alone", path.display()),
            Self::InUse(path) => write!(f, "{}: the radar is writing it", path.display()),
        }
    }
}

/// Makes the interrupted files of a data folder whole. It is safe beside a running radar, and to repeat.
pub fn recover(data_dir: &Path) -> Vec<Result<Recovered, Error>> {
    recover_on(&Disk::default(), data_dir)
}

pub(crate) fn recover_on(disk: &Disk, data_dir: &Path) -> Vec<Result<Recovered, Error>> {
    let folder = data_dir.join(JOURNALS);
    let entries = match folder.read_dir() {
        Ok(entries) => entries,
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Vec::new(),
        Err(cause) => return vec![Err(Problem::Read(cause).at(&folder))],
    };
    let name = |entry: std::fs::DirEntry| FileName::parse(entry.file_name().to_str()?.strip_suffix(".journal")?);
    let mut names: Vec<FileName> = entries.flatten().filter_map(name).collect();
    names.sort_by_cached_key(FileName::to_string);
    let outcomes = names.iter().map(|name| finish(disk, data_dir, name)).collect();
    // It goes only if it is empty.
    let _ = std::fs::remove_dir(folder);
    outcomes
}

fn finish(disk: &Disk, data_dir: &Path, name: &FileName) -> Result<Recovered, Error> {
    let (path, draft, journal_path) = (name.path(data_dir), name.draft(data_dir), name.journal(data_dir));
    let journal = match disk.open(&journal_path) {
        Ok(journal) if journal.claim() => journal,
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(Problem::Write(cause).at(&journal_path)),
        _ => return Ok(Recovered::InUse(path)),
    };
    let bytes = read_journal(&journal).map_err(|cause| Problem::Read(cause).at(&journal_path))?;
    let mut newest: Vec<Entry> = match journal::entries(&bytes) {
        Ok(entries) => entries.take(2).collect(),
        Err(_) if bytes.len() <= HEADER.len() && !exists(&draft) => Vec::new(),
        Err(unknown) => return Err(Problem::Invalid(unknown.to_string()).at(&journal_path)),
    };
    let is_torn = newest.first().map_or(bytes.len() > HEADER.len(), |entry| !bytes.ends_with(&entry.to_bytes()));
    if is_torn && name.dmap && exists(&draft) {
        let lost = lost_entry(&draft, newest.first()).map_err(|cause| Problem::Read(cause).at(&draft))?;
        newest.splice(..0, lost);
    }
    let outcome = match newest.first() {
        // Only a commit makes a draft start as HDF5, so it has records, which must not go with a rotten journal.
        None if hdf5::is_hdf5(&draft).unwrap_or(false) => {
            return Err(Problem::Invalid(format!("has no sound entry; {} was kept", draft.display())).at(&journal_path));
        }
        None if exists(&draft) => {
            let removed = disk.remove(&draft).and_then(|()| disk.sync_folder(&name.folder(data_dir)));
            removed.map(|()| Recovered::NeverStarted(path.clone())).map_err(Problem::Write)
        }
        None if !exists(&path) => Ok(Recovered::NeverStarted(path.clone())),
        Some(_) if exists(&draft) || exists(&path) => replay(disk, data_dir, name, &newest),
        _ => Ok(Recovered::LeftAlone(path.clone())),
    };
    let outcome = outcome.map_err(|problem| problem.at(&path))?;
    disk.remove(&journal_path).map_err(|cause| Problem::Write(cause).at(&journal_path))?;
    Ok(outcome)
}

/// What the damaged end of a DMAP file's journal would have said. An entry is begun only once its record is on the disk.
fn lost_entry(draft: &Path, newest: Option<&Entry>) -> io::Result<Option<Entry>> {
    let (mut records, start) = newest.map_or((0, 0), |entry| (entry.records, entry.commit.end));
    let mut file = std::fs::File::open(draft)?;
    file.seek(io::SeekFrom::Start(start))?;
    let mut beams = dmap::Reader::<dmap::Parameters>::new(draft, file, 0).map_err(io::Error::other)?;
    let mut period = None;
    for beam in beams.by_ref().map_while(Result::ok) {
        records += u32::from(period.replace(beam.time) != Some(beam.time));
    }
    Ok(period.map(|_| Entry { records, commit: Commit { end: start + beams.offset(), patches: Vec::new() } }))
}

/// The journal's header and its end.
fn read_journal(journal: &Handle) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (&journal.file, Vec::new());
    file.take(HEADER.len() as u64).read_to_end(&mut bytes)?;
    let tail = file.metadata()?.len().saturating_sub(JOURNAL_TAIL_BYTES);
    file.seek(io::SeekFrom::Start(tail.max(bytes.len() as u64)))?;
    file.take(JOURNAL_TAIL_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn replay(disk: &Disk, data_dir: &Path, name: &FileName, newest: &[Entry]) -> Result<Recovered, Problem> {
    let Entry { records, commit } = &newest[0];
    let (path, draft) = (name.path(data_dir), name.draft(data_dir));
    let is_draft = exists(&draft);
    let mut data = disk.open(if is_draft { &draft } else { &path }).map_err(Problem::Write)?;
    let length = data.file.metadata().map_err(Problem::Read)?.len();
    if !is_draft && (length < commit.end || !newest.iter().any(|entry| starts_as(&data, entry))) {
        return Ok(Recovered::LeftAlone(path));
    }
    if length < commit.end {
        return Err(Problem::Invalid(format!("has {length} bytes as a draft, and its journal says {}", commit.end)));
    }
    let mut steps = || {
        commit.apply(&data)?;
        data.truncate(commit.end)?;
        data.sync()?;
        if is_draft {
            let free = name.onward().map(|name| name.path(data_dir)).find(|path| !exists(path));
            data.rename(free.as_ref().unwrap_or(&path))?;
        }
        disk.sync_folder(&name.folder(data_dir))
    };
    steps().map_err(Problem::Write)?;
    Ok(Recovered::Whole { path: data.path.clone(), records: *records, cut_bytes: length - commit.end })
}

/// Whether the file starts as this entry left it. Any program that changes an HDF5 file changes its start.
fn starts_as(data: &Handle, entry: &Entry) -> bool {
    let Some(patch) = entry.commit.patches.iter().find(|patch| patch.offset == 0) else {
        return data.file.metadata().is_ok_and(|about| about.len() == entry.commit.end);
    };
    let mut start = vec![0; patch.bytes.len()];
    data.file.read_exact_at(&mut start, 0).is_ok() && start == patch.bytes
}
