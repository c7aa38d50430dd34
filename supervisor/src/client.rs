//! Talking to a running radar through its run directory.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use australis_protos::{Message, Run, Status};
use australis_site::Site;
use australis_stages::Manner;

use crate::children::state_of;
use crate::requests::{self, OK, SITE, STATUS, STOP, SWITCH, VERSION};
use crate::supervise::STOP_WITHIN;
use crate::{Doing, Error, RunDir};

const PATIENCE: Duration = Duration::from_secs(10);

pub struct Client(RunDir);

impl Client {
    pub fn new(run_dir: RunDir) -> Self {
        Self(run_dir)
    }

    fn ask(&self, word: &str, payload: &[u8]) -> Result<Vec<u8>, Error> {
        let exchange = || -> io::Result<Vec<u8>> {
            let mut stream = self.0.control_socket(UnixStream::connect)?;
            stream.set_read_timeout(Some(PATIENCE))?;
            stream.set_write_timeout(Some(PATIENCE))?;
            stream.write_all(&requests::join(word, payload))?;
            stream.shutdown(Shutdown::Write)?;
            let mut answer = Vec::new();
            stream.read_to_end(&mut answer).map(|_| answer)
        };
        let folder = self.0.path().display();
        let answer = exchange().map_err(|cause| {
            Error::Failed(match cause.kind() {
                ErrorKind::NotFound
                | ErrorKind::ConnectionRefused
                | ErrorKind::ConnectionReset
                | ErrorKind::BrokenPipe => {
                    format!("no radar is running in {folder}")
                }
                ErrorKind::WouldBlock | ErrorKind::TimedOut => format!("the radar in {folder} does not answer"),
                ErrorKind::PermissionDenied => format!("the run directory {folder} is another user's"),
                _ => format!("cannot reach the radar in {folder}: {cause}"),
            })
        })?;
        match requests::split(&answer) {
            (OK, payload) => Ok(payload.to_vec()),
            ("", _) => Err(Error::Failed(format!("no radar is running in {folder}"))),
            (_, why) => Err(Error::Failed(String::from_utf8_lossy(why).into_owned())),
        }
    }

    pub fn status(&self) -> Result<Status, Error> {
        Status::decode(&self.ask(STATUS, &[])?[..]).doing("read the radar's status")
    }

    /// Stops the radar, and returns when its files are closed and its processes have gone.
    pub fn stop(&self) -> Result<(), Error> {
        let pid = self.status()?.pid;
        self.ask(STOP, &[])?;
        let deadline = Instant::now() + STOP_WITHIN + PATIENCE;
        while state_of(pid).is_some_and(|state| state != 'Z') {
            if Instant::now() > deadline {
                return Err(Error::Failed(format!("the radar (pid {pid}) has not stopped")));
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(())
    }

    /// The radar's site, against which an experiment for it must be built, and how it runs one unless told.
    pub fn site(&self) -> Result<(Site, Manner), Error> {
        postcard::from_bytes(&self.ask(SITE, VERSION.as_bytes())?).doing("read the radar's site")
    }

    /// Has the radar run this from its next averaging period.
    pub fn switch(&self, run: &Run) -> Result<(), Error> {
        self.ask(SWITCH, &run.encode_to_vec()).map(drop)
    }
}
