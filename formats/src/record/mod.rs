//! A record: one averaging period of one slice, as one of the four products.

mod fields;
mod raw;

use std::sync::Arc;

pub use australis_site::Product;
pub use fields::{Averaging, ClearFrequencyBand, FileFields, RecordFields, VERSION};
use jiff::Timestamp;
use num_complex::Complex32;
pub use raw::{RawSamples, Rawrf};

use crate::Problem;

/// Averaged lag products, each `[beam][gate][lag]`. Those that were not computed are empty.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Acfs {
    pub main: Vec<Complex32>,
    pub intf: Vec<Complex32>,
    pub cross: Vec<Complex32>,
}

#[derive(Debug, Clone)]
pub enum Data {
    Rawacf(Acfs),
    /// `[array][sequence][beam][sample]`
    Bfiq(Vec<Complex32>),
    /// `[antenna][sequence][sample]`
    AntennasIq(Vec<Complex32>),
    Rawrf(Rawrf),
}

#[derive(Debug, Clone)]
pub struct Record {
    pub file: Arc<FileFields>,
    pub fields: RecordFields,
    pub data: Data,
}

impl Record {
    pub fn product(&self) -> Product {
        match self.data {
            Data::Rawacf(_) => Product::Rawacf,
            Data::Bfiq(_) => Product::Bfiq,
            Data::AntennasIq(_) => Product::AntennasIq,
            Data::Rawrf(_) => Product::Rawrf,
        }
    }

    pub fn num_sequences(&self) -> usize {
        self.fields.sqn_timestamps.len()
    }

    /// The samples that one antenna or beam has in one sequence; 0 for a rawacf.
    pub fn num_samples(&self) -> usize {
        let (values, rows) = match &self.data {
            Data::Rawacf(_) => return 0,
            Data::Rawrf(raw) => return raw.num_samples,
            Data::Bfiq(data) => (data.len(), self.file.num_arrays() * self.fields.beam_nums.len()),
            Data::AntennasIq(data) => (data.len(), self.file.rx_antennas().len()),
        };
        values.checked_div(rows * self.num_sequences()).unwrap_or(0)
    }

    /// The size of the samples or lag products as stored.
    pub fn data_bytes(&self) -> u64 {
        let values = match &self.data {
            Data::Rawacf(acfs) => acfs.main.len() + acfs.intf.len() + acfs.cross.len(),
            Data::Bfiq(data) | Data::AntennasIq(data) => data.len(),
            Data::Rawrf(raw) => self.num_sequences() * self.file.rx_antennas().len() * raw.num_samples,
        };
        (values * size_of::<Complex32>()) as u64
    }

    /// When the first sequence began, to the nearest microsecond.
    pub fn time(&self) -> Result<Timestamp, Problem> {
        timestamp(*self.fields.sqn_timestamps.first().ok_or_else(|| Problem::invalid("it has no sequences"))?)
    }

    /// Checks that there is a sequence and that the arrays have the sizes that the other fields call for.
    pub fn check(&self) -> Result<(), Problem> {
        self.time()?;
        let (file, fields) = (&*self.file, &self.fields);
        let (sequences, beams, samples) = (self.num_sequences(), fields.beam_nums.len(), self.num_samples().max(1));
        let bins = file.cfs.as_ref().map_or(0, |band| band.offsets_hz.len());
        let required = |name: &str, found: usize, shape: &[usize]| {
            let fits = found > 0 && shape.iter().try_fold(1usize, |n, &axis| n.checked_mul(axis)) == Some(found);
            let cause =
                || Problem::Invalid(format!("{name} has {found} values, which do not make the shape {shape:?}"));
            fits.then_some(()).ok_or_else(cause)
        };
        let optional = |name, found, shape: &[usize]| if found == 0 { Ok(()) } else { required(name, found, shape) };
        if fields.beam_azms_deg.len() != beams {
            required("beam_azms", fields.beam_azms_deg.len(), &[beams])?;
        }
        optional("rx_main_excitations", fields.rx_main_excitations.len(), &[beams, file.rx_main_antennas.len()])?;
        optional("rx_intf_excitations", fields.rx_intf_excitations.len(), &[beams, file.rx_intf_antennas.len()])?;
        optional("tx_excitations", fields.tx_excitations.len(), &[file.tx_antennas.len()])?;
        optional("pulse_phase_offset", fields.pulse_phase_offset_deg.len(), &[sequences, file.pulses.len()])?;
        optional("cfs_masks", fields.cfs_masks.len(), &[bins])?;
        optional("cfs_noise", fields.cfs_noise_db.len(), &[bins])?;
        optional("noise_power", fields.noise_power.len(), &[beams])?;
        match &self.data {
            Data::Rawacf(acfs) => {
                let shape = [beams, file.num_ranges as usize, file.lag_pulses.len()];
                required("main_acfs", acfs.main.len(), &shape)?;
                optional("intf_acfs", acfs.intf.len(), &shape)?;
                optional("xcfs", acfs.cross.len(), &shape)
            }
            Data::Bfiq(data) => required("bfiq_data", data.len(), &[file.num_arrays(), sequences, beams, samples]),
            Data::AntennasIq(data) => {
                required("antennas_iq_data", data.len(), &[file.rx_antennas().len(), sequences, samples])
            }
            Data::Rawrf(_) if self.data_bytes() == 0 => Err(Problem::invalid("rawrf_data has no values")),
            Data::Rawrf(_) => Ok(()),
        }
    }
}

/// Seconds since 1970, to the nearest microsecond.
pub(crate) fn timestamp(seconds: f64) -> Result<Timestamp, Problem> {
    let microseconds =
        (seconds as i64).saturating_mul(1_000_000).saturating_add((seconds.fract() * 1e6).round() as i64);
    let time = Timestamp::from_microsecond(microseconds).ok().filter(|_| seconds >= 0.0);
    time.ok_or_else(|| Problem::Invalid(format!("sqn_timestamps holds {seconds:e}, which is not a time")))
}
