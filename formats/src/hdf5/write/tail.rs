//! The growing end of a file.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// Where an [`Appender`](super::Appender) puts its bytes.
pub trait WriteAt {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;
}

impl WriteAt for File {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.write_all_at(bytes, offset)
    }
}

/// Arrays longer than this are written from where they lie; shorter pieces are gathered into one write.
const GATHER_BYTES: usize = 128 << 10;

pub struct Tail<'a> {
    pub file: &'a dyn WriteAt,
    written: u64,
    gathered: Vec<u8>,
}

impl<'a> Tail<'a> {
    pub fn new(file: &'a dyn WriteAt, end: u64) -> Self {
        Self { file, written: end, gathered: Vec::new() }
    }

    pub fn end(&self) -> u64 {
        self.written + self.gathered.len() as u64
    }

    /// Appends bytes, pads them to a multiple of eight, and gives their address.
    pub fn push(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let address = self.end();
        if bytes.len() > GATHER_BYTES {
            self.flush()?;
            self.file.write_at(address, bytes)?;
            self.written += bytes.len() as u64;
        } else {
            self.gathered.extend_from_slice(bytes);
        }
        self.gathered.extend(&[0; 8][..bytes.len().wrapping_neg() % 8]);
        if self.gathered.len() > 8 * GATHER_BYTES {
            self.flush()?;
        }
        Ok(address)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if !self.gathered.is_empty() {
            self.file.write_at(self.written, &self.gathered)?;
            self.written = self.end();
            self.gathered.clear();
        }
        Ok(())
    }
}
