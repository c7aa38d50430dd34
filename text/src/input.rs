//! Opens a path that a person named, which may be a folder, a device or a pipe that nobody writes to.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};

use crate::Decoder;

/// How long a named pipe may be without a writer.
const WRITER_WAIT: Duration = Duration::from_secs(1);

/// Opens a file or a pipe of any length as a stream of clean text. For standard input use [`Decoder::new`].
pub fn open(path: &Path) -> io::Result<Decoder<impl Read + Send + use<>>> {
    Input::open(path, None).map(Decoder::new)
}

pub(crate) struct Input {
    file: File,
    is_pipe: bool,
    deadline: Option<Instant>,
}

impl Input {
    /// A pipe that has not ended after `patience` is an error.
    pub(crate) fn open(path: &Path, patience: Option<Duration>) -> io::Result<Self> {
        // Looked at before opening, because opening some devices sets them going.
        let kind = path.metadata()?.file_type();
        if !kind.is_file() && !kind.is_fifo() {
            let what = if kind.is_dir() { "a folder" } else { "a device or socket" };
            return Err(io::Error::new(io::ErrorKind::InvalidInput, format!("it is {what}, not a file")));
        }
        let file = rustix::fs::open(path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?.into();
        Ok(Self { file, is_pipe: kind.is_fifo(), deadline: patience.map(|patience| Instant::now() + patience) })
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !self.is_pipe {
            return self.file.read(out);
        }
        let timed_out = |why| Err(io::Error::new(io::ErrorKind::TimedOut, why));
        let wait = Timespec::try_from(WRITER_WAIT).expect("a second fits");
        while self.deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let ready = poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&wait))? > 0;
            match self.file.read(out) {
                Ok(0) if !ready => return timed_out("it is a pipe that nothing writes to"),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
        }
        timed_out("it is a pipe whose writer does not finish")
    }
}
