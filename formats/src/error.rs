//! What can be wrong with a file, and which file it was.

use std::io;
use std::path::{Path, PathBuf};

/// A problem with a named file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct Error {
    pub path: PathBuf,
    pub problem: Problem,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("cannot be read: {0}")]
    Read(io::Error),
    #[error("cannot be written: {0}")]
    Write(io::Error),
    #[error("already exists, and is never overwritten; move it or choose another name")]
    Exists,
    #[error("is truncated: it has {found} bytes of the {expected} that its header promises")]
    Truncated { found: u64, expected: u64 },
    #[error(transparent)]
    Dmap(australis_dmap::Problem),
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// Whether the fault lies in what the user gave, a folder that cannot be written included, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        use io::ErrorKind::*;
        let Problem::Write(cause) = &self.problem else { return true };
        matches!(
            cause.kind(),
            PermissionDenied | NotFound | NotADirectory | IsADirectory | ReadOnlyFilesystem | InvalidFilename
        )
    }
}

impl Problem {
    pub(crate) fn invalid(cause: impl ToString) -> Self {
        Self::Invalid(cause.to_string())
    }

    /// Names the file that has this problem.
    pub fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), problem: self }
    }
}

impl From<australis_dmap::Error> for Error {
    fn from(error: australis_dmap::Error) -> Self {
        Self { path: error.path, problem: Problem::Dmap(error.problem) }
    }
}
