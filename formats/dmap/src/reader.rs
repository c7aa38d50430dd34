//! Reads a file's records in order, in memory that does not grow with it.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use bzip2::bufread::MultiBzDecoder;

use crate::{CODE, Error, Fields, HEADER_BYTES, Problem, Record};

pub const MAX_RECORD_BYTES: usize = 64 << 20;

/// Gives records until the end of the file or the first error.
pub struct Reader<T> {
    path: PathBuf,
    source: Box<dyn Read + Send>,
    /// How far a compressed file may expand.
    limit: Option<u64>,
    bytes: Vec<u8>,
    records: u64,
    offset: u64,
    ended: bool,
    kind: PhantomData<fn() -> T>,
}

/// What a file's first record holds, as [`Fields::kind`] names it.
pub fn kind(path: &Path) -> Result<&'static str, Error> {
    struct Kind(&'static str);
    impl Record for Kind {
        const KIND: Option<&'static str> = None;

        fn from_fields(fields: &Fields) -> Result<Self, String> {
            Ok(Self(fields.kind()))
        }
    }
    let first = Reader::<Kind>::open(path)?.next();
    first.unwrap_or_else(|| Err(Error { path: path.to_owned(), problem: Problem::Empty })).map(|kind| kind.0)
}

impl<T: Record> Reader<T> {
    /// Opens a file, which is bzip2 or not by its content.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (length, file) = opened.map_err(|cause| Error { path: path.to_owned(), problem: Problem::Read(cause) })?;
        Self::new(path, file, length)
    }

    /// Reads `length` bytes from anywhere. `path` names them in errors.
    pub fn new(path: &Path, mut source: impl Read + Send + 'static, length: u64) -> Result<Self, Error> {
        let (path, mut start) = (path.to_owned(), Vec::new());
        if let Err(cause) = source.by_ref().take(3).read_to_end(&mut start) {
            return Err(Error { path, problem: Problem::Read(cause) });
        }
        let limit = (start == b"BZh").then(|| length.saturating_mul(100).saturating_add(256 << 20));
        let plain = BufReader::with_capacity(1 << 16, Cursor::new(start).chain(source));
        let source: Box<dyn Read + Send> =
            if limit.is_some() { Box::new(MultiBzDecoder::new(plain)) } else { Box::new(plain) };
        Ok(Self { path, source, limit, bytes: Vec::new(), records: 0, offset: 0, ended: false, kind: PhantomData })
    }

    pub fn is_compressed(&self) -> bool {
        self.limit.is_some()
    }

    /// Where the next record starts, among the uncompressed bytes.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    #[cfg(test)]
    pub(crate) fn limit_to(&mut self, bytes: u64) {
        self.limit = self.limit.map(|_| bytes);
    }

    fn damaged(&self, cause: String) -> Problem {
        Problem::Damaged { record: self.records + 1, offset: self.offset, cause }
    }

    /// Reads until the record has `length` bytes or the file ends.
    fn fill(&mut self, length: usize) -> Result<(), Problem> {
        let wanted = (length - self.bytes.len()) as u64;
        match self.source.by_ref().take(wanted).read_to_end(&mut self.bytes) {
            Ok(_) => Ok(()),
            Err(cause) if cause.raw_os_error().is_some() || !self.is_compressed() => Err(Problem::Read(cause)),
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                Err(self.damaged("the bzip2 stream is truncated".into()))
            }
            Err(_) => Err(self.damaged("the bzip2 stream is corrupt".into())),
        }
    }

    fn read(&mut self) -> Result<Option<T>, Problem> {
        self.bytes.clear();
        self.fill(HEADER_BYTES)?;
        let is_first = self.records == 0;
        if self.bytes.is_empty() {
            return if is_first { Err(Problem::Empty) } else { Ok(None) };
        }
        if !self.bytes.iter().zip(CODE.to_le_bytes()).all(|(&found, expected)| found == expected) {
            let lost = || self.damaged("it does not start as a DMAP record does".into());
            return Err(if is_first { Problem::NotDmap(guess(&self.bytes, self.is_compressed())) } else { lost() });
        }
        let Ok([_, size, ..]) = bytemuck::try_pod_read_unaligned::<[u32; 4]>(&self.bytes) else {
            return Err(self.damaged("the file is truncated inside its header".into()));
        };
        let size = size as usize;
        if !(HEADER_BYTES..=MAX_RECORD_BYTES).contains(&size) {
            return Err(self.damaged(format!("it claims {size} bytes; a record has 16 to {MAX_RECORD_BYTES}")));
        }
        if let Some(limit) = self.limit.filter(|&limit| self.offset + size as u64 > limit) {
            return Err(Problem::Expands { limit });
        }
        self.fill(size)?;
        if self.bytes.len() < size {
            return Err(self.damaged(format!("the file is truncated after {} of its {size} bytes", self.bytes.len())));
        }
        let fields = Fields::parse(&self.bytes).map_err(|cause| self.damaged(cause))?;
        if let Some((found, expected)) = T::KIND.map(|kind| (fields.kind(), kind)).filter(|(a, b)| a != b) {
            let wrong = Problem::WrongKind { found, expected };
            return Err(if is_first { wrong } else { self.damaged(format!("it {wrong}")) });
        }
        let record = T::from_fields(&fields).map_err(|cause| self.damaged(cause))?;
        self.records += 1;
        self.offset += size as u64;
        Ok(Some(record))
    }
}

fn guess(start: &[u8], is_compressed: bool) -> &'static str {
    match start {
        [0x89, b'H', b'D', b'F', ..] if is_compressed => "HDF5 inside bzip2 (unpack it first)",
        [0x89, b'H', b'D', b'F', ..] => "HDF5",
        [0x93, b'N', b'U', b'M', ..] => "a NumPy array",
        [0x1f, 0x8b, ..] => "compressed with gzip (unpack it first)",
        [b'P', b'K', 3, 4, ..] => "a zip archive",
        _ if start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) => "text",
        _ => "of an unknown kind",
    }
}

impl<T: Record> Iterator for Reader<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let outcome = self.read().map_err(|problem| Error { path: self.path.clone(), problem }).transpose();
        self.ended = !matches!(outcome, Some(Ok(_)));
        outcome
    }
}
