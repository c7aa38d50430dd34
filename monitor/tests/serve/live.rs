//! The live stream and the page's data.

use std::fs;
use std::io::Read;
use std::net::{SocketAddr, TcpListener};
use std::path::Path;

use australis_dmap::{Encode, Parameters, Rawacf};
use australis_monitor::Monitor;
use australis_protos::{Alarms, Record};
use australis_testkit::{python, reference};
use flate2::read::ZlibDecoder;
use num_complex::Complex32;
use serde_json::Value;

use crate::client::{eventually, get, serving, start};

/// A slice with an echo in gate 20 of one beam, or with none, and no interferometer.
fn record(slice: i16, echo: bool) -> Record {
    let parameters = Parameters {
        time: "2025-01-15T12:00Z".parse().unwrap(),
        channel: slice,
        nave: 30,
        lagfr: 1200,
        smsep: 300,
        txpl: 300,
        mpinc: 2400,
        mplgs: 7,
        nrang: 30,
        frang: 180,
        rsep: 45,
        tfreq: 10500,
        ptab: vec![0, 1, 4, 6],
        ltab: vec![[0, 0], [0, 1], [4, 6], [1, 4], [0, 4], [1, 6], [0, 6], [6, 6]],
        ..Parameters::default()
    };
    let pwr0: Vec<f32> = (0..30).map(|gate| if echo && gate == 20 { 1e3 } else { 1.0 }).collect();
    let lags = |&power: &f32| (0..7).map(move |lag| power * Complex32::from_polar(0.99, 0.3).powi(lag));
    let acfd = pwr0.iter().flat_map(lags).collect();
    let mut bytes = Vec::new();
    Rawacf { parameters, pwr0, slist: (0..30).collect(), acfd, ..Rawacf::default() }.encode(&mut bytes);
    Record { first_of_period: slice == 0, rawacf: bytes.into(), ..Record::default() }
}

fn publishing(folder: &Path) -> (Monitor, SocketAddr, String) {
    let endpoint = format!("ipc://{}/fits", folder.display());
    let monitor = start(([127, 0, 0, 1], 0).into(), Some(endpoint.clone()));
    let address = eventually(|| monitor.listening_on());
    (monitor, address, endpoint)
}

fn metric(address: SocketAddr, name: &str) -> u64 {
    let prefix = format!("australis_{name}_total ");
    get(address, "/metrics").text().lines().find_map(|line| line.strip_prefix(&prefix)).unwrap().parse().unwrap()
}

/// A subscriber that has been seen to receive.
fn subscribed(monitor: &Monitor, endpoint: &str) -> zmq::Socket {
    let socket = zmq::Context::new().socket(zmq::SUB).unwrap();
    socket.set_rcvhwm(1).and(socket.set_rcvtimeo(60_000)).and(socket.set_subscribe(b"")).unwrap();
    socket.connect(endpoint).unwrap();
    eventually(|| {
        monitor.record(record(0, false));
        (socket.poll(zmq::POLLIN, 50).unwrap() > 0).then_some(())
    });
    socket
}

/// The next message that has an echo.
fn next_echo(socket: &zmq::Socket) -> Value {
    loop {
        let mut text = String::new();
        ZlibDecoder::new(&socket.recv_bytes(0).unwrap()[..]).read_to_string(&mut text).unwrap();
        if text.contains("slist") {
            return serde_json::from_str(&text).unwrap();
        }
    }
}

#[test]
fn pyzmq_gets_what_borealis_would_have_sent() {
    let (mut python, samples) = (python!(), reference!("formats/samples"));
    let files =
        [samples.join("20250115.1200.00.sas.a.rawacf"), reference!("recorded/borealis/20240912.1905.41.sas.a.rawacf")];
    let folder = tempfile::tempdir().unwrap();
    let (monitor, _, endpoint) = publishing(folder.path());
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/serve/subscribe.py")).arg(endpoint);
    let mut subscriber =
        python.args(["realtime_beam7.zlib", "realtime_no_echo.zlib"].map(|name| samples.join(name))).spawn().unwrap();
    let ended = eventually(|| {
        for file in &files {
            monitor.record(Record {
                first_of_period: true,
                rawacf: fs::read(file).unwrap().into(),
                ..Record::default()
            });
        }
        subscriber.try_wait().unwrap()
    });
    assert!(ended.success());
}

#[test]
fn the_stream_has_a_periods_first_slice_and_the_page_has_all() {
    let folder = tempfile::tempdir().unwrap();
    let (monitor, address, endpoint) = publishing(folder.path());
    let subscriber = subscribed(&monitor, &endpoint);
    monitor.record(record(1, true));
    monitor.record(record(0, true));

    let message = next_echo(&subscriber);
    assert_eq!((&message["channel"], &message["slist"]), (&0.into(), &[20].into()));
    assert_eq!((message.as_object().unwrap().len(), &message["elv_high"]), (89, &[0.0].into()));

    let live = get(address, "/live.json").json();
    let shown = &live["soundings"][1];
    assert_eq!((&shown["slice"], &shown["gate"], &shown["elevation"]), (&1.into(), &[20].into(), &[()].into()));
    let since = format!("/live.json?run={}&after={}", live["run"].as_str().unwrap(), shown["id"]);
    assert_eq!(get(address, &since).json()["soundings"].as_array().unwrap().len(), 1);
}

#[test]
fn a_subscriber_that_never_reads_holds_up_nothing_and_is_kept_little() {
    const SENT: usize = 1500;
    let folder = tempfile::tempdir().unwrap();
    let (monitor, _, endpoint) = publishing(folder.path());
    let (stuck, reading) = (subscribed(&monitor, &endpoint), subscribed(&monitor, &endpoint));
    for _ in 0..SENT {
        monitor.record(record(0, true));
        next_echo(&reading);
    }
    stuck.set_rcvtimeo(300).unwrap();
    let kept = std::iter::from_fn(|| stuck.recv_bytes(0).ok()).count();
    assert!(kept < SENT * 2 / 3, "{kept}");
}

#[test]
fn a_damaged_record_is_counted_and_the_next_is_fitted() {
    let (monitor, address) = serving();
    let whole = record(0, true);
    monitor.record(Record { rawacf: whole.rawacf[..500].to_vec().into(), ..Record::default() });
    monitor.record(whole);
    eventually(|| (metric(address, "live_fits") == 1).then_some(()));
    assert_eq!(metric(address, "live_fits_failed"), 1);
}

#[test]
fn an_endpoint_that_is_taken_is_an_alarm_until_it_is_free() {
    let folder = tempfile::tempdir().unwrap();
    let (file, squatter) = (folder.path().join("notes"), TcpListener::bind("127.0.0.1:0").unwrap());
    fs::write(&file, "kept").unwrap();
    let endpoints =
        [format!("tcp://localhost:{}", squatter.local_addr().unwrap().port()), format!("ipc://{}", file.display())];
    let monitors = endpoints.map(|endpoint| start(([127, 0, 0, 1], 0).into(), Some(endpoint)));
    let alarm = |monitor: &Monitor| {
        let mut alarms = Alarms::default();
        monitor.alarms(&mut alarms);
        alarms.report().pop()
    };
    for monitor in &monitors {
        assert_eq!(eventually(|| alarm(monitor)).subject, "realtime");
    }
    assert_eq!(fs::read_to_string(file).unwrap(), "kept");
    drop(squatter);
    eventually(|| alarm(&monitors[0]).is_none().then_some(()));
}

#[test]
fn a_beam_that_makes_no_sense_is_refused_or_empty() {
    let (_monitor, address) = serving();
    let beam = |query: &str| get(address, &format!("/beam.json?first_range_km=180&gate_km=45&{query}"));
    assert_eq!([beam("angle_deg=0&gates=2001").code, beam("gates=75").code], [400; 2]);
    assert_eq!(beam("angle_deg=NaN&gates=1").text(), r#"{"edges":[null,null],"centres":[null]}"#);
}
