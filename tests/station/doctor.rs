//! `australis doctor`. What it finds on this host varies, so the host's checks are tested in the library.

use australis_testkit::uhd::Rack;
use australis_testkit::{Finish, australis};
use serde_json::Value;

#[test]
fn every_check_is_listed_with_its_fix_and_a_failure_sets_the_exit_code() {
    let (Some(rack), folder) = (Rack::new(), tempfile::tempdir().unwrap()) else { return };
    let site = folder.path().join("site.toml");
    let text = rack.site(1).replace("[run]", "[run]\ndata_dir = 'site.toml/data'");
    std::fs::write(&site, text + "time_source = 'internal'").unwrap();
    let (json, log) = australis!("doctor", "--radios", "--json", "--site", &site).current_dir(&folder).exits(1);
    assert!(log.contains("checks failed"), "{log}");

    let findings: Vec<Value> = serde_json::from_str(&json).unwrap();
    let finding = |check: &str| findings.iter().find(|finding| finding["check"] == check).expect(check);
    for check in ["socket buffers", "MTU", "locked memory", "shared memory", "real-time priority", "clock", "GPU"] {
        let needs_fix = ["warn", "fail"].contains(&finding(check)["verdict"].as_str().unwrap());
        assert_eq!(finding(check)["fix"].is_string(), needs_fix, "{json}");
    }
    assert_eq!([&finding("disk")["verdict"], &finding("UHD")["found"]], ["fail", "test library"]);
    // The test library's noise is at -65.47 dBFS, so a sample of it rounds either way.
    let roundings = [-65, -66].map(|level_db| Value::from(format!("radio-0: has the time; m0 at {level_db} dBFS")));
    assert!(roundings.contains(&finding("radio 0")["found"]), "{json}");
    assert!(rack.logged("tx_stream").is_empty());
}

#[test]
fn radios_with_no_address_are_not_searched_for() {
    assert!(australis!("doctor", "--radios").refuses().contains("every radio has an address"));
}
