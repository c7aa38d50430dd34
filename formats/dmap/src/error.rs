//! What can be wrong with a DMAP file, and where.

use std::io;
use std::path::PathBuf;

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
    #[error("is empty")]
    Empty,
    #[error("is {0}, not a DMAP file")]
    NotDmap(&'static str),
    #[error("holds {found}, not {expected}")]
    WrongKind { found: &'static str, expected: &'static str },
    /// `record` counts from 1, and `offset` is where it starts among the uncompressed bytes.
    #[error("record {record} at byte offset {offset} is damaged: {cause}")]
    Damaged { record: u64, offset: u64, cause: String },
    #[error("expands past the limit of {limit} bytes, which is 256 MiB plus 100 times its size; unpack it first")]
    Expands { limit: u64 },
}
