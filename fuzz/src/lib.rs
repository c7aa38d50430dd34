//! What the targets for typed files share.

use std::fmt::Display;

use australis_text::Source;

/// The bytes as the program would read them from a file, in whatever encoding they seem to have.
pub fn source(bytes: &[u8]) -> Option<Source> {
    shown(Source::from_reader("input", bytes, 1 << 20))
}

/// Writes an error out, since quoting the place of a fault can go wrong too.
pub fn shown<T>(outcome: Result<T, impl Display>) -> Option<T> {
    outcome.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}
