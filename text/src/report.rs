//! Faults in a file, shown with the lines that have them.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::Source;

/// More than these would scroll the first, which is usually the cause, off the screen.
const MAX_SHOWN: usize = 20;
const MAX_MESSAGE_CHARS: usize = 600;
const MAX_EXCERPT_CHARS: usize = 60;
/// The renderer's time grows with the line, so a longer one is only named.
const MAX_QUOTED_BYTES: usize = 20_000;

/// One thing that is wrong, or doubtful, in a [`Source`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub message: String,
    pub span: Option<Range<usize>>,
    pub help: Option<String>,
    pub is_warning: bool,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, help: None, is_warning: false }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::new(message) }
    }

    /// Points at these bytes of the source. Takes a range or an `Option` of one.
    pub fn at(self, span: impl Into<Option<Range<usize>>>) -> Self {
        Self { span: span.into(), ..self }
    }

    /// Says what to do about it. Takes a `String` or an `Option` of one, as from [`crate::did_you_mean`].
    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// One or several faults, ready to print. The text starts with `error:` or `warning:`.
#[derive(Clone, PartialEq, Eq)]
pub struct Report {
    text: String,
    summary: String,
}

impl Report {
    /// An error with no line to show.
    pub fn new(message: impl Into<String>) -> Self {
        let summary = message.into();
        Self { text: format!("error: {summary}"), summary }
    }

    /// The first fault on one line, with its place: for a log or an alarm.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    pub(crate) fn render(source: &Source, faults: Vec<Fault>) -> Self {
        let mut parts: Vec<String> = faults.iter().take(MAX_SHOWN).map(|fault| show(source, fault)).collect();
        if faults.len() > MAX_SHOWN {
            parts.push(format!("and {} more", faults.len() - MAX_SHOWN));
        }
        let summary = faults.first().map_or_else(String::new, |first| {
            let line = first.span.as_ref().map(|span| format!(":{}", source.position(span.start).0));
            let more = (faults.len() > 1).then(|| format!(" (and {} more)", faults.len() - 1));
            let message = shorten(&first.message, MAX_MESSAGE_CHARS);
            format!("{}{}: {message}{}", source.name(), line.unwrap_or_default(), more.unwrap_or_default())
        });
        Self { text: parts.join("\n\n"), summary }
    }
}

fn show(source: &Source, fault: &Fault) -> String {
    let level = if fault.is_warning { Level::WARNING } else { Level::ERROR };
    let title = level.primary_title(shorten(&fault.message, MAX_MESSAGE_CHARS));
    let origin = Origin::path(source.name());
    let mut group = match &fault.span {
        None => title.element(origin),
        Some(span) => {
            let text = source.text();
            // A fault at the very end belongs to the last line that has something on it.
            let start = text.floor_char_boundary(span.start.min(text.trim_end_matches('\n').len()));
            let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
            let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
            let end = text.ceil_char_boundary(span.end.clamp(start, line_end));
            let (line, column) = source.position(start);
            if line_end - line_start > MAX_QUOTED_BYTES || line_end == line_start {
                title.element(origin.line(line).char_column(column))
            } else {
                let mark = AnnotationKind::Primary.span(start - line_start..end - line_start);
                let snippet = Snippet::source(&text[line_start..line_end]).line_start(line);
                title.element(snippet.path(source.name()).annotation(mark))
            }
        }
    };
    if let Some(help) = &fault.help {
        group = group.element(Level::HELP.message(shorten(help, MAX_MESSAGE_CHARS)));
    }
    Renderer::plain().render(&[group])
}

/// A user's word, made short and printable for quoting in a message.
pub fn excerpt(word: &str) -> String {
    shorten(word, MAX_EXCERPT_CHARS)
}

fn shorten(text: &str, max_chars: usize) -> String {
    let mut chars = text.chars().map(|char| if char.is_control() { ' ' } else { char });
    let mut short: String = chars.by_ref().take(max_chars).collect();
    short.extend(chars.next().map(|_| '…'));
    short
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{self}")
    }
}

impl std::error::Error for Report {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_shows_place_line_and_help() {
        let source = Source::new("a.toml", "x = 1\nfrq = 2\n");
        let report = source.report([Fault::new("unknown key").at(6..9).help("try freq".to_owned()), Fault::new("b")]);
        for part in ["error: unknown key", "a.toml:2:1", "2 | frq = 2", "^^^", "help: try freq", "error: b"] {
            assert!(report.to_string().contains(part), "{part} is not in {report}");
        }
        assert_eq!(report.summary(), "a.toml:2: unknown key (and 1 more)");
    }

    #[test]
    fn any_span_of_any_text_gives_a_short_report() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let pieces = ["a", "é", "\n", "\t", "雷", "\u{1b}", &" ".repeat(150), &"é".repeat(200)];
            let text: String = (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let span = rng.usize(..text.len() + 3)..rng.usize(..text.len() + 3);
            let shown = Source::new("f", text).report([Fault::new("bad").at(span)]).to_string();
            assert!(shown.starts_with("error: bad") && !shown.contains('\u{1b}') && shown.len() < 3000, "{shown}");
        }
    }
}
