//! Files of two-line element sets.

use std::path::Path;

use australis_text::{Fault, Report, Source, excerpt};
use jiff::Timestamp;

use crate::{Elements, Error, Shape};

const MAX_BYTES: u64 = 64 << 20;
const LINE_LENGTH: usize = 69;

struct Set {
    name: String,
    number: u64,
    elements: Result<Elements, Fault>,
    epoch: Timestamp,
}

/// Element sets of one or more spacecraft, each with or without a line for its name.
///
/// ```
/// use australis_text::Source;
/// let text = "ISS (ZARYA)
/// 1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
/// 2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537";
/// let (name, elements) = australis_tracks::TleFile::parse(Source::new("iss.tle", text))?.choose(None, None)?;
/// assert_eq!((&name[..], elements.inclination_deg), ("ISS (ZARYA)", 51.6416));
/// # Ok::<(), australis_text::Report>(())
/// ```
pub struct TleFile {
    source: Source,
    sets: Vec<Set>,
}

fn is_line(line: &str, number: char) -> bool {
    line.len() > 24 && line.strip_prefix(number).is_some_and(|rest| rest.starts_with(' '))
}

/// The last digit is the sum of the others, with 1 for a minus sign.
fn has_sound_checksum(line: &str) -> bool {
    let sum: u32 = line[..LINE_LENGTH - 1].chars().map(|it| it.to_digit(10).unwrap_or(u32::from(it == '-'))).sum();
    line[LINE_LENGTH - 1..].parse() == Ok(sum % 10)
}

fn parse_set(source: &Source, name: Option<&str>, lines: [&str; 2]) -> Result<Set, Fault> {
    if let Some(line) = lines.iter().find(|line| line.len() != LINE_LENGTH || !line.is_ascii()) {
        let message = format!(
            "an element line has {LINE_LENGTH} ASCII characters, blanks included; this has {}",
            line.chars().count()
        );
        return Err(Fault::new(message).at(source.span_of(line)));
    }
    if let Some(line) = lines.iter().find(|line| !has_sound_checksum(line)) {
        return Err(Fault::new("the checksum does not fit, so the line was altered").at(source.span_of(line)));
    }
    let read = sgp4::Elements::from_tle(None, lines[0].as_bytes(), lines[1].as_bytes()).map_err(|cause| {
        Fault::new(cause.to_string()).at(source.span_of(lines[0]).start..source.span_of(lines[1]).end)
    })?;
    let epoch = Timestamp::from_microsecond(read.datetime.and_utc().timestamp_micros()).unwrap_or_default();
    let elements =
        Shape::new(read.eccentricity, read.mean_motion * std::f64::consts::TAU / 1440.0).map(|shape| Elements {
            epoch,
            shape,
            inclination_deg: read.inclination,
            raan_deg: read.right_ascension,
            arg_periapsis_deg: read.argument_of_perigee,
            mean_anomaly_deg: read.mean_anomaly,
            bstar: read.drag_term,
        });
    Ok(Set {
        name: name.map_or_else(|| read.norad_id.to_string(), |name| name.strip_prefix("0 ").unwrap_or(name).to_owned()),
        number: read.norad_id,
        elements: elements.map_err(|error: Error| Fault::new(error.to_string()).at(source.span_of(lines[1]))),
        epoch,
    })
}

impl TleFile {
    pub fn read(path: &Path) -> Result<Self, Report> {
        Self::parse(Source::read(path, MAX_BYTES)?)
    }

    pub fn parse(source: Source) -> Result<Self, Report> {
        let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let (mut sets, mut name) = (Vec::new(), None);
        while let Some(line) = lines.next() {
            let lone = |message| Fault::new(message).at(source.span_of(line));
            let set = if is_line(line, '1') {
                let second = lines
                    .next()
                    .filter(|next| is_line(next, '2'))
                    .ok_or_else(|| lone("line 2 must follow this line 1"));
                second.and_then(|second| parse_set(&source, name.take(), [line, second]))
            } else if is_line(line, '2') {
                Err(lone("line 1 must come before this line 2"))
            } else {
                name = Some(line);
                continue;
            };
            sets.push(set.map_err(|fault| source.report([fault]))?);
        }
        if sets.is_empty() {
            return Err(source.report([Fault::new("there is no two-line element set here")]));
        }
        Ok(Self { source, sets })
    }

    /// The name and the elements of a spacecraft, given by its name or number if the file has several. Of its sets,
    /// this is the one nearest a time, or else the latest.
    pub fn choose(&self, satellite: Option<&str>, time: Option<Timestamp>) -> Result<(String, Elements), Report> {
        let is_it =
            |set: &&Set| satellite.is_none_or(|it| set.name.eq_ignore_ascii_case(it) || it.parse() == Ok(set.number));
        let sets = self.sets.iter().filter(is_it);
        let nearest = sets.clone().min_by_key(|set| set.epoch.duration_since(time.unwrap_or(Timestamp::MAX)).abs());
        let Some(set) = nearest.filter(|nearest| { sets }.all(|set| set.number == nearest.number)) else {
            let names: std::collections::BTreeSet<_> = self.sets.iter().map(|set| (set.number, &set.name)).collect();
            let shown: Vec<_> =
                names.iter().take(8).map(|(number, name)| format!("{} [{number}]", excerpt(name))).collect();
            let more = if names.len() > shown.len() { " and more" } else { "" };
            let unknown = satellite.filter(|_| nearest.is_none()).map(|it| format!("there is no `{}`; ", excerpt(it)));
            let message = format!(
                "{}choose one spacecraft with --satellite, by name or number, from {}{more}",
                unknown.unwrap_or_default(),
                shown.join(", ")
            );
            return Err(self.source.report([Fault::new(message)]));
        };
        Ok((set.name.clone(), set.elements.clone().map_err(|fault| self.source.report([fault]))?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ISS: &str = "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927\n\
                       2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n";

    fn read(text: &str) -> Result<(String, Elements), Report> {
        TleFile::parse(Source::new("iss.tle", text))?.choose(None, None)
    }

    #[test]
    fn a_broken_set_is_explained() {
        for (text, message) in [
            (ISS.replace("51.6416", "51.6417"), "checksum"),
            (ISS.replace("  51", " 51"), "this has 68"),
            (ISS[..70].to_owned(), "line 2 must follow"),
            (ISS[70..].to_owned(), "line 1 must come before"),
            (ISS.replace("0006703", "7006003"), "underground"),
            ("ISS\n".to_owned(), "no two-line element set"),
        ] {
            let report = read(&text).unwrap_err().to_string();
            assert!(report.contains(message) && report.contains("iss.tle"), "{report}");
        }
    }

    #[test]
    fn no_change_of_a_character_or_two_panics() {
        let mut rng = fastrand::Rng::with_seed(6);
        let refused = (0..3000).filter(|_| {
            let mut letters: Vec<_> = ISS.chars().collect();
            (0..2).for_each(|_| {
                letters[rng.usize(..ISS.len())] = rng.choice("0123456789 .-+eé\n".chars().collect::<Vec<_>>()).unwrap()
            });
            read(&String::from_iter(letters)).is_err()
        });
        assert!(refused.count() > 2500);
    }
}
