//! Text files of SuperMAG magnetometers and of SuperDARN vorticity, rewritten in polar-cap coordinates as ocbpy does.

mod supermag;
mod vorticity;

use std::fmt;
use std::io::Write;

use australis_table::{Error, Words};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use crate::{Hemisphere, PolarCap, Scaling};

/// How to rewrite an instrument's file. Data of the other hemisphere are left out, and so are those with no boundary.
///
/// ```
/// use australis_boundaries::instruments::Conversion;
/// use australis_boundaries::{Boundary, Circle, Hemisphere, Kind, PolarCap, Scaling};
/// let ocb = Boundary::new(Circle::new(0.0, 0.0, 32.0), Hemisphere::North, Kind::Ocb);
/// let cap_at = &|_time| Some(PolarCap { ocb, eab: None });
/// let conversion = Conversion { hemisphere: Hemisphere::North, scaling: Scaling::Curl, cap_at };
/// let text = "====\n2000 5 5 13 40 30 1\nTHL 3 4 0 15 70 17 77\n";
/// let mut printed = Vec::new();
/// conversion.supermag(australis_table::Words::from_reader("in", text.as_bytes()), &mut printed)?;
/// assert!(printed.ends_with(b" 80.00 15.00 20.00 12.00 16.00 0.00\n"));
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub hemisphere: Hemisphere,
    pub scaling: Scaling,
    /// The boundaries at a time, if any are known.
    pub cap_at: &'a dyn Fn(Timestamp) -> Option<PolarCap>,
}

impl Conversion<'_> {
    /// Prints a line for each station at each time.
    pub fn supermag(&self, words: Words, destination: impl Write) -> Result<Tally, Error> {
        supermag::convert(self, words, destination)
    }

    /// Prints a line for each cell at each time.
    pub fn vorticity(&self, words: Words, destination: impl Write) -> Result<Tally, Error> {
        vorticity::convert(self, words, destination)
    }
}

/// What became of a file's measurements. It displays as a line if any were left out, or as nothing.
///
/// ```
/// let tally = australis_boundaries::instruments::Tally { written: 3, unmatched: 1, ..Default::default() };
/// assert_eq!(tally.to_string(), "note: wrote 3 measurements and left out 1 with no boundary near their time\n");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub written: u64,
    pub other_hemisphere: u64,
    pub unmatched: u64,
    /// With a gap in the data, or without polar-cap coordinates.
    pub undefined: u64,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let reasons = [
            (self.other_hemisphere, "of the other hemisphere"),
            (self.unmatched, "with no boundary near their time"),
            (self.undefined, "with gaps or no coordinates"),
        ];
        let parts: Vec<_> =
            reasons.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}")).collect();
        if parts.is_empty() {
            return Ok(());
        }
        writeln!(f, "note: wrote {} measurements and left out {}", self.written, parts.join(", "))
    }
}

/// A time from the line's first three words, which are a date, and the seconds since that midnight.
fn time(words: &Words, seconds: i32) -> Result<Timestamp, Error> {
    let (year, month) = (words.integer(0, "year", 1900..=2999)?, words.integer(1, "month", 1..=12)?);
    let date = Date::new(year as i16, month as i8, words.integer(2, "day", 1..=31)? as i8);
    let date = date.map_err(|_| words.refuse(2, "day", "is not a day of that month"))?;
    let midnight = Offset::UTC.to_timestamp(date.into()).expect("the year is in range");
    Ok(midnight + jiff::SignedDuration::from_secs(seconds.into()))
}

const TIME_FORMAT: &str = "%Y-%m-%d %H:%M:%S";
/// Bounds the memory that one time's measurements take.
const MAX_AT_ONE_TIME: i32 = 100_000;
