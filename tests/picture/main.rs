//! The commands that draw and map, run as users run them.

mod core_flow;
mod images;
mod plots;
mod projections;
mod tracks;

use std::collections::BTreeMap;
use std::path::Path;

/// A row of a table, by its headings.
#[derive(Debug)]
struct Row(BTreeMap<String, String>);

impl Row {
    fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    /// NaN for an empty cell.
    fn number(&self, column: &str) -> f64 {
        if self.text(column).is_empty() { f64::NAN } else { self.text(column).parse().unwrap() }
    }

    /// What a reference table has for a result that a command added: its `_right` column, or the one it displaced.
    fn expected(&self, column: &str) -> f64 {
        let corrected = (1..=column.len()).filter(|at| *at == column.len() || column[*at..].starts_with('_'));
        let mut names = corrected.map(|at| format!("{}_right{}", &column[..at], &column[at..]));
        self.number(&names.find(|name| self.0.contains_key(name)).unwrap_or(format!("input_{column}")))
    }

    #[track_caller]
    fn matches(&self, columns: &[&str], tolerance: f64) {
        for column in columns {
            let (ours, theirs) = (self.number(column), self.expected(column));
            assert!((ours - theirs).abs() <= tolerance || ours.is_nan() && theirs.is_nan(), "{column} in {self:?}");
        }
    }
}

fn rows(table: &str) -> Vec<Row> {
    let rows: Vec<_> = csv::Reader::from_reader(table.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect();
    assert!(!rows.is_empty());
    rows
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// A temporary folder that commands run in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The program with these words as its arguments.
    fn run(&self, words: &str) -> std::process::Command {
        let mut command = australis_testkit::australis!();
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }
}
