//! Reads a record of either v0.5 layout. What those files never held, such as weights and positions, is NaN.

use std::sync::Arc;

use num_complex::Complex32;

use super::common::{self, rows};
use super::source::{Source, bad};
use crate::{Acfs, Data, FileFields, Problem, Product, Record, RecordFields};

const MAX_ANTENNAS: u32 = 1024;

pub fn product(source: &Source) -> Result<Product, Problem> {
    if source.has("main_acfs") {
        return Ok(Product::Rawacf);
    }
    if !source.has("antenna_arrays_order") {
        return Err(Problem::invalid("is a v0.5 file, but not its antennas_iq, bfiq or rawacf"));
    }
    let by_antenna = source.texts("antenna_arrays_order")?.iter().any(|name| name.starts_with("antenna_"));
    Ok(if by_antenna { Product::AntennasIq } else { Product::Bfiq })
}

fn file_fields(source: &Source, product: Product) -> Result<FileFields, Problem> {
    let count = |name| match source.number::<u32>(name)? {
        count @ ..=MAX_ANTENNAS => Ok(count),
        count => Err(bad(name, format_args!("is {count}; the limit is {MAX_ANTENNAS}"))),
    };
    let (main, intf) = (count("main_antenna_count")?, count("intf_antenna_count")?);
    let receiving: Vec<u32> = match product {
        Product::AntennasIq => {
            let number = |name: &String| name.strip_prefix("antenna_")?.parse().ok();
            let numbers: Option<Vec<u32>> = source.texts("antenna_arrays_order")?.iter().map(number).collect();
            let in_order = numbers.filter(|numbers| numbers.is_sorted_by_key(|&number| number >= main));
            in_order.ok_or_else(|| bad("antenna_arrays_order", "does not list antennas, main array first"))?
        }
        Product::Bfiq if source.texts("antenna_arrays_order")?.len() < 2 => (0..main).collect(),
        _ => (0..main + intf).collect(),
    };
    let (rx_main_antennas, rx_intf_antennas) = receiving.into_iter().partition(|&number| number < main);
    let mut file = FileFields {
        antenna_locations_m: vec![[f32::NAN; 3]; (main + intf) as usize],
        rx_main_antennas,
        rx_intf_antennas,
        tx_antennas: (0..main).collect(),
        num_ranges: source.number_or("num_ranges", 0)?,
        lag_pulses: rows(source, "lags")?,
        ..common::with_pulses(source, common::file_fields(source)?)?
    };
    if source.has("num_blanked_samples") {
        file.blanked_samples.truncate(source.number::<u32>("num_blanked_samples")? as usize);
    }
    // An antennas_iq file of this age says nothing of gates.
    if product == Product::AntennasIq && !source.has("first_range") {
        Ok(file)
    } else {
        common::with_ranges(source, file)
    }
}

pub fn record(source: &Source, product: Product) -> Result<Record, Problem> {
    let mut file = file_fields(source, product)?;
    let mut fields = common::record_fields(source)?;
    // Without groups, every record is padded to the size of the largest.
    fields.sqn_timestamps.truncate(source.number::<u32>("num_sequences")? as usize);
    let beams = source.number_or("num_beams", u32::MAX)? as usize;
    fields.beam_nums.truncate(beams);
    fields.beam_azms_deg.truncate(beams);
    let (sequences, beams) = (fields.sqn_timestamps.len(), fields.beam_nums.len());

    let data = if product == Product::Rawacf {
        let products = |name| match source.has(name) {
            true => cropped(source, name, "correlation_dimensions", &[beams]),
            false => Ok(Vec::new()),
        };
        let acfs = Acfs { main: products("main_acfs")?, intf: products("intf_acfs")?, cross: products("xcfs")? };
        file.num_ranges = acfs.main.len().checked_div(beams * file.lag_pulses.len()).unwrap_or(0) as u32;
        Data::Rawacf(acfs)
    } else if product == Product::Bfiq {
        Data::Bfiq(cropped(source, "data", "data_dimensions", &[file.num_arrays(), sequences, beams])?)
    } else {
        Data::AntennasIq(cropped(source, "data", "data_dimensions", &[file.rx_antennas().len(), sequences])?)
    };
    let unknown = |count| vec![Complex32::new(f32::NAN, f32::NAN); count];
    let fields = RecordFields {
        rx_main_excitations: unknown(beams * file.rx_main_antennas.len()),
        rx_intf_excitations: unknown(beams * file.rx_intf_antennas.len()),
        tx_excitations: unknown(file.tx_antennas.len()),
        pulse_phase_offset_deg: phase_offsets(source, sequences, file.pulses.len())?,
        ..fields
    };
    Ok(Record { file: Arc::new(file), fields, data })
}

/// The offsets are stored once for all sequences, or for each; zeros mean that there was no coding.
fn phase_offsets(source: &Source, sequences: usize, pulses: usize) -> Result<Vec<f32>, Problem> {
    let (shape, offsets) = match source.has("pulse_phase_offset") {
        true => source.array::<f32>("pulse_phase_offset")?,
        false => return Ok(Vec::new()),
    };
    if offsets.iter().all(|&offset| offset == 0.0 || offset.is_nan()) {
        return Ok(Vec::new());
    }
    if offsets.len() == pulses {
        return Ok(offsets.repeat(sequences));
    }
    let start = source.row.map_or(0, |row| row * shape.iter().skip(1).product::<usize>());
    Ok(offsets.into_iter().skip(start).take(sequences * pulses).collect())
}

/// An array with its leading axes cut to `keep`. In a group it lies flat, with its shape in the field `dimensions`.
fn cropped(source: &Source, name: &str, dimensions: &str, keep: &[usize]) -> Result<Vec<Complex32>, Problem> {
    let (mut shape, mut values) = source.array::<Complex32>(name)?;
    if values.is_empty() {
        return Ok(values);
    }
    if source.row.is_none() {
        shape = source.list::<u32>(dimensions)?.into_iter().map(|axis| axis as usize).collect();
    }
    let filled = shape.iter().try_fold(1usize, |n, &axis| n.checked_mul(axis)) == Some(values.len());
    if !filled || shape.len() <= keep.len() || keep.iter().zip(&shape).any(|(keep, axis)| keep > axis) {
        return Err(bad(
            name,
            format_args!("has {} values and the shape {shape:?}, without {keep:?} rows", values.len()),
        ));
    }
    for (axis, &kept) in keep.iter().enumerate().filter(|&(axis, &kept)| kept < shape[axis]) {
        let step: usize = shape[axis + 1..].iter().product();
        values = values.chunks(shape[axis] * step).flat_map(|run| &run[..kept * step]).copied().collect();
    }
    Ok(values)
}
