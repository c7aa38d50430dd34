//! A hardware table is refused, or has a line for each of its dates.
#![no_main]

use australis_fuzz::{shown, source};
use australis_hardware::Station;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(station) = source(bytes).and_then(|source| shown(Station::parse("sas", &source))) else { return };
    for line in station.lines() {
        assert_eq!(station.at(line.valid_from).expect("the date has a line").valid_from, line.valid_from);
        assert!(line.latitude_deg.abs() <= 90.0);
    }
});
