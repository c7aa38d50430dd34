//! The one log of a running radar: a line for each event on standard error, with the time in UTC.

use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::os::unix::fs::MetadataExt;

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

/// Sends this process's events to the log, under its name.
pub fn start(process: &'static str) {
    let _ = tracing::subscriber::set_global_default(Log { process, to_journal: goes_to_journal() });
}

/// systemd names the stream that it reads, and takes a line's priority from a prefix.
fn goes_to_journal() -> bool {
    let ours = std::fs::metadata("/proc/self/fd/2").map(|stream| format!("{}:{}", stream.dev(), stream.ino()));
    ours.is_ok_and(|ours| std::env::var("JOURNAL_STREAM").is_ok_and(|journals| journals == ours))
}

struct Log {
    process: &'static str,
    to_journal: bool,
}

impl Log {
    fn line(&self, time: jiff::Timestamp, level: Level, text: &str) -> String {
        let (priority, word) = match level {
            Level::ERROR => ("<3>", "error: "),
            Level::WARN => ("<4>", "warning: "),
            _ => ("<6>", ""),
        };
        let mut line = format!("{}{time:.3} {}: {word}", if self.to_journal { priority } else { "" }, self.process);
        // Users' text must not forge a line or drive the terminal.
        for char in text.chars() {
            if char.is_control() { line.extend(char.escape_default()) } else { line.push(char) }
        }
        line + "\n"
    }
}

impl Subscriber for Log {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_event() && *metadata.level() <= Level::INFO
    }

    fn event(&self, event: &Event) {
        let mut text = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            let _ =
                if field.name() == "message" { write!(text, "{value:?}") } else { write!(text, " {field}={value:?}") };
        });
        // One write, so that the lines of several processes never mingle.
        let _ =
            std::io::stderr().write_all(self.line(jiff::Timestamp::now(), *event.metadata().level(), &text).as_bytes());
    }

    fn new_span(&self, _: &Attributes) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_is_one_line_whatever_its_text() {
        let line =
            Log { process: "dsp", to_journal: true }.line(jiff::Timestamp::UNIX_EPOCH, Level::WARN, "a\nb\x1b[2J");
        assert_eq!(line, "<4>1970-01-01T00:00:00.000Z dsp: warning: a\\nb\\u{1b}[2J\n");
    }
}
