//! The datasets of the v1.0 layout: which product has which, with their types, units and dimensions.

use super::dataset::{Axis, Dataset as D, Type, Values};
use crate::{Data, Product, Record, VERSION};

const BEAM: Axis = ("beam", &["beam_azms", "beam_nums"]);
const SEQUENCE: Axis = ("sequence", &["sqn_timestamps"]);
const ANTENNA: Axis = ("antenna", &["rx_antennas"]);
const TIME: Axis = ("time", &["sample_time"]);
const BIN: Axis = ("freq", &["cfs_freqs"]);
const VOLTS: &str = "a.u. ~ V";
const WATTS: &str = "a.u. ~ W";

/// The datasets of the `metadata` group, which every record links to.
pub fn file_datasets(record: &Record) -> Vec<D<'_>> {
    let mut datasets = site_and_experiment(record);
    if record.product() != Product::Rawrf {
        datasets.extend(slice(record));
    }
    datasets.extend(sampling(record));
    datasets
}

fn antennas<'a>(name: &'static str, numbers: &[u32]) -> D<'a> {
    D::list(name, numbers.iter().map(|&number| i64::from(number)))
}

fn site_and_experiment(record: &Record) -> Vec<D<'_>> {
    let file = &*record.file;
    let on_site = file.antenna_locations_m.len();
    let mut datasets = vec![
        D::array("antenna_locations", &[on_site, 3], file.antenna_locations_m.as_flattened())
            .about("Where each antenna stands: along the array, along boresight and up")
            .units("m")
            .axes(&[("antenna", &["antennas"]), ("local_coord", &["local_coord"])]),
        D::list("antennas", 0..on_site as u32)
            .about("Every antenna of the site, main array first")
            .axes(&[("antenna", &[])])
            .scale("antennas"),
        D::list("blanked_samples", file.blanked_samples.iter().copied())
            .about("Filtered samples taken during a transmission; they are not zeroed")
            .axes(&[("time", &[])]),
        D::text("borealis_git_hash", VERSION).about("Version of the layout, then of the program that wrote it"),
        D::text("experiment_comment", &file.experiment_comment).about("The experiment's own note"),
        D::scalar("experiment_id", file.experiment_id).about("Control program id; negative under embargo"),
        D::text("experiment_name", &file.experiment_name).about("The experiment that was running"),
        D::texts("global_coord", &["lat", "lon", "alt"])
            .about("The parts of station_location")
            .axes(&[("global_coord", &[])])
            .scale("global coord"),
        D::texts("local_coord", &["x", "y", "z"])
            .about("The parts of an antenna's location")
            .axes(&[("local_coord", &[])])
            .scale("local coord"),
        D::scalar("num_slices", i64::from(file.num_slices)).about("Slices that shared the averaging period"),
        antennas("rx_main_antennas", &file.rx_main_antennas)
            .about("Main antennas that received")
            .scale("rx_main_antennas"),
        D::text("samples_data_type", "complex float").about("Number type of the samples"),
        D::text("scheduling_mode", &file.scheduling_mode).about("Kind of time: common, special or discretionary"),
        D::text("station", &file.station).about("Three-letter code of the radar"),
        D::list("station_location", file.station_location)
            .about("Degrees north, degrees east and metres up")
            .axes(&[("global_coord", &["global_coord"])]),
        antennas("tx_antennas", &file.tx_antennas).about("Antennas that transmitted").scale("tx antenna"),
    ];
    let interferometer = antennas("rx_intf_antennas", &file.rx_intf_antennas);
    datasets.extend(interferometer.about("Interferometer antennas that received").scale("rx_intf_antennas").if_any());
    datasets
}

fn slice(record: &Record) -> Vec<D<'_>> {
    let file = &*record.file;
    let is_rawacf = record.product() == Product::Rawacf;
    let mut datasets = vec![
        D::scalar("data_normalization_factor", file.data_normalization_factor)
            .about("Gain of the filters, which has not been divided out"),
        D::scalar("first_range", file.first_range_km).about("Distance to gate 0").units("km"),
        D::scalar("first_range_rtt", file.first_range_rtt_us).about("Time to gate 0 and back").units("μs"),
        D::texts("lag_pulse_descriptors", &["first pulse", "second pulse"])
            .about("The columns of lag_pulses")
            .scale("lag_pulse_descriptors"),
        D::list("pulses", file.pulses.iter().copied())
            .about("When each pulse is sent, in steps of tau_spacing")
            .axes(&[("pulse", &[])])
            .scale_if(!is_rawacf, "pulse"),
        D::list("range_gates", 0..file.num_ranges).about("Gate numbers").scale_if(is_rawacf, "range gate"),
        D::scalar("range_sep", file.range_sep_km).about("Distance from one gate to the next").units("km"),
        D::text("slice_comment", &file.slice_comment).about("The slice's own note"),
        D::scalar("slice_id", file.slice_id).about("Which of the experiment's slices this is"),
        D::text("slice_interfacing", &file.slice_interfacing).about("How it shares time with each other slice"),
        D::scalar("tau_spacing", file.tau_spacing_us).about("The step of the pulse table").units("μs"),
        D::scalar("tx_pulse_len", file.tx_pulse_len_us).about("Length of a pulse").units("μs"),
    ];
    let lags = file.lag_pulses.len();
    if lags > 0 {
        datasets.extend([
            D::list("lag_numbers", file.lag_pulses.iter().map(|&[first, second]| second.abs_diff(first)))
                .about("Time between each lag's two pulses")
                .units("tau_spacing")
                .scale_if(is_rawacf, "lag"),
            D::array("lag_pulses", &[lags, 2], file.lag_pulses.as_flattened())
                .about("Positions of each lag's two pulses")
                .units("tau_spacing")
                .axes(&[("lag", &["lags"]), ("pulse", &["lag_pulse_descriptors"])]),
            D::list("lags", 0..lags as u32).about("Rows of the lag table").scale("lag"),
        ]);
    }
    if let Some(band) = &file.cfs {
        datasets.extend([
            D::list("cfs_freqs", band.offsets_hz.iter().copied())
                .about("Bins of the clear frequency search, from the middle of its band")
                .units("Hz")
                .axes(&[("freq", &[])])
                .scale("freq"),
            D::list("cfs_range", band.range_khz.map(|khz| khz.saturating_mul(1000)))
                .about("Ends of the band searched for a clear frequency")
                .units("Hz"),
        ]);
    }
    datasets
}

fn sampling(record: &Record) -> Vec<D<'_>> {
    let file = &*record.file;
    let times_us = |rate_hz: f64| (0..record.num_samples()).map(move |index| index as f64 * 1e6 / rate_hz);
    let time = |dataset: D<'static>| {
        dataset.about("Time of each sample after the first").units("μs").axes(&[("time", &[])]).scale("sample_time")
    };
    let float_time = |rate_hz| time(D::list("sample_time", times_us(rate_hz).map(|us| us as f32)));
    let rate = |dataset: D<'static>| dataset.about("Rate of the samples").units("Hz");
    let filtered_rate = rate(D::scalar("rx_sample_rate", file.rx_sample_rate_hz));
    let receiving = antennas("rx_antennas", &file.rx_antennas()).about("Antennas that received").scale("rx antenna");
    match &record.data {
        Data::Rawacf(_) => vec![
            filtered_rate,
            D::text("averaging_method", file.averaging_method.name()).about("How the sequences were combined"),
        ],
        Data::Bfiq(_) => vec![
            filtered_rate,
            time(D::list("sample_time", times_us(file.rx_sample_rate_hz).map(|us| us.round() as i32))),
            D::texts("antenna_arrays", &["main", "intf"][..file.num_arrays()])
                .about("The arrays that beams were formed from")
                .scale("array"),
        ],
        Data::AntennasIq(_) => vec![filtered_rate, float_time(file.rx_sample_rate_hz), receiving],
        Data::Rawrf(raw) => vec![
            rate(D::scalar("rx_sample_rate", raw.sample_rate_hz as f32)),
            float_time(raw.sample_rate_hz),
            receiving,
            D::scalar("rx_center_freq", raw.center_freq_khz).about("Where the receivers were tuned").units("kHz"),
        ],
    }
}

/// The datasets that exist only in the record's own group.
pub fn record_datasets(record: &Record) -> Vec<D<'_>> {
    let (file, fields, product) = (&*record.file, &record.fields, record.product());
    let (sequences, beams) = (record.num_sequences(), fields.beam_nums.len());
    let mut datasets = vec![
        D::scalar("agc_status_word", fields.agc_status_word).about("A bit for each transmitter with an AGC fault"),
        D::array("beam_azms", &[beams], &fields.beam_azms_deg)
            .about("Direction of each beam, clockwise from boresight")
            .units("degrees")
            .axes(&[("beam", &[])])
            .scale("beam direction"),
        D::array("beam_nums", &[beams], &fields.beam_nums)
            .about("Number of each beam")
            .axes(&[("beam", &[])])
            .scale("beam number"),
        D::scalar("freq", fields.freq_khz).about("Carrier frequency").units("kHz"),
        D::flag("gps_locked", fields.gps_locked).about("Whether GPS stayed locked through the period"),
        D::scalar("gps_to_system_time_diff", fields.gps_to_system_time_diff_s)
            .about("Widest gap between GPS time and the host's")
            .units("s"),
        D::scalar("int_time", fields.int_time_s).about("How long the period took").units("s"),
        D::scalar("lp_status_word", fields.lp_status_word).about("A bit for each transmitter with low power"),
        D::scalar("num_sequences", sequences as i64).about("Sequences in this record"),
        D::flag("scan_start_marker", fields.scan_start_marker).about("Whether a scan starts here"),
        D::array("sqn_timestamps", &[sequences], &fields.sqn_timestamps)
            .about("Time of each sequence's first pulse")
            .units("seconds since 1970-01-01 00:00:00 UTC")
            .axes(&[("sequence", &[])])
            .scale_if(product != Product::Rawacf, "timestamp"),
    ];
    let mut optional = vec![
        D::array("rx_main_excitations", &[beams, file.rx_main_antennas.len()], &fields.rx_main_excitations)
            .about("Weight of each main antenna in each beam")
            .axes(&[BEAM, ("antenna", &["rx_main_antennas"])]),
        D::array("rx_intf_excitations", &[beams, file.rx_intf_antennas.len()], &fields.rx_intf_excitations)
            .about("Weight of each interferometer antenna in each beam")
            .axes(&[BEAM, ("antenna", &["rx_intf_antennas"])]),
        D::array("tx_excitations", &[file.tx_antennas.len()], &fields.tx_excitations)
            .about("Amplitude and phase sent from each antenna")
            .units("a.u.")
            .axes(&[("antenna", &["tx_antennas"])]),
    ];
    if product != Product::Rawrf {
        optional.extend([
            D::flags("cfs_masks", &fields.cfs_masks).about("Bins that the search was free to choose").axes(&[BIN]),
            D::list("cfs_noise", fields.cfs_noise_db.iter().map(|&level| f64::from(level)))
                .about("Power that the search found in each bin")
                .units("a.u. ~ dBW")
                .axes(&[BIN]),
            D::array("noise_power", &[beams], &fields.noise_power)
                .about("Measured noise of each beam, as lag 0 of main_acfs would read it")
                .units(WATTS)
                .axes(&[BEAM]),
        ]);
    }
    if matches!(product, Product::AntennasIq | Product::Bfiq) {
        optional.push(
            D::array("pulse_phase_offset", &[sequences, file.pulses.len()], &fields.pulse_phase_offset_deg)
                .about("Phase added to each pulse; the samples are not decoded")
                .units("degrees")
                .axes(&[SEQUENCE, ("pulse", &["pulses"])]),
        );
    }
    datasets.extend(optional.into_iter().chain(measurements(record)).filter_map(D::if_any));
    datasets
}

fn measurements(record: &Record) -> Vec<D<'_>> {
    let file = &*record.file;
    let (sequences, beams, samples) = (record.num_sequences(), record.fields.beam_nums.len(), record.num_samples());
    let receiving = file.rx_antennas().len();
    let products = |name, values, description| {
        D::array(name, &[beams, file.num_ranges as usize, file.lag_pulses.len()], values)
            .about(description)
            .units(WATTS)
            .axes(&[BEAM, ("range", &["range_gates"]), ("lag", &["lag_numbers"])])
    };
    match &record.data {
        Data::Rawacf(acfs) => vec![
            products("main_acfs", &acfs.main, "Averaged lag products of the main array"),
            products("intf_acfs", &acfs.intf, "Averaged lag products of the interferometer"),
            products("xcfs", &acfs.cross, "Averaged products of interferometer and conjugate main array"),
        ],
        Data::Bfiq(data) => vec![
            D::array("bfiq_data", &[file.num_arrays(), sequences, beams, samples], data)
                .about("Filtered samples of each array's beams")
                .units(VOLTS)
                .axes(&[("array", &["antenna_arrays"]), SEQUENCE, ("beam", &["beam_nums", "beam_azms"]), TIME]),
        ],
        Data::AntennasIq(data) => vec![
            D::array("antennas_iq_data", &[receiving, sequences, samples], data)
                .about("Filtered samples of each antenna")
                .units(VOLTS)
                .axes(&[ANTENNA, SEQUENCE, TIME]),
        ],
        Data::Rawrf(raw) => vec![
            D::new("rawrf_data", Type::Complex, &[sequences, receiving, samples], Values::Raw(raw))
                .about("Wide-band samples of each antenna")
                .units(VOLTS)
                .axes(&[SEQUENCE, ANTENNA, TIME]),
        ],
    }
}
