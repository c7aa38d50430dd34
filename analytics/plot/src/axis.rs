//! An axis: its label, its limits, and round values to mark on it.

use jiff::Timestamp;

const DAY_S: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Marks {
    Numbers,
    WholeNumbers,
    Every(f64),
    Times,
}

/// A linear axis. Its label should give the unit, as in "Range (km)".
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) label: String,
    from: f64,
    to: f64,
    marks: Marks,
}

/// The first of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|step| *step >= least).unwrap_or(10.0 * decade)
}

/// A number to as many decimals as a multiple of `step` needs, with a true minus sign.
pub(crate) fn number(value: f64, step: f64) -> String {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() < 1e-6 * scaled;
    let decimals = (0..7).find(|decimals| is_whole(step * 10f64.powi(*decimals)));
    let text = match decimals {
        _ if value.abs() < 1e-6 * step => "0".to_owned(),
        Some(decimals) if step < 1e6 => format!("{value:.*}", decimals as usize),
        _ => format!("{value:.*e}", (value.abs().log10().floor() - step.log10().floor()).clamp(0.0, 15.0) as usize),
    };
    text.replace('-', "−")
}

impl Axis {
    /// From one value to another, which may be lower. Limits that span nothing are widened.
    pub fn linear(label: &str, from: f64, to: f64) -> Self {
        let (from, to) = match (to - from).abs() {
            span if !span.is_finite() => (0.0, 1.0),
            span if span > 1e-13 * from.abs() && span > 1e-300 => (from, to),
            _ => (from - 0.5 * from.abs().max(1.0), to + 0.5 * from.abs().max(1.0)),
        };
        Self { label: label.to_owned(), from, to, marks: Marks::Numbers }
    }

    /// Round limits that hold every finite one of these values.
    pub fn covering(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite.fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
        let Self { from, to, .. } = Self::linear(label, low, high);
        let step = round_step((to - from) / 10.0);
        Self::linear(label, (from / step).floor() * step, (to / step).ceil() * step)
    }

    /// UTC, labelled with its dates. Values along it are seconds since 1970.
    pub fn time(from: Timestamp, to: Timestamp) -> Self {
        let last = to.checked_sub(jiff::SignedDuration::from_nanos(1)).unwrap_or(to).max(from);
        let [first_day, last_day] = [from, last].map(|time| time.strftime("%Y-%m-%d").to_string());
        let days = if first_day == last_day { first_day } else { format!("{first_day} to {last_day}") };
        let (from_s, to_s) = (from.as_duration().as_secs_f64(), to.as_duration().as_secs_f64());
        Self { label: format!("Time (UTC), {days}"), from: from_s, to: to_s.max(from_s + 1.0), marks: Marks::Times }
    }

    /// Marks only whole numbers, as for beams or gates.
    pub fn whole_numbers(self) -> Self {
        Self { marks: Marks::WholeNumbers, ..self }
    }

    /// Marks multiples of a step, such as 30 degrees, or of twice or four times it if those would crowd.
    pub fn marked_every(self, step: f64) -> Self {
        if step > 0.0 { Self { marks: Marks::Every(step), ..self } } else { self }
    }

    /// The same axis without its label, for a chart that shares it with the one below.
    pub fn unlabelled(self) -> Self {
        Self { label: String::new(), ..self }
    }

    pub(crate) fn fraction(&self, value: f64) -> f64 {
        (value - self.from) / (self.to - self.from)
    }

    pub(crate) fn at_fraction(&self, fraction: f64) -> f64 {
        self.from + fraction * (self.to - self.from)
    }

    /// About `most` round values or fewer, each as a fraction of the way along and as text.
    pub(crate) fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.from.min(self.to), self.from.max(self.to));
        let least = (high - low) / most.max(2.5);
        let step = match self.marks {
            Marks::Numbers => round_step(least),
            Marks::WholeNumbers => round_step(least.max(1.0)),
            Marks::Every(step) => step * (least / step).log2().ceil().max(0.0).exp2(),
            Marks::Times => {
                let sixtieths = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0];
                let hours = [1.0, 2.0, 3.0, 6.0, 12.0, 24.0].map(|hours| hours * 3600.0);
                let mut steps = [sixtieths, sixtieths.map(|minutes| minutes * 60.0), hours].into_iter().flatten();
                steps.find(|step| *step >= least).unwrap_or_else(|| DAY_S * round_step(least / DAY_S))
            }
        };
        let text = |value: f64| match Timestamp::from_second(value as i64) {
            Ok(time) if self.marks == Marks::Times => {
                let new_day = value % DAY_S == 0.0 && high - low > DAY_S;
                time.strftime(if new_day {
                    "%b %-d"
                } else if step < 60.0 {
                    "%H:%M:%S"
                } else {
                    "%H:%M"
                })
                .to_string()
            }
            _ => number(value, step),
        };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.map(|multiple| multiple as f64 * step).map(|value| (self.fraction(value), text(value))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks(5.0).into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(Axis::linear("", -0.3, 0.19)), "−0.3 −0.2 −0.1 0 0.1");
        assert_eq!(labels(Axis::linear("", 1.5e7, 0.0)), "0 5e6 1.0e7 1.5e7");
        assert_eq!(labels(Axis::linear("", -0.5, 1.5).whole_numbers()), "0 1");
        assert_eq!(labels(Axis::linear("", -90.0, 90.0).marked_every(22.5)), "−90 −45 0 45 90");
        assert_eq!(labels(Axis::covering("", [f64::NAN, 3.0, 97.0])), "0 20 40 60 80 100");
    }

    #[test]
    fn limits_that_span_nothing_still_make_an_axis() {
        for axis in [Axis::covering("", []), Axis::covering("", [1e300]), Axis::linear("", 0.0, f64::INFINITY)] {
            assert!((2..8).contains(&axis.ticks(5.0).len()), "{axis:?}");
        }
    }

    #[test]
    fn times_show_the_date_where_it_changes() {
        let axis = |to: &str| Axis::time("2024-02-28T00:00Z".parse().unwrap(), to.parse().unwrap());
        assert_eq!(axis("2024-02-29T00:00Z").label, "Time (UTC), 2024-02-28");
        assert_eq!(labels(axis("2024-02-29T00:00Z")), "00:00 06:00 12:00 18:00 00:00");
        assert_eq!(labels(axis("2024-03-01T00:00Z")), "Feb 28 12:00 Feb 29 12:00 Mar 1");
    }
}
