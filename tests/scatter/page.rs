//! The live page in headless Chromium. `page.py` looks, and asks for the radar to be started and stopped.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;

use australis_testkit::{python, radar};

const COMMENT: &str = "<img src=x onerror=alert(1)><b>bold</b> & more";

/// A short scan, on beams that see all of the built-in scene.
const EXPERIMENT: &str = r#"
cpid = 9100
name = "<i>Quick</i>"
comment = "COMMENT"

[[slice]]
preset = "standard"
freq = 10800
beam_order = [4, 8, 12]
"#;

#[test]
fn the_page_follows_a_running_radar() {
    let (mut python, mut radar) = (python!(), radar!());
    radar.write("quick.toml", EXPERIMENT.replace("COMMENT", COMMENT));
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let words = format!("quick.toml --fast --products rawacf --listen {address}");

    python.args([
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scatter/page.py"),
        &format!("http://{address}/"),
        COMMENT,
    ]);
    let mut browser = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = browser.stdin.take().unwrap();
    for request in BufReader::new(browser.stdout.take().unwrap()).lines() {
        match request.unwrap().as_str() {
            "start" => {
                radar.start(&words);
                radar.until("it runs", |status| status["state"] == "running");
            }
            "stop" => radar.stop(),
            other => panic!("page.py asks for `{other}`"),
        }
        writeln!(answers).unwrap();
    }
    assert!(browser.wait().unwrap().success());
}
