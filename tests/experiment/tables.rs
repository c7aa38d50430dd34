//! Runs table commands, and compares their columns.

use std::collections::HashMap;
use std::path::Path;

use australis_testkit::{Finish, Radar, australis};

pub type Row = HashMap<String, String>;

pub fn parse(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn read(path: &Path) -> Vec<Row> {
    parse(&std::fs::read_to_string(path).unwrap())
}

/// The rows that `australis WORDS FILE` prints.
pub fn run(words: &str, file: &Path) -> Vec<Row> {
    let rows = parse(&australis!().args(words.split(' ')).arg(file).succeeds());
    assert!(!rows.is_empty());
    rows
}

/// The rows and the notes that a command prints for a table.
pub fn run_on(radar: &Radar, words: &str, table: &str) -> (Vec<Row>, String) {
    radar.write("table.csv", table);
    let (rows, notes) = radar.command(&format!("{words} table.csv")).exits(0);
    (parse(&rows), notes)
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

/// Each of `columns` agrees with the reference's own, which the command keeps as `input_NAME`, or with `NAME=OTHER`.
///
/// Cells may hold lists. Where the peer gave an error or NaN, ours must be empty.
#[track_caller]
pub fn assert_agree(rows: &[Row], columns: &str, tolerance: f64) {
    for column in columns.split(' ') {
        let own = format!("input_{column}");
        let (ours, theirs) = column.split_once('=').unwrap_or((column, &own));
        for row in rows {
            let (ours, theirs) = (row[ours].as_str(), row[theirs].as_str());
            let is_near = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
                _ if a == b => true,
                (Ok(a), Ok(b)) => tolerance > 0.0 && (a - b).abs() <= tolerance,
                _ => false,
            };
            let (a, b) = (ours.split(' '), theirs.split(' '));
            let is_refused = ours.is_empty() && ["error", "nan"].contains(&theirs);
            assert!(
                is_refused || (a.clone().count() == b.clone().count() && a.zip(b).all(is_near)),
                "{column}: {row:?}"
            );
        }
    }
}
