//! The clear frequency search, against simulated interferers.

use australis_site::Site;
use australis_testkit::radar;

use crate::data::{Echo, experiment, records, target};

#[test]
fn the_search_finds_the_one_quiet_stretch_that_is_not_closed() {
    // The quietest part of the range is the closed band below 10,402 kHz.
    let busy = (10_402..=10_440).step_by(2).filter(|khz| !(10_414..10_430).contains(khz));
    let scene: String = busy.map(|khz| format!("[[interferer]]\nfreq_khz = {khz}.3\nsnr_db = 20\n")).collect();
    let radar = radar!();
    radar.write("scene.toml", scene + &target(0.0, 300.0));
    radar.write("test.toml", experiment("Test", &["cfs_range = [10370, 10440]; intn = 7"]));
    radar.fast("test.toml --scene scene.toml --products rawacf --duration 2.1");

    let records = records(&radar, "rawacf.h5");
    assert_eq!(records.len(), 3);
    for record in &records {
        let (freq_khz, band) = (record.fields.freq_khz, record.file.cfs.as_ref().unwrap());
        assert!((10_414..10_429).contains(&freq_khz), "{freq_khz}");
        assert_eq!(record.num_sequences(), 6);
        assert!((Echo::of(record, 0).velocity_mps - 300.0).abs() < 10.0);
        for (offset_hz, _) in band.offsets_hz.iter().zip(&record.fields.cfs_masks).filter(|(_, usable)| **usable) {
            Site::demo().check_carrier((10_405.0 + offset_hz / 1e3).round(), 300.0).unwrap();
        }
    }
}
