//! What `run` refuses, before it transmits or writes anything.

use australis_formats::npy;
use australis_testkit::{Finish, radar};
use num_complex::Complex32;

use crate::data::experiment;

#[test]
fn bad_input_gets_one_message_with_its_place_and_cause() {
    let radar = radar!();
    radar.write("misspelt.toml", experiment("Test", &["freq = 10500; intt = 3500; num_range = 70"]));
    radar.write("closed.toml", experiment("Test", &["freq = 13400; intt = 3500"]));
    radar.write("scene.toml", "[[target]]\nrange_km = 100\nsnr = 3");
    radar.write("bad.scd", "20300101 00:00 - 0 normalscan common\n20300101 25:00 - 0 normalscan common");
    radar.write("short.h5", b"\x89HDF\r\n\x1a\n and no more");
    npy::write(&radar.path("three.npy"), &[3, 10], &[Complex32::ZERO; 30]).unwrap();
    radar.write("short.npy", &std::fs::read(radar.path("three.npy")).unwrap()[..200]);

    for (words, expected) in [
        ("misspelt.toml", ["misspelt.toml:16", "num_ranges"]),
        ("closed.toml", ["closed.toml:14", "13155"]),
        ("normalscam", ["normalscam", "normalscan"]),
        ("normalscan --scene scene.toml", ["scene.toml:3", "snr_db"]),
        ("--schedule bad.scd", ["bad.scd:2", "25:00"]),
        ("normalscan --radio replay:short.npy", ["short.npy", "truncated"]),
        ("normalscan --radio replay:three.npy", ["three.npy", "3 antennas"]),
        ("normalscan --radio replay:short.h5", ["short.h5", "truncated"]),
        ("normalscan --data-dir closed.toml/data", ["closed.toml/data", "not a directory"]),
        ("normalscan --run-dir closed.toml/run", ["closed.toml/run", "run directory"]),
        ("normalscan --radio usrp --fast", ["--fast", "simulator"]),
        ("normalscan --duration nan", ["--duration", "number of seconds"]),
    ] {
        let message = radar.command(&format!("run {words}")).refuses();
        assert!(expected.iter().all(|part| message.contains(part)), "{words}: {message}");
        assert_eq!(message.matches("error:").count(), 1, "{words}: {message}");
        assert!(!message.contains("running") && radar.files("").is_empty(), "{words}: {message}");
    }
}

#[test]
fn a_second_run_at_the_same_time_overwrites_nothing() {
    let radar = radar!();
    radar.fast("normalscan --duration 0.5");
    let before: Vec<_> = radar.files(".h5").into_iter().map(|file| (std::fs::read(&file).unwrap(), file)).collect();
    radar.fast("normalscan --duration 0.3");
    assert_eq!((before.len(), radar.files(".h5").len()), (2, 4));
    assert!(before.iter().all(|(bytes, file)| std::fs::read(file).unwrap() == *bytes));
}

#[test]
fn commands_for_a_running_radar_say_when_there_is_none() {
    for words in ["status", "stop", "switch normalscan"] {
        assert_eq!(radar!().command(words).exits(1).1, "error: no radar is running in run\n");
    }
}
