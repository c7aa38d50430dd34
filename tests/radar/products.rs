//! The files of a running radar, in the community's readers.

use australis_testkit::{Finish, Radar, australis, python, radar, reference, root};
use serde_json::Value;

use crate::data::{records, target, totals};

/// When the second averaging period of a mode ends, at the latest.
fn two_periods_s(mode: &str) -> f64 {
    let checked: Value = serde_json::from_str(&australis!("check", mode, "--json").succeeds()).unwrap();
    let plan = &checked["plan"];
    plan["order"].as_array().unwrap()[..2].iter().fold(0.0, |free_s: f64, turn| {
        let period =
            &plan["scans"][turn[0].as_u64().unwrap() as usize]["averaging_periods"][turn[1].as_u64().unwrap() as usize];
        let length_s =
            period["intt"].as_f64().map_or_else(|| 0.1 * period["intn"].as_f64().unwrap(), |intt| intt / 1e3);
        turn[3].as_f64().unwrap_or(free_s + 0.1) + length_s
    })
}

fn run_modes(half: usize) {
    let mut python = python!();
    let run = |mode: &str| -> Radar {
        let radar = radar!();
        radar.write("scene.toml", target(0.0, 300.0));
        let (output, log) = radar.fast(&format!("{mode} --scene scene.toml --duration {}", two_periods_s(mode)));
        let [_, dropped, written] = totals(&output);
        assert!(dropped == 0 && written >= 2 && !log.contains("alarm"), "{mode}: {output}{log}");
        radar
    };
    let radars: Vec<Radar> = australis_experiment::mode_names().skip(half).step_by(2).map(run).collect();
    let files = radars.iter().flat_map(|radar| radar.files(".h5"));
    let times = python.arg(root().join("tests/radar/rawacf_times.py")).args(files).succeeds();
    assert!(radars.len() >= 25 && times.lines().count() >= 2 * 24);
}

#[test]
fn half_of_the_modes_run_two_periods_into_files_that_pydarnio_reads() {
    run_modes(0);
}

#[test]
fn the_other_half_do_too() {
    run_modes(1);
}

#[test]
fn a_borealis_site_is_simulated_under_its_own_name_and_number() {
    let (radar, mut python) = (radar!(), python!());
    std::os::unix::fs::symlink(reference!("sites"), radar.path("sites")).unwrap();
    radar.fast("normalscan --site sites/sas_config.ini --radio sim --rawacf-format dmap --duration 0.3");
    let script = "import dmap, sys; r = dmap.read_rawacf(sys.argv[1], mode='strict')[0]; print(r['stid'], r['combf'])";
    let fields = python.args(["-c", script]).args(radar.files(".sas.a.rawacf")).succeeds();
    assert!(fields.starts_with("5 ") && fields.contains("simulated"), "{fields}");
}

#[test]
fn the_log_tells_of_a_mode_that_stores_nothing_and_sees_no_echo_in_noise() {
    let radar = radar!();
    assert!(radar.fast("widebeam_2tx --products rawacf --duration 0.3").1.contains("alarm nothing_stored"));
    radar.write("empty.toml", "");
    let (_, log) = radar.fast("normalscan --scene empty.toml --duration 0.3");
    assert!(log.contains("3 sequences") && log.contains("no echo"), "{log}");
}

#[test]
fn the_command_line_reaches_the_files() {
    let radar = radar!();
    radar.fast("normalscan --set freq=10501 --mode special --embargo --products bfiq --duration 0.2");
    let record = &records(&radar, "20300101.0000.00.tst.0.bfiq.h5")[0];
    assert_eq!((record.fields.freq_khz, record.file.experiment_id), (10_501, -151));
    assert_eq!((record.file.scheduling_mode.as_str(), radar.files("").len()), ("special", 1));
}
