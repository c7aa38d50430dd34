//! `australis track orbit`.

use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::geodesy::Geodetic;
use australis_analytics::geomag::{Aacgm, Magnetic, Method, QuasiDipole, Undefined};
use australis_analytics::maps::Kind;
use australis_analytics::plot::radar::clock;
use australis_analytics::plot::{Backdrop, Colour, Figure, Map, Pen, Subject};
use australis_analytics::table::{Cell, Writer};
use australis_analytics::tracks::{self, Attitude, State};
use jiff::{SignedDuration, Timestamp};

use super::flight::{Flight, FlightArgs};
use super::tables::{AXES, POSITION, VELOCITY, axes};
use crate::failure::{Failure, Outcome};
use crate::picture::Picture;

const PLACE: [&str; 9] = ["lat_deg", "lon_deg", "alt_km", "mlat", "mlon", "mlt", "qd_lat", "qd_lon", "qd_mlt"];
const MAX_ROWS: i128 = 100_000_000;
const BATCH: usize = 4096;
/// Enough for a smooth line through a week of low orbits.
const MAP_POINTS: i32 = 40_000;

#[derive(clap::Args)]
pub struct Args {
    /// The time between rows
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    step_s: f64,
    /// Add the spacecraft's axes
    #[arg(long)]
    attitude: bool,
    /// Draw the ground track too, as .png or .svg
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// The map's projection, by its name in Basemap
    #[arg(long, value_name = "NAME", requires = "map")]
    projection: Option<Kind>,
    #[command(flatten)]
    flight: FlightArgs,
}

/// Each point's AACGM and quasi-dipole latitude, longitude and local time, or why it has none.
fn magnetic(points: &[(Timestamp, Geodetic)]) -> Vec<[Result<[f64; 3], Undefined>; 2]> {
    let times: Vec<_> = points.iter().map(|point| point.0).collect();
    let aacgm = Aacgm::convert_timed(points, Method::AllowTrace).into_iter().zip(Aacgm::noon_timed(&times));
    let quasi = QuasiDipole::convert_timed(points, Default::default())
        .into_iter()
        .zip(times.iter().map(|time| Ok(QuasiDipole::at(*time)?.noon())));
    let with_mlt = |(point, noon): (Result<Magnetic, _>, Result<australis_analytics::geomag::Noon, _>)| {
        point.and_then(|point| Ok([point.lat_deg, point.lon_deg, noon?.mlt_h(point.lon_deg)]))
    };
    aacgm.zip(quasi).map(|(aacgm, quasi)| [aacgm, quasi].map(with_mlt)).collect()
}

impl Args {
    fn figure(&self, Flight { name, orbit, period: [from, to] }: &Flight) -> Result<Figure, Failure> {
        if to.duration_since(*from).as_hours() > 7 * 24 {
            return Err(Failure::input("a map shows at most a week of a track"));
        }
        let step = to.duration_since(*from) / MAP_POINTS;
        let place = |count| orbit.state(*from + step * count).map(|it| (it.place().lat_deg, it.place().lon_deg));
        let line = (0..=MAP_POINTS).map(place).collect::<Result<Vec<_>, _>>()?;
        let notes = vec![format!("Ground track from {} to {}", clock(*from), clock(*to))];
        let draw = |map: &mut Map| {
            map.line(&line, Pen::new(Colour::series(1), 1.2));
            map.mark(line[0], "Start");
        };
        let backdrop = Backdrop { projection: self.projection, ..Backdrop::default() };
        Ok(backdrop.figure(Subject { title: name.clone(), notes, ..Subject::default() }, |_| (), draw)?)
    }

    /// Prints rows, and adds to `gaps` each new reason for a lack of magnetic coordinates.
    fn print(
        &self,
        states: &[(Timestamp, State)],
        writer: &mut Writer<impl Write>,
        gaps: &mut Vec<Undefined>,
    ) -> io::Result<()> {
        let points: Vec<_> = states.iter().map(|(time, state)| (*time, state.place())).collect();
        for (((time, state), (_, place)), magnetic) in states.iter().zip(&points).zip(magnetic(&points)) {
            for cause in magnetic.iter().filter_map(|it| it.err()) {
                gaps.extend(Some(cause).filter(|cause| !gaps.contains(cause)));
            }
            let [aacgm, quasi] = magnetic.map(|it| it.unwrap_or([f64::NAN; 3]));
            let vectors = [
                state.position_km.to_array(),
                state.velocity_km_s.to_array(),
                [place.lat_deg, place.lon_deg, place.alt_km],
                aacgm,
                quasi,
            ];
            let attitude = self
                .attitude
                .then(|| Attitude::new(state.position_km, state.velocity_km_s).map_or([f64::NAN; 9], axes));
            let numbers = vectors.into_iter().flatten().chain(attitude.into_iter().flatten());
            writer.row([Cell::Time(*time)].into_iter().chain(numbers.map(Cell::Number)))?;
        }
        Ok(())
    }

    pub fn run(self) -> Outcome {
        let flight @ Flight { orbit, period: [from, to], .. } = &self.flight.flight()?;
        let step = SignedDuration::try_from_secs_f64(self.step_s).ok().filter(|step| step.as_millis() >= 1);
        let step = step.ok_or(Failure::input("--step-s must be at least 0.001"))?;
        let last = to.duration_since(*from).as_nanos() / step.as_nanos();
        if last >= MAX_ROWS {
            return Err(Failure::input(format!(
                "that makes {last} rows, over the limit of {MAX_ROWS}; take a longer --step-s"
            )));
        }
        if let Some(path) = &self.map {
            Picture::create(path, &self.flight.tle)?.save(&self.figure(flight)?)?;
        }

        let headings = [&["time"][..], &POSITION, &VELOCITY, &PLACE, if self.attitude { &AXES } else { &[] }].concat();
        let mut writer = Writer::new(io::stdout().lock(), &headings).map_err(Failure::stdout)?;
        let (mut gaps, mut fell): (_, Option<tracks::Error>) = (Vec::new(), None);
        let times = (0..=last as i32).map(|count| *from + step * count);
        let mut states = times
            .map_while(|time| orbit.state(time).map(|state| (time, state)).map_err(|cause| fell = Some(cause)).ok())
            .fuse();
        loop {
            let batch: Vec<_> = states.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                break;
            }
            self.print(&batch, &mut writer, &mut gaps).map_err(Failure::stdout)?;
        }
        writer.finish().map_err(Failure::stdout)?;
        for cause in gaps {
            let _ = writeln!(io::stderr(), "note: some magnetic coordinates are empty: {cause}");
        }
        fell.map_or(Ok(()), |cause| Err(cause.into()))
    }
}
