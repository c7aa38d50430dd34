//! OptimalFlow's input file and field models.

use std::path::{Path, PathBuf};

use australis_geomag::Igrf;
use australis_numerics::harmonics::Term;
use australis_text::{Fault, Report, Source, excerpt};
use jiff::{SignedDuration, Timestamp, civil};

use crate::{Error, MAX_DEGREE, Problem, Quantity, Restriction, Solution};

const MAX_INPUT_BYTES: u64 = 1 << 20;
const MAX_MODEL_BYTES: u64 = 64 << 20;
const LINES: [&str; 9] = [
    "the site's colatitude and longitude",
    "the flow's degree",
    "the field's degree",
    "the model",
    "the rms speed",
    "the arrow scale",
    "the restriction",
    "the diffusivity",
    "the quantity",
];

/// The lines that are neither blank nor comments.
fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['!', '#']))
}

fn fault(source: &Source, part: &str, message: String) -> Report {
    source.report([Fault::new(message).at(source.span_of(part))])
}

/// A finite number, perhaps with Fortran's `d` for its exponent.
fn number(word: &str) -> Option<f64> {
    word.replace(['d', 'D'], "e").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The first numbers of a line. As in Fortran, blanks or commas part them, and whatever follows is ignored.
fn numbers<const N: usize>(source: &Source, line: &str, what: &str) -> Result<[f64; N], Report> {
    let values = line.split(['!', '#']).next().unwrap_or(line);
    let words: Vec<_> =
        values.split(|it: char| it.is_whitespace() || it == ',').filter(|word| !word.is_empty()).take(N + 1).collect();
    let inner_comma =
        values.as_bytes().windows(3).any(|it| it[0].is_ascii_digit() && it[1] == b',' && it[2].is_ascii_digit());
    if inner_comma && words.get(N).is_some_and(|extra| number(extra).is_some()) {
        return Err(fault(source, values, format!("too many numbers for {what}; write decimals with a point")));
    }
    let mut numbers = [0.0; N];
    for (index, slot) in numbers.iter_mut().enumerate() {
        let word = words.get(index).ok_or_else(|| fault(source, line, format!("{N} numbers are needed for {what}")))?;
        *slot = number(word)
            .ok_or_else(|| fault(source, word, format!("`{}` is not a number, for {what}", excerpt(word))))?;
    }
    Ok(numbers)
}

/// Gauss coefficients from one heading line and rows of `l m g h`, in any order.
fn parse_model(source: &Source) -> Result<Vec<f64>, Report> {
    let (mut gauss_nt, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for (index, line) in lines(source).enumerate() {
        let row = numbers(source, line, "a row of l, m, g and h").and_then(|[degree, order, g, h]| {
            if degree >= 1.0 && (0.0..=degree).contains(&order) && degree.fract() == 0.0 && order.fract() == 0.0 {
                Ok((degree as usize, order as usize, [g, h]))
            } else {
                Err(fault(source, line, "l must be a whole number from 1, and m one from 0 to l".to_owned()))
            }
        });
        let (degree, order, parts) = match row {
            Err(_) if index == 0 => continue,
            row => row?,
        };
        if !seen.insert((degree, order)) {
            return Err(fault(source, line, format!("degree {degree} and order {order} come a second time")));
        }
        if degree <= MAX_DEGREE {
            gauss_nt.resize(gauss_nt.len().max(Term::count(degree)), 0.0);
            for (sine, part) in [false, true].into_iter().zip(parts).take(1 + order.min(1)) {
                gauss_nt[Term { degree, order, sine }.index()] = part;
            }
        }
    }
    if seen.is_empty() {
        return Err(source.report([Fault::new("the model has no rows of l, m, g and h")]));
    }
    Ok(gauss_nt)
}

/// The IGRF at a decimal year or a date.
fn igrf(epoch: &str) -> Result<Vec<f64>, String> {
    let midnight = |date: civil::Date| jiff::tz::Offset::UTC.to_timestamp(date.at(0, 0, 0, 0)).ok();
    let of_year = |year: f64| -> Option<Timestamp> {
        let start = civil::Date::new(year as i16, 1, 1).ok()?;
        let into_s = year.fract() * f64::from(start.days_in_year()) * 86_400.0;
        midnight(start)?.checked_add(SignedDuration::from_secs(into_s as i64)).ok()
    };
    let time = number(epoch).and_then(of_year).or_else(|| midnight(epoch.parse().ok()?));
    let time = time.ok_or("give the IGRF's epoch as a year or a date, as in igrf:2020.5")?;
    Ok(Igrf::at(time).map_err(|cause| cause.to_string())?.gauss_nt())
}

/// An input file, with the model that it names.
pub struct Input {
    pub problem: Problem,
    /// What `FLOW.DAT` multiplies speeds by.
    pub arrow_scale: f64,
    /// `None` for the IGRF.
    pub model_path: Option<PathBuf>,
    source: Source,
}

impl Input {
    pub fn read(path: &Path) -> Result<Self, Report> {
        Self::parse(Source::read(path, MAX_INPUT_BYTES)?, path.parent().unwrap_or(Path::new("")))
    }

    /// The model's path is relative to `folder`.
    pub fn parse(source: Source, folder: &Path) -> Result<Self, Report> {
        let lines: Vec<_> = lines(&source).take(LINES.len()).collect();
        if let Some(lacking) = LINES.get(lines.len()) {
            return Err(source.report([Fault::new(format!(
                "the input has {} of its 9 lines, and ends before {lacking}",
                lines.len()
            ))]));
        }
        let real = |index: usize| numbers(&source, lines[index], LINES[index]).map(|[value]| value);
        let whole = |index: usize, least: usize, most: usize| match real(index)? {
            value if value.fract() == 0.0 && (least as f64..=most as f64).contains(&value) => Ok(value as usize),
            _ => Err(fault(
                &source,
                lines[index],
                format!("{} must be a whole number from {least} to {most}", LINES[index]),
            )),
        };
        let [colat_deg, lon_deg] = numbers(&source, lines[0], LINES[0])?;
        let is_westward = |word: &&str| word.eq_ignore_ascii_case("w") || word.eq_ignore_ascii_case("west");
        if let Some(word) = lines[0].split([' ', '\t', ',']).filter(|word| !word.is_empty()).nth(2).filter(is_westward)
        {
            return Err(fault(&source, word, "the longitude is counted east; write a western one with a minus".into()));
        }
        let (flow_degree, field_degree) = (whole(1, 1, MAX_DEGREE)?, whole(2, 1, MAX_DEGREE)?);
        let (rms_km_yr, arrow_scale, restriction) = (real(4)?, real(5)?, Restriction::ALL[whole(6, 0, 3)?]);
        let (diffusivity_m2_s, quantity) = (real(7)?, Quantity::ALL[whole(8, 0, 8)?]);
        if arrow_scale.abs() > 1e12 {
            return Err(fault(&source, lines[5], "the arrow scale must be from -1e12 to 1e12".to_owned()));
        }

        let name = match lines[3].strip_prefix(['"', '\'', '“', '‘']) {
            Some(quoted) => quoted.split(['"', '\'', '”', '’']).next(),
            None => lines[3].split(|it: char| it.is_whitespace() || it == '!').next(),
        };
        let name = name.unwrap_or_default();
        let (gauss_nt, model_path) = match name.split_once(':').filter(|(kind, _)| kind.eq_ignore_ascii_case("igrf")) {
            Some((_, epoch)) => (igrf(epoch).map_err(|cause| fault(&source, name, cause))?, None),
            None if !folder.join(name).is_file() => {
                let message =
                    format!("there is no model file {}; for the IGRF write igrf:YEAR", folder.join(name).display());
                return Err(fault(&source, name, message));
            }
            None => (parse_model(&Source::read(&folder.join(name), MAX_MODEL_BYTES)?)?, Some(folder.join(name))),
        };
        let problem = Problem {
            gauss_nt,
            field_degree,
            flow_degree,
            rms_km_yr,
            restriction,
            diffusivity_m2_s,
            quantity,
            colat_deg,
            lon_deg,
        };
        Ok(Self { problem, arrow_scale, model_path, source })
    }

    /// [`Problem::solve`], with an error that points into the file.
    pub fn solve(&self) -> Result<Solution, Report> {
        self.problem.solve().map_err(|error| {
            let index = match error {
                Error::IllPosed { .. } => 8,
                Error::OutOfRange { name: "the colatitude" | "the longitude", .. } => 0,
                Error::OutOfRange { name, .. } => LINES.iter().position(|line| *line == name).unwrap_or(3),
            };
            fault(&self.source, lines(&self.source).nth(index).unwrap_or_default(), error.to_string())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOUND: [&str; 9] = ["40, -1d1 site", "3", "2 ! field", "igrf:2020.5", "13", "5e-2", "3", "0.7", "5"];

    fn with_line(index: usize, line: &str) -> Result<Solution, Report> {
        let mut lines = SOUND;
        lines[index] = line;
        Input::parse(Source::new("input.txt", lines.join("\n")), Path::new(""))?.solve()
    }

    #[test]
    fn a_fault_is_shown_on_its_line() {
        assert_eq!(with_line(3, "'IGRF:2020-07-02' model").unwrap().rate, with_line(1, "3").unwrap().rate);
        for (index, line, message) in [
            (0, "190 0", "from 0 to 180"),
            (0, "47,5 13,8", "decimals with a point"),
            (0, "47.5 13.8 W", "counted east"),
            (1, "2.5", "whole number from 1 to 150"),
            (3, "igrf:2050", "1900 to 2029"),
            (3, "chaos.dat", "no model file chaos.dat"),
            (4, "-1", "rms speed is -1"),
            (7, "0,7", "decimals with a point"),
            (8, "nan", "not a number"),
        ] {
            let report = with_line(index, line).unwrap_err().to_string();
            assert!(report.contains(message) && report.contains(&format!("input.txt:{}", index + 1)), "{report}");
        }
    }

    #[test]
    fn a_model_s_rows_go_by_their_labels() {
        let model = |text: &str| parse_model(&Source::new("model.dat", text));
        assert_eq!(model("heading\n1 1 2 3\n1 0 1 0\n").unwrap(), [1.0, 2.0, 3.0]);
        assert_eq!(model("1 0 1 0\n").unwrap(), [1.0, 0.0, 0.0]);
        assert!(model("heading\n1 0 1 0\n1 0 1 0").unwrap_err().to_string().contains("a second time"));
        assert!(model("heading\n1 2 1 0").is_err() && model("heading").is_err());
    }

    #[test]
    fn any_line_gives_an_error_or_finite_numbers() {
        let mut rng = fastrand::Rng::with_seed(5);
        let words = ["0", "1", "8", "-1", "1e300", "1e-300", ",", " ", "!", "'", "igrf:", "é", ".", "d"];
        for _ in 0..400 {
            let line: String = (0..rng.usize(..4)).map(|_| words[rng.usize(..words.len())]).collect();
            let index = [0, 3, 4, 5, 6, 7, 8][rng.usize(..7)];
            assert!(with_line(index, &line).ok().is_none_or(|it| (it.rate + it.diffusion_rate).is_finite()), "{line}");
        }
    }
}
