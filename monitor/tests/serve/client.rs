//! Starting a monitor and asking it things.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use australis_hardware::Tables;
use australis_monitor::{Monitor, Settings};

pub fn start(listen: SocketAddr, realtime: Option<String>) -> Monitor {
    let station = Tables::built_in().by_code("sas").unwrap().clone();
    Monitor::start(Settings { listen: Some(listen), realtime, station }).unwrap()
}

/// A monitor on a port of its own.
pub fn serving() -> (Monitor, SocketAddr) {
    let monitor = start(([127, 0, 0, 1], 0).into(), None);
    let address = eventually(|| monitor.listening_on());
    (monitor, address)
}

pub fn eventually<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(value) = poll() {
            return value;
        }
        assert!(Instant::now() < deadline, "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Answer {
    pub code: u16,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

pub fn get(address: SocketAddr, path: &str) -> Answer {
    request(address, &format!("GET {path}"), "")
}

pub fn request(address: SocketAddr, line: &str, headers: &str) -> Answer {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "{line} HTTP/1.1\r\nHost: {address}\r\n{headers}Connection: close\r\n\r\n").unwrap();
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    let body = bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
    let head = String::from_utf8(bytes).unwrap();
    Answer { code: head[9..12].parse().unwrap(), body }
}
