//! Splits decoded text into records, keeping each one's line number.

use std::io::BufRead;

use csv_core::ReadRecordResult;

/// Stops an unclosed quote from drawing the rest of a file into memory.
const MAX_ROW_BYTES: usize = 1 << 20;

/// Records stored end to end.
#[derive(Default)]
pub struct Records {
    text: String,
    /// Where each cell ends in `text`.
    cell_ends: Vec<usize>,
    /// For each record, its line and where it ends in `cell_ends`.
    records: Vec<(u64, usize)>,
}

impl Records {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn size_bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cell_ends[..])
    }

    #[inline]
    pub fn get(&self, index: usize) -> Record<'_> {
        let first = index.checked_sub(1).map_or(0, |before| self.records[before].1);
        let start = first.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        let (line, last) = self.records[index];
        Record { line, text: &self.text, start, ends: &self.cell_ends[first..last] }
    }

    pub fn push(&mut self, record: Record) {
        let base = self.text.len();
        self.text.push_str(&record.text[record.start..record.ends.last().copied().unwrap_or(record.start)]);
        self.cell_ends.extend(record.ends.iter().map(|end| base + end - record.start));
        self.records.push((record.line, self.cell_ends.len()));
    }
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub line: u64,
    text: &'a str,
    start: usize,
    ends: &'a [usize],
}

impl<'a> Record<'a> {
    pub fn len(self) -> usize {
        self.ends.len()
    }

    /// The cell as written; empty past the end of the record.
    #[inline]
    pub fn cell(self, index: usize) -> &'a str {
        let Some(&end) = self.ends.get(index) else { return "" };
        &self.text[index.checked_sub(1).map_or(self.start, |before| self.ends[before])..end]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |index| self.cell(index))
    }

    pub fn is_blank(self) -> bool {
        self.cells().all(|cell| cell.trim().is_empty())
    }
}

/// Reads one record after another from UTF-8 text with `\n` line ends.
pub struct Splitter {
    csv: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Lines that `csv` has not seen.
    lines_skipped: u64,
}

impl Splitter {
    pub fn new(separator: u8, lines_skipped: u64) -> Self {
        let csv = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { csv, bytes: vec![0; 1024], ends: vec![0; 64], lines_skipped }
    }

    /// The next record. An error begins with the line at fault.
    pub fn next(&mut self, input: &mut impl BufRead) -> Result<Option<Record<'_>>, String> {
        let (mut byte_count, mut cell_count, mut started) = (0, 0, false);
        let mut line = self.csv.line() + self.lines_skipped;
        loop {
            let text = input.fill_buf().map_err(|error| format!("line {line}: {error}"))?;
            let at_end = text.is_empty();
            if !started && at_end {
                return Ok(None);
            } else if !started && text[0] == b'\n' {
                input.consume(1);
                self.lines_skipped += 1;
                line += 1;
                continue;
            }
            started = true;
            // The last line may lack its end. If one more does not finish the record, a quote is open.
            let text = if at_end { b"\n" } else { text };
            let (state, read, written, cells) =
                self.csv.read_record(text, &mut self.bytes[byte_count..], &mut self.ends[cell_count..]);
            input.consume(if at_end { 0 } else { read });
            (byte_count, cell_count) = (byte_count + written, cell_count + cells);
            match state {
                ReadRecordResult::Record => break,
                ReadRecordResult::InputEmpty if at_end => return Err(format!("line {line}: a quote is never closed")),
                _ if byte_count + cell_count >= MAX_ROW_BYTES => {
                    return Err(format!("line {line}: the row is above the limit of 1 MiB; is a quote left open?"));
                }
                ReadRecordResult::OutputFull => self.bytes.resize(2 * byte_count, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * cell_count, 0),
                ReadRecordResult::InputEmpty | ReadRecordResult::End => {}
            }
        }
        let text = str::from_utf8(&self.bytes[..byte_count]).map_err(|error| format!("line {line}: {error}"))?;
        Ok(Some(Record { line, text, start: 0, ends: &self.ends[..cell_count] }))
    }
}
