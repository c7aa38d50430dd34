//! Plays a rawrf file back, one sequence's window at a time.

use std::ops::Range;
use std::path::Path;

use num_complex::Complex32;

use super::Reader;
use crate::npy::Array;
use crate::{Data, Error, Problem, Rawrf, Record};

/// Each item is one sequence, `[antenna][sample]`, with full scale at 1.
pub struct RawrfWindows {
    pub sample_rate_hz: f64,
    pub center_freq_khz: f64,
    /// The antenna of each row.
    pub antennas: Vec<u32>,
    reader: Reader,
    raw: Rawrf,
    sequences: Range<usize>,
}

impl RawrfWindows {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let mut reader = Reader::open(path)?;
        let Some(Record { file, fields, data: Data::Rawrf(raw) }) = reader.next().transpose()? else {
            return Err(Problem::Invalid(format!("holds {}, not rawrf", reader.product)).at(path));
        };
        Ok(Self {
            sample_rate_hz: raw.sample_rate_hz,
            center_freq_khz: raw.center_freq_khz,
            antennas: file.rx_antennas(),
            reader,
            raw,
            sequences: 0..fields.sqn_timestamps.len(),
        })
    }

    fn window(&self, sequence: usize) -> Result<Array<Complex32>, Error> {
        let mut data = vec![Complex32::ZERO; self.antennas.len() * self.raw.num_samples];
        for (antenna, row) in data.chunks_exact_mut(self.raw.num_samples).enumerate() {
            self.raw
                .samples
                .read(sequence, antenna, row)
                .map_err(|cause| Problem::Read(cause).at(&self.reader.path))?;
        }
        Ok(Array { shape: vec![self.antennas.len(), self.raw.num_samples], data })
    }
}

impl Iterator for RawrfWindows {
    type Item = Result<Array<Complex32>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(sequence) = self.sequences.next() {
                return Some(self.window(sequence));
            }
            match self.reader.next()? {
                Ok(Record { fields, data: Data::Rawrf(raw), .. }) => {
                    (self.raw, self.sequences) = (raw, 0..fields.sqn_timestamps.len());
                }
                Ok(_) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
