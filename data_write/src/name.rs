//! The names of data files, and where they lie in the data folder.

use std::fmt;
use std::path::{Path, PathBuf};

use australis_formats::Product;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

/// Files turn over on the even hours.
pub(crate) const SPAN_S: i64 = 7200;
pub const JOURNALS: &str = ".journal";
const TIME_FORMAT: &str = "%Y%m%d.%H%M.%S";

/// `YYYYMMDD.HHMM.SS.STATION.` and then `SLICE.PRODUCT.h5`, `rawrf.h5`, or for DMAP `LETTER.rawacf` or `LETTER.iqdat`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileName {
    /// Only its whole seconds show.
    pub time: Timestamp,
    pub station: String,
    /// Does not show for rawrf.
    pub slice_id: u32,
    pub product: Product,
    pub dmap: bool,
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The code may come from a file's contents, and must not be able to name another folder.
        let station = self.station.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        write!(f, "{}.{station}.", self.time.strftime(TIME_FORMAT))?;
        let kind = if self.product == Product::Bfiq { "iqdat" } else { "rawacf" };
        match (self.product, self.dmap, ('a'..='z').nth(self.slice_id as usize)) {
            (Product::Rawrf, ..) => write!(f, "rawrf.h5"),
            (product, false, _) => write!(f, "{}.{product}.h5", self.slice_id),
            (_, true, Some(letter)) => write!(f, "{letter}.{kind}"),
            (_, true, None) => write!(f, "{}.{kind}", self.slice_id),
        }
    }
}

impl FileName {
    /// `None` for any name that [`Display`](fmt::Display) would not give.
    pub fn parse(text: &str) -> Option<Self> {
        let (time, rest) = text.split_at_checked(16)?;
        let time = Offset::UTC.to_timestamp(DateTime::strptime(TIME_FORMAT, time).ok()?).ok()?;
        let slice =
            |text: &str| text.parse().ok().or_else(|| u32::from(text.parse::<char>().ok()?).checked_sub('a'.into()));
        let (station, slice_id, product, dmap) = match rest.split('.').collect::<Vec<_>>()[..] {
            ["", station, "rawrf", "h5"] => (station, 0, Product::Rawrf, false),
            ["", station, id, product, "h5"] => (station, id.parse().ok()?, product.parse().ok()?, false),
            ["", station, id, "rawacf"] => (station, slice(id)?, Product::Rawacf, true),
            ["", station, id, "iqdat"] => (station, slice(id)?, Product::Bfiq, true),
            _ => return None,
        };
        Some(Self { time, station: station.to_owned(), slice_id, product, dmap })
            .filter(|name| name.to_string() == text)
    }

    /// This name, then the same a second later, and so on: what to try while names are taken.
    pub(crate) fn onward(&self) -> impl Iterator<Item = Self> {
        let later = |seconds| self.time.checked_add(SignedDuration::from_secs(seconds)).ok();
        (0..SPAN_S).map_while(later).map(|time| Self { time, ..self.clone() })
    }

    pub(crate) fn folder(&self, data_dir: &Path) -> PathBuf {
        data_dir.join(self.time.strftime("%Y%m%d").to_string())
    }

    pub(crate) fn path(&self, data_dir: &Path) -> PathBuf {
        self.folder(data_dir).join(self.to_string())
    }

    /// Where the file lies while it might not open.
    pub(crate) fn draft(&self, data_dir: &Path) -> PathBuf {
        self.folder(data_dir).join(format!("{self}.part"))
    }

    pub(crate) fn journal(&self, data_dir: &Path) -> PathBuf {
        data_dir.join(JOURNALS).join(format!("{self}.journal"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_names_parse() {
        for rest in ["sas.0.antennas_iq.h5", "sas.rawrf.h5", "tst.b.rawacf", "tst.26.rawacf", "sas.a.iqdat"] {
            assert!(FileName::parse(&format!("20250115.1200.03.{rest}")).is_some(), "{rest}");
        }
        for rest in ["sas.0.rawacf.h5.bak", "sas.00.bfiq.h5", "sas.a.fitacf", "sas.0.rawacf", "s/s.a.rawacf", "é"] {
            assert_eq!(FileName::parse(&format!("20250115.1200.03.{rest}")), None, "{rest}");
        }
    }
}
