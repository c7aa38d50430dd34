//! SuperDARN hardware tables: where each radar stands, where it points and how it is built, by date.
//!
//! ```
//! use australis_hardware::Tables;
//!
//! let saskatoon = Tables::built_in().by_code("sas")?.at("2021-10-06T21:32:00Z".parse()?)?;
//! assert_eq!((saskatoon.station_id, saskatoon.beam_sep_deg), (5, 3.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod built_in;
mod parse;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::LazyLock;

use australis_text::{Report, Source, did_you_mean, excerpt};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// One line of a `hdw.dat` file. It holds from `valid_from` until the next line's date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hardware {
    pub station_id: u16,
    /// 1 is running, -1 off line.
    pub status: i8,
    pub valid_from: Timestamp,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub altitude_m: f64,
    /// Where the array faces, clockwise from north.
    pub boresight_deg: f64,
    /// The middle of the scan, right of the boresight.
    pub boresight_shift_deg: f64,
    pub beam_sep_deg: f64,
    pub velocity_sign: f64,
    /// Corrects the sign of the interferometer's phase.
    pub phase_sign: f64,
    /// The interferometer's signal delay less the main array's, for channels A and B.
    pub tdiff_us: [f64; 2],
    /// The interferometer's middle from the main array's: along the array, along the boresight, and up.
    pub intf_offset_m: [f64; 3],
    pub rx_rise_us: f64,
    pub attenuation_step_db: f64,
    pub attenuation_steps: u16,
    pub max_gates: u16,
    pub max_beams: u16,
}

/// A radar and its hardware lines.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub code: String,
    /// As in the file's heading, such as `Saskatoon`; the code if there is none.
    pub name: String,
    /// Never empty, oldest first.
    lines: Vec<Hardware>,
}

impl Station {
    /// Reads one `hdw.dat` file.
    pub fn read(code: &str, path: &Path) -> Result<Self, Report> {
        Self::parse(code, &Source::read(path, MAX_FILE_BYTES)?)
    }

    /// A station whose one hardware line holds for all time.
    pub fn fixed(code: &str, hardware: Hardware) -> Self {
        let lines = vec![Hardware { valid_from: Timestamp::MIN, ..hardware }];
        Self { code: code.to_owned(), name: code.to_owned(), lines }
    }

    pub fn id(&self) -> u16 {
        self.latest().station_id
    }

    pub fn lines(&self) -> &[Hardware] {
        &self.lines
    }

    pub fn latest(&self) -> &Hardware {
        self.lines.last().expect("a table has a line")
    }

    /// The line that holds at `time`.
    pub fn at(&self, time: Timestamp) -> Result<&Hardware, Report> {
        self.lines.iter().rfind(|line| line.valid_from <= time).ok_or_else(|| {
            let (code, first) = (&self.code, self.lines[0].valid_from);
            Report::new(format!("the hardware table of {code} starts at {first}, after {time}"))
        })
    }
}

/// The tables of many stations.
#[derive(Clone, Debug)]
pub struct Tables {
    stations: Vec<Station>,
}

impl Tables {
    pub fn built_in() -> &'static Self {
        static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables { stations: built_in::stations() });
        &TABLES
    }

    /// The `hdw.dat.CODE` files of a folder, and the built-in tables of the stations that it lacks.
    pub fn with_folder(folder: &Path) -> Result<Self, Report> {
        let unreadable = |error| Report::new(format!("cannot read the folder {}: {error}", folder.display()));
        let mut stations = Vec::new();
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name();
            let code = name.to_str().and_then(|name| name.strip_prefix("hdw.dat."));
            // Editors leave hdw.dat.sas~ and hdw.dat.sas.bak about.
            if let Some(code) = code.filter(|code| code.chars().all(|char| char.is_ascii_alphanumeric())) {
                stations.push(Station::read(code, &entry.path())?);
            }
        }
        if stations.is_empty() {
            return Err(Report::new(format!("{} holds no hdw.dat.CODE file", folder.display())));
        }
        stations.sort_by(|a, b| a.code.cmp(&b.code));
        for station in &Self::built_in().stations {
            if stations.iter().all(|own| own.code != station.code) {
                stations.push(station.clone());
            }
        }
        Ok(Self { stations })
    }

    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    pub fn by_code(&self, code: &str) -> Result<&Station, Report> {
        self.stations.iter().find(|station| station.code.eq_ignore_ascii_case(code)).ok_or_else(|| {
            let hint = did_you_mean(code, self.stations.iter().map(|station| &station.code));
            let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
            Report::new(format!("no hardware table for station `{}`{hint}", excerpt(code)))
        })
    }

    /// Takes any integer, as files store `stid` in several widths.
    pub fn by_id(&self, id: impl Into<i64>) -> Result<&Station, Report> {
        let id = id.into();
        let found = self.stations.iter().find(|station| i64::from(station.id()) == id);
        found.ok_or_else(|| Report::new(format!("no hardware table for station number {id}")))
    }
}
