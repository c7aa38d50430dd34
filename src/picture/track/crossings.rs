//! `australis track crossings`.

use std::io;

use australis_analytics::plot::radar::Reach;
use australis_analytics::table::{Cell, Writer};
use australis_analytics::tracks::{self, Crossing, crossings};

use super::flight::{Flight, FlightArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::plot::HardwareArg;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Footprint {
    /// Down the field line, in the spacecraft's own hemisphere
    Magnetic,
    /// The other end of the field line
    Conjugate,
    /// Straight below the spacecraft
    Nadir,
}

#[derive(clap::Args)]
pub struct Args {
    /// The radars' codes, such as sas,pgr,rkn
    #[arg(long, value_name = "CODE", value_delimiter = ',', required = true)]
    radar: Vec<String>,
    /// The point that stands for the spacecraft
    #[arg(long, value_enum, default_value = "magnetic")]
    footprint: Footprint,
    #[command(flatten)]
    reach: Reach,
    #[command(flatten)]
    hardware: HardwareArg,
    #[command(flatten)]
    flight: FlightArgs,
}

fn print(found: Vec<(&str, Crossing)>) -> io::Result<()> {
    let mut writer = Writer::new(io::stdout().lock(), &["radar", "enters", "leaves", "duration_s"])?;
    for (code, Crossing { enters, leaves }) in found {
        writer.row([
            code.into(),
            Cell::Time(enters),
            Cell::Time(leaves),
            leaves.duration_since(enters).as_secs_f64().into(),
        ])?;
    }
    writer.finish()
}

impl Args {
    pub fn run(self) -> Outcome {
        let (Flight { orbit, period, .. }, tables) = (self.flight.flight()?, self.hardware.tables()?);
        let footprint = match self.footprint {
            Footprint::Magnetic => tracks::Footprint::Magnetic,
            Footprint::Conjugate => tracks::Footprint::Conjugate,
            Footprint::Nadir => tracks::Footprint::Nadir,
        };
        let mut found = Vec::new();
        for code in &self.radar {
            let station = tables.by_code(code).map_err(Failure::input)?;
            let edge = self.reach.edge(station.at(period[0]).map_err(Failure::input)?);
            found.extend(crossings(&orbit, &edge, footprint, period)?.into_iter().map(|it| (&station.code[..], it)));
        }
        found.sort_by_key(|(_, crossing)| crossing.enters);
        print(found).map_err(Failure::stdout)
    }
}
