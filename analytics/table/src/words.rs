//! Reads files whose fields are parted by blanks and known by their place, as Fortran and IDL programs write them.

use std::fmt::Display;
use std::io::{self, BufRead, Read};
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use australis_text::{Decoder, excerpt};

use crate::Error;
use crate::number::{Marks, is_grouped};

/// A stream of lines split into words. Blank lines, and all that follows a `#`, are skipped.
///
/// ```
/// let mut words = australis_table::Words::from_reader("points.txt", &b"# lat lon\n60,5  15\n"[..]);
/// assert!(words.advance()?);
/// assert_eq!(words.number(0, "latitude")?, 60.5);
/// assert_eq!(words.number(2, "altitude").unwrap_err().to_string(), "points.txt: line 2: the altitude is missing");
/// # Ok::<(), australis_table::Error>(())
/// ```
pub struct Words {
    file: String,
    input: Box<dyn BufRead + Send>,
    line: u64,
    text: String,
    spans: Vec<Range<usize>>,
}

impl Words {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::from_reader("standard input", io::stdin()));
        }
        let file = path.display().to_string();
        let input = australis_text::open(path).map_err(|error| Error::Input(format!("cannot read {file}: {error}")))?;
        Ok(Self::new(file, Box::new(input)))
    }

    /// Like [`Self::open`], for bytes in any encoding from elsewhere. `file` names them in messages.
    pub fn from_reader(file: &str, reader: impl Read + Send + 'static) -> Self {
        Self::new(file.into(), Box::new(Decoder::new(reader)))
    }

    fn new(file: String, input: Box<dyn BufRead + Send>) -> Self {
        Self { file, input, line: 0, text: String::new(), spans: Vec::new() }
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    /// Moves to the next line that has words. False at the end.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.spans.clear();
        while self.spans.is_empty() {
            self.text.clear();
            match self.input.read_line(&mut self.text) {
                Ok(0) => return Ok(false),
                Ok(_) => self.line += 1,
                Err(error) => return Err(Error::Input(format!("{}: line {}: {error}", self.file, self.line + 1))),
            }
            self.split(false);
            // A spreadsheet's commas part the fields only where nothing else does.
            if self.spans.len() == 1 && self.text.matches(',').count() > 1 {
                self.split(true);
            }
        }
        Ok(true)
    }

    /// Moves to a line that must be there. `what` names it.
    pub fn advance_to(&mut self, what: impl Display) -> Result<(), Error> {
        if self.advance()? { Ok(()) } else { Err(self.error(format_args!("the file ends before {what}"))) }
    }

    fn split(&mut self, at_commas: bool) {
        let data = self.text.split('#').next().unwrap_or_default();
        let words = data.split(|c: char| c.is_whitespace() || c == ';' || at_commas && c == ',');
        let words = words.map(|word| word.trim_end_matches(',').trim_matches(['"', '\u{feff}']));
        self.spans.clear();
        self.spans.extend(words.filter(|word| !word.is_empty()).map(|word| {
            let start = word.as_ptr().addr() - data.as_ptr().addr();
            start..start + word.len()
        }));
    }

    /// The number of words on this line.
    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// Refuses a line with another number of words. `what` names the kind of line.
    pub fn expect(&self, count: usize, what: impl Display) -> Result<(), Error> {
        match self.count() {
            found if found == count => Ok(()),
            found => Err(self.error(format_args!("{what} has {count} fields, but this line has {found}"))),
        }
    }

    /// A word, counted from 0; empty past the last.
    pub fn text(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |span| &self.text[span.clone()])
    }

    /// A finite number, or NaN where the word says so.
    pub fn number(&self, index: usize, name: &str) -> Result<f64, Error> {
        let word = self.text(index);
        if word.is_empty() {
            return Err(self.error(format_args!("the {name} is missing")));
        }
        // No program that writes such files groups thousands, so a comma is a decimal mark.
        let value =
            if is_grouped(word, ',') { Marks::TYPED.parse(&word.replace(',', ".")) } else { Marks::TYPED.parse(word) };
        value.map_err(|cause| self.refuse(index, name, cause))
    }

    /// A number within limits, or NaN where the word says so.
    pub fn number_in(&self, index: usize, name: &str, limits: RangeInclusive<f64>) -> Result<f64, Error> {
        match self.number(index, name)? {
            value if value.is_nan() || limits.contains(&value) => Ok(value),
            _ => Err(self.refuse(index, name, format_args!("is outside {} to {}", limits.start(), limits.end()))),
        }
    }

    /// A whole number within limits.
    pub fn integer(&self, index: usize, name: &str, limits: RangeInclusive<i32>) -> Result<i32, Error> {
        match self.number_in(index, name, f64::from(*limits.start())..=f64::from(*limits.end()))? {
            value if value.fract() == 0.0 => Ok(value as i32),
            _ => Err(self.refuse(index, name, "is not a whole number")),
        }
    }

    /// An error that quotes a word. `cause` continues the sentence, as in "is not a date".
    pub fn refuse(&self, index: usize, name: &str, cause: impl Display) -> Error {
        let (file, line, word) = (&self.file, self.line, excerpt(self.text(index)));
        Error::Input(format!("{file}: line {line}, column {} ({name}): `{word}` {cause}", index + 1))
    }

    /// An error at this line.
    pub fn error(&self, message: impl Display) -> Error {
        Error::Input(format!("{}: line {}: {message}", self.file, self.line.max(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_part_numbers_reads_alike() {
        let text =
            "\u{feff}60.125 15 300\r\n\n 60,125\t15\t3d2 # note\n60.125,15,300\n60.125, 15, 300\n\"60,125\";15;300";
        let (mut words, mut lines) = (Words::from_reader("t", text.as_bytes()), 0);
        while words.advance().unwrap() {
            words.expect(3, "a point").unwrap();
            assert_eq!([0, 1, 2].map(|index| words.number(index, "part").unwrap()), [60.125, 15.0, 300.0]);
            lines += 1;
        }
        assert_eq!(lines, 5);
        assert_eq!(words.advance_to("the sum").unwrap_err().to_string(), "t: line 6: the file ends before the sum");
    }
}
