//! The files of a simulated run: in the community's readers, reprocessed, recovered and fitted.

use std::path::{Path, PathBuf};

use australis_formats::dmap::{Echo, Fitacf};
use australis_testkit::{Finish, Signal, eventually, python, radar, reference, signal};

use crate::{check, fit::fits, reprocessed};

fn experiment(keys: &str) -> String {
    let pulses = "pulse_sequence = [0, 9, 12, 20, 22, 26, 27]\ntau_spacing = 2400\npulse_len = 300";
    let beams = format!("beam_angle = {:?}", (0..16).map(|beam| 3.24 * (f64::from(beam) - 7.5)).collect::<Vec<_>>());
    let rest = "num_ranges = 75\nfirst_range = 180\nfreq = 10501\nacf = true\nxcf = true\nacfint = true";
    format!("cpid = 9100\nname = 'Test'\n[[slice]]\n{pulses}\n{beams}\n{rest}\n{}", keys.replace("; ", "\n"))
}

#[test]
fn every_product_has_borealiss_layout_and_follows_from_the_one_before() {
    let (samples, radar) = (reference!("formats/samples"), radar!());
    radar.write("test.toml", experiment("intn = 2; tx_beam_order = [3, 12]; rx_beam_order = [3, 12]"));
    radar.fast("test.toml --products rawacf,bfiq,antennas_iq,rawrf --duration 2.4");
    let endings = ["0.antennas_iq.h5", "0.bfiq.h5", "0.rawacf.h5", "rawrf.h5"];
    let ours = endings.map(|ending| radar.files(ending).remove(0));
    let sample = |ending| samples.join(format!("20250115.1200.00.sas.{ending}"));
    let pairs: Vec<_> = ours.iter().zip(endings).flat_map(|(ours, ending)| [ours.clone(), sample(ending)]).collect();
    check(python!(), "same_layout", &pairs);
    check(python!(), "pydarnio_reads", &ours);

    let made = |input: &Path, to| reprocessed(input, to, &radar.path("made"));
    let [antennas_iq, bfiq, rawacf, _] = &ours;
    check(python!(), "near_acfs", &[rawacf, &made(antennas_iq, "rawacf")]);
    check(python!(), "pydarnio_converts", &[rawacf, &made(rawacf, "dmap"), bfiq, &made(bfiq, "iqdat")]);
}

#[test]
fn recover_finishes_the_file_of_a_radar_that_was_killed() {
    let mut radar = radar!();
    radar.write("test.toml", experiment("intn = 2; tx_beam_order = [3]; rx_beam_order = [3]"));
    radar.start("test.toml --fast --products rawacf --rawacf-format dmap");
    let status = radar.until("records are written", |status| status["records_written"].as_u64() >= Some(2));
    assert!(radar.command("recover").succeeds().contains("the radar is writing it"));
    let stages = status["processes"].as_object().unwrap().values().map(|stage| stage["pid"].as_u64().unwrap() as u32);
    // The supervisor goes last, since a writer that outlives it closes its files.
    signal(radar.pid(), Signal::STOP);
    stages.chain([radar.pid()]).for_each(|pid| signal(pid, Signal::KILL));
    radar.wait();
    let day = radar.files(".part")[0].parent().unwrap().to_owned();
    assert!(radar.command("recover").arg(day).refuses().contains("give the data folder"));
    eventually("the file is whole", || radar.command("recover data").succeeds().contains("whole, with").then_some(()));
    assert_eq!(radar.command("recover --data-dir data").succeeds(), "data: no file was interrupted\n");
    let [rawacf]: [PathBuf; 1] = radar.files("").try_into().unwrap();
    radar.command("fit --out out.fitacf").arg(rawacf).succeeds();
    assert!(fits(&radar.path("out.fitacf")).len() as u64 >= status["records_written"].as_u64().unwrap());
}

#[test]
fn simulated_targets_are_fitted_with_their_velocity_width_and_elevation() {
    let targets: [(i16, f32, f32); 2] = [(24, 17.0, 400.0), (35, 28.0, -650.0)];
    let target = |(gate, elevation_deg, velocity_mps): (i16, f32, f32)| {
        // A beam is a cone about the array, so its middle lies further round the higher one looks.
        let azimuth_deg = (11.34f32.to_radians().sin() / elevation_deg.to_radians().cos()).asin().to_degrees();
        let range_km = 44.97 * f32::from(gate + 4);
        let place = format!("range_km = {range_km}\nazimuth_deg = {azimuth_deg}\nelevation_deg = {elevation_deg}");
        format!("[[target]]\n{place}\nvelocity_mps = {velocity_mps}\nwidth_mps = 50\nsnr_db = 30\n")
    };
    let radar = radar!();
    radar.write("test.toml", experiment("intn = 30; tx_beam_order = [11]; rx_beam_order = [11]"));
    radar.write("scene.toml", targets.map(target).concat());
    radar.fast("test.toml --scene scene.toml --products rawacf --duration 44");
    radar.command("fit data --out out.fitacf").succeeds();

    let records = &fits(&radar.path("out.fitacf"))[..16];
    for (gate, elevation_deg, velocity_mps) in targets {
        let median = |value: fn(&Echo) -> f32| {
            let in_gate = |fit: &Fitacf| value(fit.echoes.iter().find(|echo| echo.gate == gate).unwrap());
            let mut values: Vec<f32> = records.iter().map(in_gate).collect();
            values.sort_by(f32::total_cmp);
            values[7].midpoint(values[8])
        };
        let (v, w_l, elv) = (median(|echo| echo.v), median(|echo| echo.w_l), median(|echo| echo.elv));
        println!("gate {gate}: {v} m/s, {w_l} m/s wide, {elv} degrees up");
        assert!(
            (v - velocity_mps).abs() < 10.0 && (w_l / 50.0 - 1.0).abs() < 0.25 && (elv - elevation_deg).abs() < 2.0
        );
    }
}
