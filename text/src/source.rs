//! A whole text file in memory, with the name that messages call it by.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use crate::input::Input;
use crate::{Decoder, Fault, Report};

const PIPE_PATIENCE: Duration = Duration::from_secs(5);

/// Clean text: UTF-8 with `\n` line ends. Spans are byte ranges of [`Source::text`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Text that is clean already, such as a built-in file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// Reads a file of at most `max_bytes`, however it was saved.
    pub fn read(path: &Path, max_bytes: u64) -> Result<Self, Report> {
        let name = path.display().to_string();
        match Input::open(path, Some(PIPE_PATIENCE)) {
            Ok(input) => Self::from_reader(name, input, max_bytes),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    /// Reads at most `max_bytes` from a stream or a slice, however they were saved.
    pub fn from_reader(name: impl Into<String>, reader: impl Read, max_bytes: u64) -> Result<Self, Report> {
        let name = name.into();
        let mut limited = reader.take(max_bytes.saturating_add(1));
        let text = io::read_to_string(Decoder::new(&mut limited)).map_err(|error| unreadable(&name, &error))?;
        if limited.limit() == 0 {
            return Err(Report::new(format!("{name} is larger than the limit of {}", size(max_bytes))));
        }
        Ok(Self { name, text })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of `part`, which must be a slice of [`Source::text`], such as one of its lines or words.
    pub fn span_of(&self, part: &str) -> Range<usize> {
        let start = (part.as_ptr() as usize).wrapping_sub(self.text.as_ptr() as usize).min(self.text.len());
        start..(start + part.len()).min(self.text.len())
    }

    /// The line and column of a byte, both counted from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }

    /// Shows each fault under the line that has it.
    pub fn report(&self, faults: impl IntoIterator<Item = Fault>) -> Report {
        Report::render(self, faults.into_iter().collect())
    }

    /// `Ok` if there are no faults, else their [`Source::report`].
    pub fn check(&self, faults: Vec<Fault>) -> Result<(), Report> {
        if faults.is_empty() { Ok(()) } else { Err(self.report(faults)) }
    }
}

fn unreadable(name: &str, error: &io::Error) -> Report {
    Report::new(format!("cannot read {name}: {error}"))
}

fn size(bytes: u64) -> String {
    match bytes.trailing_zeros() {
        20..64 => format!("{} MiB", bytes >> 20),
        10..20 => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} bytes"),
    }
}

#[cfg(test)]
mod tests {
    use rustix::fs::{CWD, Mode, mkfifoat};

    use super::*;

    fn refusal(path: &Path) -> String {
        Source::read(path, 1024).unwrap_err().to_string()
    }

    #[test]
    fn the_size_limit_is_exact() {
        assert!(Source::from_reader("a", &[b'x'; 1024][..], 1024).is_ok());
        let report = Source::from_reader("a", io::repeat(b'x'), 1024).unwrap_err();
        assert_eq!(report.to_string(), "error: a is larger than the limit of 1 KiB");
    }

    #[test]
    fn what_is_no_file_is_named() {
        let folder = tempfile::tempdir().unwrap();
        assert!(refusal(folder.path()).contains("a folder"));
        assert!(refusal(&folder.path().join("absent")).contains("absent: No such file"));
        assert!(refusal(Path::new("/dev/zero")).contains("a device"));
    }

    #[test]
    fn a_pipe_is_read_only_if_something_writes_to_it() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        mkfifoat(CWD, &pipe, Mode::RWXU).unwrap();
        assert!(refusal(&pipe).contains("nothing writes"));
        std::thread::scope(|scope| {
            scope.spawn(|| std::fs::write(&pipe, "a\r\nb").unwrap());
            assert_eq!(Source::read(&pipe, 1024).unwrap().text(), "a\nb");
        });
    }
}
