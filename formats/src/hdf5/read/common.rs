//! Reads the fields that have the same name and meaning in every layout.

use hdf5_metno::H5Type;

use super::source::{Source, bad};
use crate::{Averaging, FileFields, Problem, RecordFields};

/// A table with `N` columns; empty if the field is absent.
pub fn rows<T: H5Type + Copy, const N: usize>(source: &Source, name: &str) -> Result<Vec<[T; N]>, Problem> {
    match source.optional_list(name)?.as_chunks() {
        (rows, []) => Ok(rows.to_vec()),
        _ => Err(bad(name, format_args!("does not have {N} columns"))),
    }
}

/// Fields that some product or version lacks are zero or empty without them.
pub fn file_fields(source: &Source) -> Result<FileFields, Problem> {
    Ok(FileFields {
        version: source.text("borealis_git_hash")?,
        station: source.text("station")?,
        experiment_id: source.number("experiment_id")?,
        experiment_name: source.text("experiment_name")?,
        experiment_comment: source.optional_text("experiment_comment")?,
        scheduling_mode: source.optional_text("scheduling_mode")?,
        num_slices: source.number_or("num_slices", 1)?,
        slice_id: source.number_or("slice_id", 0)?,
        slice_comment: source.optional_text("slice_comment")?,
        slice_interfacing: source.optional_text("slice_interfacing")?,
        averaging_method: match source.optional_text("averaging_method")?.as_str() {
            "median" => Averaging::Median,
            _ => Averaging::Mean,
        },
        blanked_samples: source.optional_list("blanked_samples")?,
        rx_sample_rate_hz: source.number("rx_sample_rate")?,
        station_location: [f32::NAN; 3],
        ..FileFields::default()
    })
}

/// Adds what every product but rawrf has.
pub fn with_pulses(source: &Source, file: FileFields) -> Result<FileFields, Problem> {
    Ok(FileFields {
        data_normalization_factor: source.number("data_normalization_factor")?,
        pulses: source.list("pulses")?,
        tau_spacing_us: source.number("tau_spacing")?,
        tx_pulse_len_us: source.number("tx_pulse_len")?,
        ..file
    })
}

pub fn with_ranges(source: &Source, file: FileFields) -> Result<FileFields, Problem> {
    Ok(FileFields {
        first_range_km: source.number("first_range")?,
        first_range_rtt_us: source.number("first_range_rtt")?,
        range_sep_km: source.number("range_sep")?,
        ..file
    })
}

pub fn record_fields(source: &Source) -> Result<RecordFields, Problem> {
    Ok(RecordFields {
        freq_khz: source.number("freq")?,
        beam_nums: source.list("beam_nums")?,
        beam_azms_deg: source.list("beam_azms")?,
        scan_start_marker: source.flag("scan_start_marker")?,
        sqn_timestamps: source.list("sqn_timestamps")?,
        int_time_s: source.number("int_time")?,
        agc_status_word: source.number_or("agc_status_word", 0)?,
        lp_status_word: source.number_or("lp_status_word", 0)?,
        gps_locked: source.flag("gps_locked")?,
        gps_to_system_time_diff_s: source.number_or("gps_to_system_time_diff", f64::NAN)?,
        ..RecordFields::default()
    })
}
