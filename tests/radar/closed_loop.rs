//! A simulated target goes out as transmit samples and comes back in the files.

use std::f64::consts::{PI, TAU};

use australis_testkit::{Radar, radar};

use crate::data::{Echo, LIGHT_MPS, experiment, records, start_s, target};

fn run(slices: &[&str], scene: &str, words: &str) -> Radar {
    let radar = radar!();
    radar.write("test.toml", experiment("Test", slices));
    radar.write("scene.toml", scene);
    radar.fast(&format!("test.toml --scene scene.toml --products rawacf {words}"));
    radar
}

#[test]
fn a_target_has_its_gate_velocity_power_and_interferometer_phase() {
    let short = "pulse_len = 100; num_ranges = 225; decimation_scheme = 'gates_15km'";
    for (beam_deg, velocity_mps, freq_khz, keys, snr_db) in [
        (11.34, 400.0, 10_501.0, "", 30.0),
        (-21.06, -650.0, 10_501.0, "", 30.0),
        (-4.86, 250.0, 13_000.0, "decimation_scheme = 'four_stage'", 30.0),
        (14.58, -300.0, 10_501.0, short, 28.0),
        (-14.58, 900.0, 12_347.0, short, 28.0),
    ] {
        let keys = format!("freq = {freq_khz}; intn = 30; beam_angle = [{beam_deg}]; {keys}");
        let radar = run(&[&keys], &target(beam_deg, velocity_mps), "--duration 2.8");
        let echo = Echo::of(&records(&radar, "rawacf.h5")[0], 0);
        echo.assert_is(velocity_mps, snr_db);

        // The demo's interferometer is 1.5 m to the right and 100 m in front, and its cables are 0.478 us longer.
        let across = f64::sin(f64::to_radians(beam_deg));
        let ahead = (20f64.to_radians().cos().powi(2) - across.powi(2)).sqrt();
        let expected_rad = TAU * freq_khz * 1e3 * ((1.5 * across + 100.0 * ahead) / LIGHT_MPS - 0.478e-6);
        assert!(((echo.intf_phase_rad - expected_rad + PI).rem_euclid(TAU) - PI).abs() < 0.1, "{echo:?}");
    }
}

#[test]
fn both_slices_see_the_target_under_each_kind_of_interfacing() {
    // Slices that are sent together share the amplitude, and those far apart make the radios retune.
    for (kind, freq_khz, snr_db) in
        [("SCAN", 16_503, 30.0), ("AVEPERIOD", 16_503, 30.0), ("SEQUENCE", 12_203, 30.0), ("CONCURRENT", 12_203, 24.0)]
    {
        let second = format!("freq = {freq_khz}; intn = 16; interfacing = {{ 0 = '{kind}' }}");
        let radar = run(&["freq = 10501; intn = 16", &second], &target(0.0, -420.0), "--duration 4.4");
        for (slice, freq_khz) in [(0, 10_501), (1, freq_khz)] {
            let records = records(&radar, &format!("{slice}.rawacf.h5"));
            assert_eq!(records[0].fields.freq_khz, freq_khz);
            assert_eq!(records[0].num_sequences(), if kind == "SEQUENCE" { 8 } else { 16 });
            let whole = records.iter().filter(|record| record.num_sequences() >= 8);
            whole.for_each(|record| Echo::of(record, 0).assert_is(-420.0, snr_db));
        }
    }
}

#[test]
fn a_delayed_slice_and_one_with_other_pulses_keep_their_range_and_phase() {
    let eight = "pulse_sequence = [0, 14, 22, 24, 27, 31, 42, 43]; tau_spacing = 1500";
    for (keys, snr_db) in
        [("seqoffset = 150", 24.0), ("seqoffset = 350", 30.0), ("seqoffset = 1000", 30.0), (eight, 24.0)]
    {
        let second = format!("freq = 12203; intn = 16; interfacing = {{ 0 = 'CONCURRENT' }}; {keys}");
        let radar = run(&["freq = 10501; intn = 16", &second], &target(0.0, 500.0), "--duration 1.5");
        for slice in 0..2 {
            Echo::of(&records(&radar, &format!("{slice}.rawacf.h5"))[0], 0).assert_is(500.0, snr_db);
        }
    }
}

#[test]
fn a_random_phase_code_is_recorded_and_undone() {
    let keys = "freq = 10501; intn = 16; averaging_method = 'median'; pulse_phase_offset = { kind = 'random_uniform', degrees = [-180, 180] }";
    let radar = run(&[keys], &target(0.0, 350.0), "--duration 1.5 --products antennas_iq");
    Echo::of(&records(&radar, "rawacf.h5")[0], 0).assert_is(350.0, 30.0);
    let offsets_deg = &records(&radar, "antennas_iq.h5")[0].fields.pulse_phase_offset_deg;
    assert_eq!(offsets_deg.len(), 16 * 7);
    assert_ne!(offsets_deg[..7], offsets_deg[7..14]);
}

#[test]
fn a_full_field_of_view_record_has_the_target_in_its_own_beam() {
    for (beam, beam_deg) in [(3, -14.58), (12, 14.58)] {
        let radar = radar!();
        radar.write("scene.toml", target(beam_deg, 300.0));
        radar.fast("full_fov --scene scene.toml --products rawacf --duration 3.8");
        let record = &records(&radar, "rawacf.h5")[0];
        let echoes: Vec<Echo> = (0..16).map(|beam| Echo::of(record, beam)).collect();
        assert_eq!((0..16).max_by(|&a, &b| echoes[a].snr_db.total_cmp(&echoes[b].snr_db)), Some(beam), "{echoes:?}");
        echoes[beam].assert_is(300.0, echoes[beam].snr_db);
    }
}

#[test]
fn measured_cable_delays_are_made_up_for() {
    let delays = |step: usize| {
        (0..16).map(|antenna| format!("m{antenna} = {}", antenna * step % 97)).collect::<Vec<_>>().join(", ")
    };
    let keys = format!("[antennas]\ntx_delay_ns = {{ {} }}\nrx_delay_ns = {{ {} }}\n", delays(37), delays(61));
    let site = include_str!("../../config/demo.toml").replace("[antennas]\n", &keys);
    let radar = radar!();
    radar.write("site.toml", format!("loopback_delay_ns = 120000\n{site}"));
    radar.write("test.toml", experiment("Test", &["freq = 10501; intn = 16; beam_angle = [8.1]"]));
    radar.write("scene.toml", target(8.1, 200.0).replace("snr_db = 30", "snr_db = 70"));
    radar.fast("test.toml --site site.toml --scene scene.toml --products antennas_iq,rawacf --duration 1.5");
    assert!((Echo::of(&records(&radar, "rawacf.h5")[0], 0).snr_db - 70.0).abs() < 1.0);

    let record = &records(&radar, "antennas_iq.h5")[0];
    let row = |antenna: usize| &crate::data::samples(record)[antenna * 16 * record.num_samples()..];
    let weighted = |antenna: usize| row(antenna)[28] * record.fields.rx_main_excitations[antenna];
    assert!((1..16).all(|antenna| (weighted(antenna) / weighted(0)).arg().to_degrees().abs() < 1.0));
}

#[test]
fn normalscan_has_41_sequences_in_each_slot_and_one_seed_gives_one_result() {
    let [first, second] = [(); 2].map(|()| {
        let radar = radar!();
        radar.fast("normalscan --duration 7.4");
        (records(&radar, "rawacf.h5"), records(&radar, "antennas_iq.h5"))
    });
    let slots: Vec<_> =
        first.0.iter().map(|record| ((start_s(record) * 1e3).round(), record.num_sequences())).collect();
    assert_eq!(slots, [(0.0, 41), (3700.0, 41)]);
    assert!(first.1.iter().map(crate::data::samples).eq(second.1.iter().map(crate::data::samples)));
    assert_eq!(first.0[0].file.experiment_comment, "simulated");
}

#[test]
fn ten_seconds_of_continuous_iq_have_every_sample_and_no_step_in_phase() {
    let radar = radar!();
    radar.write("test.toml", experiment("Test", &["freq = 10501; intt = 2000; rxonly = true; continuous = true"]));
    radar.write("scene.toml", "[[interferer]]\nfreq_khz = 10501.123\nsnr_db = 60");
    radar.fast("test.toml --scene scene.toml --products antennas_iq --duration 10.1");
    let records = records(&radar, "antennas_iq.h5");
    let first_antenna = |record| &crate::data::samples(record)[..record.num_sequences() * record.num_samples()];
    let stream: Vec<_> = records.iter().flat_map(first_antenna).collect();

    let last = records.last().unwrap();
    let span_s = last.fields.sqn_timestamps.last().unwrap() - records[0].fields.sqn_timestamps[0];
    assert_eq!(stream.len() - last.num_samples(), (span_s / 300e-6).round() as usize);
    assert!(stream.len() >= 33_333);
    let step_rad = TAU * 123.0 * 300e-6;
    assert!(stream.windows(2).all(|pair| (f64::from((pair[1] / pair[0]).arg()) - step_rad).abs() < 0.01));
}
