//! A radar that a test runs as the real program, in a folder of its own.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

use crate::Finish;

/// The start of the virtual clock in [`Radar::fast`]: 1,893,456,000 s after 1970.
pub const START: &str = "2030-01-01T00:00:00Z";
/// Only a fault makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(180);

/// A [`Radar`], in a test of the root package.
#[macro_export]
macro_rules! radar {
    () => {
        $crate::Radar::new(env!("CARGO_BIN_EXE_australis"))
    };
}

/// Its commands run in its folder, with the run directory `run` and the data folder `data`. It listens on no port
/// unless told to.
pub struct Radar {
    program: PathBuf,
    folder: TempDir,
    supervisor: Option<Child>,
    machine: Option<File>,
}

/// A radar in real time has the machine to itself, so that others do not make it late. Fast ones share it.
fn take_machine(alone: bool) -> File {
    let lock = File::create(crate::root().join(".radar-tests.lock")).unwrap();
    if alone { lock.lock() } else { lock.lock_shared() }.unwrap();
    lock
}

/// Sends a signal to a process that the test started, or that its radar did.
pub fn signal(pid: u32, signal: Signal) {
    let _ = kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}

/// Waits until `check` gives something.
pub fn eventually<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Radar {
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), folder: tempfile::tempdir().unwrap(), supervisor: None, machine: None }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// `australis WORDS`, split at spaces, with this radar's run directory where the command takes one.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(self.folder.path()).args(words.split_whitespace()).stdin(Stdio::null());
        let verb = words.split(' ').next().unwrap_or_default();
        if ["run", "status", "switch", "stop"].contains(&verb) && !words.contains("--run-dir") {
            command.args(["--run-dir", "run"]);
        }
        for port in ["--listen", "--realtime"].into_iter().filter(|port| verb == "run" && !words.contains(port)) {
            command.args([port, "off"]);
        }
        command
    }

    /// Runs `australis run WORDS` to its end on the virtual clock, and gives its output and its log.
    pub fn fast(&self, words: &str) -> (String, String) {
        let _machine = take_machine(false);
        let start = if words.contains("--start") { String::new() } else { format!("--start {START}") };
        self.command(&format!("run {words} --fast {start}")).exits(0)
    }

    /// Starts `australis run WORDS`, and leaves it running.
    pub fn start(&mut self, words: &str) {
        self.start_command(self.command(&format!("run {words}")));
    }

    pub fn start_command(&mut self, mut command: Command) {
        assert!(self.supervisor.is_none(), "the radar is already running");
        if self.machine.is_none() {
            self.machine = Some(take_machine(!command.get_args().any(|word| word == OsStr::new("--fast"))));
        }
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        self.supervisor = Some(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    }

    /// The supervisor's process.
    pub fn pid(&self) -> u32 {
        self.supervisor.as_ref().expect("the radar is running").id()
    }

    /// All that the radars started here have printed.
    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap_or_default()
    }

    /// `status --json`, if the radar answers.
    pub fn status(&self) -> Option<Value> {
        serde_json::from_slice(&self.command("status --json").output().unwrap().stdout).ok()
    }

    /// Waits for a status that `holds`, and gives it.
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&Value) -> bool) -> Value {
        eventually(what, || {
            let ended = self.supervisor.as_mut().and_then(|supervisor| supervisor.try_wait().unwrap());
            assert!(ended.is_none(), "the radar ended before {what}");
            self.status().filter(&mut holds)
        })
    }

    /// Waits for the run to end, and gives its exit code unless a signal ended it.
    pub fn wait(&mut self) -> Option<i32> {
        let supervisor = self.supervisor.as_mut().expect("the radar is running");
        let status = eventually("the radar ends", || supervisor.try_wait().unwrap());
        self.supervisor = None;
        status.code()
    }

    pub fn stop(&mut self) {
        self.command("stop").succeeds();
        assert_eq!(self.wait(), Some(0));
    }

    /// The data files whose names end so, in order of time.
    pub fn files(&self, ending: &str) -> Vec<PathBuf> {
        let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
        let days =
            entries(self.path("data")).filter(|day| !day.file_name().unwrap().to_string_lossy().starts_with('.'));
        let mut files: Vec<_> =
            days.flat_map(entries).filter(|file| file.to_string_lossy().ends_with(ending)).collect();
        files.sort();
        files
    }
}

impl Drop for Radar {
    fn drop(&mut self) {
        if let Some(mut supervisor) = self.supervisor.take() {
            let _ = supervisor.kill();
            let _ = supervisor.wait();
        }
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}
