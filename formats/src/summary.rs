//! What a data file holds, in a few lines.

use std::collections::BTreeSet;
use std::fmt;
use std::io::Read;
use std::path::Path;

use australis_dmap::{Fields, Fitacf, Parameters};
use australis_hardware::Tables;
use jiff::Timestamp;
use jiff::civil::DateTime;
use serde_json::{Map, Value, json};

use crate::hdf5::{self, Layout};
use crate::{Data, Error, Problem, dmap, npy};

/// For people, a list with more values than this is cut to its ends.
const MOST_LISTED: usize = 8;

#[derive(Debug)]
pub struct Summary {
    /// Each has a name, and a value or a list of the distinct values in the file.
    pub facts: Map<String, Value>,
    /// What stopped the reading. The facts are of the records before it.
    pub damage: Option<Error>,
}

#[derive(Default)]
struct Tally {
    records: u64,
    span: Option<(Timestamp, Timestamp)>,
    texts: Vec<(&'static str, BTreeSet<String>)>,
    numbers: Vec<(&'static str, BTreeSet<i64>)>,
    /// All, and those flagged as ground scatter.
    echoes: Option<[usize; 2]>,
}

fn note<T: Ord>(lists: &mut Vec<(&'static str, BTreeSet<T>)>, name: &'static str, value: T) {
    match lists.iter_mut().find(|(known, _)| *known == name) {
        Some((_, values)) => drop(values.insert(value)),
        None => lists.push((name, BTreeSet::from([value]))),
    }
}

impl Tally {
    fn record(&mut self, time: Option<Timestamp>) {
        self.records += 1;
        if let Some(time) = time {
            self.span = Some(self.span.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
        }
    }

    fn text(&mut self, name: &'static str, text: &str) {
        if !text.is_empty() {
            note(&mut self.texts, name, text.to_owned());
        }
    }

    fn numbers<T: Into<i64>>(&mut self, named: impl IntoIterator<Item = (&'static str, T)>) {
        named.into_iter().for_each(|(name, value)| note(&mut self.numbers, name, value.into()));
    }

    fn stations(&mut self, ids: impl IntoIterator<Item = i16>) {
        for id in ids {
            self.text("station", Tables::built_in().by_id(id).map_or("unknown", |station| &station.code));
            self.numbers([("stid", id)]);
        }
    }

    fn parameters(&mut self, it: &Parameters) {
        self.record(Some(it.time));
        self.stations([it.stid]);
        self.numbers([("cpid", it.cp), ("channel", it.channel), ("freq_khz", it.tfreq), ("beams", it.bmnum)]);
        self.numbers([("sequences", it.nave), ("gates", it.nrang), ("first_range_km", it.frang)]);
        self.numbers([("range_sep_km", it.rsep), ("pulses", it.ptab.len() as i16), ("lags", it.mplgs)]);
    }

    fn fit(&mut self, fit: &Fitacf) {
        self.parameters(&fit.parameters);
        self.text("algorithm", &format!("FITACF {}.{}", fit.revision[0], fit.revision[1]));
        let [all, ground] = self.echoes.get_or_insert_default();
        *all += fit.echoes.len();
        *ground += fit.echoes.iter().filter(|echo| echo.is_ground()).count();
    }

    fn period(&mut self, record: &crate::Record) {
        let (file, fields) = (&record.file, &record.fields);
        self.record(record.time().ok());
        self.text("station", &file.station);
        self.text("experiment", &file.experiment_name);
        self.text("comment", &file.experiment_comment);
        self.text("mode", &file.scheduling_mode);
        self.text("written_by", &file.version);
        self.numbers([("cpid", file.experiment_id)]);
        self.numbers([("slice", file.slice_id), ("freq_khz", fields.freq_khz)]);
        self.numbers(fields.beam_nums.iter().map(|&beam| ("beams", beam)));
        let rate_hz = if let Data::Rawrf(raw) = &record.data { raw.sample_rate_hz } else { file.rx_sample_rate_hz };
        let sizes = [
            ("sequences", record.num_sequences() as f64),
            ("gates", file.num_ranges.into()),
            ("first_range_km", file.first_range_km.into()),
            ("range_sep_km", file.range_sep_km.into()),
            ("pulses", file.pulses.len() as f64),
            ("lags", file.lag_pulses.len() as f64),
            ("antennas", file.rx_antennas().len() as f64),
            ("samples", record.num_samples() as f64),
            ("sample_rate_hz", rate_hz),
        ];
        self.numbers(sizes.into_iter().filter(|&(_, size)| size > 0.0).map(|(name, size)| (name, size.round() as i64)));
    }

    fn all<T, E: Into<Error>>(
        &mut self,
        records: impl IntoIterator<Item = Result<T, E>>,
        add: impl Fn(&mut Self, &T),
    ) -> Result<(), Error> {
        records.into_iter().try_for_each(|record| record.map(|record| add(self, &record)).map_err(Into::into))
    }
}

/// What snd, grid and map records have in common with the others.
struct Other {
    time: Option<Timestamp>,
    stations: Vec<i16>,
}

impl australis_dmap::Record for Other {
    const KIND: Option<&'static str> = None;

    fn from_fields(fields: &Fields) -> Result<Self, String> {
        let time = |prefix: &str, names: [&str; 6]| {
            let part = |place: usize| fields.get(&format!("{prefix}.{}", names[place]))?.numbers().pop();
            let small = |place| part(place).map(|value| value as i8);
            let time = DateTime::new(part(0)? as i16, small(1)?, small(2)?, small(3)?, small(4)?, small(5)?, 0);
            jiff::tz::Offset::UTC.to_timestamp(time.ok()?).ok()
        };
        let start = time("start", ["year", "month", "day", "hour", "minute", "second"]);
        let stations = fields.get("stid").into_iter().flat_map(|ids| ids.numbers()).map(|id| id as i16).collect();
        Ok(Self { time: start.or_else(|| time("time", ["yr", "mo", "dy", "hr", "mt", "sc"])), stations })
    }
}

impl Summary {
    /// Reads all of an HDF5 or DMAP file, or the header of a `.npy` file.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let (mut start, mut tally, mut facts) = (Vec::new(), Tally::default(), Map::new());
        let read =
            std::fs::File::open(path).and_then(|file| (&file).take(6).read_to_end(&mut start).and(file.metadata()));
        let bytes = read.map_err(|cause| Problem::Read(cause).at(path))?.len();
        let mut fact = |name: &str, value: Value| facts.insert(name.into(), value);
        fact("file", json!(path.to_string_lossy()));
        fact("bytes", json!(bytes));
        if start == npy::MAGIC {
            let header = npy::header(path)?;
            fact("kind", json!(header.type_name()));
            fact("format", json!("NumPy"));
            fact("shape", json!(header.shape));
            return Ok(Self { facts, damage: npy::check_length(path).err() });
        }
        let (kind, format, outcome) = if hdf5::is_hdf5(path)? {
            let reader = hdf5::Reader::open(path)?;
            let format = match reader.layout() {
                Layout::V1 => "HDF5, Borealis v1.0 layout",
                Layout::Site => "HDF5, Borealis v0.5 site layout",
                Layout::Arrays => "HDF5, Borealis v0.5 array layout",
            };
            (reader.holds().as_str(), format, tally.all(reader, Tally::period))
        } else {
            let kind = dmap::kind(path)?;
            let outcome = match kind {
                "fitacf" => tally.all(dmap::Reader::open(path)?, Tally::fit),
                "rawacf" => {
                    tally.all(dmap::Reader::open(path)?, |tally, it: &dmap::Rawacf| tally.parameters(&it.parameters))
                }
                "iqdat" => tally.all(dmap::Reader::open(path)?, Tally::parameters),
                _ => tally.all(dmap::Reader::open(path)?, |tally, other: &Other| {
                    tally.record(other.time);
                    tally.stations(other.stations.iter().copied());
                }),
            };
            (kind, if start.starts_with(b"BZh") { "DMAP, bzip2" } else { "DMAP" }, outcome)
        };
        fact("kind", json!(kind));
        fact("format", json!(format));
        fact("records", json!(tally.records));
        if let Some((first, last)) = tally.span {
            fact("start", json!(first.to_string()));
            fact("end", json!(last.to_string()));
        }
        let texts = tally.texts.into_iter().map(|(name, values)| (name, json!(values)));
        let numbers = tally.numbers.into_iter().map(|(name, values)| (name, json!(values)));
        let counts = tally
            .echoes
            .into_iter()
            .flat_map(|[all, ground]| [("echoes", json!(all)), ("ground_echoes", json!(ground))]);
        facts.extend(texts.chain(numbers).chain(counts).map(|(name, value)| (name.to_owned(), value)));
        Ok(Self { facts, damage: outcome.err() })
    }
}

fn shown(value: &Value) -> String {
    match value {
        // A file's text must not be able to drive the terminal.
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(values) if values.len() > MOST_LISTED && values[0].is_number() => {
            format!("{} to {} ({} values)", values[0], values[values.len() - 1], values.len())
        }
        Value::Array(values) => values.iter().map(shown).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.facts.iter().map(|(name, value)| format!("{name:16}{}", shown(value))).collect();
        out.write_str(&lines.join("\n"))
    }
}
