//! The scene's faults: what is dropped, what is flagged, and how the radar comes back.

use australis_formats::Record;
use australis_testkit::{Radar, Signal, radar, signal};

use crate::data::{Echo, START_S, count, experiment, has_alarm, records, target, totals};
use crate::lifecycle::pids;

/// Ten sequences in each second's slot.
fn with_fault(fault: &str) -> Radar {
    let radar = radar!();
    let slots = (0..60).map(|slot| slot.to_string()).collect::<Vec<_>>().join(", ");
    radar.write("test.toml", experiment("Test", &[&format!("freq = 10501; intt = 950; scanbound = [{slots}]")]));
    radar.write("scene.toml", target(0.0, 300.0) + &format!("[[fault]]\n{}", fault.replace("; ", "\n")));
    radar
}

/// Runs on the virtual clock, checks that every sequence is accounted for, and gives the records and the log.
fn outcome(fault: &str, duration_s: u32) -> (Vec<Record>, String) {
    let radar = with_fault(fault);
    let (output, log) = radar.fast(&format!("test.toml --scene scene.toml --products rawacf --duration {duration_s}"));
    let records = records(&radar, "rawacf.h5");
    let [sent, dropped, written] = totals(&output);
    assert_eq!((sent - dropped, written), (counts(&records).iter().sum(), records.len()));
    (records, log)
}

fn counts(records: &[Record]) -> Vec<usize> {
    records.iter().map(Record::num_sequences).collect()
}

fn has_sequence_between(records: &[Record], from_s: f64, to_s: f64) -> bool {
    records
        .iter()
        .flat_map(|record| &record.fields.sqn_timestamps)
        .any(|time| (from_s..to_s).contains(&(time - START_S)))
}

#[test]
fn damaged_sequences_are_dropped_and_counted() {
    for kind in ["overflow", "late_burst"] {
        let (records, log) = outcome(&format!("kind = '{kind}'; at_s = 1.2; for_s = 0.3"), 3);
        assert_eq!(counts(&records), [10, 6, 10]);
        assert!(log.contains(&format!("alarm {kind}")) && log.contains("(4 dropped)"), "{log}");
    }
}

#[test]
fn a_stall_leaves_no_empty_record_and_raises_the_rate_alarm() {
    let (records, log) = outcome("kind = 'stall'; at_s = 0.95; for_s = 10", 12);
    assert_eq!(counts(&records), [10, 10]);
    assert_eq!(records[1].fields.sqn_timestamps[0], START_S + 11.0);
    assert!(log.contains("alarm stall") && log.contains("alarm low_rate: 3 periods"), "{log}");
}

#[test]
fn only_the_periods_without_gps_lock_are_flagged() {
    let (records, log) = outcome("kind = 'gps_unlock'; at_s = 1.5; for_s = 1", 4);
    assert_eq!(records.iter().map(|record| record.fields.gps_locked).collect::<Vec<_>>(), [true, false, false, true]);
    assert!(log.contains("alarm gps_unlock:") && log.contains("alarm gps_unlock has cleared"), "{log}");
}

#[test]
fn nothing_is_recorded_while_gps_and_the_host_disagree() {
    let (records, log) = outcome("kind = 'time_jump'; at_s = 1.5; for_s = 2; offset_s = -1893456000", 5);
    assert!(!has_sequence_between(&records, 1.42, 3.5) && has_sequence_between(&records, 3.5, 3.6));
    assert!(log.contains("alarm time_jump"), "{log}");
    for record in &records {
        let expected_s = record.num_sequences() as f32 * 0.08992 - 0.001;
        assert!((record.fields.int_time_s - expected_s).abs() < 1e-4, "{:?}", record.fields);
    }
    assert_eq!(log.matches(" dropped)").count(), log.matches("(1 dropped)").count(), "{log}");

    let (records, log) = outcome("kind = 'time_jump'; at_s = 1; offset_s = 0.25", 2);
    assert_eq!(records.iter().map(|record| record.fields.gps_to_system_time_diff_s).collect::<Vec<_>>(), [0.0, 0.25]);
    assert!(!log.contains("alarm"), "{log}");
}

#[test]
fn the_radar_runs_on_without_a_radio_records_that_and_takes_it_back() {
    for kind in ["radio_lost", "ref_unlock"] {
        let (records, log) = outcome(&format!("kind = '{kind}'; at_s = 0.5; for_s = 2; radio = 5"), 4);
        let antennas = |record: &Record| [record.file.tx_antennas.len(), record.file.rx_antennas().len()];
        assert_eq!(records.iter().map(antennas).collect::<Vec<_>>(), [[16, 20], [15, 18], [15, 18], [16, 20]]);
        assert_eq!(records[1].file.rx_intf_antennas, [16, 18, 19]);
        Echo::of(&records[1], 0).assert_is(300.0, 29.2);
        assert!(log.contains(&format!("alarm {kind}: radio 5")) && log.contains("without m5 and i1"), "{log}");
    }
}

#[test]
fn in_real_time_a_wrong_clock_holds_the_radar_until_it_is_right() {
    let mut radar = with_fault("kind = 'time_jump'; at_s = 0; for_s = 5; offset_s = 3600");
    radar.start("test.toml --scene scene.toml");
    let held = radar.until("it holds or has resumed", |status| status["state"] != "starting");
    if held["state"] == "holding" {
        assert!(has_alarm(&held, "time_jump") && count(&held, "/sequences/sent") == 0, "{held}");
    }
    let resumed = radar.until("it resumes", |status| count(status, "/records_written") > 0);
    assert!(resumed["state"] == "running" && !has_alarm(&resumed, "time_jump"), "{resumed}");
    radar.stop();
}

#[test]
fn a_freeze_of_the_whole_host_is_logged_and_restarts_nothing() {
    let mut radar = with_fault("kind = 'overflow'; at_s = 1e6");
    radar.start("test.toml --scene scene.toml");
    let before = radar.until("it runs", |status| count(status, "/records_written") > 0);
    let everyone: Vec<u32> = [radar.pid()].into_iter().chain(pids(&before)).collect();
    everyone.iter().for_each(|&pid| signal(pid, Signal::STOP));
    // Longer than the silence after which a stage counts as hung.
    std::thread::sleep(std::time::Duration::from_secs(4));
    everyone.iter().rev().for_each(|&pid| signal(pid, Signal::CONT));

    let after = radar
        .until("data flow again", |status| count(status, "/records_written") > count(&before, "/records_written") + 2);
    assert_eq!(pids(&after), pids(&before));
    radar.stop();
    assert!(radar.log().contains("no sequence was sent for"));
}
