//! Beams and lag products of stored samples, by the code that the radar itself uses.

use std::f64::consts::TAU;
use std::sync::Arc;

use australis_dsp::{Gates, Lag};
use australis_formats::{Acfs, Data, FileFields, Problem, Record};
use australis_numerics::LIGHT_MPS;
use australis_site::{Antenna, Site};
use num_complex::Complex32;

use crate::average::Average;

/// Borealis v0.5 kept this many samples after the last pulse's last gate.
const SPARE_SAMPLES: usize = 3;
/// The most samples or lag products that one record may come to: 2 GiB.
const MAX_VALUES: usize = 1 << 28;
/// A table of every pair of pulses is made for at most this many.
const MAX_PULSES: usize = 256;

fn within_limit(what: &str, shape: &[usize]) -> Result<usize, Problem> {
    match shape.iter().fold(1usize, |values, &axis| values.saturating_mul(axis)) {
        values @ ..=MAX_VALUES => Ok(values),
        _ => Err(Problem::Invalid(format!(
            "its {what} would have the shape {shape:?}; the limit is {MAX_VALUES} values"
        ))),
    }
}

fn first_gate(file: &FileFields) -> usize {
    (f64::from(file.first_range_km) / f64::from(file.range_sep_km)).round_ties_even() as usize
}

/// The sample on which the pulse at `position` is centred.
fn pulse_sample(file: &FileFields, position: u32) -> usize {
    let step = (f64::from(file.tau_spacing_us) * 1e-6 * file.rx_sample_rate_hz).round() as usize;
    step.saturating_mul(position as usize)
}

/// Supplies the gates that v0.5 antennas_iq lacks, and the usual lags to any slice that computed no ACF.
pub fn complete_gates(record: &mut Record, first_range_km: f32) {
    let samples = record.num_samples();
    if record.file.num_ranges == 0 {
        let file = Arc::make_mut(&mut record.file);
        file.first_range_km = first_range_km;
        file.first_range_rtt_us = (2e9 * f64::from(first_range_km) / LIGHT_MPS) as f32;
        file.range_sep_km = (LIGHT_MPS / 2e3 / file.rx_sample_rate_hz) as f32;
        let last_pulse = pulse_sample(file, file.pulses.last().copied().unwrap_or(0));
        let unused = [last_pulse, first_gate(file), SPARE_SAMPLES];
        file.num_ranges = unused.into_iter().fold(samples, usize::saturating_sub) as u32;
    }
    if record.file.lag_pulses.is_empty() && record.file.pulses.len() <= MAX_PULSES {
        let file = Arc::make_mut(&mut record.file);
        file.lag_pulses = every_lag(&file.pulses);
    }
}

/// Lag 0, every pair in order of separation, and the last pulse's lag 0.
fn every_lag(pulses: &[u32]) -> Vec<[u32; 2]> {
    let (Some(&first), Some(&last)) = (pulses.first(), pulses.last()) else { return Vec::new() };
    let pairs_from = |(place, &earlier): (usize, &u32)| pulses[place + 1..].iter().map(move |&later| [earlier, later]);
    let mut pairs: Vec<_> = pulses.iter().enumerate().flat_map(pairs_from).collect();
    pairs.sort_by_key(|&[earlier, later]| later.abs_diff(earlier));
    [&[[first; 2]], &pairs[..], &[[last; 2]]].concat()
}

/// Steers the site's arrays to the record's beams, if it does not hold the weights that were used.
pub fn complete_weights(record: &mut Record, site: &Site) -> Result<(), Problem> {
    let (file, fields) = (&*record.file, &mut record.fields);
    let wavenumber = TAU * f64::from(fields.freq_khz) * 1e3 / LIGHT_MPS;
    let arrays = [
        (&mut fields.rx_main_excitations, &file.rx_main_antennas, &site.main, 0),
        (&mut fields.rx_intf_excitations, &file.rx_intf_antennas, &site.intf, site.main.len()),
    ];
    for (weights, numbers, array, first_number) in arrays {
        if numbers.is_empty() || (!weights.is_empty() && weights.iter().all(|weight| weight.is_finite())) {
            continue;
        }
        let x_m = |antenna: &Antenna| antenna.position_m[0];
        let middle_m = array.iter().map(x_m).sum::<f64>() / array.len() as f64;
        let offset_m = |&number: &u32| Some(x_m(array.get((number as usize).checked_sub(first_number)?)?) - middle_m);
        let offsets_m: Option<Vec<f64>> = numbers.iter().map(offset_m).collect();
        let same_size = file.antenna_locations_m.len() == site.main.len() + site.intf.len();
        let offsets_m = offsets_m.filter(|_| same_size).ok_or_else(|| {
            let station = &site.station;
            Problem::Invalid(format!("it has no beam weights, and not the antennas of {station}; give its own --site"))
        })?;
        let beam = |azimuth_deg: &f64| {
            let phase_per_m = -wavenumber * azimuth_deg.to_radians().sin();
            offsets_m.iter().map(move |offset_m| Complex32::cis((phase_per_m * offset_m % TAU) as f32))
        };
        *weights = fields.beam_azms_deg.iter().flat_map(beam).collect();
    }
    Ok(())
}

/// antennas_iq becomes bfiq. Any other record is given back.
pub fn form_beams(record: Record) -> Result<Record, Problem> {
    let Data::AntennasIq(antennas_iq) = &record.data else { return Ok(record) };
    let (file, fields) = (&*record.file, &record.fields);
    let (sequences, beams, samples) = (record.num_sequences(), fields.beam_nums.len(), record.num_samples());
    if beams == 0 || file.rx_main_antennas.is_empty() {
        return Err(Problem::Invalid("it has no beam or no main antenna".into()));
    }
    let mut bfiq = vec![Complex32::ZERO; within_limit("bfiq", &[file.num_arrays(), sequences, beams, samples])?];
    let main = file.rx_main_antennas.len();
    let arrays = [
        (0..main, &fields.rx_main_excitations),
        (main..main + file.rx_intf_antennas.len(), &fields.rx_intf_excitations),
    ];
    for ((antennas, weights), bfiq) in arrays.into_iter().zip(bfiq.chunks_exact_mut(sequences * beams * samples)) {
        for (sequence, bfiq) in bfiq.chunks_exact_mut(beams * samples).enumerate() {
            let rows: Vec<usize> = antennas.clone().map(|antenna| antenna * sequences + sequence).collect();
            australis_dsp::beamform(antennas_iq, samples, &rows, weights, bfiq);
        }
    }
    Ok(Record { data: Data::Bfiq(bfiq), ..record })
}

fn gates(file: &FileFields, samples: usize) -> Result<Gates, Problem> {
    let lag = |positions: &[u32; 2]| {
        let [earlier, later] = positions.map(|position| file.pulses.iter().position(|&pulse| pulse == position));
        let missing = || Problem::Invalid(format!("the lag {positions:?} names a pulse that is not in `pulses`"));
        let pulses = earlier.zip(later).ok_or_else(missing)?.into();
        Ok(Lag { samples: positions.map(|position| pulse_sample(file, position)), pulses })
    };
    let lags = file.lag_pulses.iter().map(lag).collect::<Result<_, Problem>>()?;
    let gates = Gates { first_sample: first_gate(file), count: file.num_ranges as usize, lags };
    match gates.samples_needed() {
        0 => Err(Problem::Invalid("it has no gate or no lag to correlate".into())),
        needed if needed > samples => {
            Err(Problem::Invalid(format!("its gates and lags need {needed} samples, and it has {samples}")))
        }
        _ => Ok(gates),
    }
}

/// bfiq becomes rawacf. Any other record is given back.
pub fn correlate(record: Record) -> Result<Record, Problem> {
    let Data::Bfiq(bfiq) = &record.data else { return Ok(record) };
    let (file, fields) = (&*record.file, &record.fields);
    let (sequences, beams, samples) = (record.num_sequences(), fields.beam_nums.len(), record.num_samples());
    let gates = gates(file, samples)?;
    within_limit("lag products", &[sequences, beams, gates.products()])?;
    let rows =
        |array: usize, sequence: usize| &bfiq[(array * sequences + sequence) * beams * samples..][..beams * samples];
    let averaged = |later: usize, earlier: usize| {
        if later >= file.num_arrays() {
            return Vec::new();
        }
        let (mut average, mut products) =
            (Average::new(file.averaging_method), vec![Complex32::ZERO; beams * gates.products()]);
        for sequence in 0..sequences {
            let code = fields.pulse_phase_offset_deg.chunks_exact(file.pulses.len()).nth(sequence).unwrap_or_default();
            let code_deg: Vec<f64> = code.iter().map(|&offset| offset.into()).collect();
            australis_dsp::correlate(
                rows(later, sequence),
                rows(earlier, sequence),
                samples,
                &gates,
                &code_deg,
                &mut products,
            );
            average.add(&products);
        }
        average.finish(file)
    };
    let acfs = Acfs { main: averaged(0, 0), intf: averaged(1, 1), cross: averaged(1, 0) };
    Ok(Record { data: Data::Rawacf(acfs), ..record })
}
