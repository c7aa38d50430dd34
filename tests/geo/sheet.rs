//! Runs a table through a command, and compares what comes back.

use std::collections::HashMap;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use australis_analytics::geodesy::separation_deg;
use australis_testkit::{Finish, australis};

/// The program with these blank-separated arguments, and `input` as its standard input.
pub fn fed(args: &str, input: impl AsRef<[u8]>) -> Command {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_ref()).unwrap();
    file.rewind().unwrap();
    let mut command = australis!();
    command.args(args.split_whitespace()).stdin(file);
    command
}

#[derive(Clone, Debug)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, name: &str) -> &str {
        self.0.get(name).unwrap_or_else(|| panic!("no {name} in {self:?}"))
    }

    pub fn number(&self, name: &str) -> f64 {
        if self.text(name).is_empty() { f64::NAN } else { self.text(name).parse().unwrap() }
    }
}

pub fn parse(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

pub fn read(path: &Path) -> Vec<Row> {
    parse(&std::fs::read_to_string(path).unwrap())
}

/// These blank-separated columns of the rows, as CSV.
pub fn csv(rows: &[Row], columns: &str) -> String {
    let line = |row: &Row| columns.split(' ').map(|name| row.text(name)).collect::<Vec<_>>().join(",") + "\n";
    columns.replace(' ', ",") + "\n" + &rows.iter().map(line).collect::<String>()
}

/// Expected rows, each beside the row that a command printed.
pub struct Pairs(pub Vec<(Row, Row)>);

impl Pairs {
    pub fn new(expected: Vec<Row>, printed: &str) -> Self {
        let printed = parse(printed);
        assert!(!expected.is_empty() && printed.len() == expected.len(), "{} {}", printed.len(), expected.len());
        Self(expected.into_iter().zip(printed).collect())
    }

    /// Gives a command all of a table's columns but the `hidden` ones.
    pub fn run(args: &str, path: &Path, hidden: &str) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let given = text.lines().next().unwrap().split(',').filter(|name| !hidden.split(' ').any(|hid| hid == *name));
        let rows = read(path);
        let printed = fed(&format!("{args} -"), csv(&rows, &given.collect::<Vec<_>>().join(" "))).succeeds();
        Self::new(rows, &printed)
    }

    pub fn only(&self, keep: impl Fn(&Row) -> bool) -> Self {
        Self(self.0.iter().filter(|(expected, _)| keep(expected)).cloned().collect())
    }

    fn check(&self, name: &str, tolerance: f64, miss: impl Fn(&Row, &Row) -> f64) -> &Self {
        assert!(!self.0.is_empty());
        for (expected, printed) in &self.0 {
            let both_empty = expected.number(name).is_nan() && printed.text(name).is_empty();
            let miss = miss(expected, printed);
            assert!(both_empty || miss <= tolerance, "{name} is off by {miss}:\n{expected:?}\n{printed:?}");
        }
        self
    }

    pub fn near(&self, names: &str, tolerance: f64) -> &Self {
        for name in names.split(' ') {
            self.check(name, tolerance, |a, b| (a.number(name) - b.number(name)).abs());
        }
        self
    }

    pub fn near_modulo(&self, name: &str, period: f64, tolerance: f64) -> &Self {
        self.check(name, tolerance, |a, b| {
            ((a.number(name) - b.number(name) + period / 2.0).rem_euclid(period) - period / 2.0).abs()
        })
    }

    /// By great circle. A second name that ends in `mlt` is in hours.
    pub fn near_place(&self, lat: &str, lon: &str, tolerance_deg: f64) -> &Self {
        let place = |row: &Row| (row.number(lat), row.number(lon) * if lon.ends_with("mlt") { 15.0 } else { 1.0 });
        self.check(lat, tolerance_deg, |a, b| separation_deg(place(a), place(b)))
    }

    pub fn same(&self, names: &str) -> &Self {
        for (expected, printed) in &self.0 {
            assert!(
                names.split(' ').all(|name| expected.text(name) == printed.text(name)),
                "{expected:?}\n{printed:?}"
            );
        }
        self
    }
}
