//! `steamed_hams`.

use std::process::Command;

use australis_testkit::{Finish, radar, reference};

fn steamed_hams(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_steamed_hams"));
    command.args(words.split(' ')).env_remove("AUSTRALIS_SITE").env_remove("RADAR_ID");
    command
}

#[test]
fn the_arguments_of_borealis_become_those_of_run() {
    let run = |words: &str| steamed_hams(&format!("--dry-run {words}")).succeeds().trim().replace('\n', " ");
    assert_eq!(
        run("twofsound release special --embargo --rawacf-format dmap --realtime-off --kwargs freq1=10500 freq2=12200"),
        "run twofsound --site=demo --set=freq1=10500 --set=freq2=12200 --products=rawacf,antennas_iq --mode=special \
         --embargo --rawacf-format=dmap --realtime=off --radio=sim"
    );
    assert_eq!(
        run("epopsound engineeringdebug common --kwargs_string freqs=10500,12200,marker_period=2 -- --fast"),
        "run epopsound --site=demo --set=freqs=10500,12200 --set=marker_period=2 --products=rawrf,antennas_iq \
         --pause=1 --mode=common --radio=sim --fast"
    );
}

#[test]
fn a_borealis_site_is_found_by_its_variables_and_needs_a_radio() {
    let (sites, home) = (reference!("sites"), tempfile::tempdir().unwrap());
    std::fs::create_dir(home.path().join("config")).unwrap();
    std::os::unix::fs::symlink(sites, home.path().join("config/lab")).unwrap();
    let mut launch = steamed_hams("normalscan release common --dry-run");
    launch.env("BOREALISPATH", home.path()).env("RADAR_ID", "lab");
    assert!(launch.refuses().contains("lab_config.ini names no radio"));
    assert!(launch.arg("--radio=sim").succeeds().contains("config/lab/lab_config.ini\n"));
}

#[test]
fn a_launch_replaces_the_running_radar_only_if_all_its_input_is_sound() {
    let mut radar = radar!();
    radar.start("power_meter_mode --fast --products rawacf --pause 1");
    radar.until("it runs", |status| status["state"] == "running");
    let launch = |experiment: &str| {
        let options = "--realtime-off --listen off --run-dir run --duration 4 -- --fast";
        let mut launch = steamed_hams(&format!("{experiment} debug special {options}"));
        launch.current_dir(radar.path(""));
        launch
    };
    assert!(launch("normalscam").refuses().contains("nothing was stopped"));
    for slip in ["--fsat", "--scene=nowhere.toml", "--data-dir=/dev/null/data"] {
        assert!(launch("normalscan").arg(slip).refuses().contains("nothing was stopped"));
    }
    assert!(radar.status().is_some());
    assert!(launch("normalscan_intn").succeeds().contains("sequences sent, 0 dropped"));
    assert_eq!(radar.wait(), Some(0));
}
