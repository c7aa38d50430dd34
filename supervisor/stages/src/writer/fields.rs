//! What the data files say about a slice, from the site, the plan and the period.

use australis_formats::{Averaging, ClearFrequencyBand, FileFields, RecordFields, VERSION};
use australis_plan::Slice;
use australis_site::Site;
use num_complex::Complex32;

use crate::period::Opened;

/// The slice's antennas that are in use, each with its place in the slice's list. `first` is the array's first number.
fn in_use(antennas: &[usize], first: usize, works: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    antennas.iter().map(|antenna| first + antenna).enumerate().filter(|&(_, antenna)| works(antenna)).collect()
}

pub fn fields(site: &Site, simulated: bool, opened: &Opened, slice: &Slice) -> (FileFields, RecordFields) {
    let (plan, step, freq_khz) = (&opened.plan, opened.beam_step(), opened.message.freqs_khz[slice.id]);
    let main = in_use(&slice.rx_main_antennas, 0, |antenna| opened.receives(antenna));
    let intf = in_use(&slice.rx_intf_antennas, plan.main_array.len(), |antenna| opened.receives(antenna));
    let tx = in_use(&slice.tx_antennas, 0, |antenna| opened.transmits(antenna));
    let numbers = |used: &[(usize, usize)]| used.iter().map(|&(_, antenna)| antenna as u32).collect();
    let columns = |rows: &[Vec<Complex32>], used: &[(usize, usize)]| {
        rows.iter().flat_map(|row| used.iter().map(|&(place, _)| row[place])).collect()
    };
    let search = opened.period().search.as_ref().zip(slice.search());
    let heard = opened.message.searches.iter().find(|search| search.slice_id as usize == slice.id);

    let hardware = &site.hardware;
    let file = FileFields {
        version: VERSION.into(),
        station: site.station.clone(),
        station_location: [hardware.latitude_deg, hardware.longitude_deg, hardware.altitude_m]
            .map(|value| value as f32),
        antenna_locations_m: site.main.iter().chain(&site.intf).map(|a| a.position_m.map(|m| m as f32)).collect(),
        rx_main_antennas: numbers(&main),
        rx_intf_antennas: numbers(&intf),
        tx_antennas: numbers(&tx),
        experiment_id: if opened.run.embargo { -plan.cpid } else { plan.cpid },
        experiment_name: plan.name.clone(),
        experiment_comment: match (simulated, plan.comment.as_str()) {
            (false, comment) => comment.into(),
            (true, "") => "simulated".into(),
            (true, comment) => format!("{comment} (simulated)"),
        },
        scheduling_mode: opened.run.scheduling_mode.clone(),
        num_slices: plan.num_slices(slice.id) as u32,
        slice_id: slice.id as u32,
        slice_comment: slice.comment.clone(),
        slice_interfacing: slice.slice_interfacing(),
        averaging_method: match slice.averaging_method {
            australis_plan::Averaging::Mean => Averaging::Mean,
            australis_plan::Averaging::Median => Averaging::Median,
        },
        blanked_samples: plan.blanks(slice.id),
        data_normalization_factor: slice.decimation_scheme.gain(),
        first_range_km: slice.first_range_km as f32,
        first_range_rtt_us: slice.first_range_rtt_us() as f32,
        range_sep_km: slice.range_sep_km() as f32,
        num_ranges: slice.num_ranges,
        pulses: slice.pulse_sequence.clone(),
        lag_pulses: slice.lag_table.clone(),
        tau_spacing_us: slice.tau_spacing_us,
        tx_pulse_len_us: slice.pulse_len_us,
        rx_sample_rate_hz: slice.decimation_scheme.output_rate_hz(),
        cfs: search.map(|(sequence, keys)| ClearFrequencyBand {
            range_khz: keys.range_khz.map(i64::from),
            offsets_hz: (0..sequence.fft_n).map(|bin| sequence.bin_offset_hz(bin)).collect(),
        }),
    };

    let (rx_weights, tx_weights) =
        (plan.rx_weights(slice.id, step, freq_khz), plan.tx_weights(slice.id, step, freq_khz));
    let record = RecordFields {
        freq_khz: freq_khz as u32,
        beam_nums: slice.rx_beams(step).iter().map(|&beam| beam as u32).collect(),
        beam_azms_deg: slice.rx_beams(step).iter().map(|&beam| slice.beam_angle_deg[beam]).collect(),
        scan_start_marker: opened.message.scan_marker,
        rx_main_excitations: columns(&rx_weights.main, &main),
        rx_intf_excitations: columns(&rx_weights.intf, &intf),
        tx_excitations: tx.iter().map(|&(_, antenna)| tx_weights[antenna]).collect(),
        cfs_masks: heard.map(|search| search.usable.clone()).unwrap_or_default(),
        cfs_noise_db: heard.map(|search| search.level_db.clone()).unwrap_or_default(),
        ..RecordFields::default()
    };
    (file, record)
}
