//! The stages' processes, and the memory that they share.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use australis_ring::{RingError, Segment};
use australis_site::Site;
use australis_stages::{Launch, Rings, StageName};
use num_complex::{Complex, Complex32};
use rustix::fs::MemfdFlags;
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process};

use crate::vitals::{Activity, Vitals};

/// The transmit ring and the results ring each hold four of the largest sequences that a plan may have.
const SMALL_RING_VALUES: usize = (64 << 20) / size_of::<Complex32>();

/// What every stage inherits. The lock is among it, so that no new radar starts beside the last of an old one.
pub struct Inheritance {
    lock: File,
    tx: Segment,
    rx: Segment,
    results: Segment,
}

impl Inheritance {
    pub fn new(site: &Site, lock: File) -> Result<Self, RingError> {
        let rx_samples = (site.ring_s * site.limits.max_rx_rate_hz) as usize;
        Ok(Self {
            lock,
            tx: Segment::create::<Complex32>("tx", 1, SMALL_RING_VALUES)?,
            rx: Segment::create::<Complex<i16>>("rx", site.rx_channels().len(), rx_samples)?,
            results: Segment::create::<Complex32>("results", 1, SMALL_RING_VALUES)?,
        })
    }

    pub fn rings(&self) -> Rings {
        Rings { tx: self.tx.path(), rx: self.rx.path(), results: self.results.path() }
    }

    /// Lets children have these, or not: an alarm command must get none.
    fn pass_on(&self, flags: FdFlags) -> io::Result<()> {
        let all: [BorrowedFd; 4] = [self.lock.as_fd(), self.tx.as_fd(), self.rx.as_fd(), self.results.as_fd()];
        Ok(all.into_iter().try_for_each(|descriptor| fcntl_setfd(descriptor, flags))?)
    }
}

pub struct Process {
    pub name: StageName,
    child: Option<Child>,
    pub vitals: Vitals,
    pub restarts: u32,
    /// While there is no child, when to start one.
    pub due: Instant,
    /// Why the child is ending, if the supervisor knows better than its exit status.
    pub cause: Option<String>,
}

impl Process {
    pub fn new(name: StageName, now: Instant) -> Self {
        Self { name, child: None, vitals: Vitals::new(now), restarts: 0, due: now, cause: None }
    }

    pub fn pid(&self) -> Option<u32> {
        self.child.as_ref().map(Child::id)
    }

    pub fn spawn(&mut self, launch: &Launch, inheritance: &Inheritance) -> io::Result<()> {
        // A file, because a pipe could block the supervisor on a child that does not read.
        let mut input = File::from(rustix::fs::memfd_create("australis-launch", MemfdFlags::CLOEXEC)?);
        input.write_all(&postcard::to_stdvec(launch).map_err(io::Error::other)?)?;
        input.rewind()?;

        // This path is still the running program after an upgrade has replaced its file.
        let mut command = Command::new("/proc/self/exe");
        command.arg0("australis").args(["stage", self.name.as_str()]).stdin(input).stdout(Stdio::null());
        // In a group of its own, Ctrl-C reaches a stage only as the supervisor's orderly stop.
        command.process_group(0).env_remove("NOTIFY_SOCKET");
        inheritance.pass_on(FdFlags::empty())?;
        let child = command.spawn();
        inheritance.pass_on(FdFlags::CLOEXEC)?;
        (self.child, self.cause) = (Some(child?), None);
        self.vitals.start(Instant::now());
        Ok(())
    }

    pub fn signal(&self, signal: Signal) {
        if let Some(child) = &self.child {
            let _ = kill_process(Pid::from_child(child), signal);
        }
    }

    /// How the child ended, the first time that it is seen to have.
    pub fn reap(&mut self) -> Option<ExitStatus> {
        let status = self.child.as_mut()?.try_wait().ok()??;
        self.child = None;
        Some(status)
    }
}

/// Whichever way the supervisor leaves, no stage stays behind.
impl Drop for Process {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
    }
}

pub fn describe(status: ExitStatus) -> String {
    match status.signal() {
        Some(signal) => format!("was killed by signal {signal}"),
        None => format!("exited with code {}", status.code().unwrap_or_default()),
    }
}

/// Busy if any of its threads is.
pub fn activity_of(pid: u32) -> Activity {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    let mut states = threads.filter_map(|thread| state_of(thread.file_name().to_str()?.parse().ok()?));
    match state_of(pid) {
        Some('T') => Activity::Suspended,
        _ if states.any(|state| matches!(state, 'R' | 'D')) => Activity::Busy,
        _ => Activity::Asleep,
    }
}

/// A process's state as `ps` shows it: `T` is suspended, and `Z` has ended.
pub fn state_of(pid: u32) -> Option<char> {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?.rsplit_once(") ")?.1.chars().next()
}
