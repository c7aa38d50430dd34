//! The commands on stored data, run as users run them and judged by the community's readers.

mod bad_input;
mod fit;
mod info;
mod radar;
mod reprocess;

use std::path::{Path, PathBuf};
use std::process::Command;

use australis_testkit::{Finish, australis, root};

/// Runs one of the checks in `checks.py`.
fn check(mut python: Command, name: &str, paths: &[impl AsRef<std::ffi::OsStr>]) {
    python.arg(root().join("tests/data/checks.py")).arg(name).args(paths).succeeds();
}

/// The one file that `reprocess` makes of `input`. More options may follow the word in `to`.
fn reprocessed(input: &Path, to: &str, out: &Path) -> PathBuf {
    australis!("reprocess", input, "--out", out, "--to").args(to.split(' ')).succeeds().trim_end().into()
}

/// The names in a folder, hidden ones too, in order.
fn names(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
