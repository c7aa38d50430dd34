//! The standard modes at sites other than the one they were first written for.

use std::path::Path;

use australis_experiment::{load, mode_names};
use australis_plan::Cursor;
use australis_site::Site;
use australis_testkit::reference;
use australis_text::Source;

use crate::running::assert_runnable;

const DEMO: &str = include_str!("../../../config/demo.toml");

fn site(text: &str) -> Site {
    Site::parse(&Source::new("site.toml", text), Path::new(".")).unwrap()
}

fn with_beams(count: usize) -> Site {
    site(&DEMO.replace("num_beams = 16", &format!("num_beams = {count}")))
}

fn assert_all_modes_build(site: &Site) {
    for name in mode_names() {
        let loaded = load(name, &[], site).unwrap();
        assert!(loaded.warnings.is_none(), "{:?}", loaded.warnings);
        assert_runnable(&loaded, site);
    }
}

#[test]
fn every_mode_builds_for_any_number_of_beams() {
    for count in [7, 16, 24] {
        assert_all_modes_build(&with_beams(count));
    }
}

#[test]
fn every_mode_builds_with_a_radio_out_of_use_and_no_interferometer() {
    let mut site = Site::demo();
    site.radios.remove(7);
    site.radios.iter_mut().for_each(|radio| radio.rx1 = None);
    assert_all_modes_build(&site);
}

#[test]
fn every_mode_builds_with_only_two_radios() {
    let mut site = Site::demo();
    site.radios.truncate(2);
    assert_all_modes_build(&site);
}

#[test]
fn every_mode_builds_with_each_canadian_radars_frequencies_and_bands() {
    let constants = std::fs::read(reference!("experiments/site_constants.json")).unwrap();
    let constants: serde_json::Value = serde_json::from_slice(&constants).unwrap();
    let wiring = &DEMO[DEMO.find("radios = ").unwrap()..DEMO.find("[modes]").unwrap()];
    for (code, values) in constants["sites"].as_object().unwrap() {
        let (bands, has_margin) = (&values["restricted_khz"], ["sas", "inv", "pgr"].contains(&code.as_str()));
        assert_all_modes_build(&site(&format!(
            "station = \"{code}\"\nbands_include_margin = {has_margin}\nclosed_bands_khz = {bands}\n{wiring}"
        )));
    }
}

#[test]
fn normalscan_covers_24_beams_about_the_boresight_in_a_minute() {
    let plan = load("normalscan", &[], &with_beams(24)).unwrap().plan;
    let (slice, mut cursor) = (&plan.slices[0], Cursor::new(&plan.scans));
    let turns: Vec<_> = (0..25).map(|_| cursor.advance(&plan.scans)).collect();
    assert!(turns[..24].iter().map(|turn| slice.tx_beam(turn.beam_step).unwrap()).eq(0..24));
    assert_eq!((turns[24].beam_step, turns[24].slot.unwrap().start_us), (0, 60_000_000));
    assert!((slice.beam_angle_deg[0] + 37.26).abs() < 1e-9 && slice.beam_angle_deg.iter().sum::<f64>().abs() < 1e-9);
}
