//! The file and the options of a table command, and how one ends.

use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::table::{self, Cell, Output, Row, Rows, Table, Writer};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct TableArg {
    /// A CSV file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    pub options: table::Options,
}

impl TableArg {
    /// `names` are columns to know the header by.
    pub fn open(&self, names: &[&str]) -> Result<Table, Failure> {
        Ok(Table::open(&self.file, &self.options, names)?)
    }

    /// Prints the table with the columns that `each` adds, then any notes.
    pub fn append(
        table: Table,
        added: &[&str],
        each: impl Fn(Row, &mut Output) -> Result<(), table::Error> + Sync,
    ) -> Outcome {
        Self::append_batches(table, added, |rows, out| rows.iter().try_for_each(|row| each(row, out)))
    }

    /// Like [`Self::append`], a few thousand rows at a time.
    pub fn append_batches(
        table: Table,
        added: &[&str],
        batch: impl Fn(&Rows, &mut Output) -> Result<(), table::Error> + Sync,
    ) -> Outcome {
        // One copy of the streaming loop serves every command.
        let batch: &(dyn Fn(&Rows, &mut Output) -> _ + Sync) = &batch;
        let summary = table.append_batches(added, io::stdout().lock(), batch)?;
        let _ = write!(io::stderr(), "{summary}");
        Ok(())
    }

    /// Prints a new table, for results that are not one row for each row read.
    pub fn print<'a>(
        headings: &[&str],
        mut rows: impl Iterator<Item = impl IntoIterator<Item = impl Into<Cell<'a>>>>,
    ) -> Outcome {
        let mut writer = Writer::new(io::stdout().lock(), headings).map_err(Failure::stdout)?;
        rows.try_for_each(|row| writer.row(row)).and_then(|()| writer.finish()).map_err(Failure::stdout)
    }
}

impl From<table::Error> for Failure {
    fn from(error: table::Error) -> Self {
        match error {
            table::Error::Input(message) => Self::Input(message),
            table::Error::Write(cause) => Self::stdout(cause),
        }
    }
}
