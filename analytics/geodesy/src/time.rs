//! Time as the models count it: UTC without leap seconds.

use jiff::Timestamp;

use crate::wrap;

const DAY_S: i64 = 86_400;
const J2000_UNIX_S: i64 = 946_728_000;

#[inline]
fn seconds_since(time: Timestamp, unix_s: i64) -> f64 {
    (time.as_second() - unix_s) as f64 + f64::from(time.subsec_nanosecond()) * 1e-9
}

#[inline]
fn new_year_unix_s(year: i64) -> i64 {
    let past = year - 1;
    (365 * past + past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400) - 719_162) * DAY_S
}

/// The year, plus the part of that year's own length that has passed.
///
/// ```
/// assert_eq!(australis_geodesy::decimal_year("2020-07-02T00:00Z".parse()?), 2020.5);
/// # Ok::<(), jiff::Error>(())
/// ```
#[inline]
pub fn decimal_year(time: Timestamp) -> f64 {
    const MEAN_YEAR_S: i64 = 31_556_952;
    let mut year = 1970 + time.as_second().div_euclid(MEAN_YEAR_S);
    loop {
        let (start, end) = (new_year_unix_s(year), new_year_unix_s(year + 1));
        let (elapsed_s, length_s) = (seconds_since(time, start), (end - start) as f64);
        if elapsed_s < 0.0 {
            year -= 1;
        } else if seconds_since(time, end) >= 0.0 {
            year += 1;
        } else {
            // Rounding must not carry the last microseconds of a year into the next.
            return (year as f64 + elapsed_s / length_s).min(((year + 1) as f64).next_down());
        }
    }
}

/// Days since noon on 1 January 2000.
#[inline]
pub fn days_since_j2000(time: Timestamp) -> f64 {
    seconds_since(time, J2000_UNIX_S) / DAY_S as f64
}

/// Hours since midnight.
pub fn hour_of_day(time: Timestamp) -> f64 {
    wrap(seconds_since(time, time.as_second().div_euclid(DAY_S) * DAY_S) / 3600.0, 24.0)
}

/// Greenwich mean sidereal time as an angle in 0..360 (IAU 1982), with `time` taken as UT1.
pub fn mean_sidereal_deg(time: Timestamp) -> f64 {
    let days = days_since_j2000(time);
    let centuries = days / 36_525.0;
    let slow =
        280.460_618_37 + 0.985_647_366_29 * days + centuries.powi(2) * (0.000_387_933 - centuries / 38_710_000.0);
    wrap(slow + 15.0 * hour_of_day(time) - 180.0, 360.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn years_turn_at_midnight() {
        for year in 1890..2110 {
            let start: Timestamp = format!("{year}-01-01T00:00Z").parse().unwrap();
            assert_eq!(decimal_year(start), f64::from(year));
            let before = decimal_year(start - jiff::SignedDuration::from_nanos(1));
            assert!(before < f64::from(year) && before > f64::from(year) - 1e-9);
        }
    }

    #[test]
    fn sidereal_time_matches_the_almanac() {
        // Meeus, Astronomical Algorithms, example 12.b.
        assert!((mean_sidereal_deg("1987-04-10T19:21Z".parse().unwrap()) - 128.737_873_4).abs() < 1e-6);
        assert_eq!(hour_of_day("1931-07-10T20:30Z".parse().unwrap()), 20.5);
    }
}
