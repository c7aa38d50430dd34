//! Finds the header among the first lines of a file, and matches headings to column names.

use crate::DecimalMark;
use crate::number::evidence;
use crate::records::Splitter;

/// How many lines of title and notes may stand above the header.
const MAX_TITLE_LINES: usize = 200;

/// Other headings that mean the same as a column's name.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("lat", &["latitude", "glat"]),
    ("lon", &["longitude", "long", "glon"]),
    ("alt_km", &["altitude_km", "height_km", "alt", "altitude", "height"]),
    ("radar", &["stid", "station"]),
    ("beam", &["bmnum"]),
    ("time", &["utc", "time_utc", "datetime", "date_time", "timestamp", "date"]),
    ("utc", &["time", "time_utc", "datetime", "date_time", "timestamp"]),
];

/// A heading in lower case, with single underscores for spaces and punctuation: `Alt (km)` is `alt_km`.
pub fn canonical(heading: &str) -> String {
    let words: Vec<_> = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

/// How well a canonical heading fits a column's name; lower is better.
pub fn fit(heading: &str, name: &str) -> Option<usize> {
    fn bare(name: &str) -> &str {
        name.strip_suffix("_deg").or(name.strip_suffix("_degrees")).unwrap_or(name)
    }
    let (bare_heading, bare_name) = (bare(heading), bare(name));
    if heading == name {
        Some(0)
    } else if bare_heading == bare_name || heading.replace('_', "") == name.replace('_', "") {
        Some(1)
    } else {
        let (_, synonyms) = SYNONYMS.iter().find(|(known, _)| *known == bare_name)?;
        synonyms.iter().position(|synonym| *synonym == bare_heading).map(|place| place + 2)
    }
}

/// Whether any of the headings fits a column's canonical name.
pub fn any_fits(headings: &[String], name: &str) -> bool {
    headings.iter().any(|heading| fit(&canonical(heading), name).is_some())
}

/// Whether `unit`, which may be in brackets, is the one that a column with this heading is read in.
pub fn is_unit_of(heading: &str, unit: &str) -> bool {
    let (heading, unit) = (canonical(heading), canonical(&unit.replace('°', "deg")));
    let is = |name| fit(&heading, name).is_some();
    match &*unit {
        "deg" | "degree" | "degrees" => {
            ["lat", "lon"].iter().any(|end| is(end) || heading.ends_with(end)) || heading.ends_with("_deg")
        }
        "km" if is("alt_km") => true,
        "h" | "hours" if heading.ends_with("mlt") => true,
        "utc" | "ut" => is("time"),
        unit => heading
            .rsplit_once('_')
            .is_some_and(|(_, last)| last == unit && !unit.starts_with(|c: char| c.is_ascii_digit())),
    }
}

/// The unit or time zone that ends a heading, if it is plainly not the one that the column `name` is read in.
pub fn foreign_unit(heading: &str, name: &str) -> Option<String> {
    let unit = canonical(heading).rsplit_once('_')?.1.to_owned();
    let among = |units: &str| units.split(' ').any(|known| known == unit);
    let is_foreign = if is_unit_of(name, "km") {
        among("m metres meters ft feet mi miles nmi re")
    } else if is_unit_of(name, "deg") {
        among("rad radians w west s south")
    } else {
        let is_zone = heading.trim_end().ends_with([')', ']']) && unit.len() <= 4 && unit.ends_with('t');
        is_unit_of(name, "utc") && (among("local lt") || is_zone && !among("ut gmt"))
    };
    is_foreign.then_some(unit)
}

pub struct Header {
    pub separator: u8,
    pub headings: Vec<String>,
    /// Counted from 1.
    pub line: u64,
    /// Where the rows begin in the text.
    pub body_start: usize,
}

/// The line of `head` that names the most of `names`, or else the one with the most cells.
pub fn find(head: &[u8], names: &[String]) -> Option<Header> {
    let mut splitters = [b',', b';', b'\t', b'|'].map(|separator| (separator, Splitter::new(separator, 0)));
    let (mut best, mut body_start) = (None, 0);
    for (line, text) in (1..).zip(head.split_inclusive(|&byte| byte == b'\n').take(MAX_TITLE_LINES)) {
        body_start += text.len();
        for (separator, splitter) in &mut splitters {
            let Ok(record) = splitter.next(&mut &text[..]) else {
                *splitter = Splitter::new(*separator, 0);
                continue;
            };
            let Some(record) = record.filter(|record| !record.is_blank()) else { continue };
            let headings: Vec<_> = record.cells().map(canonical).collect();
            let named = names.iter().filter(|name| headings.iter().any(|heading| fit(heading, name).is_some())).count();
            let is_word = |heading: &&String| heading.starts_with(char::is_alphabetic);
            let score = (named, headings.iter().filter(is_word).count());
            if best.as_ref().is_none_or(|(top, _)| score > *top) {
                let mut headings: Vec<_> = record.cells().map(String::from).collect();
                headings[0] = headings[0].strip_prefix('#').map_or(&headings[0][..], str::trim_start).into();
                best = Some((score, Header { separator: *separator, headings, line, body_start }));
            }
        }
    }
    best.map(|(_, header)| header)
}

/// The decimal mark that the first rows use.
pub fn decimal_mark(mut body: &[u8], separator: u8) -> DecimalMark {
    let mut splitter = Splitter::new(separator, 0);
    let (mut points, mut commas, mut any_point) = (0, 0, false);
    while let Ok(Some(record)) = splitter.next(&mut body) {
        for cell in record.cells().map(str::trim) {
            match evidence(cell) {
                Some(DecimalMark::Point) => points += 1,
                Some(DecimalMark::Comma) => commas += 1,
                None => any_point |= cell.contains('.') && cell.parse::<f64>().is_ok(),
            }
        }
    }
    // Spreadsheets turn to semicolons because their comma is taken.
    let by_custom = separator == b';' && points == 0 && !any_point;
    let outvoted = commas > points && (separator != b',' || points == 0 && !any_point);
    if outvoted || by_custom { DecimalMark::Comma } else { DecimalMark::Point }
}
