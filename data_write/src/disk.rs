//! Every change that the store makes to the disk, in one place, so that tests can watch each and make it fail.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use australis_formats::hdf5::WriteAt;
use rustix::fs::{CWD, RenameFlags};
use rustix::io::Errno;

#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(test), expect(dead_code, reason = "only tests look inside a step"))]
pub(crate) enum Step<'a> {
    Create(&'a Path),
    Write { path: &'a Path, offset: u64, bytes: &'a [u8] },
    Truncate(&'a Path, u64),
    Sync(&'a Path),
    SyncFolder(&'a Path),
    Rename(&'a Path, &'a Path),
    Remove(&'a Path),
}

/// Is told of a step before it is taken, and may refuse it.
type Watcher = Arc<dyn Fn(Step) -> io::Result<()> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Disk(pub Option<Watcher>);

impl Disk {
    fn announce(&self, step: Step) -> io::Result<()> {
        self.0.as_ref().map_or(Ok(()), |watcher| watcher(step))
    }

    /// Creates a file that must not exist yet.
    pub fn create(&self, path: &Path) -> io::Result<Handle> {
        self.announce(Step::Create(path))?;
        Ok(Handle { file: File::create_new(path)?, path: path.to_owned(), disk: self.clone() })
    }

    pub fn open(&self, path: &Path) -> io::Result<Handle> {
        Ok(Handle {
            file: File::options().read(true).write(true).open(path)?,
            path: path.to_owned(),
            disk: self.clone(),
        })
    }

    /// Makes a folder, if need be, so that it survives a power cut.
    pub fn make_folder(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        self.sync_folder(&folder.join(".."))
    }

    pub fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        self.announce(Step::SyncFolder(folder))?;
        match File::open(folder)?.sync_all() {
            // Some network file systems have no such call, and need none.
            Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Ok(()),
            outcome => outcome,
        }
    }

    pub fn remove(&self, path: &Path) -> io::Result<()> {
        self.announce(Step::Remove(path))?;
        fs::remove_file(path)
    }
}

pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// An open file.
pub(crate) struct Handle {
    pub file: File,
    pub path: PathBuf,
    disk: Disk,
}

impl Handle {
    pub fn sync(&self) -> io::Result<()> {
        self.disk.announce(Step::Sync(&self.path))?;
        self.file.sync_data()
    }

    pub fn truncate(&self, length: u64) -> io::Result<()> {
        self.disk.announce(Step::Truncate(&self.path, length))?;
        self.file.set_len(length)
    }

    /// Gives the file another name in its folder, never one that is taken.
    pub fn rename(&mut self, to: &Path) -> io::Result<()> {
        self.disk.announce(Step::Rename(&self.path, to))?;
        match rustix::fs::renameat_with(CWD, &self.path, CWD, to, RenameFlags::NOREPLACE) {
            // NFS does not know the flag.
            Err(Errno::INVAL | Errno::NOSYS) if !exists(to) => fs::rename(&self.path, to)?,
            outcome => outcome?,
        }
        self.path = to.to_owned();
        Ok(())
    }

    /// False once someone has moved or deleted the file.
    pub fn is_in_place(&self) -> bool {
        let identity = |about: io::Result<fs::Metadata>| about.map(|about| (about.dev(), about.ino())).ok();
        identity(self.path.metadata()).is_some_and(|named| Some(named) == identity(self.file.metadata()))
    }

    /// Takes the file for this process alone, until the handle or the process goes. False if another has it.
    pub fn claim(&self) -> bool {
        !matches!(self.file.try_lock(), Err(fs::TryLockError::WouldBlock)) && self.is_in_place()
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // A child between fork and exec shares the descriptor, and would keep the lock past the close.
        let _ = self.file.unlock();
    }
}

impl WriteAt for Handle {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.disk.announce(Step::Write { path: &self.path, offset, bytes })?;
        self.file.write_all_at(bytes, offset)
    }
}
