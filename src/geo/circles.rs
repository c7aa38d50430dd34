//! Where a command's boundaries come from: files, or the cells of each row.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use australis_analytics::boundaries::{
    Boundary, BoundaryFile, Circle, Condition, Correction, Hemisphere, History, Instrument, Kind, PolarCap, Record,
    Selection,
};
use australis_analytics::table::{Column, Error, Row, Table};

use super::place::NO_TIME;
use crate::failure::Failure;

/// A value for a row, or why the row has none.
pub type Maybe<T> = Result<T, &'static str>;

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("is not a number")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&seconds| seconds >= 0.0).ok_or("is not a number of seconds")
}

pub const NO_HEMISPHERE: &str = "the hemisphere is not known; see --hemisphere";
const BOUNDARY_LATS: &str = "is not a latitude between the equator and a pole";

fn is_boundary_lat(lat_deg: f64) -> bool {
    lat_deg != 0.0 && lat_deg.abs() < 90.0
}

fn boundary_lat(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&lat_deg| is_boundary_lat(lat_deg)).ok_or(BOUNDARY_LATS)
}

#[derive(clap::Args)]
#[command(next_help_heading = "Boundary options")]
pub struct Choice {
    /// A file of equatorward boundaries, to pair with the open-closed ones
    #[arg(long, value_name = "FILE")]
    pub eab: Option<PathBuf>,
    /// The greatest gap between the two records of a pair
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    max_delta_s: f64,
    /// The least figure of merit of a good record [default: 0.15 for AMPERE, 3 for DMSP]
    #[arg(long, value_name = "FOM", value_parser = finite, allow_negative_numbers = true)]
    min_fom: Option<f64>,
    /// The greatest figure of merit of a good record [default: 5 for IMAGE]
    #[arg(long, value_name = "FOM", value_parser = finite)]
    max_fom: Option<f64>,
    /// A further condition on a good record, such as 'num_sectors>=7'
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<Condition>,
}

impl Choice {
    pub fn selection(&self) -> Selection {
        Selection { min_fom: self.min_fom, max_fom: self.max_fom, conditions: self.conditions.clone(), all: false }
    }

    pub fn history(&self, path: &Path) -> Result<History, Failure> {
        let read = |path| BoundaryFile::read(path, &self.selection());
        let file = read(path)?;
        let history = match self.eab.as_deref().map(read).transpose()? {
            None => History::single(file),
            Some(_) if file.kind() == Kind::Eab => {
                return Err(Failure::input(format!(
                    "{} is named as an EAB, but --eab pairs with an OCB",
                    path.display()
                )));
            }
            Some(eab) if eab.hemisphere().zip(file.hemisphere()).is_some_and(|(one, other)| one != other) => {
                return Err(Failure::input("the two boundary files are named for different hemispheres"));
            }
            Some(eab) => History::paired(file, eab, self.max_delta_s),
        };
        if history.file().records().is_empty() {
            let paired = if self.eab.is_some() { " with a partner" } else { "" };
            let _ = writeln!(std::io::stderr(), "note: {} has no good record{paired}", path.display());
        }
        Ok(history)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Boundary options")]
pub struct BoundaryArg {
    /// A file of IMAGE, AMPERE or DMSP circles. It holds equatorward boundaries if its name says eab
    #[arg(long, value_name = "FILE")]
    boundaries: Option<PathBuf>,
    /// The greatest gap between the time of the data and that of a record
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub max_tol_s: f64,
    /// north or south [default: as the file's name says]
    #[arg(long, allow_negative_numbers = true)]
    hemisphere: Option<Hemisphere>,
    /// What to add to the radius [default: elliptical:ampere:median for a file of AMPERE OCBs, else none]
    #[arg(long, value_name = "NAME")]
    correction: Option<Correction>,
    /// The same, for the EAB of a pair [default: none]
    #[arg(long, value_name = "NAME")]
    eab_correction: Option<Correction>,
    /// Where the new coordinates put the boundary [default: 74 for an OCB, 64 for an EAB]
    #[arg(long, value_name = "DEGREES", value_parser = boundary_lat, allow_negative_numbers = true)]
    boundary_lat: Option<f64>,
    #[command(flatten)]
    pub choice: Choice,
}

impl BoundaryArg {
    pub fn history(&self) -> Result<Option<History>, Failure> {
        match &self.boundaries {
            None if self.choice.eab.is_some() => Err(Failure::input("--eab needs --boundaries, with the file of OCBs")),
            path => path.as_deref().map(|path| self.choice.history(path)).transpose(),
        }
    }

    pub fn required(&self) -> Result<History, Failure> {
        self.history()?.ok_or_else(|| Failure::input("give the file of boundaries with --boundaries FILE"))
    }

    /// The hemisphere by the flag, the file's name, the row or the instrument: the first that tells.
    pub fn hemisphere(&self, file: Option<&BoundaryFile>, of_row: Option<Hemisphere>) -> Option<Hemisphere> {
        let image = file.is_some_and(|file| file.instrument() == Instrument::Image);
        self.hemisphere.or(file.and_then(BoundaryFile::hemisphere)).or(of_row).or(image.then_some(Hemisphere::North))
    }

    pub fn adjusted(&self, mut cap: PolarCap) -> PolarCap {
        cap.ocb.correction = self.correction.unwrap_or(cap.ocb.correction);
        cap.ocb.boundary_lat_deg = self.boundary_lat.unwrap_or(cap.ocb.boundary_lat_deg);
        cap.eab = cap.eab.map(|eab| Boundary { correction: self.eab_correction.unwrap_or(eab.correction), ..eab });
        cap
    }
}

/// A history, with the columns by which rows are matched to it.
pub struct Matcher {
    pub history: History,
    columns: [Column; 2],
    max_tol_s: f64,
}

impl Matcher {
    pub fn new(history: History, arg: &BoundaryArg, table: &mut Table) -> Result<Self, Error> {
        Ok(Self { history, columns: [table.column("time")?, table.optional("max_tol_s")?], max_tol_s: arg.max_tol_s })
    }

    pub fn record(&self, row: Row) -> Result<Maybe<&Record>, Error> {
        let Some(time) = row.time(self.columns[0])? else { return Ok(Err(NO_TIME)) };
        let tolerance_s = row.number_or(self.columns[1], self.max_tol_s)?;
        Ok(self.history.file().nearest(time, tolerance_s).ok_or("no good boundary is near that time; see --max-tol-s"))
    }
}

enum Source {
    Files(Matcher),
    Cells([Column; 3], Option<[Column; 3]>),
}

/// The boundaries of each row of a table. A row's own cells come before the options.
pub struct Circles<'a> {
    arg: &'a BoundaryArg,
    source: Source,
    settings: [Column; 4],
    /// The hemisphere of the points, for a file that does not tell its own.
    assumed: OnceLock<Hemisphere>,
}

impl<'a> Circles<'a> {
    pub fn new(arg: &'a BoundaryArg, table: &mut Table) -> Result<Self, Failure> {
        let source = match arg.history()? {
            Some(history) => Source::Files(Matcher::new(history, arg, table)?),
            None if !table.has("r") && !table.has("ocb_r") => {
                return Err(Failure::input(
                    "give --boundaries FILE, or a circle in the columns phi_cent, r_cent and r",
                ));
            }
            None => {
                let ocb = if table.has("ocb_r") {
                    ["ocb_phi_cent", "ocb_r_cent", "ocb_r"]
                } else {
                    ["phi_cent", "r_cent", "r"]
                };
                let eab = table.has("eab_r").then(|| table.columns(["eab_phi_cent", "eab_r_cent", "eab_r"]));
                Source::Cells(table.columns(ocb)?, eab.transpose()?)
            }
        };
        let correction = if table.has("ocb_correction") { "ocb_correction" } else { "correction" };
        let settings = table.optionals(["hemisphere", "boundary_lat", correction, "eab_correction"])?;
        Ok(Self { arg, source, settings, assumed: OnceLock::new() })
    }

    pub fn are_paired(&self) -> bool {
        self.arg.choice.eab.is_some() || matches!(self.source, Source::Cells(_, Some(_)))
    }

    pub fn matcher(&self) -> Option<&Matcher> {
        if let Source::Files(matcher) = &self.source { Some(matcher) } else { None }
    }

    /// `lat_deg` is that of the row's point. Its sign gives the hemisphere if nothing else does.
    pub fn cap(&self, row: Row, lat_deg: f64) -> Result<Maybe<PolarCap>, Error> {
        let [hemisphere, boundary_lat, correction, eab_correction] = self.settings;
        let boundary_lat_deg = row.number(boundary_lat)?;
        if !boundary_lat_deg.is_nan() && !is_boundary_lat(boundary_lat_deg) {
            return Err(row.refuse(boundary_lat, BOUNDARY_LATS));
        }
        let (correction, eab_correction) = (row.parsed(correction)?, row.parsed(eab_correction)?);
        let file = self.matcher().map(|matcher| matcher.history.file());
        let stated = row.parsed(hemisphere)?.or((boundary_lat_deg < 0.0).then_some(Hemisphere::South));
        let side = match (self.arg.hemisphere(file, stated), Hemisphere::of(lat_deg)) {
            (Some(side), _) => side,
            (None, Some(side)) if file.is_none() || *self.assumed.get_or_init(|| side) == side => side,
            (None, Some(_)) => {
                let message = "the points lie in both hemispheres, so give that of the boundaries with --hemisphere";
                return Err(row.error(hemisphere, message));
            }
            (None, None) => return Ok(Err(NO_HEMISPHERE)),
        };
        let cap = match &self.source {
            Source::Files(matcher) => matcher.record(row)?.map(|record| matcher.history.cap(record, side)),
            Source::Cells(ocb, eab) => {
                let boundary = |[phi_cent, r_cent, r]: [Column; 3], kind| {
                    let [r_cent_deg, r_deg] = [r_cent, r].map(|column| row.number_in(column, 0.0..=180.0));
                    Ok::<_, Error>(Boundary::new(Circle::new(row.number(phi_cent)?, r_cent_deg?, r_deg?), side, kind))
                };
                Ok(PolarCap {
                    ocb: boundary(*ocb, Kind::Ocb)?,
                    eab: eab.map(|eab| boundary(eab, Kind::Eab)).transpose()?,
                })
            }
        };
        Ok(cap.map(|cap| self.arg.adjusted(cap)).map(|PolarCap { ocb, eab }| PolarCap {
            ocb: Boundary {
                correction: correction.unwrap_or(ocb.correction),
                boundary_lat_deg: if boundary_lat_deg.is_nan() { ocb.boundary_lat_deg } else { boundary_lat_deg },
                ..ocb
            },
            eab: eab.map(|eab| Boundary { correction: eab_correction.unwrap_or(eab.correction), ..eab }),
        }))
    }
}
