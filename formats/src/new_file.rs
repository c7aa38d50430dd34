//! An output that appears under its name only once it is whole, and never in place of another file.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Problem};

/// Makes a folder for outputs, if need be.
pub fn make_folder(folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => Problem::Write(io::ErrorKind::NotADirectory.into()).at(folder),
        kind => Problem::Write(kind.into()).at(folder),
    })
}

/// Dropping it without [`NewFile::finish`] leaves nothing behind.
#[derive(Debug)]
pub struct NewFile {
    path: PathBuf,
    draft: NamedTempFile,
    replaces: bool,
}

impl NewFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        if path.symlink_metadata().is_ok() {
            return Err(Problem::Exists.at(path));
        }
        Ok(Self { replaces: false, ..Self::replacing(path)? })
    }

    /// For an output that may take the place of an earlier one.
    pub(crate) fn replacing(path: &Path) -> Result<Self, Error> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = tempfile::Builder::new()
            .prefix(".australis-")
            .suffix(".part")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder)
            // The kind alone, as the full text would name the draft.
            .map_err(|cause| Problem::Write(cause.kind().into()).at(path))?;
        Ok(Self { path: path.to_owned(), draft, replaces: true })
    }

    /// The name that it will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self) -> &File {
        self.draft.as_file()
    }

    /// Puts the content on the disk and gives it its name.
    pub fn finish(self) -> Result<(), Error> {
        self.file().sync_data().map_err(|cause| Problem::Write(cause).at(&self.path))?;
        match if self.replaces { self.draft.persist(&self.path) } else { self.draft.persist_noclobber(&self.path) } {
            Ok(_) => Ok(()),
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Err(Problem::Exists.at(&self.path)),
            Err(failed) => Err(Problem::Write(failed.error).at(&self.path)),
        }
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn never_replaces_a_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let mut late = NewFile::create(&path).unwrap();
        late.write_all(b"late").unwrap();
        assert!(!path.exists());
        std::fs::write(&path, "first").unwrap();
        assert!(matches!(late.finish().unwrap_err().problem, Problem::Exists));
        assert!(matches!(NewFile::create(&path).unwrap_err().problem, Problem::Exists));
        assert_eq!(std::fs::read(&path).unwrap(), b"first");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
