//! Averaging, file rotation and crash safety.
//!
//! An [`Accumulator`] turns the sequences of one slice's averaging period into records, and a [`Store`] puts them in
//! files. A record is appended where no reader looks, forced to the disk, entered in its file's journal, and only
//! then made visible and reported. [`recover`] finishes, from their journals, the files of a writer that was cut off.

mod accumulator;
mod average;
mod disk;
pub mod journal;
mod live_file;
mod name;
mod noise;
mod recovery;
mod report;
pub mod reprocess;
mod retention;
mod settings;
mod space;
mod spool;
mod store;
#[cfg(test)]
mod tests;

pub use accumulator::{Accumulator, Sequence, ShapeError};
pub use australis_site::RawacfFormat;
pub use name::{FileName, JOURNALS};
pub use recovery::{Recovered, recover};
pub use report::{Report, Trouble, Written};
pub use settings::Settings;
pub use space::Space;
pub use store::{Store, check_folder};
