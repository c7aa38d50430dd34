//! Small records of every product, made the way the radar makes them.

use std::sync::Arc;

use australis_formats::{FileFields, Product, Record, RecordFields, VERSION};
use num_complex::{Complex, Complex32};

use crate::{Accumulator, Sequence, Settings};

/// 2025-01-15 12:00:00 UTC.
pub const NOON: f64 = 1_736_942_400.0;
pub const SAMPLES: usize = 40;
pub const GATES: usize = 10;

pub fn settings(data_dir: &std::path::Path, products: &[Product]) -> Settings {
    Settings {
        products: products.to_vec(),
        warn_free_bytes: Some(0),
        rawacf_reserve_bytes: Some(0),
        ..Settings::new(data_dir)
    }
}

pub fn file_fields() -> FileFields {
    FileFields {
        version: VERSION.into(),
        station: "tst".into(),
        antenna_locations_m: vec![[-7.0, 0.0, 0.0], [7.0, 0.0, 0.0], [0.0, 100.0, 0.0]],
        rx_main_antennas: vec![0, 1],
        rx_intf_antennas: vec![2],
        tx_antennas: vec![0, 1],
        experiment_id: 151,
        experiment_name: "MadeUp".into(),
        experiment_comment: "simulé".into(),
        scheduling_mode: "common".into(),
        num_slices: 1,
        slice_interfacing: "{}".into(),
        blanked_samples: vec![0, 8, 24],
        data_normalization_factor: 1e7,
        first_range_km: 180.0,
        first_range_rtt_us: 1200.83,
        range_sep_km: 44.968_87,
        num_ranges: GATES as u32,
        pulses: vec![0, 1, 3],
        lag_pulses: vec![[0, 0], [0, 1], [1, 3], [0, 3], [3, 3]],
        tau_spacing_us: 2400,
        tx_pulse_len_us: 300,
        rx_sample_rate_hz: 1e4 / 3.0,
        ..FileFields::default()
    }
}

pub fn record_fields(file: &FileFields) -> RecordFields {
    RecordFields {
        freq_khz: 10_500,
        beam_nums: vec![7, 8],
        beam_azms_deg: vec![-1.62, 1.62],
        rx_main_excitations: vec![Complex32::ONE; 2 * file.rx_main_antennas.len()],
        rx_intf_excitations: vec![Complex32::I; 2 * file.rx_intf_antennas.len()],
        tx_excitations: vec![Complex32::ONE; 2],
        ..RecordFields::default()
    }
}

/// Value `index` of any array in sequence `sequence` is `index + i·sequence`.
pub fn ramp(length: usize, sequence: usize) -> Vec<Complex32> {
    (0..length).map(|index| Complex32::new(index as f32, sequence as f32)).collect()
}

/// The records of a period of three sequences.
pub fn period_of(settings: &Settings, file: FileFields, start: f64) -> Vec<Record> {
    let (antennas, arrays, fields) = (file.rx_antennas().len(), file.num_arrays(), record_fields(&file));
    let mut period = Accumulator::new(settings, Arc::new(file), fields).with_rawrf(5e6, 12_000.0);
    for index in 0..3 {
        let row = |antenna| vec![Complex::new(antenna as i16, index as i16); 100];
        let raw: Vec<_> = (0..antennas).map(row).collect();
        let products = ramp(2 * GATES * 5, index);
        let sequence = Sequence {
            timestamp: start + 0.1 * index as f64,
            gps_locked: true,
            antennas_iq: &ramp(antennas * SAMPLES, index),
            bfiq: &ramp(arrays * 2 * SAMPLES, index),
            main_acfs: &products,
            intf_acfs: &products,
            xcfs: &products,
            raw: &raw.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            ..Sequence::default()
        };
        period.add(&sequence).unwrap();
    }
    period.finish(0.3)
}

pub fn period(settings: &Settings, start: f64) -> Vec<Record> {
    period_of(settings, file_fields(), start)
}
