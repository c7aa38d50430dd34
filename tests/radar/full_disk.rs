//! A real file system that fills up and is freed.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::process::Command;

use australis_testkit::{Signal, radar, signal, skip};

use crate::data::{count, experiment, has_alarm, records, totals};
use crate::lifecycle::pids;

/// A command that has a small file system of its own at `data`, which any user may make.
fn on_small_disk(command: &Command) -> Command {
    let mut wrapped = Command::new("unshare");
    wrapped.args(["-Urm", "sh", "-c", r#"mount -t tmpfs -o size=24m none data && exec "$@""#, "-"]);
    wrapped.arg(command.get_program()).args(command.get_args()).current_dir(command.get_current_dir().unwrap());
    wrapped
}

#[test]
fn bulky_products_give_way_first_nothing_is_lost_and_writing_resumes() {
    let mut radar = radar!();
    std::fs::create_dir(radar.path("data")).unwrap();
    if !on_small_disk(&radar.command("--version")).output().is_ok_and(|output| output.status.success()) {
        return skip("this user may not mount a tmpfs in a namespace");
    }
    radar.write("test.toml", experiment("Test", &["freq = 10500; intn = 8"]));
    radar.start_command(on_small_disk(&radar.command("run test.toml --fast")));
    radar.until("it runs", |status| status["state"] == "running");
    // This keeps the file system after the radar has gone.
    let disk = File::open(format!("/proc/{}/cwd/data", radar.pid())).unwrap();
    let inside = format!("/proc/self/fd/{}", disk.as_raw_fd());
    let mut ballast = File::create(format!("{inside}/.ballast")).unwrap();
    ballast.write_all(&vec![1; 12 << 20]).unwrap();

    let paused = radar.until("antennas_iq gives way", |status| has_alarm(status, "product_paused"));
    radar.until("rawacf goes on", |status| count(status, "/records_written") > count(&paused, "/records_written"));
    while ballast.write_all(&[1; 4096]).is_ok() {}
    let full = radar.until("it is full", |status| has_alarm(status, "disk_full") && has_alarm(status, "disk_low"));
    signal(pids(&full)[4], Signal::KILL);
    let still = radar.until("a new writer copes", |status| {
        let writer = &status["processes"]["data_write"];
        writer["restarts"] == 1 && writer["ready"] == true && has_alarm(status, "disk_full")
    });

    ballast.set_len(0).unwrap();
    radar.until("writing resumes", |status| {
        let is_clear = ["disk_full", "product_paused"].iter().all(|kind| !has_alarm(status, kind));
        is_clear && count(status, "/records_written") > count(&still, "/records_written")
    });
    radar.stop();

    std::fs::remove_dir(radar.path("data")).unwrap();
    std::os::unix::fs::symlink(inside, radar.path("data")).unwrap();
    let [sent, dropped, written] = totals(&radar.log());
    let stored = records(&radar, "rawacf.h5");
    assert_eq!(stored.len(), written);
    assert!(dropped > 0 && stored.iter().map(|record| record.num_sequences()).sum::<usize>() == sent - dropped);
    assert!((1..written).contains(&records(&radar, "antennas_iq.h5").len()));
}
