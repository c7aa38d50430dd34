//! `australis mag boundary`: the records of boundary files, and the steps of `mag ocb` one at a time.

use std::path::{Path, PathBuf};

use australis_analytics::boundaries::{
    BoundaryFile, Correction, Corridor, Hemisphere, Pass, Record, Scaling, Selection, Undefined,
};
use australis_analytics::table::{Cell, Error, Row};

use super::TableArg;
use super::circles::{BoundaryArg, Choice, Circles, Matcher, NO_HEMISPHERE};
use super::place::{self, LOCAL_TIMES};
use crate::failure::{Failure, Outcome};

const EAB_COLUMNS: [&str; 5] = ["eab_index", "eab_phi_cent", "eab_r_cent", "eab_r", "eab_fom"];

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the good records of a boundary file as a table; with --eab, the pairs
    List {
        /// A file of IMAGE, AMPERE or DMSP circles
        file: PathBuf,
        /// Print every record, with a column `good`
        #[arg(long, conflicts_with = "eab")]
        all: bool,
        #[command(flatten)]
        choice: Choice,
    },
    /// Add the record of --boundaries nearest each row: time -> index, record_time and its numbers
    Match(WithBoundaries),
    /// Add the boundary's AACGM latitude: mlt -> mlat; for a pair, ocb_mlat, eab_mlat
    Lat(WithBoundaries),
    /// Add the correction to a radius: correction, mlt -> r_corr
    Correction(TableArg),
    /// Scale values with the cap's size: value, unscaled_r, scaled_r -> normal_evar, normal_curl_evar
    Scale(TableArg),
    /// Test for nearness to a DMSP pass: mlat, mlt and x1, y1, x2, y2 (or --boundaries) -> on_track
    ///
    /// Optional columns, in degrees: del_x (1), del_y (1) and past_bound (5).
    Track {
        /// Repeat ocbpy, whose corridor narrows as the slope of the pass rises
        #[arg(long)]
        like_ocbpy: bool,
        #[command(flatten)]
        args: WithBoundaries,
    },
}

#[derive(clap::Args)]
pub struct WithBoundaries {
    #[command(flatten)]
    table: TableArg,
    #[command(flatten)]
    boundaries: BoundaryArg,
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::List { file, all: true, choice } => list_all(&file, choice.selection()),
            Self::List { file, all: false, choice } => list(&file, &choice),
            Self::Match(args) => args.matches(),
            Self::Lat(args) => args.latitudes(),
            Self::Correction(table) => corrections(&table),
            Self::Scale(table) => scale(&table),
            Self::Track { like_ocbpy, args } => args.track(like_ocbpy),
        }
    }
}

fn headings<'a>(first: [&'a str; 2], file: &BoundaryFile, last: &[&'a str]) -> Vec<&'a str> {
    [&first[..], file.instrument().fields(), last].concat()
}

fn cells(record: &Record, eab: Option<&Record>) -> Vec<Cell<'static>> {
    let eab = eab.into_iter().flat_map(|eab| [eab.index as f64].into_iter().chain(eab.values().take(4)));
    let first = [Cell::Number(record.index as f64), record.time.into()];
    first.into_iter().chain(record.values().chain(eab).map(Cell::Number)).collect()
}

fn list(path: &Path, choice: &Choice) -> Outcome {
    let history = choice.history(path)?;
    let headings = match choice.eab {
        Some(_) => headings(["ocb_index", "time"], history.file(), &EAB_COLUMNS),
        None => headings(["index", "time"], history.file(), &[]),
    };
    TableArg::print(&headings, history.file().records().iter().map(|record| cells(record, history.partner(record))))
}

fn list_all(path: &Path, selection: Selection) -> Outcome {
    let file = BoundaryFile::read(path, &Selection { all: true, ..selection.clone() })?;
    let is_good = selection.for_records_of(file.instrument()).map_err(Failure::input)?;
    let row = |record| [cells(record, None), vec![f64::from(is_good(record)).into()]].concat();
    TableArg::print(&headings(["index", "time"], &file, &["good"]), file.records().iter().map(row))
}

fn corrections(table: &TableArg) -> Outcome {
    let mut table = table.open(&["correction", "mlt"])?;
    let [correction, mlt] = table.columns(["correction", "mlt"])?;
    TableArg::append(table, &["r_corr"], |row, out| {
        match (row.parsed(correction)?.unwrap_or(Correction::NONE), row.number_in(mlt, LOCAL_TIMES)?) {
            (_, mlt_h) if mlt_h.is_nan() => out.undefined(Undefined::BadPosition),
            (correction, mlt_h) => out.numbers(&[correction.at_deg(mlt_h)]),
        }
        Ok(())
    })
}

fn scale(table: &TableArg) -> Outcome {
    let names = ["value", "unscaled_r", "scaled_r"];
    let mut table = table.open(&names)?;
    let [value, from, to] = table.columns(names)?;
    TableArg::append(table, &["normal_evar", "normal_curl_evar"], |row, out| {
        let (value, from_deg, to_deg) = (row.number(value)?, row.number(from)?, row.number(to)?);
        let scaled = [Scaling::Field, Scaling::Curl].map(|scaling| value * scaling.factor(from_deg, to_deg));
        out.result((from_deg > 0.0 && to_deg > 0.0).then_some(scaled).ok_or(Undefined::NoCircle));
        Ok(())
    })
}

impl WithBoundaries {
    fn matches(&self) -> Outcome {
        let (history, mut table) = (self.boundaries.required()?, self.table.open(&["time"])?);
        let last = if self.boundaries.choice.eab.is_some() { &EAB_COLUMNS[..] } else { &[] };
        let added = headings(["index", "record_time"], history.file(), last);
        let matcher = Matcher::new(history, &self.boundaries, &mut table)?;
        TableArg::append(table, &added, |row, out| {
            match matcher.record(row)? {
                Ok(record) => out.cells(&cells(record, matcher.history.partner(record))),
                Err(reason) => out.undefined(reason),
            }
            Ok(())
        })
    }

    fn latitudes(&self) -> Outcome {
        let mut table = self.table.open(&["time", "mlt"])?;
        let (circles, mlt) = (Circles::new(&self.boundaries, &mut table)?, table.column("mlt")?);
        TableArg::append(table, if circles.are_paired() { &["ocb_mlat", "eab_mlat"] } else { &["mlat"] }, |row, out| {
            let mlt_h = row.number_in(mlt, LOCAL_TIMES)?;
            match circles.cap(row, f64::NAN)? {
                Ok(cap) => {
                    let found: Vec<_> = [cap.ocb].iter().chain(&cap.eab).map(|edge| edge.lat_deg(mlt_h)).collect();
                    let values: Vec<_> = found.iter().map(|lat_deg| lat_deg.unwrap_or(f64::NAN)).collect();
                    match found.iter().find_map(|lat_deg| lat_deg.err()) {
                        Some(cause) => out.partial(&values, cause),
                        None => out.numbers(&values),
                    }
                }
                Err(reason) => out.undefined(reason),
            }
            Ok(())
        })
    }

    fn track(&self, like_ocbpy: bool) -> Outcome {
        let mut table = self.table.open(&["mlat", "mlt"])?;
        let (point, names) = (table.columns(["mlat", "mlt"])?, ["x1", "y1", "x2", "y2"]);
        let [hemisphere, del_x, del_y, past_bound] = table.optionals(["hemisphere", "del_x", "del_y", "past_bound"])?;
        let matcher = self.boundaries.history()?.map(|history| Matcher::new(history, &self.boundaries, &mut table));
        let matcher = matcher.transpose()?;
        let file = matcher.as_ref().map(|matcher| matcher.history.file());
        let [x1, y1, x2, y2] = match file {
            Some(file) if !file.instrument().fields().contains(&names[0]) => {
                return Err(Failure::input("only DMSP's boundary files have satellite passes"));
            }
            Some(_) => table.optionals(names)?,
            None => table.columns(names)?,
        };
        let pass = |row: Row| -> Result<_, Error> {
            Ok(match &matcher {
                Some(matcher) => matcher.record(row)?.map(|record| record.pass().expect("the file is DMSP's")),
                None => {
                    Ok(Pass { crossings_deg: [[row.number(x1)?, row.number(y1)?], [row.number(x2)?, row.number(y2)?]] })
                }
            })
        };
        TableArg::append(table, &["on_track"], |row, out| {
            let (point, usual) = (place::polar(row, point)?, Corridor::default());
            let corridor = Corridor {
                del_x_deg: row.number_or(del_x, usual.del_x_deg)?,
                del_y_deg: row.number_or(del_y, usual.del_y_deg)?,
                past_bound_deg: row.number_or(past_bound, usual.past_bound_deg)?,
                like_ocbpy,
            };
            let own = Hemisphere::of(point.lat_deg).filter(|_| file.is_none());
            match (pass(row)?, self.boundaries.hemisphere(file, row.parsed(hemisphere)?).or(own)) {
                (Ok(pass), Some(side)) => out.result(pass.covers(point, side, corridor).map(|on| [f64::from(on)])),
                (Err(reason), _) => out.undefined(reason),
                (_, None) => out.undefined(NO_HEMISPHERE),
            }
            Ok(())
        })
    }
}
