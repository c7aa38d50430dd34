//! The options that name an orbit and a period.

use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::plot::radar::time;
use australis_analytics::tracks::{self, Elements, Orbit, Shape, TleFile};
use jiff::{SignedDuration, Timestamp};

use crate::failure::Failure;

/// Further than this from its epoch, a two-line set of a low orbit is often tens of km out.
const STALE_DAYS: u64 = 14;

impl From<tracks::Error> for Failure {
    fn from(error: tracks::Error) -> Self {
        Self::input(error)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Keplerian elements, in place of --tle", allow_negative_numbers = true)]
#[group(conflicts_with = "tle")]
struct Keplerian {
    /// The lowest altitude, over a sphere of 6371.2 km
    #[arg(long, value_name = "KM", conflicts_with_all = ["eccentricity", "mean_motion_rad_min"])]
    alt_periapsis_km: Option<f64>,
    /// The highest [default: the same]
    #[arg(long, value_name = "KM", requires = "alt_periapsis_km")]
    alt_apoapsis_km: Option<f64>,
    /// With --eccentricity, in place of the altitudes
    #[arg(long, value_name = "RAD_MIN")]
    mean_motion_rad_min: Option<f64>,
    /// [default: 0]
    #[arg(long, value_name = "E")]
    eccentricity: Option<f64>,
    /// The inclination
    #[arg(long, value_name = "DEG")]
    inclination_deg: Option<f64>,
    /// The right ascension of the ascending node
    #[arg(long, value_name = "DEG", default_value_t = 0.0)]
    raan_deg: f64,
    /// The argument of periapsis
    #[arg(long, value_name = "DEG", default_value_t = 0.0)]
    arg_periapsis_deg: f64,
    /// The mean anomaly at the epoch
    #[arg(long, value_name = "DEG", default_value_t = 0.0)]
    mean_anomaly_deg: f64,
    /// SGP4's drag term, per Earth radius
    #[arg(long, value_name = "B", default_value_t = 0.0)]
    bstar: f64,
    /// When the elements hold [default: --from]
    #[arg(long, value_name = "TIME", value_parser = time)]
    epoch: Option<Timestamp>,
}

impl Keplerian {
    fn elements(&self, from: Option<Timestamp>) -> Result<Elements, Failure> {
        let Self { raan_deg, arg_periapsis_deg, mean_anomaly_deg, bstar, .. } = *self;
        let shape = match (self.alt_periapsis_km, self.mean_motion_rad_min) {
            (Some(lowest_km), _) => Shape::from_altitudes(lowest_km, self.alt_apoapsis_km.unwrap_or(lowest_km))?,
            (None, Some(motion)) => Shape::new(self.eccentricity.unwrap_or(0.0), motion)?,
            (None, None) => return Err(Failure::input("give --tle FILE, --alt-periapsis-km or --mean-motion-rad-min")),
        };
        let inclination_deg = self.inclination_deg.ok_or(Failure::input("give the orbit's --inclination-deg"))?;
        let epoch = self.epoch.or(from).ok_or(Failure::input("give the elements' --epoch, or --from"))?;
        Ok(Elements { epoch, shape, inclination_deg, raan_deg, arg_periapsis_deg, mean_anomaly_deg, bstar })
    }
}

#[derive(clap::Args)]
pub struct FlightArgs {
    /// A file of two-line element sets. The set nearest in time to --from is used
    #[arg(long, value_name = "FILE")]
    pub tle: Option<PathBuf>,
    /// The spacecraft's name or catalogue number, where the file has several
    #[arg(long, value_name = "NAME", requires = "tle")]
    satellite: Option<String>,
    /// The start, such as 2024-09-12T19:00 [default: the epoch]
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<Timestamp>,
    /// The end [default: a day later]
    #[arg(long, value_name = "TIME", value_parser = time)]
    to: Option<Timestamp>,
    #[command(flatten)]
    keplerian: Keplerian,
}

pub struct Flight {
    pub name: String,
    pub orbit: Orbit,
    pub period: [Timestamp; 2],
}

impl FlightArgs {
    pub fn flight(&self) -> Result<Flight, Failure> {
        let (name, elements) = match &self.tle {
            Some(path) => TleFile::read(path)
                .and_then(|file| file.choose(self.satellite.as_deref(), self.from))
                .map_err(Failure::input)?,
            None => ("Spacecraft".to_owned(), self.keplerian.elements(self.from)?),
        };
        let (orbit, from) = (Orbit::new(&elements)?, self.from.unwrap_or(elements.epoch));
        let to = self.to.unwrap_or(from.checked_add(SignedDuration::from_hours(24)).unwrap_or(from));
        if to < from {
            return Err(Failure::input(format!("--to is before the start, {from}")));
        }
        orbit.lasts_until(from)?;
        let days = [from, to].map(|time| time.duration_since(elements.epoch).as_hours().unsigned_abs() / 24);
        if self.tle.is_some() && days[0].max(days[1]) > STALE_DAYS {
            let days = days[0].max(days[1]);
            let _ = writeln!(
                io::stderr(),
                "warning: the period reaches {days} days from the elements' epoch; the track may be far out"
            );
        }
        Ok(Flight { name, orbit, period: [from, to] })
    }
}
