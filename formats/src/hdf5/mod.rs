//! Borealis's HDF5 files: its v1.0 layout is written, and v1.0 and both v0.5 layouts are read.
//!
//! Reading goes through libhdf5. Writing does not, because that library rewrites its indexes in place: a kill can
//! damage records that were flushed long before, and readers must be locked out. See [`Appender`].

mod read;
mod write;

pub use read::{Layout, RawrfWindows, Reader, is_hdf5};
pub use write::{Appender, Commit, Patch, WriteAt, Writer};

const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";
const METADATA: &str = "metadata";
