//! Streams a CSV table, as people save it, through a calculation that adds columns.
//!
//! The encoding, the separator, the decimal mark and any title above the header are found from the file. What comes
//! out is UTF-8 with commas and decimal points.
//!
//! ```
//! use australis_table::{Options, Table};
//!
//! let text = "Survey of 2020\n\nSite;Range (km)\nsas;1,5\ncly;\n";
//! let mut table = Table::from_reader("survey.csv", text.as_bytes(), &Options::default(), &["range_km"])?;
//! let range = table.column("range_km")?;
//! let mut printed = Vec::new();
//! table.append(&["range_m"], &mut printed, |row, out| {
//!     out.numbers(&[row.number(range)? * 1e3]);
//!     Ok(())
//! })?;
//! assert_eq!(printed, b"Site,Range (km),range_m\nsas,1.5,1500\ncly,,\n");
//! # Ok::<(), australis_table::Error>(())
//! ```

mod header;
mod number;
mod options;
mod output;
mod records;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod words;
mod writer;

pub use options::{DateOrder, DecimalMark, Options};
pub use output::{Output, Summary};
pub use rows::{Column, Row, Rows};
pub use table::Table;
pub use time::parse_time;
pub use words::Words;
pub use writer::{Cell, Writer};

/// Why a table could not be worked through.
///
/// ```
/// use australis_table::{Options, Table};
/// let error = Table::from_reader("empty.csv", &b""[..], &Options::default(), &["lat"]).err().unwrap();
/// assert_eq!(error.to_string(), "empty.csv: the table is empty");
/// ```
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The input is at fault. The message names the file and, where there is one, the line and the column.
    #[error("{0}")]
    Input(String),
    #[error("cannot write the table: {0}")]
    Write(#[from] std::io::Error),
}
