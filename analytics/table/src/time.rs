//! Reads the usual spellings of a time, and refuses those that could mean two.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::DateOrder;

const UNKNOWN: &str = "is not a time; write it like 2024-02-01T18:30:00Z";
const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// Reads a date with an optional time of day, which is UTC unless it carries an offset.
///
/// The error is a phrase to follow the quoted text, such as "is not a time".
///
/// ```
/// use australis_table::parse_time;
/// let time = parse_time("2024-02-01T18:30:00Z", None).unwrap();
/// for spelling in ["2024/2/1 18:30", "20240201183000", "1 Feb 2024 6:30 pm", "01.02.2024 19:30 +01:00"] {
///     assert_eq!(parse_time(spelling, None), Ok(time));
/// }
/// assert!(parse_time("01/02/2024", None).unwrap_err().contains("--date-order"));
/// ```
pub fn parse_time(text: &str, order: Option<DateOrder>) -> Result<Timestamp, String> {
    let text = text.trim();
    if text.as_bytes().get(4) == Some(&b'-')
        && let Ok(time) = text.parse()
    {
        return Ok(time);
    }
    let (date, rest) = split(text);
    let date = parse_date(date, order)?;
    let since_midnight = parse_clock(rest)?;
    let midnight = Offset::UTC.to_timestamp(date.at(0, 0, 0, 0));
    midnight.and_then(|midnight| midnight.checked_add(since_midnight)).map_err(|_| "is out of range".into())
}

/// Whether the text is a time of day with no date.
pub(crate) fn is_clock(text: &str) -> bool {
    text.contains(':') && split(text).0.is_empty()
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The date, and all that follows it.
fn split(text: &str) -> (&str, &str) {
    let between = [' ', 'T', 't', '_', ',', '/', '-', '\u{a0}'];
    let (digits, rest) = leading_digits(text);
    let at = match text.find(':') {
        _ if matches!(digits.len(), 8 | 12 | 14) => 8,
        Some(colon) => text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len(),
        None if digits.len() == 4 => rest.find('T').filter(|_| rest.starts_with('-')).map_or(text.len(), |at| at + 4),
        None => text.len(),
    };
    let date = text[..at].trim_end_matches([' ', ',', '_', '/', '-', '\u{a0}']);
    let date =
        date.strip_suffix(['T', 't']).filter(|date| date.ends_with(|c: char| c.is_ascii_digit())).unwrap_or(date);
    (date, text[at..].trim_start_matches(between))
}

fn position_among(names: &str, word: &str) -> Option<usize> {
    let starts = |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.split(' ').position(|name| word.len() >= 3 && starts(name))
}

fn parse_date(text: &str, order: Option<DateOrder>) -> Result<Date, String> {
    let (mut numbers, mut named_month) = (Vec::with_capacity(3), None);
    for word in text.split([' ', '-', '/', '.', ',', '\u{a0}']).filter(|word| !word.is_empty()) {
        match leading_digits(word) {
            ("", "at") => {}
            ("", name) if position_among(WEEKDAYS, name).is_some() => {}
            ("", name) if named_month.is_none() => named_month = Some(position_among(MONTHS, name).ok_or(UNKNOWN)? + 1),
            (digits, "" | "st" | "nd" | "rd" | "th") => numbers.push((digits.len(), digits.parse().or(Err(UNKNOWN))?)),
            _ => return Err(UNKNOWN.into()),
        }
    }
    let (year, month, day): (usize, usize, usize) = match (&numbers[..], named_month) {
        (&[(8, all)], None) => (all / 10_000, all / 100 % 100, all % 100),
        (&[(4, year), (3, day)], None) if !text.contains('.') => {
            let new_year = Date::new(year as i16, 1, 1).or(Err(UNKNOWN))?;
            return new_year.with().day_of_year(day as i16).build().map_err(|_| "is not a day of that year".into());
        }
        (&[(4, year), (..=2, month), (..=2, day)], None) => (year, month, day),
        (&[(4, year), (..=2, day)] | &[(..=2, day), (4, year)], Some(month)) => (year, month, day),
        (&[(..=2, first), (..=2, second), (4, year)], None) => match order {
            Some(DateOrder::Dmy) => (year, second, first),
            Some(DateOrder::Mdy) => (year, first, second),
            // Those who write dots put the day first.
            None if first > 12 || first == second || text.contains('.') => (year, second, first),
            None if second > 12 => (year, first, second),
            None => return Err("is ambiguous: day or month first? Give --date-order dmy or --date-order mdy".into()),
        },
        (&[(..=2, _), (..=2, _), (..=2, _)], None) | (&[(..=2, _), (..=2, _)], Some(_)) => {
            return Err("is ambiguous: write the year with four digits".into());
        }
        _ => return Err(UNKNOWN.into()),
    };
    Date::new(year as i16, month as i8, day as i8).map_err(|_| "is not a day of the calendar".into())
}

/// Up to three parts of `H:MM:SS` or `HHMMSS`, and what follows them.
fn sexagesimal(text: &str) -> Option<([i8; 3], usize, &str)> {
    let (mut parts, mut count, mut rest) = ([0; 3], 0, text);
    while count < 3 {
        let next = if count > 0 { rest.strip_prefix(':').unwrap_or(rest) } else { rest };
        let length = leading_digits(next).0.len().min(2);
        match length {
            0 => break,
            1 if count > 0 && !rest.starts_with(':') => return None,
            _ => (parts[count], rest) = (next[..length].parse().ok()?, &next[length..]),
        }
        count += 1;
    }
    Some((parts, count, rest))
}

/// How long after the date's midnight in UTC the time of day falls.
fn parse_clock(text: &str) -> Result<SignedDuration, String> {
    let ([mut hour, minute, second], count, mut rest) = sexagesimal(text).ok_or(UNKNOWN)?;
    let mut nanoseconds = 0;
    if let Some(fraction) = rest.strip_prefix(['.', ',']).filter(|_| count == 3) {
        let digits;
        (digits, rest) = leading_digits(fraction);
        nanoseconds = digits.bytes().chain([b'0'; 9]).take(9).fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'));
    }
    let rest: String = rest.chars().filter(|&c| !c.is_whitespace() && c != '.').collect::<String>().to_lowercase();
    let mut zone = rest.as_str();
    for (half, start) in [("am", 0), ("pm", 12)] {
        if let Some(after) = zone.strip_prefix(half).filter(|_| hour <= 12) {
            (hour, zone) = (hour % 12 + start, after);
        }
    }
    let zone = ["utc", "gmt", "ut", "z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let offset_min = match zone.strip_prefix(['+', '-']).and_then(sexagesimal) {
        None if zone.is_empty() => 0,
        Some(([hours @ ..=14, minutes @ ..=59, _], 1..=2, "")) => {
            (60 * i64::from(hours) + i64::from(minutes)) * if zone.starts_with('-') { -1 } else { 1 }
        }
        None if zone.len() <= 4 && zone.ends_with('t') => {
            return Err("has a time zone by name, which is ambiguous; use UTC or an offset such as +01:00".into());
        }
        _ => return Err(UNKNOWN.into()),
    };
    let since_midnight = match (hour, minute, second, nanoseconds) {
        (24, 0, 0, 0) => SignedDuration::from_hours(24),
        // A leap second counts as the second before it.
        _ => Time::new(hour, minute, if second == 60 { 59 } else { second }, nanoseconds)
            .map_err(|_| "is not a time of day")?
            .duration_since(Time::midnight()),
    };
    Ok(since_midnight - SignedDuration::from_mins(offset_min))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_agree() {
        let time: Timestamp = "2020-10-21T13:05:00Z".parse().unwrap();
        let spellings = "2020-10-21 13:05|2020-10-21T13:05:00|2020-10-21t13:05:00.000z|2020-10-21 13:05:00 UTC|\
            2020/10/21 13:05:00|2020.10.21 13:05|20201021T130500Z|20201021 13:05|202010211305|20201021_1305|\
            2020-295T13:05|2020-10-21/13:05:00|21/10/2020 13:05|10/21/2020 1:05:00 PM|21.10.2020 13:05:00,0|\
            21-Oct-2020 13:05|Oct 21, 2020, 1:05 p.m.|21st October 2020 at 13:05|Wed, 21 Oct 2020 13:05:00 GMT|\
            2020-10-21 07:05 -0600|2020-10-21 18:35 UTC+5:30|2020-Oct-21 13:05|2020-10-21T1305";
        for spelling in spellings.split('|') {
            assert_eq!(parse_time(spelling, None), Ok(time), "{spelling}");
        }
        assert_eq!(parse_time("2020-10-20 24:00", None), parse_time("21 Oct 2020", None));
        assert_eq!(parse_time("10/21/2020 12:00 AM", None), parse_time("20201021", None));
    }

    #[test]
    fn doubtful_times_are_refused_with_the_cause() {
        for (text, cause) in [
            ("01/02/2020", "--date-order"),
            ("01/02/20", "four digits"),
            ("2021-02-29", "calendar"),
            ("2020-01-01 25:00", "time of day"),
            ("2020-01-01 12:00 CST", "time zone"),
            ("2020.500", "not a time"),
            ("43983.5", "not a time"),
            ("1590969600", "not a time"),
            ("12:00", "not a time"),
        ] {
            assert!(parse_time(text, None).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn no_text_panics() {
        let pieces =
            ["2020", "1", "02", "99", "-", "/", ":", ".", " ", "T", "Z", "pm", "Oct", "+", "é", "9999", "\u{a0}"];
        let mut rng = fastrand::Rng::with_seed(3);
        let read = (0..30_000).filter(|_| {
            let text: String = (0..rng.usize(..10)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            parse_time(&text, None).is_ok()
        });
        assert!(read.count() > 0);
    }
}
