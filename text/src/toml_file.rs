//! TOML into a serde type, with errors that a person can act on.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use crate::{Fault, Report, Source, did_you_mean, excerpt};

const HARD_SPACE: &str = "this line has a no-break space; type a plain space in its place";

impl Source {
    /// Parses the text as TOML. Give `T` and its parts `#[serde(deny_unknown_fields)]`: a key or a word that they do
    /// not know is then refused with a suggestion.
    pub fn parse_toml<T: DeserializeOwned>(&self) -> Result<T, Report> {
        toml::from_str(self.text()).map_err(|error| {
            let fault = Fault::from_serde(error.message()).at(error.span());
            let rest = error.span().and_then(|span| self.text().get(span.start..));
            let line = rest.and_then(|rest| rest.lines().next()).unwrap_or_default();
            // Text pasted from a web page or a word processor has them, and they cannot be seen.
            let has_hard_space = line.contains('\u{a0}');
            self.report([if has_hard_space { fault.help(HARD_SPACE.to_owned()) } else { fault }])
        })
    }

    /// Where the value at a dotted path such as `target.0.range_km` is, or else the nearest value that holds it.
    pub fn toml_span(&self, path: &str) -> Option<Range<usize>> {
        let root = DeValue::Table(DeTable::parse(self.text()).ok()?.into_inner());
        let (mut value, mut span) = (&root, None);
        for step in path.split('.') {
            let next = match value {
                DeValue::Array(items) => step.parse::<usize>().ok().and_then(|index| items.get(index)),
                _ => value.get(step),
            };
            let Some(next) = next else { break };
            (value, span) = (next.get_ref(), Some(next.span()));
        }
        span
    }
}

impl Fault {
    /// Rewords one of serde's messages for a person, with a suggestion where it names an unknown key or word.
    pub fn from_serde(message: &str) -> Self {
        for (prefix, what) in [("unknown field `", "key"), ("unknown variant `", "value")] {
            if let Some((word, known)) = message.strip_prefix(prefix).and_then(|rest| rest.split_once("`, ")) {
                let known: Vec<&str> = known.split('`').skip(1).step_by(2).collect();
                let help = did_you_mean(word, &known).unwrap_or_else(|| format!("known here: {}", known.join(", ")));
                return Self::new(format!("unknown {what} `{}`", excerpt(word))).help(help);
            }
        }
        let plain_words = [
            ("missing field", "missing key"),
            ("expected f64", "expected a number"),
            ("expected f32", "expected a number"),
            ("expected u16", "expected a whole number from 0 to 65535"),
            ("expected u32", "expected a whole number from 0 to 4294967295"),
            ("expected u64", "expected a whole number, 0 or more"),
            ("expected usize", "expected a whole number, 0 or more"),
            ("expected a sequence", "expected a list"),
        ];
        Self::new(plain_words.iter().fold(message.to_owned(), |message, (theirs, ours)| message.replace(theirs, ours)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Target {
        range_km: f64,
    }

    #[test]
    fn an_unknown_key_gets_its_line_and_a_suggestion() {
        assert_eq!(Source::new("s", "range_km = 9").parse_toml::<Target>().unwrap().range_km, 9.0);
        let shown = Source::new("s", "\nrange = 9").parse_toml::<Target>().unwrap_err().to_string();
        for part in ["unknown key `range`", "s:2:1", "did you mean `range_km`?"] {
            assert!(shown.contains(part), "{shown}");
        }
    }

    #[test]
    fn a_path_finds_its_value_or_what_holds_it() {
        let source = Source::new("s", "[[t]]\na = 1\n[[t]]\na = [5, 67]\n");
        let found = |path| source.toml_span(path).map(|span| &source.text()[span]);
        assert_eq!([found("t.1.a.1"), found("t.1.a.9"), found("u")], [Some("67"), Some("[5, 67]"), None]);
    }
}
