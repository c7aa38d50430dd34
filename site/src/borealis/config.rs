//! Which key of a `SITE_config.ini` gives which of our settings.

use serde_json::Value;

use super::fields::{Fields, count, flag, number, text, whole, word};
use crate::file::{Numbers, SiteFile};
use crate::{AntennaId, Limits, RadioWiring, Usrp};

/// Stations whose published closed bands already have 205 kHz added for the signal's width.
const BANDS_WITH_MARGIN: [&str; 3] = ["sas", "pgr", "inv"];
/// Borealis keeps each sample as two 32-bit floats.
const RING_BYTES_PER_SAMPLE: f64 = 8.0;
const POSITION_TOLERANCE_M: f64 = 0.01;

/// All but the closed bands and the hardware table, which have files of their own.
pub(super) fn site_file(fields: &mut Fields) -> SiteFile {
    let mut file = SiteFile::default();
    fields.set(&mut file.station, "station", "site_id", text);
    file.radios = radios(fields);
    file.antennas.main = positions(fields, "main");
    file.antennas.intf = positions(fields, "intf");
    file.limits = limits(fields);
    file.usrp = usrp(fields);
    fields.set(&mut file.run.data_dir, "run.data_dir", "data_directory", |value| text(value).map(Into::into));
    file.run.rawacf_format = fields.optional("rawacf_format", word).unwrap_or(file.run.rawacf_format);
    file.run.realtime = fields.optional("realtime_address", word).unwrap_or(file.run.realtime);

    fields.origin("ring_s", "ringbuffer_size_bytes");
    let ring_bytes = fields.optional("ringbuffer_size_bytes", number);
    file.ring_s = ring_bytes.map(|bytes| bytes / RING_BYTES_PER_SAMPLE / file.limits.max_rx_rate_hz);

    // Ours, which a site may add to its old file.
    file.max_duty = fields.optional("max_duty", number);
    file.num_beams = fields.optional("num_beams", whole);
    file.sequence_gap_us = fields.optional("sequence_gap_us", whole);
    let usual = BANDS_WITH_MARGIN.contains(&file.station.as_str());
    file.bands_include_margin = fields.optional("bands_include_margin", flag).unwrap_or(usual);
    file
}

fn radios(fields: &mut Fields) -> Vec<RadioWiring> {
    fn port(value: &Value) -> Result<Option<AntennaId>, String> {
        if value == "" { Ok(None) } else { word(value).map(Some) }
    }
    fields.origin("radios", "n200s");
    let indices = 0..fields.required("n200s", count).unwrap_or(0);
    let radio = |index| {
        let mut radio = RadioWiring { address: None, tx: None, rx0: None, rx1: None };
        let (key, path) = (|key| format!("radios.{index}.{key}"), |key| format!("n200s.{index}.{key}"));
        fields.set(&mut radio.address, &key("address"), &path("addr"), |value| text(value).map(Some));
        fields.set(&mut radio.tx, &key("tx"), &path("tx_channel_0"), port);
        fields.set(&mut radio.rx0, &key("rx0"), &path("rx_channel_0"), port);
        fields.set(&mut radio.rx1, &key("rx1"), &path("rx_channel_1"), port);
        radio
    };
    indices.map(radio).collect()
}

fn positions(fields: &mut Fields, array: &str) -> Vec<Numbers<3>> {
    fn position(value: &Value) -> Result<Numbers<3>, String> {
        value.as_array().ok_or("expected [x, y, z]")?.iter().map(number).collect::<Result<Vec<_>, _>>()?.try_into()
    }
    let table = format!("antennas.{array}_locations");
    fields.origin(&format!("antennas.{array}"), &table);
    let listed = fields.required(&table, count).unwrap_or(0);
    let count_path = format!("antennas.{array}_antenna_count");
    if let Some(stated) = fields.required(&count_path, whole::<usize>).filter(|&stated| stated != listed) {
        fields.refuse(&count_path, format!("{count_path} is {stated}, but {table} has {listed}"));
    }
    let mut positions = vec![Numbers([0.0; 3]); listed];
    for (index, place) in positions.iter_mut().enumerate() {
        fields.set(place, &format!("antennas.{array}.{index}"), &format!("{table}.{index}"), position);
    }

    if fields.optional("antennas.standard_positions", flag) == Some(true)
        && let Some(spacing_m) = fields.required(&format!("antennas.{array}_antenna_spacing"), number)
    {
        let out_of_line = |pair: &[Numbers<3>]| {
            let step_m = [spacing_m, 0.0, 0.0];
            (0..3).any(|axis| (pair[1].0[axis] - pair[0].0[axis] - step_m[axis]).abs() > POSITION_TOLERANCE_M)
        };
        if let Some(before) = positions.windows(2).position(out_of_line) {
            let index = before + 1;
            let message =
                format!("with standard_positions, {array} antenna {index} must be {spacing_m} m along from {before}");
            fields.refuse(&format!("{table}.{index}"), message);
        }
    }
    positions
}

fn limits(fields: &mut Fields) -> Limits {
    let khz = |hz: &Value| Ok(number(hz)? / 1e3);
    // Rounded to a picosecond, or 60e-6 s would be 59.99999999999999 us.
    let us = |seconds: &Value| Ok((number(seconds)? * 1e12).round() / 1e6);
    let mut limits = Limits::default();
    fields.set(&mut limits.min_freq_khz, "limits.min_freq_khz", "min_freq", khz);
    fields.set(&mut limits.max_freq_khz, "limits.max_freq_khz", "max_freq", khz);
    fields.set(&mut limits.min_pulse_len_us, "limits.min_pulse_len_us", "min_pulse_length", number);
    fields.set(&mut limits.min_tau_spacing_us, "limits.min_tau_spacing_us", "min_tau_spacing_length", number);
    fields.set(&mut limits.min_pulse_separation_us, "limits.min_pulse_separation_us", "min_pulse_separation", number);
    fields.set(&mut limits.pulse_ramp_us, "limits.pulse_ramp_us", "pulse_ramp_time", us);
    fields.set(&mut limits.tr_window_us, "limits.tr_window_us", "tr_window_time", us);
    fields.set(&mut limits.max_amplitude, "limits.max_amplitude", "max_usrp_dac_amplitude", number);
    fields.set(&mut limits.master_clock_hz, "limits.master_clock_hz", "usrp_master_clock_rate", number);
    fields.set(&mut limits.max_tx_rate_hz, "limits.max_tx_rate_hz", "max_tx_sample_rate", number);
    fields.set(&mut limits.max_rx_rate_hz, "limits.max_rx_rate_hz", "max_rx_sample_rate", number);
    fields.set(&mut limits.max_output_rate_hz, "limits.max_output_rate_hz", "max_output_sample_rate", number);
    fields.set(&mut limits.max_filter_stages, "limits.max_filter_stages", "max_filtering_stages", whole);
    fields.set(&mut limits.max_taps_per_stage, "limits.max_taps_per_stage", "max_filter_taps_per_stage", whole);
    limits
}

fn usrp(fields: &mut Fields) -> Usrp {
    let address = |value: &Value| {
        Ok(Some(text(value)?.trim_start_matches("addr=").to_owned()).filter(|address| !address.is_empty()))
    };
    let mut usrp = Usrp::default();
    fields.set(&mut usrp.device_args, "usrp.device_args", "device_options", text);
    fields.set(&mut usrp.clock_address, "usrp.clock_address", "gps_octoclock_addr", address);
    fields.set(&mut usrp.clock_source, "usrp.clock_source", "ref", word);
    fields.set(&mut usrp.time_source, "usrp.time_source", "pps", word);
    fields.set(&mut usrp.tx_subdev, "usrp.tx_subdev", "tx_subdev", text);
    fields.set(&mut usrp.rx_subdev, "usrp.rx_subdev", "main_rx_subdev", text);
    fields.set(&mut usrp.gpio_bank_high, "usrp.gpio_bank_high", "gpio_bank_high", text);
    fields.set(&mut usrp.gpio_bank_low, "usrp.gpio_bank_low", "gpio_bank_low", text);
    fields.set(&mut usrp.rx_only_mask, "usrp.rx_only_mask", "atr_rx", whole);
    fields.set(&mut usrp.tx_only_mask, "usrp.tx_only_mask", "atr_tx", whole);
    fields.set(&mut usrp.tr_mask, "usrp.tr_mask", "atr_xx", whole);
    fields.set(&mut usrp.idle_mask, "usrp.idle_mask", "atr_0x", whole);
    fields.set(&mut usrp.low_power_mask, "usrp.low_power_mask", "lo_pwr", whole);
    fields.set(&mut usrp.agc_mask, "usrp.agc_mask", "agc_st", whole);
    fields.set(&mut usrp.test_mode_mask, "usrp.test_mode_mask", "tst_md", whole);
    fields.set(&mut usrp.status_delay_us, "usrp.status_delay_us", "agc_signal_read_delay", whole);
    if fields.optional("intf_rx_subdev", text).is_some_and(|subdev| subdev != usrp.rx_subdev) {
        fields.refuse("intf_rx_subdev", "intf_rx_subdev must equal main_rx_subdev: all radios share one".into());
    }
    usrp
}
