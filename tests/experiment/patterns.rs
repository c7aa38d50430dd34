//! `beam pattern` and `beam design`.

use australis_formats::Data;
use australis_formats::hdf5::Reader;
use australis_testkit::{Finish, Radar, australis, radar};
use serde_json::Value;

use crate::tables::{number, parse};

const GATE_KM: f64 = 44.968_868_7;
const SNR_DB: f64 = 50.0;

fn json(radar: &Radar, words: &str) -> Vec<Value> {
    serde_json::from_str(&radar.command(&format!("beam {words} --json")).succeeds()).unwrap()
}

fn figure(entry: &Value, key: &str) -> f64 {
    entry[key].as_f64().unwrap()
}

/// Puts targets across a beam, each in a gate of its own, and gives the worst miss of the computed two-way gain.
fn worst_miss_db(keys: &str, beam: usize, azimuths_deg: impl Iterator<Item = f64>) -> f64 {
    let (radar, targets) =
        (radar!(), azimuths_deg.enumerate().map(|(index, deg)| (8 + 3 * index, deg)).collect::<Vec<_>>());
    let target = |&(gate, deg): &(usize, f64)| {
        let range_km = (gate + 4) as f64 * GATE_KM;
        format!("[[target]]\nrange_km = {range_km}\nazimuth_deg = {deg}\nelevation_deg = 20\nsnr_db = {SNR_DB}\n")
    };
    radar.write("scene.toml", targets.iter().map(target).collect::<String>());
    let timing = "pulse_sequence = [0]\nnum_ranges = 150\nintn = 20\nlag_table = [[0, 0]]";
    radar.write("test.toml", format!("cpid = 9100\n[[slice]]\n{timing}\n{}", keys.replace("; ", "\n")));
    radar.fast("test.toml --scene scene.toml --products rawacf --duration 1.2");
    let record = Reader::open(&radar.files("rawacf.h5")[0]).unwrap().next().unwrap().unwrap();
    let Data::Rawacf(acfs) = &record.data else { panic!("not a rawacf") };
    let powers: Vec<_> = acfs.main[150 * beam..][..150].iter().map(|value| f64::from(value.re)).collect();
    let noise = powers[90..].iter().sum::<f64>() / 60.0;

    let gains = parse(&radar.command(&format!("beam pattern test.toml --elevation 20 --beam {beam} --csv")).succeeds());
    let miss_db = |&(gate, deg): &(usize, f64)| {
        let computed = gains.iter().find(|row| (number(row, "azimuth_deg") - deg).abs() < 0.01).unwrap();
        (10.0 * (powers[gate] / noise - 1.0).log10() - SNR_DB - number(computed, "two_way_db")).abs()
    };
    let worst_db = targets.iter().map(miss_db).max_by(f64::total_cmp).unwrap();
    println!("{keys}: the worst of {} targets misses by {worst_db:.2} dB", targets.len());
    worst_db
}

#[test]
fn two_way_patterns_agree_with_the_running_simulator_across_their_main_lobes() {
    let across = |middle_deg: f64, step_deg: f64| (-10..=10).map(move |k| middle_deg + step_deg * f64::from(k));
    let narrow = "preset = 'standard'; freq = 10800; beam_angle = [14.58]; beam_order = [0]";
    assert!(worst_miss_db(narrow, 0, across(15.5, 0.55)) < 1.0);
    let damaged =
        format!("{narrow}; tx_antennas = [0, 1, 2, 4, 5, 6, 8, 9]; rx_main_antennas = [2, 3, 4, 5, 6, 7, 8, 12]");
    assert!(worst_miss_db(&damaged, 0, across(15.5, 0.7)) < 1.0);
    let wide = "preset = ['standard', 'full_fov']; freq = 11350; rx_antenna_pattern = 'wide'";
    assert!(worst_miss_db(wide, 1, across(-22.5, 0.7)) < 1.0);
}

#[test]
fn pattern_prints_the_lobes_and_the_cost_of_dead_antennas_and_draws_them() {
    let radar = radar!();
    let lines = json(&radar, "pattern normalscan --beam 0 --without 3,7 --out beams.svg");
    assert!(lines.iter().map(|line| &line["pattern"]).eq(["transmit", "receive", "two-way"]));
    assert!(
        (figure(&lines[2], "pointing_deg") + 24.3).abs() < 0.01 && (figure(&lines[2], "loss_db") - 1.74).abs() < 0.01
    );
    assert!(std::fs::read_to_string(radar.path("beams.svg")).unwrap().contains("without m3, m7"));
    let shown = radar.command("beam pattern normalscan --set freq=18000 --step 15").succeeds();
    assert!(shown.contains("24.30") && shown.contains("-13.15 at") && shown.contains("0.00 at -43.0"), "{shown}");
    assert_eq!(json(&radar, "pattern full_fov").len(), 1 + 2 * 16);
    assert!(json(&radar, "pattern politescan").iter().all(|line| line["pattern"] == "receive"));
    for (options, cause) in [
        ("--without 16", "no antenna m16"),
        ("--slice 1", "slices are 0 to 0"),
        ("--beam 16", "no slice has"),
        ("--elevation 95", "elevation"),
        ("--element gaussian:diameter_m=5", "too small"),
        ("--out beams.txt", ".png or .svg"),
    ] {
        assert!(radar.command(&format!("beam pattern normalscan {options}")).refuses().contains(cause), "{options}");
    }
}

#[test]
fn a_tabulated_element_shapes_the_pattern_as_its_formula_does() {
    let radar = radar!();
    radar
        .command("beam tabulate short_dipole --freq-hz 10e6:11e6:1e6 --az-deg 0:355:5 --za-deg 0:90:5 -o dipole.fits")
        .succeeds();
    let gain_db = |element| {
        figure(&json(&radar, &format!("pattern normalscan --step 0 --elevation 10 --element {element}"))[0], "gain_db")
    };
    let wanted_db = 20.0 * 24.3f64.to_radians().cos().log10();
    assert!((gain_db("short_dipole") - wanted_db).abs() < 0.02 && (gain_db("dipole.fits") - wanted_db).abs() < 0.02);
}

#[test]
fn an_experiment_takes_a_design_as_it_is_printed() {
    let (radar, words) = (radar!(), "design --freq 11350,12000 --sector -10:30 --antennas 0-2,4-15");
    let keys = radar.command(&format!("beam {words} --out design.png")).succeeds();
    radar
        .write("mine.toml", format!("cpid = 9100\n[[slice]]\npreset = ['standard', 'full_fov']\nfreq = 12000\n{keys}"));
    let mut rows = parse(&radar.command("beam pattern mine.toml --beam 0 --csv").succeeds());
    rows.retain(|row| (-10.0..=30.0).contains(&number(row, "azimuth_deg")));
    let gains_db = || rows.iter().map(|row| number(row, "transmit_db"));
    let ripple_db = gains_db().fold(f64::MIN, f64::max) - gains_db().fold(f64::MAX, f64::min);
    assert!(ripple_db < 3.0 && (ripple_db - figure(&json(&radar, words)[1], "ripple_db")).abs() < 0.02, "{ripple_db}");
    assert!(std::fs::read(radar.path("design.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_design_keeps_to_its_limits_or_says_that_it_cannot() {
    let radar = radar!();
    let design = &json(&radar, "design --freq 13000 --antennas 0-7")[0];
    assert!(figure(design, "ripple_db") <= figure(&design["table"], "ripple_db"));
    assert!(figure(design, "mean_gain_db") >= figure(&design["table"], "mean_gain_db"));
    let uneven = "design --freq 15000 --positions 0,9,21,30,42,50,63,71,80,93 --max-ripple 1";
    assert!(figure(&json(&radar, uneven)[0], "ripple_db") <= 1.0);
    assert!(australis!("beam", "design", "--freq", "11000", "--min-gain", "9").refuses().contains("the nearest has"));
    assert!(australis!("beam", "design", "--freq", "11000", "--sector", "30:-10").refuses().contains("left to right"));
    for freq in ["0", "11.35", "11350000"] {
        assert!(australis!("beam", "design", "--freq", freq).refuses().contains("kHz from 1000 to"));
    }
}
