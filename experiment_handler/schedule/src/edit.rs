//! Changes a schedule file so that neither the radar nor another editor ever sees half of the change.

use std::collections::HashMap;
use std::fs::{File, Metadata, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use australis_text::{Fault, Report, Source};
use tempfile::NamedTempFile;

use crate::{DEFAULT_LINE, Line, MAX_FILE_BYTES, line};

const LOCK_PATIENCE: Duration = Duration::from_secs(30);
const LOCK_RETRY: Duration = Duration::from_millis(5);

/// Either way, the file is as it was.
#[derive(Debug, thiserror::Error)]
pub enum EditError {
    #[error(transparent)]
    Refused(#[from] Report),
    #[error("cannot change {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

/// Adds all the lines or none, and makes the file if there is none. The caller test-builds them first.
pub fn add(path: &Path, lines: &[Line]) -> Result<(), EditError> {
    edit(path, true, |draft| {
        let mut taken: HashMap<_, _> = draft.entries.iter().map(|entry| (entry.line.sort_key(), &entry.line)).collect();
        let clashes = lines.iter().filter_map(|line| {
            let other = taken.insert(line.sort_key(), line)?;
            Some(Fault::new(format!("`{line}` has the same start and priority as `{other}`")))
        });
        draft.source.check(clashes.collect())?;

        // Written out, or the first line added to an empty file would end the normalscan that it stood for.
        let default: Line = DEFAULT_LINE.parse()?;
        let keeps_default = draft.existed && draft.entries.is_empty() && !taken.contains_key(&default.sort_key());
        let new = keeps_default.then_some(&default).into_iter().chain(lines);
        draft.entries.extend(new.map(|line| Entry {
            line: line.clone(),
            above: String::new(),
            text: line.to_string(),
        }));
        Ok(())
    })
}

/// Removes the line that equals `line` in every field. Comments above it stay.
pub fn remove(path: &Path, line: &Line) -> Result<(), EditError> {
    let wanted = line.to_string();
    edit(path, false, |draft| {
        let Some(index) = draft.entries.iter().position(|entry| entry.line.to_string() == wanted) else {
            let near = draft.entries.iter().find(|entry| entry.line.start == line.start);
            let help = near.map(|entry| format!("line {} is `{}`", entry.line.number, entry.line));
            return Err(draft.source.report([Fault::new(format!("there is no line `{wanted}`")).help(help)]));
        };
        let comments = draft.entries.remove(index).above;
        draft.entries.get_mut(index).map_or(&mut draft.foot, |next| &mut next.above).insert_str(0, &comments);
        Ok(())
    })
}

/// A file in pieces, so that it can be sorted and keep its comments.
struct Draft {
    source: Source,
    existed: bool,
    head: String,
    entries: Vec<Entry>,
    foot: String,
}

struct Entry {
    line: Line,
    /// The comments and blank lines since the line before.
    above: String,
    text: String,
}

impl Draft {
    fn new(source: Source, existed: bool) -> Result<Self, Report> {
        let mut lines = line::parse_all(&source)?.into_iter().peekable();
        let (mut entries, mut loose) = (Vec::new(), String::new());
        for (index, text) in source.text().lines().enumerate() {
            match lines.next_if(|line| line.number == index + 1) {
                Some(line) => entries.push(Entry { line, above: std::mem::take(&mut loose), text: text.to_owned() }),
                None => loose.extend([text, "\n"]),
            }
        }
        let head = std::mem::take(entries.first_mut().map_or(&mut loose, |first| &mut first.above));
        Ok(Self { source, existed, head, entries, foot: loose })
    }

    fn into_text(mut self) -> Result<String, Report> {
        self.entries.sort_by_key(|entry| entry.line.sort_key());
        let mut text = self.head;
        text.extend(self.entries.iter().flat_map(|entry| [&entry.above, &entry.text, "\n"]));
        text += &self.foot;
        if text.len() as u64 > MAX_FILE_BYTES {
            let (name, limit_mib) = (self.source.name(), MAX_FILE_BYTES >> 20);
            return Err(Report::new(format!("{name} would pass the limit of {limit_mib} MiB; remove old lines")));
        }
        Ok(text)
    }
}

fn edit(path: &Path, may_create: bool, change: impl Fn(&mut Draft) -> Result<(), Report>) -> Result<(), EditError> {
    let failed = |cause| EditError::Io { path: path.to_owned(), cause };
    let changed = |bytes: &[u8], existed| {
        let mut draft = Draft::new(Source::from_reader(path.display().to_string(), bytes, MAX_FILE_BYTES)?, existed)?;
        change(&mut draft)?;
        draft.into_text()
    };
    if may_create && path.symlink_metadata().is_err() {
        match beside(path, changed(b"", false)?.as_bytes(), None).map_err(failed)?.persist_noclobber(path) {
            Ok(_) => return Ok(()),
            Err(lost_race) if lost_race.error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(other) => return Err(failed(other.error)),
        }
    }
    // A link must go on pointing at the file, not be replaced by a copy.
    let real = path.canonicalize().ok().filter(|real| real.is_file());
    let real = real.ok_or_else(|| Report::new(format!("{} is not a file", path.display())))?;

    let file = lock(&real).map_err(failed)?;
    let mut old = Vec::new();
    (&file).take(MAX_FILE_BYTES + 1).read_to_end(&mut old).map_err(failed)?;
    let new = changed(&old, true)?;
    replace(&real, &file, &old, new.as_bytes()).map_err(failed)
}

/// Locks the file that has the name now: while we waited, another editor may have replaced the one we opened.
fn lock(path: &Path) -> io::Result<File> {
    let deadline = Instant::now() + LOCK_PATIENCE;
    while Instant::now() < deadline {
        let file = File::options().read(true).write(true).open(path)?;
        match file.try_lock() {
            Ok(()) if file.metadata()?.ino() == path.metadata()?.ino() => return Ok(file),
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_RETRY),
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
    Err(io::Error::new(io::ErrorKind::TimedOut, "another program keeps it locked"))
}

fn replace(path: &Path, locked: &File, old: &[u8], new: &[u8]) -> io::Result<()> {
    let like = locked.metadata()?;
    let (backup, next) = (beside(path, old, Some(&like))?, beside(path, new, Some(&like))?);
    backup.persist(path.with_added_extension("bak"))?;
    next.persist(path)?;
    File::open(folder_of(path))?.sync_all()
}

/// A finished file in the same folder, which a rename can put in place.
fn beside(path: &Path, bytes: &[u8], like: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let usual = Permissions::from_mode(0o666);
    let mut draft = tempfile::Builder::new().prefix(".schedule-").permissions(usual).tempfile_in(folder_of(path))?;
    if let Some(like) = like {
        // Only root may give a file away; others keep what they can, which is the group.
        let _ = fchown(&draft, Some(like.uid()), Some(like.gid())).or_else(|_| fchown(&draft, None, Some(like.gid())));
        draft.as_file().set_permissions(like.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

fn folder_of(path: &Path) -> PathBuf {
    path.with_file_name(".")
}
