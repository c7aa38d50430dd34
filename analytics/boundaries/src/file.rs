//! Files of fitted circles, from IMAGE, AMPERE and DMSP.

use std::ops::RangeInclusive;
use std::path::Path;

use australis_table::{Error, Words, parse_time};
use jiff::civil::date;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::{Boundary, Circle, Correction, Hemisphere, Kind, Pass, Selection};

/// Whose circles a file holds. The number of fields on a line tells.
///
/// ```
/// use australis_boundaries::Instrument;
/// assert!(Instrument::Image.fields().contains(&"num_sectors"));
/// assert!(Instrument::Ampere.good_fom().contains(&0.15));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instrument {
    Image,
    Ampere,
    Dmsp,
}

impl Instrument {
    /// The numbers that each record has.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Image => &["phi_cent", "r_cent", "r", "fom", "num_sectors", "area", "r_err"],
            Self::Ampere => &["phi_cent", "r_cent", "r", "fom"],
            Self::Dmsp => &["phi_cent", "r_cent", "r", "fom", "sc", "x1", "y1", "x2", "y2"],
        }
    }

    /// The figures of merit of a good record, by custom.
    pub fn good_fom(self) -> RangeInclusive<f64> {
        match self {
            Self::Image => f64::NEG_INFINITY..=5.0,
            Self::Ampere => 0.15..=f64::INFINITY,
            Self::Dmsp => 3.0..=f64::INFINITY,
        }
    }

    fn of(words: &Words) -> Result<Self, Error> {
        match words.count() {
            9 => Ok(Self::Image),
            6 => Ok(Self::Ampere),
            11 => Ok(Self::Dmsp),
            count => Err(words.error(format_args!(
                "a boundary record has 9 fields (IMAGE), 6 (AMPERE) or 11 (DMSP), but this line has {count}"
            ))),
        }
    }

    fn record(self, words: &Words, index: usize) -> Result<Record, Error> {
        let number = |index, name| words.number(index, name);
        let radius = |index| words.number_in(index, "r", 0.0..=f64::INFINITY);
        let about =
            |first| Ok::<_, Error>(Circle::about(number(first + 1, "x")?, number(first + 2, "y")?, radius(first)?));
        let (time, circle, fom, others) = match self {
            Self::Image => {
                words.expect(9, "an IMAGE record")?;
                let circle = Circle::new(number(3, "phi_cent")?, number(4, "r_cent")?, radius(5)?);
                let others = vec![number(2, "num_sectors")?, number(6, "area")?, number(7, "r_err")?];
                (second_of_year(words)?, circle, number(8, "fom")?, others)
            }
            Self::Ampere => {
                words.expect(6, "an AMPERE record")?;
                (date_and_clock(words, 0)?, about(2)?, number(5, "fom")?, Vec::new())
            }
            Self::Dmsp => {
                words.expect(11, "a DMSP record")?;
                let others =
                    [(0, "sc"), (7, "x1"), (8, "y1"), (9, "x2"), (10, "y2")].map(|(at, name)| number(at, name));
                (date_and_clock(words, 1)?, about(3)?, number(6, "fom")?, others.into_iter().collect::<Result<_, _>>()?)
            }
        };
        Ok(Record { index, time, circle, fom, others: others.into() })
    }
}

fn second_of_year(words: &Words) -> Result<Timestamp, Error> {
    let new_year = date(words.integer(0, "year", 1900..=2999)? as i16, 1, 1);
    let seconds = words.integer(1, "second of the year", 0..=86_400 * i32::from(new_year.days_in_year()))?;
    let midnight = Offset::UTC.to_timestamp(new_year.into()).expect("the year is in range");
    Ok(midnight + SignedDuration::from_secs(seconds.into()))
}

fn date_and_clock(words: &Words, first: usize) -> Result<Timestamp, Error> {
    let date = words.text(first);
    parse_time(&format!("{date} {}", words.text(first + 1)), None).map_err(|cause| match parse_time(date, None) {
        Ok(_) => words.refuse(first + 1, "time", cause),
        Err(cause) if cause.contains("ambiguous") => words.refuse(first, "date", "is ambiguous: put the year first"),
        Err(cause) => words.refuse(first, "date", cause),
    })
}

/// One line of a boundary file.
///
/// ```
/// use australis_boundaries::{BoundaryFile, Selection};
/// let line = b"16 2010-12-31 01:19:13 8.59 -2.05 10.49 3.24 -10.59 9.53 6.48 11.46\n";
/// let file = BoundaryFile::parse(australis_table::Words::from_reader("f16", &line[..]), &Selection::default())?;
/// let record = &file.records()[0];
/// assert_eq!((record.circle.r_deg, record.pass().unwrap().crossings_deg[1]), (8.59, [6.48, 11.46]));
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Its place among all the file's records, from 0.
    pub index: usize,
    pub time: Timestamp,
    pub circle: Circle,
    /// The figure of merit.
    pub fom: f64,
    others: Box<[f64]>,
}

impl Record {
    /// The numbers that [`Instrument::fields`] names.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let Circle { phi_cent_deg, r_cent_deg, r_deg } = self.circle;
        [phi_cent_deg, r_cent_deg, r_deg, self.fom].into_iter().chain(self.others.iter().copied())
    }

    /// The satellite pass that a DMSP record comes from.
    pub fn pass(&self) -> Option<Pass> {
        let [_, x1, y1, x2, y2] = *self.others else { return None };
        Some(Pass { crossings_deg: [[x1, y1], [x2, y2]] })
    }
}

/// The chosen records of a file, in order of time, and how to make boundaries of them. The crate's example uses one.
///
/// ```
/// use australis_boundaries::{BoundaryFile, Hemisphere, Kind, Selection};
/// let words = australis_table::Words::from_reader("amp_south.eab", &b"20100101 03:34 21 -1 -5 0.16\n"[..]);
/// let file = BoundaryFile::parse(words, &Selection::default())?;
/// assert_eq!((file.kind(), file.hemisphere()), (Kind::Eab, Some(Hemisphere::South)));
/// # Ok::<(), australis_table::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundaryFile {
    instrument: Instrument,
    kind: Kind,
    hemisphere: Option<Hemisphere>,
    pub(crate) records: Vec<Record>,
}

impl BoundaryFile {
    pub fn read(path: &Path, selection: &Selection) -> Result<Self, Error> {
        Self::parse(Words::open(path)?, selection)
    }

    /// Like [`Self::read`], from a stream.
    pub fn parse(mut words: Words, selection: &Selection) -> Result<Self, Error> {
        let is_heading = |words: &Words| {
            let numeric = |index: &usize| words.text(*index).starts_with(|c: char| c.is_ascii_digit() || c == '-');
            2 * (0..words.count()).filter(numeric).count() <= words.count()
        };
        while is_heading(&words) {
            words.advance_to("its first boundary record")?;
        }
        let instrument = Instrument::of(&words)?;
        let chosen =
            selection.for_records_of(instrument).map_err(|cause| Error::Input(format!("{}: {cause}", words.file())))?;
        let mut records = Vec::new();
        for index in 0.. {
            records.extend(Some(instrument.record(&words, index)?).filter(&chosen));
            if !words.advance()? {
                break;
            }
        }
        records.sort_by_key(|record| record.time);

        let name = words.file().rsplit('/').next().unwrap_or_default().to_lowercase();
        let hemisphere = match (name.contains("north"), name.contains("south")) {
            (true, false) => Some(Hemisphere::North),
            (false, true) => Some(Hemisphere::South),
            _ => None,
        };
        let says_eab =
            name.split(|c: char| !c.is_alphanumeric()).rfind(|&word| word == "eab" || word == "ocb") == Some("eab");
        Ok(Self { instrument, kind: if says_eab { Kind::Eab } else { Kind::Ocb }, hemisphere, records })
    }

    pub fn instrument(&self) -> Instrument {
        self.instrument
    }

    /// An EAB if the file's name says `eab`, else an OCB.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The same records, as those of another kind of boundary.
    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// What the file's name says, `north` or `south`. Its records do not tell.
    pub fn hemisphere(&self) -> Option<Hemisphere> {
        self.hemisphere
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The record nearest in time, if it is within the tolerance. A tie goes to the earlier.
    pub fn nearest(&self, time: Timestamp, tolerance_s: f64) -> Option<&Record> {
        let first_at = |time| self.records.partition_point(|record| record.time < time);
        let after = first_at(time);
        let before = after.checked_sub(1).map(|last| &self.records[first_at(self.records[last].time)]);
        let gap = |record: &&Record| record.time.duration_since(time).abs();
        let nearest = before.into_iter().chain(self.records.get(after)).min_by_key(gap);
        nearest.filter(|record| gap(record).as_secs_f64() <= tolerance_s)
    }

    /// A record as a boundary. Only an AMPERE OCB has a correction by custom.
    pub fn boundary(&self, record: &Record, hemisphere: Hemisphere) -> Boundary {
        let ampere_ocb = (self.instrument, self.kind) == (Instrument::Ampere, Kind::Ocb);
        let correction = if ampere_ocb { Correction::AMPERE_OCB } else { Correction::NONE };
        Boundary { correction, ..Boundary::new(record.circle, hemisphere, self.kind) }
    }
}
