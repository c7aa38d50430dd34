//! `australis mag convert` and `mag convert_mlt`: aacgmv2's command line, with its formats and exit status.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;

use australis_analytics::geodesy::EARTH_RADIUS_KM;
use australis_analytics::geomag::{Aacgm, Magnetic, Method, Undefined};
use australis_analytics::table::{Error, Words, parse_time};
use jiff::Timestamp;

use super::place::{Latitudes, position};
use crate::failure::{Failure, Outcome};

const BATCH_LINES: usize = 1 << 16;
/// aacgmv2 gives no answer above this without its `-b`.
const MAGNETOSPHERE_KM: f64 = 6378.0;

/// Convert lines of `LAT LON ALT` to or from AACGM-v2, as `aacgmv2 convert` does
#[derive(clap::Args)]
#[command(infer_long_args = true)]
pub struct Positions {
    /// The date of the model, at midnight [default: today]
    #[arg(short, long, value_name = "YYYYMMDD")]
    date: Option<String>,
    /// Go from AACGM to geographic coordinates
    #[arg(short = 'v', long)]
    a2g: bool,
    /// Follow field lines in place of using the coefficients
    #[arg(short, long)]
    trace: bool,
    /// Follow field lines above 2000 km
    #[arg(short, long)]
    allowtrace: bool,
    /// Use the coefficients above 2000 km, or follow field lines above 6378 km
    #[arg(short, long)]
    badidea: bool,
    /// Latitudes are geocentric, and altitudes are above a sphere of 6371.2 km
    #[arg(short, long)]
    geocentric: bool,
    #[command(flatten)]
    files: Files,
}

/// Convert lines of one AACGM-v2 longitude to or from MLT, as `aacgmv2 convert_mlt` does
#[derive(clap::Args)]
#[command(infer_long_args = true)]
pub struct LocalTimes {
    #[arg(value_name = "YYYYMMDDHHMMSS")]
    datetime: String,
    /// Go from MLT to longitude
    #[arg(short = 'v', long)]
    m2a: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
struct Files {
    /// The file to read
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    input: PathBuf,
    /// The file to write, which is replaced once all the input has been converted
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

fn model(time: &str) -> Result<Aacgm, Failure> {
    let parsed = parse_time(time, None).map_err(|cause| Failure::other(format!("`{time}` {cause}")))?;
    Aacgm::at(parsed).map_err(|cause| Failure::other(format!("{time}: {cause}")))
}

impl Positions {
    pub fn run(self) -> Outcome {
        let today = || Timestamp::now().strftime("%Y%m%d").to_string();
        let aacgm = model(&self.date.clone().unwrap_or_else(today))?.by(match self {
            Self { trace: true, .. } => Method::Trace,
            Self { allowtrace: true, .. } => Method::AllowTrace,
            Self { badidea: true, .. } => Method::Extrapolate,
            _ => Method::Coefficients,
        });
        let read = |words: &Words| {
            let lat_deg = words.number_in(0, "latitude", -90.1..=90.1)?.clamp(-90.0, 90.0);
            Ok([lat_deg, words.number(1, "longitude")?, words.number(2, "altitude")?])
        };
        self.files.stream(read, |points| {
            let results = if self.a2g { self.back(&aacgm, points) } else { self.forward(&aacgm, points) };
            let too_high = |&[.., alt_km]: &[f64; 3]| alt_km > MAGNETOSPHERE_KM && !self.badidea;
            let judged = points.iter().zip(results).map(|(point, result)| match result {
                Ok(_) if too_high(point) => Err("above 6378 km, which needs --badidea".into()),
                result => result.map_err(|cause| cause.to_string()),
            });
            judged.collect()
        })
    }

    fn forward(&self, aacgm: &Aacgm, points: &[[f64; 3]]) -> Vec<Result<[f64; 3], Undefined>> {
        let places: Vec<_> = points.iter().map(|&[lat, lon, alt]| position(lat, lon, alt, self.geocentric)).collect();
        let results = places.iter().zip(aacgm.convert_all(&places)).map(|(place, point)| {
            point.map(|point| [point.lat_deg, point.lon_deg, place.to_ecef().norm() / EARTH_RADIUS_KM])
        });
        results.collect()
    }

    fn back(&self, aacgm: &Aacgm, points: &[[f64; 3]]) -> Vec<Result<[f64; 3], Undefined>> {
        let points: Vec<_> = points.iter().map(|&[lat, lon, height_km]| (Magnetic::new(lat, lon), height_km)).collect();
        let latitudes = Latitudes { geocentric: self.geocentric };
        aacgm.invert_all(&points).into_iter().map(|place| place.map(|place| latitudes.spell(place))).collect()
    }
}

impl LocalTimes {
    pub fn run(self) -> Outcome {
        let noon = model(&self.datetime)?.noon();
        let convert = |&[value]: &[f64; 1]| Ok([if self.m2a { noon.mlon_deg(value) } else { noon.mlt_h(value) }]);
        let read = |words: &Words| Ok([words.number(0, if self.m2a { "MLT" } else { "longitude" })?]);
        self.files.stream(read, |values| values.iter().map(convert).collect())
    }
}

impl Files {
    fn stream<const N: usize>(
        &self,
        read: impl Fn(&Words) -> Result<[f64; N], Error>,
        convert: impl Fn(&[[f64; N]]) -> Vec<Result<[f64; N], String>>,
    ) -> Outcome {
        let all = |destination: &mut dyn Write| -> Result<(), Error> {
            let (mut words, mut destination) = (Words::open(&self.input)?, BufWriter::new(destination));
            let (mut batch, mut reasons) = (Vec::new(), Vec::new());
            loop {
                batch.clear();
                while batch.len() < BATCH_LINES && words.advance()? {
                    batch.push(read(&words)?);
                }
                for result in convert(&batch) {
                    if let Some(reason) = result.as_ref().err().filter(|&reason| !reasons.contains(reason)) {
                        let _ = writeln!(io::stderr(), "note: nan means: {reason}");
                        reasons.push(reason.clone());
                    }
                    write_line(&mut destination, &result.unwrap_or([f64::NAN; N]))?;
                }
                if batch.len() < BATCH_LINES {
                    return Ok(destination.flush()?);
                }
            }
        };
        let to_stdout = self.output.as_os_str() == "-";
        // A draft keeps the old file whole if the input is bad, or is that same file.
        let by_draft = || {
            let mut draft = tempfile::tempfile()?;
            all(&mut draft)?;
            draft.rewind()?;
            Ok(io::copy(&mut draft, &mut File::create(&self.output)?).map(drop)?)
        };
        let outcome = if to_stdout { all(&mut io::stdout().lock()) } else { by_draft() };
        outcome.map_err(|error| match error {
            Error::Input(message) => Failure::Other(message),
            Error::Write(cause) if to_stdout => Failure::stdout(cause),
            Error::Write(cause) => Failure::other(format!("cannot write {}: {cause}", self.output.display())),
        })
    }
}

fn write_line(destination: &mut impl Write, values: &[f64]) -> io::Result<()> {
    for (index, value) in values.iter().enumerate() {
        let end = if index + 1 == values.len() { '\n' } else { ' ' };
        if value.is_nan() { write!(destination, "nan{end}") } else { write!(destination, "{value:.8}{end}") }?;
    }
    Ok(())
}
