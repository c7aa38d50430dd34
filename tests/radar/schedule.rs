//! Following a schedule, and switching live.

use australis_testkit::{Finish, Radar, START, Signal, radar, signal};

use crate::data::{count, experiment, has_alarm, records, start_s};
use crate::lifecycle::pids;

/// Experiments `a.toml`, `b.toml` and `c.toml`, which are on the air for two sequences in each minute.
fn with_experiments() -> Radar {
    let radar = radar!();
    for (name, freq_khz) in [("a", 10_500), ("b", 13_000), ("c", 16_500)] {
        radar.write(
            &format!("{name}.toml"),
            experiment(name, &[&format!("freq = {freq_khz}; intt = 200; scanbound = [1]")]),
        );
    }
    radar
}

#[test]
fn the_schedule_is_followed_to_the_period_across_midnight_and_a_gap() {
    let radar = with_experiments();
    radar.write(
        "site.scd",
        "20291231 23:50 12 0 a.toml common\n\
         20291231 23:57 2 5 b.toml special --embargo\n\
         20300101 00:04 - 0 c.toml discretionary\n",
    );
    radar.fast("--schedule site.scd --products rawacf --start 2029-12-31T23:55:00Z --duration 660");
    let summary = |record: &australis_formats::Record| {
        let file = &record.file;
        format!(
            "{} {} {} {}",
            (start_s(record) - 1.0) / 60.0,
            file.experiment_name,
            file.experiment_id,
            &file.scheduling_mode[..1]
        )
    };
    assert_eq!(
        records(&radar, "rawacf.h5").iter().map(summary).collect::<Vec<_>>().join(", "),
        "-5 a 9100 c, -4 a 9100 c, -3 b -9100 s, -2 b -9100 s, -1 a 9100 c, 0 a 9100 c, 1 a 9100 c, 4 c 9100 d, 5 c 9100 d"
    );
    assert!(radar.path("data/20300101/20300101.0000.01.tst.0.rawacf.h5").exists());
}

#[test]
fn edits_take_effect_and_a_bad_one_leaves_the_last_good_schedule_running() {
    let mut radar = with_experiments();
    let line = |name: &str| format!("20000101 00:00 - 0 {name}.toml common\n");
    radar.write("site.scd", line("a"));
    radar.start(&format!("--schedule site.scd --products rawacf --fast --start {START}"));
    let first = radar.until("it runs", |status| status["experiment"] == "a");
    for name in ["b", "c"].repeat(5) {
        radar.write("site.scd", line(name));
        assert_eq!(pids(&radar.until("the edit applies", |status| status["experiment"] == name)), pids(&first));
    }

    radar.write("site.scd", line("a") + &line("missing").replace("2000", "2100"));
    let status = radar.until("the bad edit is reported", |status| has_alarm(status, "schedule_invalid"));
    assert!(status["alarms"][0]["message"].as_str().unwrap().contains("site.scd:2"), "{status}");
    radar.write("c.toml", "broken");
    signal(pids(&status)[0], Signal::KILL);
    let back = radar.until("the handler is back", |new| {
        pids(new)[0] != pids(&status)[0] && new["processes"]["experiment_handler"]["ready"] == true
    });
    let later = radar.until("it runs on", |new| count(new, "/records_written") > count(&back, "/records_written") + 5);
    assert!(later["experiment"] == "c" && has_alarm(&later, "schedule_invalid"), "{later}");
    assert!(has_alarm(&later, "experiment_invalid"), "{later}");

    radar.command("switch b.toml").succeeds();
    radar.until("the switch overrides the schedule", |status| status["experiment"] == "b");
    radar.write("site.scd", line("a"));
    radar.until("the schedule takes over again", |status| {
        status["experiment"] == "a" && !has_alarm(status, "schedule_invalid")
    });
    radar.stop();
}

fn descriptors_and_resident_kib(pid: u32) -> (usize, u64) {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let anonymous = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    (
        std::fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count(),
        anonymous.trim_end_matches("kB").trim().parse().unwrap(),
    )
}

#[test]
fn a_hundred_switches_restart_nothing_drop_nothing_and_leak_nothing() {
    let mut radar = with_experiments();
    radar.start("a.toml --products rawacf --fast");
    radar.until("it runs", |status| status["experiment"] == "a");
    let mut marks = Vec::new();
    for (switch, name) in ["b", "c", "b", "a"].repeat(25).into_iter().enumerate() {
        radar.command(&format!("switch {name}.toml")).succeeds();
        let status = radar.until("the switch applies", |status| status["experiment"] == name);
        if switch % 80 == 19 {
            marks.push((pids(&status), pids(&status).map(descriptors_and_resident_kib)));
        }
    }
    assert_eq!(marks[0].0, marks[1].0);
    for (early, late) in marks[0].1.iter().zip(&marks[1].1) {
        assert!(late.0 <= early.0 + 4 && late.1 < early.1 + 8192, "{marks:?}");
    }

    radar.write("closed.toml", experiment("closed", &["freq = 13400; intn = 1"]));
    assert!(radar.command("switch closed.toml").refuses().contains("13400"));
    let status = radar.status().unwrap();
    assert!(
        status["experiment"] == "a" && count(&status, "/sequences/dropped") == 0 && status["last_alarm"].is_null(),
        "{status}"
    );
    radar.stop();
}
