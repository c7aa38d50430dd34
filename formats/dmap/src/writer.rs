//! Writes records one after another, plain or through bzip2.

use std::io::{self, BufWriter, Write};

use bzip2::Compression;
use bzip2::write::BzEncoder;

use crate::Encode;

pub struct Writer<W: Write> {
    sink: Sink<W>,
    bytes: Vec<u8>,
}

enum Sink<W: Write> {
    Plain(BufWriter<W>),
    Bzip2(BzEncoder<W>),
}

impl<W: Write> Writer<W> {
    pub fn plain(out: W) -> Self {
        Self { sink: Sink::Plain(BufWriter::with_capacity(1 << 17, out)), bytes: Vec::new() }
    }

    pub fn bzip2(out: W) -> Self {
        Self { sink: Sink::Bzip2(BzEncoder::new(out, Compression::best())), bytes: Vec::new() }
    }

    pub fn write(&mut self, record: &impl Encode) -> io::Result<()> {
        self.bytes.clear();
        record.encode(&mut self.bytes);
        match &mut self.sink {
            Sink::Plain(out) => out.write_all(&self.bytes),
            Sink::Bzip2(out) => out.write_all(&self.bytes),
        }
    }

    /// Writes what is still held, and gives the destination back.
    pub fn finish(self) -> io::Result<W> {
        match self.sink {
            Sink::Plain(out) => out.into_inner().map_err(io::IntoInnerError::into_error),
            Sink::Bzip2(out) => out.finish(),
        }
    }
}
