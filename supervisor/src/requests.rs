//! The control socket. A request is a word, a line break and a payload; so is its answer.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::{Duration, Instant};

use crate::RunDir;

pub const STATUS: &str = "status";
pub const STOP: &str = "stop";
/// Asks for what a client needs to build an experiment. Its payload is the client's version.
pub const SITE: &str = "site";
pub const SWITCH: &str = "switch";
pub const OK: &str = "ok";
const REFUSED: &str = "refused";

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
const MOST_CLIENTS: usize = 64;
const MOST_BYTES: u64 = 64 << 20;
const PATIENCE: Duration = Duration::from_secs(5);

pub fn join(word: &str, payload: &[u8]) -> Vec<u8> {
    [word.as_bytes(), b"\n", payload].concat()
}

pub fn split(bytes: &[u8]) -> (&str, &[u8]) {
    let end = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len());
    (str::from_utf8(&bytes[..end]).unwrap_or_default(), bytes.get(end + 1..).unwrap_or_default())
}

struct Connection {
    stream: UnixStream,
    request: Vec<u8>,
    /// What is left to send, once the request has been answered.
    answer: Option<Vec<u8>>,
    since: Instant,
}

/// Serves clients without ever waiting for one.
pub struct Requests {
    listener: UnixListener,
    connections: Vec<Connection>,
}

impl Requests {
    pub fn listen(run_dir: &RunDir) -> io::Result<Self> {
        let listener = run_dir.control_socket(UnixListener::bind)?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, connections: Vec::new() })
    }

    /// What to wait on.
    pub fn descriptors(&self) -> Vec<BorrowedFd<'_>> {
        let asking = self.connections.iter().filter(|connection| connection.answer.is_none());
        let listening = (self.connections.len() < MOST_CLIENTS).then(|| self.listener.as_fd());
        asking.map(|connection| connection.stream.as_fd()).chain(listening).collect()
    }

    pub fn serve(&mut self, mut answer: impl FnMut(&str, &[u8]) -> Result<Vec<u8>, String>) {
        while self.connections.len() < MOST_CLIENTS
            && let Ok((stream, _)) = self.listener.accept()
        {
            if stream.set_nonblocking(true).is_ok() {
                self.connections.push(Connection { stream, request: Vec::new(), answer: None, since: Instant::now() });
            }
        }
        self.connections.retain_mut(|connection| {
            let unfinished =
                connection.converse(&mut answer).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
            unfinished && connection.since.elapsed() < PATIENCE
        });
    }
}

impl Connection {
    fn converse(&mut self, answer: &mut impl FnMut(&str, &[u8]) -> Result<Vec<u8>, String>) -> io::Result<()> {
        if self.answer.is_none() {
            (&self.stream).take(MOST_BYTES - self.request.len() as u64).read_to_end(&mut self.request)?;
            let (word, payload) = split(&self.request);
            self.answer =
                Some(answer(word, payload).map_or_else(|why| join(REFUSED, why.as_bytes()), |bytes| join(OK, &bytes)));
        }
        while let Some(rest) = self.answer.as_mut().filter(|rest| !rest.is_empty()) {
            let sent = self.stream.write(rest)?;
            rest.drain(..sent);
        }
        Ok(())
    }
}
