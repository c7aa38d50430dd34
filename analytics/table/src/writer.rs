//! Writes CSV: commas, decimal points, and numbers that read back to the same bits.

use std::io::{self, BufWriter, Write};

use jiff::Timestamp;

/// One value to write. NaN is written as an empty cell.
///
/// ```
/// use australis_table::Cell;
/// assert_eq!([Cell::from(1.5), Cell::from("sas")], [Cell::Number(1.5), Cell::Text("sas")]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Number(f64),
    Text(&'a str),
    Time(Timestamp),
}

impl Cell<'_> {
    pub const EMPTY: Self = Self::Text("");

    #[inline]
    pub(crate) fn write(self, line: &mut Vec<u8>) {
        match self {
            Self::Number(value) if value.is_finite() => {
                let mut buffer = ryu::Buffer::new();
                let digits = buffer.format_finite(value + 0.0);
                line.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
            }
            Self::Number(value) if value.is_nan() => {}
            Self::Number(value) => line.extend_from_slice(value.to_string().as_bytes()),
            Self::Text(text) if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) => {
                line.extend_from_slice(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
            }
            Self::Text(text) => line.extend_from_slice(text.as_bytes()),
            Self::Time(time) => line.extend_from_slice(time.to_string().as_bytes()),
        }
    }
}

impl From<f64> for Cell<'_> {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<Timestamp> for Cell<'_> {
    fn from(time: Timestamp) -> Self {
        Self::Time(time)
    }
}

pub fn write_line<'a>(cells: impl IntoIterator<Item = Cell<'a>>, line: &mut Vec<u8>) {
    for (index, cell) in cells.into_iter().enumerate() {
        if index > 0 {
            line.push(b',');
        }
        cell.write(line);
    }
    line.push(b'\n');
}

/// Writes a new table, for results that are not one row for each row read.
///
/// ```
/// let mut printed = Vec::new();
/// let mut writer = australis_table::Writer::new(&mut printed, &["mlt", "mlat"])?;
/// writer.row([0.25, f64::NAN])?;
/// writer.finish()?;
/// assert_eq!(printed, b"mlt,mlat\n0.25,\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Writer<W: Write> {
    destination: BufWriter<W>,
    line: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub fn new(destination: W, headings: &[&str]) -> io::Result<Self> {
        let mut writer = Self { destination: BufWriter::with_capacity(1 << 16, destination), line: Vec::new() };
        writer.row(headings.iter().copied())?;
        Ok(writer)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = impl Into<Cell<'a>>>) -> io::Result<()> {
        self.line.clear();
        write_line(cells.into_iter().map(Into::into), &mut self.line);
        self.destination.write_all(&self.line)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.destination.flush()
    }
}
