//! Opens a table, finds its columns and streams its rows through a calculation on all cores.

use std::io::{self, BufRead, Cursor, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::Arc;

use australis_text::{Decoder, excerpt};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use crate::header::{self, canonical, fit, foreign_unit, is_unit_of};
use crate::number::Marks;
use crate::records::{Record, Records, Splitter};
use crate::rows::{Layout, Place};
use crate::{Column, Error, Options, Output, Row, Rows, Summary};

/// How much of a file decides where its header is and which decimal mark it uses.
const HEAD_BYTES: u64 = 64 << 10;
const BATCH_BYTES: usize = 256 << 10;
/// With the size of a batch, this bounds memory on a machine of any size.
const MAX_BATCHES_AT_ONCE: usize = 32;

/// A CSV table whose header has been read.
///
/// ```
/// use australis_table::{Options, Table};
/// let mut table = Table::from_reader("t.csv", &b"LON,LAT\n15,60\n"[..], &Options::default(), &["lat", "lon"])?;
/// assert!(table.columns(["lat", "lon"]).is_ok());
/// assert!(!table.optional("alt_km")?.exists());
/// # Ok::<(), australis_table::Error>(())
/// ```
pub struct Table {
    layout: Layout,
    header_line: u64,
    /// The names that the command has asked for.
    asked: Vec<String>,
    input: Box<dyn BufRead + Send>,
    splitter: Splitter,
}

impl Table {
    /// Opens a file, or standard input for `-`. `names` are columns to know the header by; any may be missing.
    pub fn open(path: &Path, options: &Options, names: &[&str]) -> Result<Self, Error> {
        let (file, reader, size): (_, Box<dyn Read + Send>, _) = if path == Path::new("-") {
            ("standard input".into(), Box::new(io::stdin()), None)
        } else {
            let opened = std::fs::File::open(path).and_then(|file| Ok((file.metadata()?, file)));
            let (metadata, reader) =
                opened.map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))?;
            (path.display().to_string(), Box::new(reader), metadata.is_file().then_some(metadata.len()))
        };
        let (progress, template) = match size {
            // Rows on the terminal show the progress themselves.
            _ if io::stdout().is_terminal() => (ProgressBar::hidden(), ""),
            Some(size) => (ProgressBar::new(size), "{wide_bar} {bytes}/{total_bytes}, {eta} left"),
            None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let progress = progress.with_style(style).with_finish(ProgressFinish::AndClear);
        Self::from_reader(&file, progress.wrap_read(reader), options, names)
    }

    /// Like [`Self::open`], for bytes in any encoding from elsewhere. `file` names them in messages.
    pub fn from_reader(
        file: &str,
        reader: impl Read + Send + 'static,
        options: &Options,
        names: &[&str],
    ) -> Result<Self, Error> {
        let mut decoder = Decoder::new(reader);
        let mut head = Vec::new();
        let read = (&mut decoder).take(HEAD_BYTES).read_to_end(&mut head);
        read.and_then(|_| decoder.read_until(b'\n', &mut head))
            .map_err(|error| Error::Input(format!("cannot read {file}: {error}")))?;
        let renamed = options.column.iter().map(|(_, heading)| canonical(heading));
        let names: Vec<_> = names.iter().map(|name| canonical(name)).chain(renamed).collect();
        let header = header::find(&head, &names).ok_or_else(|| Error::Input(format!("{file}: the table is empty")))?;
        let body = head.split_off(header.body_start);
        let likely = options.decimal.unwrap_or_else(|| header::decimal_mark(&body, header.separator));
        let layout = Layout {
            file: file.into(),
            used: vec![false; header.headings.len()],
            date_column: header.headings.iter().position(|heading| canonical(heading) == "date"),
            headings: header.headings,
            marks: Marks { stated: options.decimal, likely },
            options: options.clone(),
        };
        Ok(Self {
            layout,
            header_line: header.line,
            asked: Vec::new(),
            input: Box::new(Cursor::new(body).chain(decoder)),
            splitter: Splitter::new(header.separator, header.line),
        })
    }

    fn header_error(&self, message: String) -> Error {
        Error::Input(format!("{}: line {}: {message}", self.layout.file, self.header_line))
    }

    fn missing(&self, name: &str, remedy: &str) -> Error {
        let headings: Vec<_> = self.layout.headings.iter().take(20).map(|heading| excerpt(heading.trim())).collect();
        self.header_error(format!("no column `{name}` among: {}{remedy}", headings.join(", ")))
    }

    /// A column that may be missing, in which case its cells read as empty.
    pub fn optional(&mut self, name: &str) -> Result<Column, Error> {
        let name = canonical(name);
        if !self.asked.contains(&name) {
            self.asked.push(name.clone());
        }
        let Layout { options, headings, .. } = &self.layout;
        let entry = |pairs: &[(String, String)]| pairs.iter().rposition(|(key, _)| canonical(key) == name);
        if let Some(index) = entry(&options.set) {
            return Ok(Column(Place::Constant(index)));
        }
        let renamed = entry(&options.column).map(|index| canonical(&options.column[index].1));
        let wanted = renamed.as_ref().unwrap_or(&name);
        let rank = |(index, heading): (usize, &String)| Some((fit(&canonical(heading), wanted)?, index));
        let mut fits: Vec<_> = headings.iter().enumerate().filter_map(rank).collect();
        fits.sort_unstable();
        match fits[..] {
            [] if renamed.is_some() => Err(self.missing(wanted, "")),
            [] => Ok(Column(Place::Absent)),
            [(rank, first), (next_rank, second), ..] if rank == next_rank => {
                Err(self.header_error(format!("columns {} and {} are both `{wanted}`", first + 1, second + 1)))
            }
            [(_, index), ..] => {
                if let Some(unit) = foreign_unit(&headings[index], &name) {
                    let heading = excerpt(headings[index].trim());
                    return Err(self.header_error(format!(
                        "column {} (`{heading}`) is in `{unit}`, but `{name}` is not; convert it first",
                        index + 1
                    )));
                }
                self.layout.used[index] = true;
                Ok(Column(Place::Cell(index)))
            }
        }
    }

    /// Whether the table or the options give a column. Asking does not count as reading it.
    pub fn has(&self, name: &str) -> bool {
        let (name, Layout { options, headings, .. }) = (canonical(name), &self.layout);
        options.set.iter().chain(&options.column).any(|(key, _)| canonical(key) == name)
            || header::any_fits(headings, &name)
    }

    /// Several columns that may be missing.
    pub fn optionals<const N: usize>(&mut self, names: [&str; N]) -> Result<[Column; N], Error> {
        let mut columns = [Column(Place::Absent); N];
        for (column, name) in columns.iter_mut().zip(names) {
            *column = self.optional(name)?;
        }
        Ok(columns)
    }

    /// A column that must be there, in any letter case.
    pub fn column(&mut self, name: &str) -> Result<Column, Error> {
        let column = self.optional(name)?;
        if !column.exists() {
            return Err(self.missing(name, &format!(". Give --column {name}=HEADING or --set {name}=VALUE")));
        }
        Ok(column)
    }

    /// Several columns that must be there.
    pub fn columns<const N: usize>(&mut self, names: [&str; N]) -> Result<[Column; N], Error> {
        names.iter().try_for_each(|name| self.column(name).map(drop))?;
        self.optionals(names)
    }

    /// The layout as the command has settled it. A mistyped option would otherwise be ignored in silence.
    fn settle(&self) -> Result<Arc<Layout>, Error> {
        let Options { set, column, .. } = &self.layout.options;
        match set.iter().chain(column).find(|(name, _)| !self.asked.contains(&canonical(name))) {
            Some((name, _)) => {
                Err(Error::Input(format!("this command reads no column `{name}`, only: {}", self.asked.join(", "))))
            }
            None => Ok(Arc::new(self.layout.clone())),
        }
    }

    fn read(&mut self, layout: &Arc<Layout>, limit_bytes: usize) -> Result<Rows, Error> {
        let mut records = Records::default();
        let located = |message| Error::Input(format!("{}: {message}", layout.file));
        while records.size_bytes() < limit_bytes
            && let Some(record) = self.splitter.next(&mut self.input).map_err(located)?
        {
            let under_header = record.line == self.header_line + 1;
            if is_data(layout, record).map_err(located)? && !(under_header && gives_units(layout, record)) {
                records.push(record);
            }
        }
        Ok(Rows { layout: layout.clone(), records })
    }

    /// Every row at once, for a calculation that needs them all.
    pub fn read_all(mut self) -> Result<Rows, Error> {
        self.read(&self.settle()?, usize::MAX)
    }

    /// Shows `each` every row in turn, in bounded memory, and prints nothing.
    pub fn for_each(mut self, mut each: impl FnMut(Row) -> Result<(), Error>) -> Result<(), Error> {
        let layout = self.settle()?;
        loop {
            let rows = self.read(&layout, BATCH_BYTES)?;
            if rows.is_empty() {
                return Ok(());
            }
            rows.iter().try_for_each(&mut each)?;
        }
    }

    /// Prints every row, in order, with the columns that `each` adds.
    pub fn append(
        self,
        added: &[&str],
        destination: impl Write,
        each: impl Fn(Row, &mut Output) -> Result<(), Error> + Sync,
    ) -> Result<Summary, Error> {
        self.append_batches(added, destination, |rows, out| rows.iter().try_for_each(|row| each(row, out)))
    }

    /// Like [`Self::append`], a few thousand rows at a time, for a calculation that is vectorised.
    pub fn append_batches(
        mut self,
        added: &[&str],
        mut destination: impl Write,
        batch: impl Fn(&Rows, &mut Output) -> Result<(), Error> + Sync,
    ) -> Result<Summary, Error> {
        let layout = self.settle()?;
        let (header, mut summary) = Summary::begin(&layout, added);
        let mut header = Some(header);
        let at_once = (4 * rayon::current_num_threads()).min(MAX_BATCHES_AT_ONCE);
        let mut read_some = || -> Vec<Result<Rows, Error>> {
            let (mut batches, mut bytes) = (Vec::new(), 0);
            while bytes < at_once * BATCH_BYTES && !matches!(batches.last(), Some(Err(_))) {
                match self.read(&layout, BATCH_BYTES) {
                    Ok(rows) if rows.is_empty() => break,
                    rows => batches.push(rows.inspect(|rows| bytes += rows.records.size_bytes())),
                }
            }
            batches
        };
        let work = |rows: Result<Rows, Error>| {
            let rows = rows?;
            let mut output = Output::new(&rows, added.len());
            batch(&rows, &mut output).map(|()| output.finish())
        };
        let mut batches = read_some();
        while !batches.is_empty() {
            let finished: Vec<_>;
            (batches, finished) = rayon::join(&mut read_some, || batches.into_par_iter().map(work).collect());
            for output in finished {
                let text = summary.absorb(output?);
                destination.write_all(&header.take().unwrap_or_default())?;
                destination.write_all(&text)?;
            }
        }
        destination.write_all(&header.unwrap_or_default())?;
        destination.flush()?;
        Ok(summary)
    }
}

/// False for a blank row, a comment, or the header again where files were joined.
fn is_data(layout: &Layout, record: Record) -> Result<bool, String> {
    let (width, first) = (layout.headings.len(), record.cell(0));
    let marked = first.starts_with('#') && !first.starts_with("#N/A") || first.starts_with("```");
    let comment = marked && (record.len() != width || width == 1);
    if record.is_blank() || comment || record.cells().eq(&layout.headings) {
        return Ok(false);
    }
    let overfull = (width..record.len()).any(|index| !record.cell(index).trim().is_empty());
    let cut_short = layout.used.iter().skip(record.len()).any(|&used| used);
    if overfull || cut_short {
        return Err(format!("line {}: the row has {} cells but the header has {width}", record.line, record.len()));
    }
    Ok(true)
}

/// Whether the row only names the units that the columns are read in. Any other unit is left to be refused as a cell.
fn gives_units(layout: &Layout, record: Record) -> bool {
    let read = || layout.headings.iter().zip(record.cells()).zip(&layout.used).filter(|(_, used)| **used);
    read().all(|((heading, cell), _)| is_unit_of(heading, cell) || ["", "-"].contains(&cell.trim()))
        && read().any(|((heading, cell), _)| is_unit_of(heading, cell))
}
