//! Reads a record of the v1.0 layout.

use std::sync::Arc;

use super::common::{self, rows};
use super::source::{MAX_VALUES, Source, StoredSamples, bad};
use crate::{Acfs, ClearFrequencyBand, Data, FileFields, Problem, Product, Rawrf, Record, RecordFields};

/// The dataset that tells a product from the others.
pub fn main_dataset(product: Product) -> &'static str {
    match product {
        Product::Rawacf => "main_acfs",
        Product::Bfiq => "bfiq_data",
        Product::AntennasIq => "antennas_iq_data",
        Product::Rawrf => "rawrf_data",
    }
}

pub fn file_fields(source: &Source, product: Product) -> Result<FileFields, Problem> {
    let file = FileFields {
        station_location: rows(source, "station_location")?.pop().unwrap_or([f32::NAN; 3]),
        antenna_locations_m: rows(source, "antenna_locations")?,
        rx_main_antennas: source.list("rx_main_antennas")?,
        rx_intf_antennas: source.optional_list("rx_intf_antennas")?,
        tx_antennas: source.optional_list("tx_antennas")?,
        ..common::file_fields(source)?
    };
    if product == Product::Rawrf {
        return Ok(file);
    }
    // Borealis stores kHz under the unit Hz. No band that is searched lies below 100 kHz.
    let khz = |value: i64| if value < 100_000 { value } else { value / 1000 };
    let cfs = match rows(source, "cfs_range")?.pop() {
        Some(ends) => Some(ClearFrequencyBand { range_khz: ends.map(khz), offsets_hz: source.list("cfs_freqs")? }),
        None => None,
    };
    Ok(FileFields {
        num_ranges: source.list::<u32>("range_gates")?.len() as u32,
        lag_pulses: rows(source, "lag_pulses")?,
        cfs,
        ..common::with_ranges(source, common::with_pulses(source, file)?)?
    })
}

pub fn record(source: &Source, file: Arc<FileFields>, product: Product) -> Result<Record, Problem> {
    let fields = RecordFields {
        rx_main_excitations: source.optional_list("rx_main_excitations")?,
        rx_intf_excitations: source.optional_list("rx_intf_excitations")?,
        tx_excitations: source.optional_list("tx_excitations")?,
        cfs_masks: source.optional_list::<i8>("cfs_masks")?.into_iter().map(|flag| flag != 0).collect(),
        cfs_noise_db: source.optional_list("cfs_noise")?,
        pulse_phase_offset_deg: source.optional_list("pulse_phase_offset")?,
        noise_power: source.optional_list("noise_power")?,
        ..common::record_fields(source)?
    };
    let (sequences, beams, antennas) = (fields.sqn_timestamps.len(), fields.beam_nums.len(), file.rx_antennas().len());
    let name = main_dataset(product);
    let leading = match product {
        Product::Rawacf => vec![beams, file.num_ranges as usize],
        Product::Bfiq => vec![file.num_arrays(), sequences, beams],
        Product::AntennasIq => vec![antennas, sequences],
        Product::Rawrf => vec![sequences, antennas],
    };
    let shape = source.shape(name)?;
    let Some(&[last]) = shape.strip_prefix(&leading[..]) else {
        return Err(bad(
            name,
            format_args!("has the shape {shape:?}, where the other fields call for {leading:?} rows"),
        ));
    };
    let data = match product {
        Product::Rawacf => Data::Rawacf(Acfs {
            main: source.list(name)?,
            intf: source.optional_list("intf_acfs")?,
            cross: source.optional_list("xcfs")?,
        }),
        Product::Bfiq => Data::Bfiq(source.list(name)?),
        Product::AntennasIq => Data::AntennasIq(source.list(name)?),
        Product::Rawrf if last.saturating_mul(antennas) > MAX_VALUES => {
            return Err(bad(name, format_args!("has more than {MAX_VALUES} samples in a sequence")));
        }
        Product::Rawrf => Data::Rawrf(Rawrf {
            sample_rate_hz: file.rx_sample_rate_hz,
            center_freq_khz: source.number("rx_center_freq")?,
            num_samples: last,
            samples: Arc::new(StoredSamples(source.group.dataset(name).map_err(|cause| bad(name, cause))?)),
        }),
    };
    Ok(Record { file, fields, data })
}
