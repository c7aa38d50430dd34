//! What the store says of each period, as values for status and alarms.

use std::path::PathBuf;

use australis_formats::{Error, Product};

use crate::Space;

#[derive(Debug, Default)]
pub struct Report {
    /// The records that would now survive a kill or a power cut.
    pub written: Vec<Written>,
    /// All that is wrong at present: what is no longer here has cleared.
    pub trouble: Vec<Trouble>,
    pub space: Space,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Written {
    pub product: Product,
    pub slice_id: u32,
    /// Where the record can be read now. A DMAP file's name ends in `.part` until it is closed.
    pub path: PathBuf,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Trouble {
    #[error("only {:.2} GB are free for data", *free_bytes as f64 / 1e9)]
    DiskLow { free_bytes: u64 },
    #[error("{0} is not being stored, to leave the last of the disk to rawacf")]
    ProductPaused(Product),
    #[error("the disk is full: {0} is not being stored")]
    DiskFull(Product),
    #[error("a record of {0} was not stored: {1}")]
    WriteFailed(Product, Error),
    #[error("rawacf is being stored as HDF5, because {0}")]
    DmapUnfit(String),
    #[error("a file could not be finished, and will be tried again: {0}")]
    Unfinished(Error),
    #[error("an old file could not be deleted: {0}")]
    RetentionFailed(Error),
}

impl Trouble {
    /// The kind of alarm that it raises.
    pub fn name(&self) -> &'static str {
        match self {
            Self::DiskLow { .. } => "disk_low",
            Self::ProductPaused(_) => "product_paused",
            Self::DiskFull(_) => "disk_full",
            Self::WriteFailed(..) => "write_failed",
            Self::DmapUnfit(_) => "dmap_unfit",
            Self::Unfinished(_) => "file_unfinished",
            Self::RetentionFailed(_) => "retention_failed",
        }
    }
}
