//! Gathers the sequences of one slice's averaging period into records.

use std::sync::Arc;

use australis_formats::{Acfs, Data, FileFields, Product, Rawrf, Record, RecordFields};
use num_complex::{Complex, Complex32};

use crate::Settings;
use crate::average::Average;
use crate::noise::NoiseMeter;
use crate::spool::Spool;

/// One sequence of one slice. Leave empty whatever was not computed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sequence<'a> {
    /// The first pulse, in seconds since 1970.
    pub timestamp: f64,
    /// The offset that each pulse was sent with.
    pub pulse_phase_offset_deg: &'a [f32],
    pub agc_status_word: u32,
    pub lp_status_word: u32,
    pub gps_locked: bool,
    pub gps_to_system_time_diff_s: f64,
    /// `[receiving antenna][sample]`
    pub antennas_iq: &'a [Complex32],
    /// `[array][beam][sample]`. Measuring noise needs it, whether or not bfiq is stored.
    pub bfiq: &'a [Complex32],
    /// `[beam][gate][lag]`, as are the next two.
    pub main_acfs: &'a [Complex32],
    pub intf_acfs: &'a [Complex32],
    pub xcfs: &'a [Complex32],
    /// Each receiving antenna's wide-band window.
    pub raw: &'a [&'a [Complex<i16>]],
}

/// A sequence that does not fit its period, and was left out.
#[derive(Debug, thiserror::Error)]
#[error("slice {slice}: a sequence's {field} has {found} values, which does not fit its period")]
pub struct ShapeError {
    slice: u32,
    field: &'static str,
    found: usize,
}

#[derive(Debug)]
pub struct Accumulator {
    settings: Settings,
    file: Arc<FileFields>,
    fields: RecordFields,
    /// The sizes of the first sequence's arrays, which the others must have too.
    sizes: Option<[usize; 7]>,
    antennas_iq: Vec<Complex32>,
    bfiq: Vec<Complex32>,
    averages: [Average; 3],
    noise: NoiseMeter,
    raw: Option<Raw>,
}

#[derive(Debug)]
struct Raw {
    sample_rate_hz: f64,
    center_freq_khz: f64,
    spool: Spool,
}

impl Accumulator {
    /// Starts a period. `fields` gives the frequency, beams, weights and search; the sequences fill in the rest.
    pub fn new(settings: &Settings, file: Arc<FileFields>, fields: RecordFields) -> Self {
        let fields = RecordFields {
            sqn_timestamps: Vec::new(),
            pulse_phase_offset_deg: Vec::new(),
            agc_status_word: 0,
            lp_status_word: 0,
            gps_locked: true,
            gps_to_system_time_diff_s: 0.0,
            ..fields
        };
        Self {
            settings: settings.clone(),
            averages: std::array::from_fn(|_| Average::new(file.averaging_method)),
            file,
            fields,
            sizes: None,
            antennas_iq: Vec::new(),
            bfiq: Vec::new(),
            noise: NoiseMeter::default(),
            raw: None,
        }
    }

    /// Makes this the slice that carries the period's rawrf, if the settings ask for that product.
    pub fn with_rawrf(mut self, sample_rate_hz: f64, center_freq_khz: f64) -> Self {
        if self.keeps(Product::Rawrf) {
            let spool = Spool::new(&self.settings, self.file.rx_antennas().len());
            self.raw = Some(Raw { sample_rate_hz, center_freq_khz, spool });
        }
        self
    }

    pub fn num_sequences(&self) -> usize {
        self.fields.sqn_timestamps.len()
    }

    fn keeps(&self, product: Product) -> bool {
        self.settings.products.contains(&product)
    }

    pub fn add(&mut self, sequence: &Sequence) -> Result<(), ShapeError> {
        self.sizes = Some(self.check(sequence)?);
        let fields = &mut self.fields;
        fields.sqn_timestamps.push(sequence.timestamp);
        fields.pulse_phase_offset_deg.extend(sequence.pulse_phase_offset_deg);
        fields.agc_status_word |= sequence.agc_status_word;
        fields.lp_status_word |= sequence.lp_status_word;
        fields.gps_locked &= sequence.gps_locked;
        if sequence.gps_to_system_time_diff_s.abs() > fields.gps_to_system_time_diff_s.abs() {
            fields.gps_to_system_time_diff_s = sequence.gps_to_system_time_diff_s;
        }
        if self.keeps(Product::AntennasIq) {
            self.antennas_iq.extend_from_slice(sequence.antennas_iq);
        }
        if self.keeps(Product::Bfiq) {
            self.bfiq.extend_from_slice(sequence.bfiq);
        }
        if self.keeps(Product::Rawacf) {
            let products = [sequence.main_acfs, sequence.intf_acfs, sequence.xcfs];
            self.averages.iter_mut().zip(products).for_each(|(average, products)| average.add(products));
        }
        if self.settings.measure_noise {
            self.noise.add(&sequence.bfiq[..sequence.bfiq.len() / self.file.num_arrays()]);
        }
        if let Some(raw) = &mut self.raw {
            raw.spool.add(sequence.raw);
        }
        Ok(())
    }

    fn check(&self, sequence: &Sequence) -> Result<[usize; 7], ShapeError> {
        let (file, beams) = (&self.file, self.fields.beam_nums.len());
        let antennas = file.rx_main_antennas.len() + file.rx_intf_antennas.len();
        let products = beams * file.num_ranges as usize * file.lag_pulses.len();
        let rows = |found: usize, rows: usize| (found, found.is_multiple_of(rows));
        let exactly = |found: usize, expected: usize| (found, found == 0 || found == expected);
        let raw = if self.raw.is_some() { sequence.raw } else { &[] };
        let window = raw.first().map_or(0, |row| row.len());
        let raw_fits = exactly(raw.len(), antennas).1 && raw.iter().all(|row| row.len() == window);
        let arrays = [
            ("pulse_phase_offset", exactly(sequence.pulse_phase_offset_deg.len(), file.pulses.len())),
            ("antennas_iq", rows(sequence.antennas_iq.len(), antennas)),
            ("bfiq", rows(sequence.bfiq.len(), file.num_arrays() * beams)),
            ("main_acfs", exactly(sequence.main_acfs.len(), products)),
            ("intf_acfs", exactly(sequence.intf_acfs.len(), products)),
            ("xcfs", exactly(sequence.xcfs.len(), products)),
            ("rawrf", (window, raw_fits)),
        ];
        for (index, &(field, (found, fits))) in arrays.iter().enumerate() {
            if !fits || self.sizes.is_some_and(|sizes| sizes[index] != found) {
                return Err(ShapeError { slice: file.slice_id, field, found });
            }
        }
        Ok(arrays.map(|(_, (found, _))| found))
    }

    /// One record for each product that the settings ask for and the sequences had data for: none without a sequence.
    pub fn finish(self, int_time_s: f32) -> Vec<Record> {
        let Self { file, mut fields, sizes: Some([.., window]), .. } = self else { return Vec::new() };
        let sequences = fields.sqn_timestamps.len();
        fields.int_time_s = int_time_s;
        if self.settings.measure_noise {
            fields.noise_power = self.noise.finish(&file, fields.beam_nums.len());
        }
        let [main, intf, cross] = self.averages.map(|average| average.finish(&file));
        let raw = self.raw.map(|Raw { sample_rate_hz, center_freq_khz, spool }| {
            Data::Rawrf(Rawrf { sample_rate_hz, center_freq_khz, num_samples: window, samples: Arc::new(spool) })
        });
        let products = [
            Data::Rawacf(Acfs { main, intf, cross }),
            Data::Bfiq(sequences_second(&self.bfiq, sequences, file.num_arrays())),
            Data::AntennasIq(sequences_second(&self.antennas_iq, sequences, file.rx_antennas().len())),
        ];
        let records =
            products.into_iter().chain(raw).map(|data| Record { file: file.clone(), fields: fields.clone(), data });
        records.filter(|record| record.data_bytes() > 0).collect()
    }
}

/// Turns `[sequence][row][..]` into `[row][sequence][..]`.
fn sequences_second(samples: &[Complex32], sequences: usize, rows: usize) -> Vec<Complex32> {
    let mut ordered = Vec::with_capacity(samples.len());
    if !samples.is_empty() {
        let length = samples.len() / sequences / rows;
        for row in 0..rows {
            samples.chunks_exact(length).skip(row).step_by(rows).for_each(|run| ordered.extend_from_slice(run));
        }
    }
    ordered
}
