//! What the tests share: reference data, outside readers and the built program.

pub mod cuda;
mod radar;
pub mod uhd;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use radar::{Radar, START, eventually, signal};
pub use rustix::process::Signal;

/// The project's root folder.
pub fn root() -> &'static Path {
    let kit = Path::new(env!("CARGO_MANIFEST_DIR"));
    kit.ancestors().nth(2).expect("the kit is two folders down")
}

/// Says that the calling test is skipped, or fails it under `CI=true`.
pub fn skip(reason: &str) {
    let in_ci = std::env::var("CI").is_ok_and(|value| value == "true");
    assert!(!in_ci, "with CI=true no test may skip: {reason}");
    let thread = std::thread::current();
    // The harness swallows `eprintln!` from a test that passes.
    let _ = writeln!(std::io::stderr(), "SKIPPED {}: {reason}", thread.name().unwrap_or("test"));
}

fn present(path: PathBuf, remedy: &str) -> Option<PathBuf> {
    if !path.exists() {
        skip(&format!("{} is missing; {remedy}", path.display()));
        return None;
    }
    Some(path)
}

/// A path in the reference data, or `None` after a [`skip`].
pub fn reference_path(relative: &str) -> Option<PathBuf> {
    let folder = root().join("../shared/reference");
    Some(present(folder, "it holds the reference data")?.join(relative))
}

/// A path in the tests' Python environment, or `None` after a [`skip`].
pub fn venv_path(relative: &str) -> Option<PathBuf> {
    present(root().join(".venv").join(relative), "`make test` installs it")
}

/// A path in the reference data. Without that data the calling test returns, skipped.
#[macro_export]
macro_rules! reference {
    ($relative:expr) => {
        match $crate::reference_path(&$relative) {
            Some(path) => path,
            None => return,
        }
    };
}

/// A [`Command`] for the Python that has the outside readers. Without it the calling test returns, skipped.
#[macro_export]
macro_rules! python {
    () => {
        match $crate::venv_path("bin/python") {
            Some(path) => std::process::Command::new(path),
            None => return,
        }
    };
}

/// A [`Command`] for the built program, in a test of the root package.
#[macro_export]
macro_rules! australis {
    ($($arg:expr),* $(,)?) => {{
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_australis"));
        $(command.arg($arg);)*
        command
    }};
}

/// Runs a command to its end and checks how it ended.
pub trait Finish {
    /// Standard output and standard error of a command that must exit with `code`.
    fn exits(&mut self, code: i32) -> (String, String);

    /// Standard output of a command that must succeed.
    fn succeeds(&mut self) -> String {
        self.exits(0).0
    }

    /// Standard error of a command that must refuse its input.
    fn refuses(&mut self) -> String {
        self.exits(2).1
    }
}

impl Finish for Command {
    fn exits(&mut self, code: i32) -> (String, String) {
        let output = self.output().expect("the command starts");
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{self:?}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }
}
