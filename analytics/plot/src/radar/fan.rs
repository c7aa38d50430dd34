//! One scan of each radar, on a map.

use std::collections::BTreeMap;

use australis_dmap::{Echo, Fitacf, Parameters, ScanCounter};
use australis_geodesy::Geodetic;
use australis_geomag::{FieldOfView, HeightModel};
use australis_hardware::{Hardware, Tables};
use jiff::Timestamp;

use super::outline::outline;
use super::selection::{clock, hardware, keep_one, radar_code, radar_name, settings, span, time};
use super::{Colouring, Echoes};
use crate::coordinates::{aacgm_at, under};
use crate::{Backdrop, Colour, Coordinates, Error, Figure, Map, Pen, Subject};

/// A scan further than this from the time asked for does not stand for it.
const NEAR_S: f64 = 180.0;
/// Where a geographic map takes a magnetic boundary to lie: among the F region's echoes.
const BOUNDARY_ALT_KM: f64 = 300.0;
const BOUNDARY: Pen = Pen::new(Colour::hex(0x882255), 1.7).dashed();

/// A fan plot.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Fan {
    /// Draw the scan at this time, such as 2024-09-12T19:05 [default: the first whole scan]
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub time: Option<Timestamp>,
    /// Draw this scan of each radar, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "time")]
    pub scan: Option<usize>,
    /// What the colours show: velocity, power, width or elevation, with limits if you like: velocity=-500:500
    #[arg(long, value_name = "NAME[=LOW:HIGH]", default_value = "velocity")]
    pub parameter: Colouring,
    /// The channel, for radars that have several [default: the lowest]
    #[arg(long, value_name = "N")]
    pub channel: Option<i16>,
    /// The virtual height that places echoes: standard or chisham
    #[arg(long, value_name = "MODEL", default_value = "standard")]
    pub height_model: HeightModel,
    #[command(flatten)]
    pub echoes: Echoes,
    #[command(flatten)]
    pub backdrop: Backdrop,
}

type Boundary<'a> = dyn Fn(Timestamp, bool) -> Result<Vec<(f64, f64)>, String> + 'a;

/// What else goes on a fan plot.
#[derive(Default)]
pub struct Layers<'a> {
    /// Gives the polar-cap boundary as (AACGM latitude, MLT), for the map's time and whether it is of the north.
    pub boundary: Option<&'a Boundary<'a>>,
    /// Draws under the echoes, as an auroral image does.
    pub underlay: Option<&'a dyn Fn(&mut Map)>,
    /// Points to keep in view besides the radars'.
    pub points: Vec<Geodetic>,
    pub notes: Vec<String>,
}

fn start(scan: &[Fitacf]) -> Timestamp {
    scan[0].parameters.time
}

/// How far a time lies outside a scan, whose last record takes a few seconds.
fn distance_s(scan: &[Fitacf], time: Timestamp) -> f64 {
    let last = &scan[scan.len() - 1].parameters;
    let after_s = time.duration_since(last.time).as_secs_f64() - f64::from(last.intt_sc);
    // Scans start a moment after the minute, and whoever asks for that minute means the scan that starts then.
    let before_s = start(scan).duration_since(time).as_secs_f64() - 2.0;
    if after_s >= 0.0 { after_s + 2.0 } else { before_s.max(0.0) }
}

/// The scan that is drawn of one radar.
struct Drawn<'a> {
    stid: i16,
    start: Timestamp,
    hardware: &'a Hardware,
    /// One record for each beam, in order.
    beams: Vec<&'a Fitacf>,
}

/// One radar's records, scan by scan.
struct Scans(Vec<Vec<Fitacf>>);

impl Scans {
    fn new(mut records: Vec<Fitacf>) -> Self {
        records.sort_by_key(|record| record.parameters.time);
        let mut scans = BTreeMap::<u32, Vec<Fitacf>>::new();
        let (mut counter, has_marks) = (ScanCounter::default(), records.iter().any(|it| it.parameters.starts_scan()));
        for record in records {
            scans.entry(counter.count(&record.parameters, has_marks)).or_default().push(record);
        }
        Self(scans.into_values().collect())
    }

    /// A file often begins in the middle of a scan.
    fn first_whole(&self) -> &[Fitacf] {
        self.0.get(1).filter(|second| second.len() > self.0[0].len()).unwrap_or(&self.0[0])
    }

    fn at(&self, time: Timestamp) -> Option<&[Fitacf]> {
        let nearest = self.0.iter().rev().min_by(|a, b| distance_s(a, time).total_cmp(&distance_s(b, time)));
        nearest.map(Vec::as_slice).filter(|scan| distance_s(scan, time) <= NEAR_S)
    }

    fn span(&self) -> String {
        span(self.0.iter().flatten().map(|record| record.parameters.time))
    }
}

impl Fan {
    fn radars(&self, records: Vec<Fitacf>) -> Result<BTreeMap<i16, Scans>, Error> {
        let has_channel = records.iter().any(|record| Some(record.parameters.channel) == self.channel);
        let mut radars = BTreeMap::<i16, Vec<Fitacf>>::new();
        for record in records {
            radars.entry(record.parameters.stid).or_default().push(record);
        }
        let scans = |(stid, mut records): (i16, Vec<Fitacf>)| {
            // A radar with one channel keeps it when another radar's is asked for.
            let is_mono = records.iter().all(|record| record.parameters.channel == records[0].parameters.channel);
            let wanted = self.channel.filter(|_| !(is_mono && has_channel));
            keep_one(&mut records, "channel", wanted, |record| (record.parameters.channel, 0))?;
            Ok((stid, Scans::new(records)))
        };
        radars.into_iter().map(scans).collect()
    }

    /// The scan to draw of each radar, or why there is none.
    fn choose<'a>(&self, radars: &'a BTreeMap<i16, Scans>) -> BTreeMap<i16, Result<&'a [Fitacf], String>> {
        let latest_start = radars.values().map(|scans| start(scans.first_whole())).max().unwrap_or_default();
        let choose = |scans: &'a Scans| match (self.scan, self.time) {
            (Some(number), _) => {
                let lacking = || format!("no scan {number}, only 0 to {}", scans.0.len() - 1);
                scans.0.get(number).map(Vec::as_slice).ok_or_else(lacking)
            }
            (None, Some(time)) => scans
                .at(time)
                .ok_or_else(|| format!("no scan near {}; its data run from {}", clock(time), scans.span())),
            (None, None) => Ok(scans.at(latest_start).unwrap_or(scans.first_whole())),
        };
        radars.iter().map(|(stid, scans)| (*stid, choose(scans))).collect()
    }

    fn view(&self, hardware: &Hardware, record: &Parameters) -> FieldOfView {
        FieldOfView::new(hardware, record.frang.into(), record.rsep.into(), self.height_model)
    }

    /// The edge of what a scan looked at.
    fn edge(&self, hardware: &Hardware, scan: &[&Fitacf]) -> Vec<Geodetic> {
        let reach_km =
            |record: &&Parameters| i32::from(record.frang) + i32::from(record.rsep) * i32::from(record.nrang);
        let furthest = scan.iter().map(|record| &record.parameters).max_by_key(reach_km).unwrap_or(&scan[0].parameters);
        let beams = [scan[0], scan[scan.len() - 1]].map(|record| record.parameters.bmnum);
        outline(&self.view(hardware, furthest), beams, furthest.nrang.into())
    }

    pub fn figure(&self, records: Vec<Fitacf>, tables: &Tables, layers: Layers) -> Result<Figure, Error> {
        let radars = self.radars(records)?;
        let (mut drawn, mut notes) = (Vec::new(), Vec::new());
        for (stid, scan) in self.choose(&radars) {
            let name = radar_name(tables, stid);
            match scan {
                Ok(scan) => {
                    // Of a beam that is sounded again within the scan, the first sounding stands.
                    let beams: BTreeMap<_, _> = scan.iter().rev().map(|it| (it.parameters.bmnum, it)).collect();
                    let details = settings(scan.iter().map(|record| &record.parameters));
                    notes.push(if radars.len() == 1 {
                        details
                    } else {
                        format!("{name}: {}, {details}", clock(start(scan)))
                    });
                    let (hardware, beams) = (hardware(tables, &scan[0].parameters)?, beams.into_values().collect());
                    drawn.push(Drawn { stid, start: start(scan), hardware, beams });
                }
                Err(why) => notes.push(format!("{name}: {why}")),
            }
        }
        let Some(time) = drawn.iter().map(|radar| radar.start).max() else {
            return Err(Error::Input(if notes.is_empty() {
                "there are no data to draw".into()
            } else {
                notes.join("\n")
            }));
        };
        let title = match &drawn[..] {
            [only] => format!("{}, {}", radar_name(tables, only.stid), clock(time)),
            several if several.iter().any(|radar| time.duration_since(radar.start).as_secs_f64() > 3.0 * NEAR_S) => {
                format!("{} radars at different times, on the map of {}", several.len(), clock(time))
            }
            several => format!("{} radars, {}", several.len(), clock(time)),
        };

        let echoes = drawn.iter().flat_map(|radar| &radar.beams).flat_map(|record| &record.echoes);
        let (scale, colour) = self.echoes.palette(self.parameter, echoes);
        let cells_of = |hardware, record: &Fitacf| -> Vec<_> {
            let view = self.view(hardware, &record.parameters);
            let cell = |echo: &Echo| {
                let corners =
                    view.corners(record.parameters.bmnum.try_into().ok()?, echo.gate.try_into().ok()?).ok()?;
                Some((corners.map(|corner| corner.position.to_geodetic()), colour(echo)))
            };
            record.echoes.iter().filter(|echo| colour(echo) != Colour::CLEAR).filter_map(cell).collect()
        };
        let edges: Vec<_> = drawn.iter().map(|radar| self.edge(radar.hardware, &radar.beams)).collect();
        let boundary = match layers.boundary {
            Some(at) => Some((aacgm_at(time)?, at(time, drawn[0].hardware.latitude_deg > 0.0).map_err(Error::Input)?)),
            None => None,
        };

        let sites =
            drawn.iter().map(|radar| Geodetic::new(radar.hardware.latitude_deg, radar.hardware.longitude_deg, 0.0));
        let points = edges.iter().flatten().copied().chain(sites).chain(layers.points).collect();
        notes.extend(layers.notes);
        let subject = Subject { title, notes, time: Some(time), points, scale: Some(scale) };
        let under = |map: &mut Map| layers.underlay.into_iter().for_each(|draw| draw(map));
        self.backdrop.figure(subject, under, |map| {
            for radar in &drawn {
                map.cells(radar.beams.iter().flat_map(|record| cells_of(radar.hardware, record)));
            }
            for (radar, edge) in drawn.iter().zip(&edges) {
                map.radar(radar.hardware, &radar_code(tables, radar.stid), edge);
            }
            if self.echoes.greys(self.parameter.quantity) {
                map.legend("Ground scatter", Colour::GREY);
            }
            if let Some((aacgm, line)) = boundary {
                draw_boundary(map, &aacgm, &line);
            }
        })
    }
}

fn draw_boundary(map: &mut Map, aacgm: &australis_geomag::Aacgm, line: &[(f64, f64)]) {
    let own = line.iter().map(|&(mlat_deg, mlt_h)| match map.coordinates {
        Coordinates::Magnetic(_) => Some((mlat_deg, 15.0 * mlt_h)),
        Coordinates::Geographic => under(aacgm, mlat_deg, mlt_h, BOUNDARY_ALT_KM),
    });
    map.own_line(own.collect::<Vec<_>>(), BOUNDARY);
    map.legend("Polar-cap boundary", BOUNDARY);
}
