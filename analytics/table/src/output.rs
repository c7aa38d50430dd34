//! Puts results beside the rows they belong to, and counts the rows that have none.

use std::fmt::{self, Display, Write};

use crate::header::{any_fits, canonical};
use crate::rows::Layout;
use crate::writer::write_line;
use crate::{Cell, Rows};

/// More reasons than this are counted together, so that the tally cannot grow with the table.
const MAX_REASONS: usize = 12;

/// Takes the results of a batch of rows: exactly one call for each row, in order.
///
/// ```
/// use australis_table::{Options, Table};
/// let table = Table::from_reader("t.csv", &b"gate\n1\n2\n"[..], &Options::default(), &["gate"])?;
/// let mut printed = Vec::new();
/// table.append_batches(&["kind"], &mut printed, |_rows, out| {
///     out.cells(&["ground".into()]);
///     out.undefined("no echo");
///     Ok(())
/// })?;
/// assert_eq!(printed, b"gate,kind\n1,ground\n2,\n");
/// # Ok::<(), australis_table::Error>(())
/// ```
pub struct Output<'a> {
    rows: &'a Rows,
    width: usize,
    done: usize,
    text: Vec<u8>,
    reason: String,
    tally: Vec<Undefined>,
}

#[derive(Debug)]
pub struct Undefined {
    reason: String,
    count: u64,
    first_line: u64,
}

fn count(tally: &mut Vec<Undefined>, reason: &str, count: u64, first_line: u64) {
    let known = tally.iter().any(|entry| entry.reason == reason);
    let reason = if known || tally.len() < MAX_REASONS { reason } else { "other reasons" };
    match tally.iter_mut().find(|entry| entry.reason == reason) {
        Some(entry) => entry.count += count,
        None => tally.push(Undefined { reason: reason.into(), count, first_line }),
    }
}

impl<'a> Output<'a> {
    pub(crate) fn new(rows: &'a Rows, width: usize) -> Self {
        let text = Vec::with_capacity(rows.records.size_bytes() + rows.len() * width * 20);
        Self { rows, width, done: 0, text, reason: String::new(), tally: Vec::new() }
    }

    /// The next row's results. NaN leaves a cell empty.
    pub fn numbers(&mut self, values: &[f64]) {
        assert_eq!(values.len(), self.width, "one value for each added column");
        self.write(values.iter().map(|&value| Cell::Number(value)));
    }

    /// The next row's results, where some are not numbers.
    pub fn cells(&mut self, cells: &[Cell]) {
        assert_eq!(cells.len(), self.width, "one cell for each added column");
        self.write(cells.iter().copied());
    }

    /// The next row has no result.
    pub fn undefined(&mut self, reason: impl Display) {
        self.partial(&[], reason);
    }

    /// The next row has only its first few results.
    pub fn partial(&mut self, values: &[f64], reason: impl Display) {
        write!(self.reason, "{reason}").expect("a string takes any text");
        count(&mut self.tally, &self.reason, 1, self.rows.get(self.done).line());
        self.write((0..self.width).map(|index| values.get(index).map_or(Cell::EMPTY, |&value| value.into())));
        self.reason.clear();
    }

    /// [`Self::numbers`] or [`Self::undefined`], whichever fits.
    pub fn result(&mut self, result: Result<impl AsRef<[f64]>, impl Display>) {
        match result {
            Ok(values) => self.numbers(values.as_ref()),
            Err(reason) => self.undefined(reason),
        }
    }

    fn write<'c>(&mut self, results: impl Iterator<Item = Cell<'c>>) {
        let (layout, record) = (&*self.rows.layout, self.rows.records.get(self.done));
        for (index, &used) in layout.used.iter().enumerate() {
            let cell = record.cell(index);
            // Numbers that were read take a decimal point, so that the next command in a pipe reads them alike.
            let foreign = used && (cell.contains(',') || !layout.marks.reads_plainly(cell.trim()));
            let plain = foreign.then(|| layout.marks.respell(cell.trim()).ok()).flatten();
            Cell::Text(plain.as_deref().filter(|text| text.parse::<f64>().is_ok()).unwrap_or(cell))
                .write(&mut self.text);
            self.text.push(b',');
        }
        for cell in results {
            cell.write(&mut self.text);
            self.text.push(b',');
        }
        if layout.options.why {
            Cell::Text(&self.reason).write(&mut self.text);
        } else {
            self.text.pop();
        }
        self.text.push(b'\n');
        self.done += 1;
    }

    pub(crate) fn finish(self) -> (Vec<u8>, Vec<Undefined>, usize) {
        assert_eq!(self.done, self.rows.len(), "one result for each row");
        (self.text, self.tally, self.done)
    }
}

/// What a user should hear about a finished table. It displays as whole lines, or as nothing.
///
/// ```
/// use australis_table::{Options, Table};
/// let table = Table::from_reader("t.csv", &b"gate\n1\n"[..], &Options::default(), &["gate"])?;
/// let summary = table.append(&["lat"], std::io::sink(), |_, out| Ok(out.undefined("no echo")))?;
/// assert_eq!(summary.to_string(), "note: 1 of 1 rows undefined, first on line 2: no echo\n");
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Summary {
    rows: u64,
    tally: Vec<Undefined>,
    renamed: Vec<(String, String)>,
    /// Columns that are printed but not read, because `--set` gives their value.
    overridden: Vec<String>,
}

impl Summary {
    /// The header line to print. An input column with the name of a result keeps its cells under another.
    pub(crate) fn begin(layout: &Layout, added: &[&str]) -> (Vec<u8>, Self) {
        let added: Vec<_> = added.iter().copied().chain(layout.options.why.then_some("why")).collect();
        let mut headings = layout.headings.clone();
        let is_there = |name: &String| any_fits(&headings, name);
        let overridden = layout.options.set.iter().map(|(name, _)| canonical(name)).filter(is_there).collect();
        let mut summary = Self { overridden, ..Self::default() };
        for index in 0..headings.len() {
            let mut name = canonical(&headings[index]);
            if added.contains(&&name[..]) {
                while added.contains(&&name[..]) || headings.iter().any(|heading| canonical(heading) == name) {
                    name = format!("input_{name}");
                }
                summary.renamed.push((std::mem::replace(&mut headings[index], name.clone()), name));
            }
        }
        let mut line = Vec::new();
        write_line(headings.iter().map(String::as_str).chain(added).map(Cell::Text), &mut line);
        (line, summary)
    }

    /// Adds a batch's tally, and gives back its text.
    pub(crate) fn absorb(&mut self, (text, tally, rows): (Vec<u8>, Vec<Undefined>, usize)) -> Vec<u8> {
        self.rows += rows as u64;
        for entry in tally {
            count(&mut self.tally, &entry.reason, entry.count, entry.first_line);
        }
        text
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for name in &self.overridden {
            writeln!(f, "note: --set gives `{name}`, so the table's own is printed but not used")?;
        }
        for (old, new) in &self.renamed {
            writeln!(f, "note: the input's column `{}` is kept as `{new}`", australis_text::excerpt(old.trim()))?;
        }
        self.tally.iter().try_for_each(|Undefined { reason, count, first_line }| {
            writeln!(f, "note: {count} of {} rows undefined, first on line {first_line}: {reason}", self.rows)
        })
    }
}
