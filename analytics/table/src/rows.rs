//! Rows of a table, and reading their cells as numbers, times and text.

use std::fmt::Display;
use std::io::Write;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use jiff::Timestamp;

use crate::header::is_unit_of;
use crate::number::{Marks, is_missing};
use crate::records::{Record, Records};
use crate::time::is_clock;
use crate::{Error, Options, Output, Summary, parse_time};

/// What all rows of one table share.
#[derive(Clone)]
pub struct Layout {
    pub file: String,
    pub headings: Vec<String>,
    /// For each heading, whether the command reads that column.
    pub used: Vec<bool>,
    pub marks: Marks,
    pub options: Options,
    /// The column with the date, for times that lack one.
    pub date_column: Option<usize>,
}

/// A column that a [`Table`](crate::Table) has found.
///
/// ```
/// use australis_table::{Options, Table};
/// let mut table = Table::from_reader("t.csv", &b"Latitude\n60\n"[..], &Options::default(), &["lat"])?;
/// let lat = table.column("lat")?;
/// assert_eq!(table.read_all()?.get(0).number(lat)?, 60.0);
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(pub(crate) Place);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Cell(usize),
    /// An entry of [`Options::set`].
    Constant(usize),
    Absent,
}

impl Column {
    /// False for an optional column that the table lacks. Its cells all read as empty.
    pub fn exists(self) -> bool {
        self.0 != Place::Absent
    }
}

/// Consecutive rows of a table.
///
/// ```
/// use australis_table::{Options, Table};
/// let rows = Table::from_reader("t.csv", &b"beam\n7\n\n9\n"[..], &Options::default(), &["beam"])?.read_all()?;
/// let mut printed = Vec::new();
/// rows.print(&["line"], &mut printed, |row, out| Ok(out.numbers(&[row.line() as f64])))?;
/// assert_eq!(printed, b"beam,line\n7,2\n9,4\n");
/// # Ok::<(), australis_table::Error>(())
/// ```
pub struct Rows {
    pub(crate) layout: Arc<Layout>,
    pub(crate) records: Records,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Row<'_> {
        Row { layout: &self.layout, record: self.records.get(index) }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Prints the header and these rows, in order, with the columns that `each` adds.
    pub fn print(
        &self,
        added: &[&str],
        mut destination: impl Write,
        mut each: impl FnMut(Row, &mut Output) -> Result<(), Error>,
    ) -> Result<Summary, Error> {
        let (header, mut summary) = Summary::begin(&self.layout, added);
        let mut output = Output::new(self, added.len());
        self.iter().try_for_each(|row| each(row, &mut output))?;
        destination.write_all(&header)?;
        destination.write_all(&summary.absorb(output.finish()))?;
        destination.flush()?;
        Ok(summary)
    }
}

/// One row. Its errors name the file, the line and the column.
///
/// ```
/// use australis_table::{Options, Table};
/// let mut table = Table::from_reader("t.csv", &b"id,lat\na,95\n"[..], &Options::default(), &["lat"])?;
/// let lat = table.column("lat")?;
/// let error = table.read_all()?.get(0).number_in(lat, -90.0..=90.0).unwrap_err();
/// assert_eq!(error.to_string(), "t.csv: line 2, column 2 (lat): `95` is outside -90 to 90");
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) record: Record<'a>,
}

impl<'a> Row<'a> {
    /// The row's line in the file, from 1.
    pub fn line(self) -> u64 {
        self.record.line
    }

    /// The cell without surrounding blanks.
    #[inline]
    pub fn text(self, column: Column) -> &'a str {
        match column.0 {
            Place::Cell(index) => self.record.cell(index).trim(),
            Place::Constant(index) => &self.layout.options.set[index].1,
            Place::Absent => "",
        }
    }

    /// A finite number, or NaN for an empty cell.
    #[inline]
    pub fn number(self, column: Column) -> Result<f64, Error> {
        let marks = if let Place::Cell(_) = column.0 { self.layout.marks } else { Marks::TYPED };
        marks
            .parse(self.text(column))
            .or_else(|cause| self.before_unit(column).ok_or_else(|| self.refuse(column, cause)))
    }

    /// The number in a cell such as `300 km`, if that is the column's own unit.
    #[cold]
    fn before_unit(self, column: Column) -> Option<f64> {
        let (Place::Cell(index), text) = (column.0, self.text(column)) else { return None };
        let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let known = is_unit_of(&self.layout.headings[index], unit) && !number.is_empty();
        self.layout.marks.parse(number.trim_end()).ok().filter(|_| known)
    }

    /// A number, or `default` for an empty cell.
    pub fn number_or(self, column: Column, default: f64) -> Result<f64, Error> {
        self.number(column).map(|value| if value.is_nan() { default } else { value })
    }

    /// A number within limits, or NaN for an empty cell.
    #[inline]
    pub fn number_in(self, column: Column, limits: RangeInclusive<f64>) -> Result<f64, Error> {
        match self.number(column)? {
            value if value.is_nan() || limits.contains(&value) => Ok(value),
            _ => Err(self.refuse(column, format_args!("is outside {} to {}", limits.start(), limits.end()))),
        }
    }

    /// A whole number that fits `T`, or `None` for an empty cell.
    pub fn integer<T: TryFrom<i64>>(self, column: Column) -> Result<Option<T>, Error> {
        match self.number(column)? {
            value if value.is_nan() => Ok(None),
            value if value.fract() != 0.0 => Err(self.refuse(column, "is not a whole number")),
            value => T::try_from(value as i64).map(Some).map_err(|_| self.refuse(column, "is out of range")),
        }
    }

    /// A name or the like, or `None` for an empty cell. `T`'s error continues a sentence, as in "is not a model".
    pub fn parsed<T: FromStr<Err: Display>>(self, column: Column) -> Result<Option<T>, Error> {
        match self.text(column) {
            "" => Ok(None),
            text => text.parse().map(Some).map_err(|cause| self.refuse(column, cause)),
        }
    }

    /// A time, or `None` for an empty cell. A time of day takes its date from the column `date`.
    pub fn time(self, column: Column) -> Result<Option<Timestamp>, Error> {
        let (text, order) = (self.text(column), self.layout.options.date_order);
        if is_missing(text) {
            return Ok(None);
        }
        let time = match self.layout.date_column.map(|index| Column(Place::Cell(index))) {
            Some(date) if is_clock(text) => match self.text(date) {
                day if is_missing(day) => return Ok(None),
                day => {
                    parse_time(day, order).map_err(|cause| self.refuse(date, cause))?;
                    parse_time(&format!("{day} {text}"), order)
                }
            },
            _ => parse_time(text, order),
        };
        time.map(Some).map_err(|cause| self.refuse(column, cause))
    }

    /// An error that quotes the cell. `cause` continues the sentence, as in "is not a radar".
    pub fn refuse(self, column: Column, cause: impl Display) -> Error {
        self.error(column, format_args!("`{}` {cause}", australis_text::excerpt(self.text(column))))
    }

    /// An error at a cell.
    #[cold]
    pub fn error(self, column: Column, message: impl Display) -> Error {
        let Layout { file, headings, options, .. } = self.layout;
        let line = self.line();
        Error::Input(match column.0 {
            Place::Cell(index) => {
                let heading = australis_text::excerpt(headings[index].trim());
                format!("{file}: line {line}, column {} ({heading}): {message}", index + 1)
            }
            Place::Constant(index) => format!("--set {}: {message}", options.set[index].0),
            Place::Absent => format!("{file}: line {line}: {message}"),
        })
    }
}
