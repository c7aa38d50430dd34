//! What a user can say about a table that the file itself does not.

/// The options that every table command takes.
///
/// ```
/// let options = australis_table::Options { set: vec![("alt_km".into(), "300".into())], ..Default::default() };
/// assert!(options.decimal.is_none());
/// ```
#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "table-options")]
pub struct Options {
    /// One value for a column that the table lacks, such as alt_km=300
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = pair, help_heading = "Table options")]
    pub set: Vec<(String, String)>,
    /// Read a column from another heading, such as lat=GLAT
    #[arg(long, value_name = "COLUMN=HEADING", value_parser = pair, help_heading = "Table options")]
    pub column: Vec<(String, String)>,
    /// How to read dates such as 01/02/2024
    #[arg(long, value_name = "ORDER", help_heading = "Table options")]
    pub date_order: Option<DateOrder>,
    /// The decimal mark, where the file leaves it in doubt
    #[arg(long, value_name = "MARK", help_heading = "Table options")]
    pub decimal: Option<DecimalMark>,
    /// Add a column `why` that says why a row has no result
    #[arg(long, help_heading = "Table options")]
    pub why: bool,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().into(), value.trim().into())).ok_or("it has no `=`")
}

/// Which comes first in a date that ends with its year.
///
/// ```
/// use australis_table::{DateOrder, parse_time};
/// assert_eq!(parse_time("01/02/2024", Some(DateOrder::Dmy)), parse_time("2024-02-01", None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    Dmy,
    Mdy,
}

/// What stands between the whole part of a number and its fraction.
///
/// ```
/// use australis_table::{DecimalMark, Options};
/// let german = Options { decimal: Some(DecimalMark::Comma), ..Options::default() };
/// assert_ne!(german.decimal, Some(DecimalMark::Point));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    Point,
    Comma,
}
