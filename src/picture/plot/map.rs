//! `australis plot map`.

use australis_analytics::geodesy::Geodetic;
use australis_analytics::maps::great_circle;
use australis_analytics::plot::radar::{Reach, clock, time};
use australis_analytics::plot::{Backdrop, Map, Subject};
use jiff::Timestamp;

use super::HardwareArg;
use crate::failure::{Failure, Outcome};
use crate::picture::output::PictureArgs;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    /// The time of the night side and of magnetic coordinates, such as 2024-09-12T19:05
    #[arg(long, value_name = "TIME", value_parser = time)]
    time: Option<Timestamp>,
    /// Draw the fields of view of these radars, such as sas,pgr,rkn
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    radar: Vec<String>,
    #[command(flatten)]
    reach: Reach,
    #[command(flatten)]
    hardware: HardwareArg,
    #[command(flatten)]
    backdrop: Backdrop,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.picture.draw([], || {
            let (tables, mut radars) = (self.hardware.tables()?, Vec::new());
            for code in &self.radar {
                let station = tables.by_code(code).map_err(Failure::input)?;
                let hardware =
                    self.time.map_or(Ok(station.latest()), |time| station.at(time)).map_err(Failure::input)?;
                radars.push((hardware, &station.code, self.reach.edge(hardware)));
            }
            let mut points: Vec<_> = radars.iter().flat_map(|radar| radar.2.clone()).collect();
            // Without a radar the map is of the world, unless it is asked to close in on what is drawn.
            if !radars.is_empty() || self.backdrop.extent.is_some() {
                let ways = self.backdrop.great_circle.iter().filter_map(|[from, to]| great_circle(*from, *to));
                let places = self.backdrop.mark.iter().map(|mark| mark.0).chain(ways.flatten());
                points.extend(places.map(|(lat_deg, lon_deg)| Geodetic::new(lat_deg, lon_deg, 0.0)));
            }
            let title = self.time.map(clock).or(self.backdrop.projection.map(|kind| kind.title().to_owned()));
            let subject =
                Subject { title: title.unwrap_or("Map".to_owned()), time: self.time, points, ..Subject::default() };
            let draw = |map: &mut Map| radars.iter().for_each(|(hardware, code, edge)| map.radar(hardware, code, edge));
            Ok(self.backdrop.figure(subject, |_| (), draw)?)
        })
    }
}
