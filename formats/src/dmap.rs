//! DMAP files, and how our records turn into DMAP's, which hold one beam each.

pub use australis_dmap::{
    Echo, Encode, Field, Fields, Fitacf, Iqdat, MAX_RECORD_BYTES, Parameters, Rawacf, Reader, Writer, kind, origin_time,
};
use num_complex::Complex32;

use crate::record::timestamp;
use crate::{Data, Problem, Record};

/// A rawacf record as it lies in a DMAP file: one DMAP record for each beam.
pub fn rawacf_bytes(record: &Record, station_id: u16) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    record.to_dmap_rawacf(station_id, "")?.iter().for_each(|beam| beam.encode(&mut bytes));
    Ok(bytes)
}

impl Record {
    /// A rawacf record as DMAP. `source` is the name of the file that it came from, if any, for the comment.
    pub fn to_dmap_rawacf(&self, station_id: u16, source: &str) -> Result<Vec<Rawacf>, Problem> {
        let Data::Rawacf(acfs) = &self.data else { return Err(self.is_not("rawacf")) };
        let beams = self.dmap_parameters(station_id, source, !acfs.cross.is_empty())?;
        let (gates, columns) = (self.file.num_ranges as usize, self.file.lag_pulses.len());
        let scale = self.counts_per_unit()?.powi(2);
        let scaled = |z: &Complex32| Complex32::new((f64::from(z.re) * scale) as f32, (f64::from(z.im) * scale) as f32);
        let convert = |(beam, parameters): (usize, Parameters)| {
            let lags = parameters.mplgs as usize;
            let of_beam = |products: &[Complex32]| -> Vec<Complex32> {
                let rows = products.chunks_exact(columns).skip(beam * gates).take(gates);
                rows.flat_map(|row| &row[..lags]).map(scaled).collect()
            };
            let acfd = of_beam(&acfs.main);
            Rawacf {
                revision: [1, 0],
                thr: 0.0,
                pwr0: acfd.iter().step_by(lags).map(|lag0| lag0.norm()).collect(),
                slist: (0..parameters.nrang).collect(),
                xcfd: of_beam(&acfs.cross),
                acfd,
                parameters,
            }
        };
        Ok(beams.into_iter().enumerate().map(convert).collect())
    }

    /// A bfiq record as DMAP iqdat. Samples beyond 16 bits are clipped.
    pub fn to_dmap_iqdat(&self, station_id: u16, source: &str) -> Result<Vec<Iqdat>, Problem> {
        let Data::Bfiq(bfiq) = &self.data else { return Err(self.is_not("bfiq")) };
        let (arrays, sequences, samples) = (self.file.num_arrays(), self.num_sequences(), self.num_samples());
        let beams = self.dmap_parameters(station_id, source, arrays > 1)?;
        let times =
            self.fields.sqn_timestamps.iter().map(|&seconds| timestamp(seconds)).collect::<Result<Vec<_>, _>>()?;
        let (scale, num_beams) = (self.counts_per_unit()?, beams.len());
        let convert = |(beam, parameters): (usize, Parameters)| {
            let row =
                |sequence, array| &bfiq[((array * sequences + sequence) * num_beams + beam) * samples..][..samples];
            let rows = (0..sequences).flat_map(|sequence| (0..arrays).flat_map(move |array| row(sequence, array)));
            Iqdat {
                parameters: Parameters { txpow: -1, ..parameters },
                chnnum: arrays as i32,
                smpnum: samples as i32,
                skpnum: (self.file.first_range_km / self.file.range_sep_km) as i32,
                times: times.clone(),
                data: rows.flat_map(|z| [z.re, z.im]).map(|part| (f64::from(part) * scale) as i16).collect(),
            }
        };
        Ok(beams.into_iter().enumerate().map(convert).collect())
    }

    fn is_not(&self, product: &str) -> Problem {
        Problem::Invalid(format!("holds {}, not {product}", self.product()))
    }

    /// DMAP counts in steps of a 16-bit converter, before the filters' gain.
    fn counts_per_unit(&self) -> Result<f64, Problem> {
        match self.file.data_normalization_factor {
            factor if factor.is_normal() => Ok(f64::from(i16::MAX) / factor),
            factor => Err(Problem::Invalid(format!("data_normalization_factor is {factor}"))),
        }
    }

    fn dmap_parameters(&self, station_id: u16, source: &str, has_xcf: bool) -> Result<Vec<Parameters>, Problem> {
        self.check()?;
        let (file, fields, time) = (&*self.file, &self.fields, self.time()?);
        let mut version = file.version.trim_start_matches('v').split(['.', '-']).map(|part| part.parse().unwrap_or(0));
        let ltab = lag_table(&file.lag_pulses, &file.pulses)?;
        let intt_us = (f64::from(fields.int_time_s) * 1e6).round() as i64;
        let transmitting = fields.tx_excitations.iter().take(16).map(|&weight| weight != Complex32::ZERO);
        let common = Parameters {
            radar_revision: [version.next().unwrap_or(0), version.next().unwrap_or(0)],
            origin_code: 100,
            origin_time: origin_time(time),
            origin_command: format!("Borealis {} {}", file.version, file.experiment_name),
            cp: file.experiment_id,
            stid: short("the station id", station_id)?,
            time,
            txpow: transmitting.enumerate().fold(0, |bits, (antenna, on)| bits | i16::from(on) << antenna),
            nave: short("num_sequences", self.num_sequences() as f64)?,
            lagfr: short("first_range_rtt", file.first_range_rtt_us)?,
            // The allowance keeps 299.99999999 at 300.
            smsep: short("the time between samples", 1e6 / file.rx_sample_rate_hz + 1e-6)?,
            stat_agc: fields.agc_status_word as i16,
            stat_lopwr: fields.lp_status_word as i16,
            channel: short("slice_id", file.slice_id)?,
            scan: fields.scan_start_marker.into(),
            intt_sc: short("int_time", (intt_us / 1_000_000) as f64)?,
            intt_us: (intt_us % 1_000_000) as i32,
            txpl: short("tx_pulse_len", file.tx_pulse_len_us)?,
            mpinc: short("tau_spacing", file.tau_spacing_us)?,
            mplgs: short("the number of lags", (ltab.len() - 1) as f64)?,
            nrang: short("the number of gates", file.num_ranges)?,
            frang: short("first_range", file.first_range_km.round())?,
            rsep: short("range_sep", file.range_sep_km.round())?,
            xcf: has_xcf.into(),
            tfreq: short("freq", fields.freq_khz)?,
            mxpwr: -1,
            lvmax: 20_000,
            combf: format!(
                "Converted from Borealis file: {source} ; Number of beams in record: {} ; {} ; {}",
                fields.beam_nums.len(),
                file.experiment_comment,
                file.slice_comment
            ),
            ptab: file.pulses.iter().map(|&pulse| short("a pulse", pulse)).collect::<Result<_, _>>()?,
            ltab,
            ..Parameters::default()
        };
        let noise_scale = self.counts_per_unit()?.powi(2);
        let of_beam = |(beam, (&number, &azimuth)): (usize, (&u32, &f64))| {
            let noise_search =
                fields.noise_power.get(beam).map_or(0.0, |&power| (f64::from(power) * noise_scale) as f32);
            Ok(Parameters {
                bmnum: short("a beam number", number)?,
                bmazm: azimuth as f32,
                noise_search,
                ..common.clone()
            })
        };
        fields.beam_nums.iter().zip(&fields.beam_azms_deg).enumerate().map(of_beam).collect()
    }
}

/// DMAP's table has one row more than there are lags, for the alternate lag 0.
fn lag_table(lag_pulses: &[[u32; 2]], pulses: &[u32]) -> Result<Vec<[i16; 2]>, Problem> {
    let (Some(&first), Some(&last)) = (pulses.first(), pulses.last()) else {
        return Err(Problem::invalid("has no pulses, and DMAP needs them"));
    };
    let mut rows = if lag_pulses.is_empty() { vec![[first; 2]] } else { lag_pulses.to_vec() };
    if !matches!(rows[..], [_, .., [a, b]] if a == b) {
        rows.push([last; 2]);
    }
    rows.into_iter().map(|[a, b]| Ok([short("a pulse", a)?, short("a pulse", b)?])).collect()
}

/// A value truncated to the 16 bits that most DMAP fields have.
fn short(name: &str, value: impl Into<f64>) -> Result<i16, Problem> {
    match value.into() {
        value @ -32_768.0..32_768.0 => Ok(value as i16),
        value => Err(Problem::Invalid(format!("{name} is {value}, and DMAP holds at most 32767"))),
    }
}
