//! Starting and stopping, and what the radar tells the world meanwhile.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;
use std::path::Path;

use australis_testkit::{Finish, Signal, eventually, radar, signal};
use serde_json::Value;

use crate::data::{count, experiment, has_alarm, records, totals};

pub const STAGES: [&str; 6] = ["experiment_handler", "radar_control", "driver", "dsp", "data_write", "monitor"];

pub fn pids(status: &Value) -> [u32; 6] {
    STAGES.map(|stage| count(status, &format!("/processes/{stage}/pid")) as u32)
}

pub fn has_gone(pid: u32) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |stat| stat.contains(") Z "))
}

#[test]
fn a_radar_in_real_time_is_six_processes_that_stop_on_a_signal_and_leave_nothing() {
    let mut radar = radar!();
    radar.write("test.toml", experiment("Quick", &["freq = 10500; intn = 3"]));
    for stop in [Signal::INT, Signal::TERM] {
        let written_before = records(&radar, "rawacf.h5").iter().map(|record| record.num_sequences()).sum::<usize>();
        radar.start("test.toml");
        let status = radar.until("records are written", |status| count(status, "/records_written") >= 2);
        assert_eq!((&status["state"], &status["experiment"]), (&"running".into(), &"Quick".into()));
        for (pid, stage) in pids(&status).into_iter().zip(STAGES) {
            assert_eq!(
                std::fs::read_to_string(format!("/proc/{pid}/cmdline")).unwrap(),
                format!("australis\0stage\0{stage}\0")
            );
        }
        assert_eq!(radar.path("run").metadata().unwrap().permissions().mode() & 0o777, 0o700);
        assert!(radar.command("status").succeeds().contains("tst (simulated) is running"));
        let refusal = radar.command("run normalscan").exits(1).1;
        assert!(refusal.contains(&format!("pid {} (test.toml", radar.pid())), "{refusal}");

        signal(radar.pid(), stop);
        assert_eq!(radar.wait(), Some(0));
        assert!(pids(&status).iter().all(|pid| !Path::new(&format!("/proc/{pid}")).exists()));
        assert_eq!(std::fs::read_dir(radar.path("run/private")).unwrap().count(), 1, "only the lock stays");
        let [sent, dropped, _] = totals(&radar.log());
        let written: usize = records(&radar, "rawacf.h5").iter().map(|record| record.num_sequences()).sum();
        assert_eq!(sent, written - written_before + dropped);
    }
}

#[test]
fn a_duration_in_real_time_ends_the_run() {
    let mut radar = radar!();
    radar.start("normalscan --duration 1");
    assert_eq!(radar.wait(), Some(0));
    assert!(radar.log().contains("The files are in"));
}

#[test]
fn the_stages_do_not_outlive_a_killed_supervisor_and_a_new_one_takes_over() {
    let mut radar = radar!();
    radar.start("normalscan_intn --fast");
    let status = radar.until("records are written", |status| count(status, "/records_written") > 0);
    signal(radar.pid(), Signal::KILL);
    radar.wait();
    eventually("the stages have gone", || pids(&status).into_iter().all(has_gone).then_some(()));
    radar.fast("normalscan --duration 0.2");
}

#[test]
fn systemd_hears_that_the_radar_is_ready_and_alive() {
    let mut radar = radar!();
    let socket = UnixDatagram::bind(radar.path("notify")).unwrap();
    socket.set_nonblocking(true).unwrap();
    let mut command = radar.command("run normalscan_intn --fast --products rawacf");
    command.env("NOTIFY_SOCKET", radar.path("notify"));
    radar.start_command(command);
    let mut heard = String::new();
    eventually("the watchdog is fed after READY", || {
        let mut bytes = [0; 1024];
        while let Ok(len) = socket.recv(&mut bytes) {
            heard += str::from_utf8(&bytes[..len]).unwrap();
        }
        heard.split_once("READY=1\n")?.1.contains("WATCHDOG=1\n").then_some(())
    });
    assert!(heard.contains("STATUS=running: "), "{heard}");
    radar.stop();
}

#[test]
fn the_alarm_command_gets_the_text_as_data_and_its_failure_harms_nothing() {
    let mut radar = radar!();
    let command = r#"alarm_command = ["sh", "-c", 'printf "%s\n" "$AUSTRALIS_ALARM_KIND $1" >> alarms; exit 1', "-"]"#;
    radar.write("site.toml", include_str!("../../config/demo.toml").replace("[run]", &format!("[run]\n{command}")));
    radar.write("test.scd", "20000101 00:00 - 0 normalscan_intn common");
    radar.start("--schedule test.scd --site site.toml --fast --products rawacf");
    radar.until("it runs", |status| status["state"] == "running");
    radar.write("test.scd", "$(touch${IFS}run/owned) 00:00 - 0 normalscan common");
    radar.until("the edit is reported", |status| has_alarm(status, "schedule_invalid"));
    eventually("the command has run", || radar.log().contains("the alarm command exited with code 1").then_some(()));
    let told = std::fs::read_to_string(radar.path("alarms")).unwrap();
    assert!(told.starts_with("schedule_invalid schedule_invalid: ") && told.contains("$(touch"), "{told}");
    assert!(!radar.path("run/owned").exists());
    radar.stop();
}

#[test]
fn a_port_in_use_is_an_alarm_and_not_a_failure() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut radar = radar!();
    radar.start(&format!("normalscan_intn --fast --products rawacf --listen {}", taken.local_addr().unwrap()));
    radar.until("it runs on", |status| has_alarm(status, "port_unavailable") && count(status, "/records_written") > 0);
    radar.stop();
}
