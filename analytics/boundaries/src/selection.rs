//! Which records of a boundary file count as good.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::str::FromStr;

use crate::{Instrument, Record};

/// Limits that a record must meet. The default is the instrument's customary limit on the figure of merit.
///
/// ```
/// use australis_boundaries::{BoundaryFile, Selection};
/// let text = b"20100101 00:00 14 2 -5 0.09\n20100101 00:02 17 -1 -4 0.10\n";
/// let selection = Selection { min_fom: Some(0.05), conditions: vec!["r>15".parse()?], ..Selection::default() };
/// let file = BoundaryFile::parse(australis_table::Words::from_reader("ampere", &text[..]), &selection)?;
/// assert_eq!(file.records()[0].index, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    /// Inclusive. Each limit given replaces only its own default.
    pub min_fom: Option<f64>,
    pub max_fom: Option<f64>,
    pub conditions: Vec<Condition>,
    /// Takes every record, whatever the limits say.
    pub all: bool,
}

impl Selection {
    /// The test for records of an instrument, unless a condition names a field that they lack.
    pub fn for_records_of(&self, instrument: Instrument) -> Result<impl Fn(&Record) -> bool + use<'_>, String> {
        let (fields, usual) = (instrument.fields(), instrument.good_fom());
        let fom = self.min_fom.unwrap_or(*usual.start())..=self.max_fom.unwrap_or(*usual.end());
        let place = |Condition { field, .. }: &Condition| {
            let place = fields.iter().position(|known| known == field);
            place.ok_or_else(|| format!("its records have no `{field}`, only: {}", fields.join(", ")))
        };
        let places = self.conditions.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        Ok(move |record: &Record| {
            let holds = |(condition, &place): (&Condition, _)| {
                let order = record.values().nth(place).and_then(|value| value.partial_cmp(&condition.value));
                order.is_some_and(|order| condition.orders.contains(&order))
            };
            self.all || fom.contains(&record.fom) && self.conditions.iter().zip(&places).all(holds)
        })
    }
}

/// A comparison of one of [`Instrument::fields`] with a number.
///
/// ```
/// use australis_boundaries::Condition;
/// assert_eq!("num_sectors>=7".parse::<Condition>(), "NUM_SECTORS >= 7.0".parse());
/// assert!("r about 16".parse::<Condition>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    field: String,
    orders: &'static [Ordering],
    value: f64,
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let signs: [(_, &[_]); 7] = [
            ("<=", &[Less, Equal]),
            (">=", &[Greater, Equal]),
            ("!=", &[Less, Greater]),
            ("==", &[Equal]),
            ("=", &[Equal]),
            ("<", &[Less]),
            (">", &[Greater]),
        ];
        let condition = signs.into_iter().find_map(|(sign, orders)| {
            let (field, value) = text.split_once(sign)?;
            let value = value.trim().parse().ok().filter(|value: &f64| !value.is_nan())?;
            Some(Self { field: field.trim().to_lowercase(), orders, value })
        });
        condition.ok_or("is not a condition such as num_sectors>=7")
    }
}
