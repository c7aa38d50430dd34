//! The `hdw.dat` format: comments, and lines of 22 columns.

use std::ops::RangeInclusive;

use australis_text::{Fault, Report, Source, excerpt};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::{Hardware, Station};

const COLUMNS: usize = 22;

impl Station {
    pub fn parse(code: &str, source: &Source) -> Result<Self, Report> {
        let (mut lines, mut faults) = (Vec::new(), Vec::new());
        for line in source.text().lines() {
            let data = line.split('#').next().unwrap_or_default().trim();
            if !data.is_empty() {
                match (Row { source, words: data.split_whitespace().collect() }).hardware(data) {
                    Ok(hardware) => lines.push(hardware),
                    Err(fault) => faults.push(fault),
                }
            }
        }
        if lines.is_empty() && faults.is_empty() {
            faults.push(Fault::new("the file has no hardware line"));
        }
        source.check(faults)?;
        lines.sort_by_key(|line| line.valid_from);
        Ok(Self { code: code.to_owned(), name: name_in_heading(source.text()).unwrap_or(code).to_owned(), lines })
    }
}

fn name_in_heading(text: &str) -> Option<&str> {
    let (_, rest) = text.lines().next()?.split_once("Hardware parameters for ")?;
    Some(rest.trim_end_matches(['.', ' ']).trim_end_matches("radar").trim_end_matches([',', ' ']))
}

struct Row<'a> {
    source: &'a Source,
    words: Vec<&'a str>,
}

impl Row<'_> {
    fn hardware(&self, line: &str) -> Result<Hardware, Fault> {
        if self.words.len() != COLUMNS {
            let message = format!("a hardware line has {COLUMNS} columns, and this has {}", self.words.len());
            return Err(Fault::new(message).at(self.source.span_of(line)));
        }
        let tdiff = |column| self.number(column, "tdiff", -1e3..=1e3);
        let offset = |column| self.number(column, "interferometer offset", -1e4..=1e4);
        Ok(Hardware {
            station_id: self.whole(0, "station number", 0.0..=32767.0)? as u16,
            status: self.whole(1, "status", -1.0..=1.0)? as i8,
            valid_from: self.time()?,
            latitude_deg: self.number(4, "latitude", -90.0..=90.0)?,
            longitude_deg: self.number(5, "longitude", -360.0..=360.0)?,
            altitude_m: self.number(6, "altitude", -1e3..=1e4)?,
            boresight_deg: self.number(7, "boresight", -360.0..=360.0)?,
            boresight_shift_deg: self.number(8, "boresight shift", -90.0..=90.0)?,
            beam_sep_deg: self.number(9, "beam separation", -90.0..=90.0)?,
            velocity_sign: self.whole(10, "velocity sign", -1.0..=1.0)?,
            phase_sign: self.whole(11, "phase sign", -1.0..=1.0)?,
            tdiff_us: [tdiff(12)?, tdiff(13)?],
            intf_offset_m: [offset(14)?, offset(15)?, offset(16)?],
            rx_rise_us: self.number(17, "rise time", 0.0..=1e4)?,
            attenuation_step_db: self.number(18, "attenuator step", 0.0..=200.0)?,
            attenuation_steps: self.whole(19, "number of attenuator steps", 0.0..=1e3)? as u16,
            max_gates: self.whole(20, "number of gates", 1.0..=32767.0)? as u16,
            max_beams: self.whole(21, "number of beams", 1.0..=32767.0)? as u16,
        })
    }

    fn number(&self, column: usize, what: &str, range: RangeInclusive<f64>) -> Result<f64, Fault> {
        let value = self.words[column].parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| self.fault(column, what, &format!("a number from {} to {}", range.start(), range.end())))
    }

    fn whole(&self, column: usize, what: &str, range: RangeInclusive<f64>) -> Result<f64, Fault> {
        let value = self.number(column, what, range)?;
        if value.fract() == 0.0 { Ok(value) } else { Err(self.fault(column, what, "a whole number")) }
    }

    fn time(&self) -> Result<Timestamp, Fault> {
        let civil = DateTime::strptime("%Y%m%d %H:%M:%S", self.words[2..4].join(" "));
        civil.and_then(|civil| Offset::UTC.to_timestamp(civil)).map_err(|_| self.fault(2, "date", "YYYYMMDD HH:MM:SS"))
    }

    fn fault(&self, column: usize, what: &str, expected: &str) -> Fault {
        let word = self.words[column];
        Fault::new(format!("the {what} is `{}`, and must be {expected}", excerpt(word))).at(self.source.span_of(word))
    }
}
