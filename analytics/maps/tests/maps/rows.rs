//! Reads a reference table, which has no quoted cells, by the names of its columns.

use std::collections::BTreeMap;
use std::path::Path;

#[derive(Debug)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn optional(&self, column: &str) -> Option<f64> {
        self.0.get(column).filter(|cell| !cell.is_empty()).map(|cell| cell.parse().unwrap())
    }

    pub fn number(&self, column: &str) -> f64 {
        self.optional(column).unwrap()
    }
}

pub fn rows(path: &Path) -> Vec<Row> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    let rows: Vec<_> = lines.map(|cells| Row(header.clone().zip(cells).collect())).collect();
    assert!(!rows.is_empty());
    rows
}
