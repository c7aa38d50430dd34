//! Free space, and which products may still use it.

use std::io;
use std::path::Path;

use australis_formats::Product;

use crate::Settings;

/// Covers what a record needs beside its data: a new file's fixed part, headers and the journal.
const OVERHEAD_BYTES: u64 = 1 << 20;

/// The size of the file system that holds the data.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Space {
    pub free_bytes: u64,
    pub total_bytes: u64,
}

impl Space {
    pub(crate) fn of(folder: &Path) -> io::Result<Self> {
        let disk = rustix::fs::statvfs(folder)?;
        let bytes = |blocks: u64| blocks.saturating_mul(disk.f_frsize);
        // Some network file systems report no size at all, which must not read as full.
        Ok(match disk.f_blocks {
            0 => Self { free_bytes: u64::MAX, total_bytes: u64::MAX },
            _ => Self { free_bytes: bytes(disk.f_bavail), total_bytes: bytes(disk.f_blocks) },
        })
    }

    pub(crate) fn is_low(self, settings: &Settings) -> bool {
        self.free_bytes < settings.warn_free_bytes.unwrap_or((self.total_bytes / 10).min(20_000_000_000))
    }

    /// Whether `bytes` of a product fit without eating into what is kept for more precious ones.
    pub(crate) fn admits(self, settings: &Settings, product: Product, bytes: u64) -> bool {
        let reserve = match product {
            Product::Rawacf => 0,
            _ => settings.rawacf_reserve_bytes.unwrap_or((self.total_bytes / 20).min(5_000_000_000)),
        };
        self.free_bytes >= reserve.saturating_add(bytes + OVERHEAD_BYTES)
    }
}
