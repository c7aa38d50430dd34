//! Stages that die or hang.

use std::collections::HashSet;
use std::time::Duration;

use australis_testkit::{Signal, eventually, radar, signal};

use crate::data::{count, experiment, has_alarm, records, totals};
use crate::lifecycle::{STAGES, has_gone, pids};

#[test]
fn each_stage_comes_back_after_a_kill_or_a_hang_and_every_sequence_is_accounted_for() {
    let mut radar = radar!();
    radar.write("test.toml", experiment("Test", &["freq = 10500; intn = 20"]));
    radar.start(&format!("test.toml --products rawacf --fast --start {}", australis_testkit::START));
    let mut status = radar.until("it runs", |status| count(status, "/records_written") > 0);
    for how in [Signal::KILL, Signal::STOP] {
        for (place, stage) in STAGES.iter().enumerate() {
            let victim = pids(&status)[place];
            signal(victim, how);
            let is_back = |status: &serde_json::Value| {
                pids(status)[place] != victim && status["processes"][stage]["ready"] == true
            };
            let written = count(&radar.until("it is back", is_back), "/records_written");
            status = radar.until("data flow again", |status| count(status, "/records_written") > written);
            assert!(has_gone(victim) && has_alarm(&status, "stage_restarted"));
        }
    }
    assert!(STAGES.iter().all(|stage| status["processes"][stage]["restarts"] == 2), "{status}");
    radar.stop();

    let (records, [sent, dropped, written]) = (records(&radar, "rawacf.h5"), totals(&radar.log()));
    let times: Vec<f64> = records.iter().flat_map(|record| record.fields.sqn_timestamps.clone()).collect();
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] > 0.089), "sequences overlap: {times:?}");
    // A writer that is killed between a record and its report of it has saved more than was counted.
    let unreported = records.len() - written;
    let stored: usize = records.iter().map(|record| record.num_sequences()).sum();
    assert!(
        unreported <= 2 && (stored - 20 * unreported..=stored).contains(&(sent - dropped)),
        "{sent} {dropped} {stored}"
    );
    assert!(dropped <= 12 * 20);
}

/// `AUSTRALIS_KILLS=200` is the long form.
#[test]
fn every_counted_record_survives_kills_at_random_moments_and_none_is_there_twice() {
    let kills = std::env::var("AUSTRALIS_KILLS").map_or(6, |kills| kills.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(1);
    let mut radar = radar!();
    // Tiny sequences, so that the writer spends its time in the files.
    radar.write("test.toml", experiment("Test", &["freq = 10500; intn = 2; pulse_sequence = [0, 1]; num_ranges = 5"]));
    let mut counted = 0;
    for round in 0..kills {
        let format = ["hdf5", "dmap"][round % 2];
        radar.start(&format!("test.toml --fast --start {}-01-01T00:00:00Z --rawacf-format {format}", 1990 + round));
        radar.until("it runs", |status| count(status, "/records_written") > 0);
        std::thread::sleep(Duration::from_micros(rng.u64(..100_000)));
        let mut status = radar.status().unwrap();
        if rng.bool() {
            let written = count(&status, "/records_written");
            signal(pids(&status)[4], Signal::KILL);
            radar.until("the writer is back", |new| count(new, "/processes/data_write/restarts") > 0);
            status =
                radar.until("it writes", |new| new["state"] == "running" && count(new, "/records_written") > written);
        }
        [radar.pid()].into_iter().chain(pids(&status)).rev().for_each(|pid| signal(pid, Signal::KILL));
        radar.wait();
        eventually("all have gone", || pids(&status).into_iter().all(has_gone).then_some(()));
        counted += count(&status, "/records_written") as usize;
    }
    australis_testkit::Finish::succeeds(&mut radar.command("recover data"));

    let mut python = australis_testkit::python!();
    let script = australis_testkit::root().join("tests/radar/rawacf_times.py");
    let times = australis_testkit::Finish::succeeds(python.arg(script).args(radar.files("")));
    let distinct: HashSet<&str> = times.lines().collect();
    assert_eq!(distinct.len(), times.lines().count());
    assert!(distinct.len() >= counted, "{} of {counted}", distinct.len());
}
