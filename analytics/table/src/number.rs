//! Reads numbers as spreadsheets write them, and refuses those that could mean two things.

use crate::DecimalMark;

/// Whether a cell says that it has no value.
pub fn is_missing(text: &str) -> bool {
    ["", "nan", "na", "n/a", "#n/a", "null", "none", "nat"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether `text` is digits grouped in threes by `separator`, such as `-12,345`.
pub fn is_grouped(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(separator);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads =
        groups.next().is_some_and(|head| (1..=3).contains(&head.len()) && digits(head) && !head.starts_with('0'));
    leads && text.contains(separator) && groups.all(|group| group.len() == 3 && digits(group))
}

/// The decimal mark that this cell proves, if it is a number that can be read only one way.
pub fn evidence(text: &str) -> Option<DecimalMark> {
    let (mark, sign) = match text.chars().rfind(|&c| c == '.' || c == ',')? {
        '.' => (DecimalMark::Point, '.'),
        _ => (DecimalMark::Comma, ','),
    };
    (!is_grouped(text, sign) && plain(text, Some(mark)).is_ok_and(|text| text.parse::<f64>().is_ok())).then_some(mark)
}

/// The number spelled as Rust reads it. `mark` settles only what the cell itself leaves open.
pub fn plain(text: &str, mark: Option<DecimalMark>) -> Result<String, String> {
    let text = text.trim_end_matches('°').trim_end().replace('\u{2212}', "-").replace(['d', 'D'], "e");
    let split = text.rfind(['.', ',']).unwrap_or(text.len());
    let (whole, fraction) = text.split_at(split);
    let last = fraction.chars().next();
    let grouping = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’'].into_iter().find(|&sign| is_grouped(whole, sign));
    let in_doubt = |whole: String, decimal: String| {
        Err(format!("could be {decimal} or {whole}; give --decimal point or --decimal comma"))
    };
    match (grouping, last) {
        (Some(sign), _) if Some(sign) != last => Ok(whole.replace(sign, "") + &fraction.replace(',', ".")),
        (Some(sign), _) if is_grouped(&text, sign) => Ok(text.replace(sign, "")),
        (None, Some(sign)) if is_grouped(&text, sign) => match (sign, mark) {
            (',', Some(DecimalMark::Point)) | ('.', Some(DecimalMark::Comma)) => Ok(text.replace(sign, "")),
            (_, Some(_)) => Ok(text.replace(',', ".")),
            (_, None) => in_doubt(text.replace(sign, ""), text.replace(',', ".")),
        },
        _ => Ok(text.replace(',', ".")),
    }
}

/// Which marks may be taken as decimal where they could also group thousands, as in `1.234` and `1,234`.
#[derive(Clone, Copy, Debug)]
pub struct Marks {
    /// What the user said. Only then is a lone separator taken to group thousands.
    pub stated: Option<DecimalMark>,
    /// What the file suggests.
    pub likely: DecimalMark,
}

impl Marks {
    /// For values typed on the command line.
    pub const TYPED: Self = Self { stated: None, likely: DecimalMark::Point };

    /// Whether Rust's own reading of the cell stands.
    #[inline]
    pub fn reads_plainly(self, text: &str) -> bool {
        self.likely == DecimalMark::Point || !is_grouped(text, '.')
    }

    pub fn respell(self, text: &str) -> Result<String, String> {
        let sign = if self.likely == DecimalMark::Comma { ',' } else { '.' };
        plain(text, self.stated.or(text.contains(sign).then_some(self.likely)))
    }

    /// A finite number, or NaN for a cell without a value.
    #[inline]
    pub fn parse(self, text: &str) -> Result<f64, String> {
        let value = match text.parse::<f64>() {
            Ok(value) if self.reads_plainly(text) => value,
            _ if is_missing(text) => f64::NAN,
            _ => self.respell(text)?.parse().map_err(|_| "is not a number")?,
        };
        if value.is_infinite() { Err("is not a finite number".into()) } else { Ok(value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use DecimalMark::{Comma, Point};

    #[test]
    fn cells_with_one_reading_need_no_hint() {
        for likely in [Point, Comma] {
            let marks = Marks { stated: None, likely };
            for text in ["-1234.5", "-1234,5", "\u{2212}1,234.5", "-1.234,5", "-1 234,5", "-1'234.5", "-1,2345E3"] {
                assert_eq!(marks.parse(text), Ok(-1234.5), "{text}");
            }
            assert_eq!(marks.parse("1,234,567"), Ok(1_234_567.0));
            assert_eq!(marks.parse("0,125°"), Ok(0.125));
            assert!(marks.parse("N/A").unwrap().is_nan());
            for text in ["1.2.3", "1,2,3", "12 km", "inf", "1e999", "-", "1 2"] {
                assert!(marks.parse(text).is_err(), "{text}");
            }
        }
    }

    #[test]
    fn a_lone_separator_against_the_files_habit_is_refused() {
        assert_eq!(Marks { stated: None, likely: Comma }.parse("1,234"), Ok(1.234));
        assert!(Marks { stated: None, likely: Comma }.parse("1.234").unwrap_err().contains("1.234 or 1234"));
        assert!(Marks { stated: None, likely: Point }.parse("1,234").unwrap_err().contains("--decimal"));
        assert_eq!(Marks { stated: Some(Comma), likely: Comma }.parse("1.234"), Ok(1234.0));
        assert_eq!(Marks { stated: Some(Point), likely: Point }.parse("1,234"), Ok(1234.0));
    }
}
