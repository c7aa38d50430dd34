//! Choosing the records to draw, and saying in words what was chosen.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use australis_dmap::Parameters;
use australis_hardware::{Hardware, Tables};
use jiff::Timestamp;

use crate::Error;

/// Reads a time typed as an option. It is UTC unless it says otherwise.
pub fn time(text: &str) -> Result<Timestamp, String> {
    australis_table::parse_time(text, None).map_err(|cause| format!("it {cause}"))
}

/// A time to the second, for a title.
pub fn clock(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

pub(super) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub(super) fn span(times: impl Iterator<Item = Timestamp> + Clone) -> String {
    let [first, last] = [times.clone().min(), times.max()].map(|time| clock(time.unwrap_or_default()));
    format!("{first} to {last}")
}

pub(super) fn radar_code(tables: &Tables, stid: i16) -> String {
    tables.by_id(stid).map_or_else(|_| stid.to_string(), |station| station.code.clone())
}

/// A station's name and code, for a title.
pub fn radar_name(tables: &Tables, stid: i16) -> String {
    tables.by_id(stid).map_or_else(|_| format!("Station {stid}"), |it| format!("{} ({})", it.name, it.code))
}

pub(super) fn hardware<'a>(tables: &'a Tables, record: &Parameters) -> Result<&'a Hardware, Error> {
    let line = tables.by_id(record.stid).and_then(|station| station.at(record.time));
    line.map_err(|report| Error::Input(report.to_string()))
}

/// The channel, the frequencies and the control programs of some records, and whether they are simulated.
pub(super) fn settings<'a>(records: impl Iterator<Item = &'a Parameters> + Clone) -> String {
    let carriers = records.clone().map(|record| record.tfreq);
    let [low, high] = [carriers.clone().min(), carriers.max()].map(|khz| f64::from(khz.unwrap_or(0)) / 1e3);
    let band = if high - low < 0.005 { format!("{low:.2}") } else { format!("{low:.2}–{high:.2}") };
    let programs = listed(records.clone().map(|record| record.cp).collect::<BTreeSet<_>>());
    let channel = records.clone().find(|record| record.channel != 0).map(|it| format!("channel {}, ", it.channel));
    let simulated = if { records }.any(|record| record.combf.contains("simulated")) { ", simulated" } else { "" };
    format!("{}{band} MHz, cpid {programs}{simulated}", channel.unwrap_or_default())
}

/// Keeps the items whose `what` is the one wanted, and gives it. `None` takes the one that weighs most.
pub(super) fn keep_one<T, K: Copy + Ord + Display>(
    items: &mut Vec<T>,
    what: &str,
    wanted: Option<K>,
    key_and_weight: impl Fn(&T) -> (K, usize),
) -> Result<K, Error> {
    let mut weights = BTreeMap::<K, usize>::new();
    for (key, weight) in items.iter().map(&key_and_weight) {
        *weights.entry(key).or_default() += weight;
    }
    let heaviest = weights.iter().rev().max_by_key(|entry| entry.1).map(|entry| *entry.0);
    let chosen = wanted.or(heaviest).ok_or_else(|| Error::Input("there are no data to draw".to_owned()))?;
    if !weights.contains_key(&chosen) {
        return Err(Error::Input(format!("the data have no {what} {chosen}, only {}", listed(weights.keys()))));
    }
    items.retain(|item| key_and_weight(item).0 == chosen);
    Ok(chosen)
}

/// One radar and one of its channels.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Source {
    /// The radar's code or station id, where the files hold several
    #[arg(long, value_name = "CODE")]
    pub radar: Option<String>,
    /// The channel [default: the lowest]
    #[arg(long, value_name = "N")]
    pub channel: Option<i16>,
}

impl Source {
    /// Drops the records of other radars and channels. At least one is left.
    pub fn select<T>(&self, records: &mut Vec<T>, of: fn(&T) -> &Parameters, tables: &Tables) -> Result<(), Error> {
        let radars: BTreeSet<_> = records.iter().map(|record| of(record).stid).collect();
        let known = || listed(radars.iter().map(|stid| radar_code(tables, *stid)));
        if let Some(name) = &self.radar {
            let is_it =
                |stid: &&i16| radar_code(tables, **stid).eq_ignore_ascii_case(name) || name.parse() == Ok(**stid);
            let lacking = || Error::Input(format!("the data have no radar {name}, only {}", known()));
            let stid = *radars.iter().find(is_it).ok_or_else(lacking)?;
            records.retain(|record| of(record).stid == stid);
        } else if radars.len() > 1 {
            return Err(Error::Input(format!("the data are of several radars ({}): choose one with --radar", known())));
        }
        keep_one(records, "channel", self.channel, |record| (of(record).channel, 0)).map(|_| ())
    }
}

/// A stretch of time, open at either end.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Period {
    /// The start of the time axis, such as 2024-09-12T19:00 [default: the first record]
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub from: Option<Timestamp>,
    /// Its end [default: the last record]
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub to: Option<Timestamp>,
}

impl Period {
    /// Drops what lies outside, unless that is everything.
    pub(super) fn select<T>(&self, items: &mut Vec<T>, time: impl Fn(&T) -> Timestamp) -> Result<(), Error> {
        let wanted = self.from.unwrap_or(Timestamp::MIN)..self.to.unwrap_or(Timestamp::MAX);
        if wanted.is_empty() {
            return Err(Error::Input("--from must be before --to".to_owned()));
        }
        if !items.is_empty() && !items.iter().any(|item| wanted.contains(&time(item))) {
            let held = span(items.iter().map(&time));
            return Err(Error::Input(format!("there are no data in that period; they run from {held}")));
        }
        items.retain(|item| wanted.contains(&time(item)));
        Ok(())
    }
}
