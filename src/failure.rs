//! How a command fails: one message on standard error, and an exit code that says whose fault it was.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub type Outcome = Result<(), Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Bad usage or input: exit 2.
    Input(String),
    /// Anything else: exit 1.
    Other(String),
    /// The reader of our output left, as `head` does, which is no fault.
    PipeClosed,
}

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    /// A failure to write to standard output.
    pub fn stdout(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Self::other(format!("cannot write to standard output: {cause}")),
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Input(message) => (message, 2),
            Self::Other(message) => (message, 1),
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        // Reports that quote a source line bring their own heading.
        let heading = if message.starts_with("error") { "" } else { "error: " };
        let _ = writeln!(io::stderr(), "{heading}{}", message.trim_end());
        ExitCode::from(code)
    }
}

/// Prints a line of results. Unlike `println!`, this survives a closed pipe.
pub fn print(text: impl Display) -> Outcome {
    writeln!(io::stdout().lock(), "{text}").map_err(Failure::stdout)
}
