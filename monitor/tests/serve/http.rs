//! Metrics, the health check and the status, and what bad clients and busy ports do to them.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use australis_protos::{Alarm, Alarms, AntennaNoise, CurrentExperiment, Record, SequenceStatus, Status};

use crate::client::{eventually, get, request, serving, start};

fn running() -> Status {
    let alarm = Alarm { kind: "radio_lost".into(), subject: "3".into(), ..Alarm::default() };
    Status {
        state: "running".into(),
        current: Some(CurrentExperiment { name: "a \"b\"\\\nc".into(), cpid: 151, ..CurrentExperiment::default() }),
        sequences: Some(SequenceStatus { sent: 70, written: 60, dropped: 2, per_second: 10.5 }),
        alarms: vec![alarm; 2],
        ..Status::default()
    }
}

#[test]
fn health_follows_the_status() {
    let (monitor, address) = serving();
    assert_eq!(get(address, "/healthz").code, 503);
    assert_eq!(get(address, "/status.json").code, 503);

    monitor.status(running());
    assert_eq!(get(address, "/healthz").text(), "ok\n");
    assert_eq!(get(address, "/status.json").json()["sequences"]["sent"], 70);

    monitor.status(Status { state: "holding".into(), ..running() });
    let answer = get(address, "/healthz");
    assert_eq!((answer.code, answer.text()), (503, "the radar is holding\n"));
}

#[test]
fn metrics_carry_the_status_with_users_text_escaped() {
    let (monitor, address) = serving();
    monitor.status(running());
    let noise = vec![AntennaNoise { antenna: 17, level_dbfs: -61.5 }];
    monitor.record(Record { first_of_period: true, noise, ..Record::default() });

    let answer = get(address, "/metrics");
    for line in [
        "australis_healthy 1.0",
        "australis_sequences_dropped_total 2",
        r#"australis_state{state="holding"} 0.0"#,
        r#"australis_antenna_noise_dbfs{antenna="17"} -61.5"#,
        r#"australis_alarm{kind="radio_lost",subject="3"} 1.0"#,
        r#"australis_experiment_info{name="a \"b\"\\\nc",cpid="151",mode=""} 1.0"#,
    ] {
        assert_eq!(answer.text().lines().filter(|found| *found == line).count(), 1, "{line} in\n{}", answer.text());
    }
}

#[test]
fn nothing_can_be_changed() {
    let (_monitor, address) = serving();
    assert_eq!(request(address, "POST /status.json", "").code, 405);
    assert_eq!(get(address, "/stop").code, 404);
}

#[test]
fn a_port_in_use_is_an_alarm_until_it_is_free() {
    let squatter = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = squatter.local_addr().unwrap();
    let monitor = start(address, None);
    let mut alarms = Alarms::default();
    let mut held = || {
        monitor.alarms(&mut alarms);
        alarms.report()
    };
    let alarm = eventually(|| held().pop());
    assert!(alarm.kind == "port_unavailable" && alarm.message.contains(&address.to_string()), "{alarm:?}");

    drop(squatter);
    eventually(|| held().is_empty().then_some(()));
    assert_eq!(get(address, "/metrics").code, 200);
}

#[test]
fn dead_clients_make_way_for_a_live_one() {
    let (_monitor, address) = serving();
    let connect = |_| {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.write_all(b"GET /metr").unwrap();
        stream
    };
    let mut dead: Vec<_> = (0..100).map(connect).collect();
    assert_eq!(get(address, "/metrics").code, 200);
    dead[0].set_read_timeout(Some(std::time::Duration::from_secs(10))).unwrap();
    let closed = dead[0].read(&mut [0]).map_err(|error| error.kind());
    assert!(matches!(closed, Ok(0) | Err(std::io::ErrorKind::ConnectionReset)), "{closed:?}");
}
