//! One beam's echoes by range and time.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use australis_dmap::{Fitacf, Parameters};
use australis_geomag::{FieldOfView, HeightModel, Undefined};
use australis_hardware::Tables;

use super::selection::{hardware, keep_one, radar_name, settings};
use super::timeline::Timeline;
use super::{Colouring, Echoes, Period, Quantity, Source};
use crate::coordinates::aacgm_at;
use crate::{Axis, Colour, Error, Figure};

pub(super) const WIDTH: f64 = 900.0;
const MAX_PANELS: usize = 8;

/// What the upright axis measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum RangeAxis {
    /// Slant range
    #[default]
    Km,
    Gate,
    /// Geographic latitude
    Lat,
    /// AACGM latitude
    Mlat,
}

/// A range-time plot, with a panel for each quantity.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct RangeTime {
    /// The beam, from 0 [default: the one with the most echoes]
    #[arg(long, value_name = "N")]
    pub beam: Option<i16>,
    /// Panels, from velocity, power, width and elevation, each with limits if you like: velocity=-500:500,power
    /// [default: all that were measured]
    #[arg(long, value_name = "NAME[=LOW:HIGH]", value_delimiter = ',')]
    pub parameter: Vec<Colouring>,
    /// What the upright axis measures
    #[arg(long, value_enum, value_name = "UNIT", default_value_t)]
    pub range: RangeAxis,
    /// The virtual height that places echoes in latitude: standard or chisham
    #[arg(long, value_name = "MODEL", default_value = "standard")]
    pub height_model: HeightModel,
    #[command(flatten)]
    pub period: Period,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub echoes: Echoes,
}

/// What places a record's gates.
fn gates(record: &Parameters) -> [i16; 3] {
    [record.frang, record.rsep, record.nrang]
}

/// The first gate that runs the other way along the axis, as one beyond the pole does.
fn turning_gate(edges: &[f64]) -> Option<usize> {
    let mut steps =
        edges.array_windows().map(|[near, far]| far - near).enumerate().filter(|(_, step)| step.abs() > 1e-4);
    let (_, first) = steps.next()?;
    steps.find(|(_, step)| step * first < 0.0).map(|(gate, _)| gate)
}

impl RangeTime {
    /// Where each of a record's gates begins on the axis, and where the last ends.
    fn edges(&self, record: &Parameters, tables: &Tables) -> Result<Vec<f64>, Error> {
        let [first_km, step_km, _] = gates(record).map(f64::from);
        let edges = (0..=record.nrang).map(|gate| f64::from(gate) - 0.5);
        let aacgm = match self.range {
            RangeAxis::Gate => return Ok(edges.collect()),
            RangeAxis::Km => return Ok(edges.map(|gate| first_km + gate * step_km).collect()),
            RangeAxis::Lat => None,
            RangeAxis::Mlat => Some(aacgm_at(record.time)?),
        };
        let view = FieldOfView::new(hardware(tables, record)?, first_km, step_km, self.height_model);
        let lat_deg = |gate| -> Result<f64, Undefined> {
            let position = view.point(record.bmnum.into(), gate)?.position;
            aacgm.as_ref().map_or(Ok(position.to_geodetic().lat_deg), |aacgm| Ok(aacgm.convert(position)?.lat_deg))
        };
        Ok(edges.map(|gate| lat_deg(gate).unwrap_or(f64::NAN)).collect())
    }

    fn range_axis(&self, edges: impl Iterator<Item = f64> + Clone) -> Axis {
        let (low, high) = (edges.clone().fold(f64::NAN, f64::min), edges.fold(f64::NAN, f64::max));
        // In the south too, the pole is at the top.
        let (from, to) = if low + high < 0.0 { (high, low) } else { (low, high) };
        match self.range {
            RangeAxis::Km => Axis::linear("Slant range (km)", 0.0, high),
            RangeAxis::Gate => Axis::linear("Range gate", low, high).whole_numbers(),
            RangeAxis::Lat => Axis::linear("Latitude (°)", from, to),
            RangeAxis::Mlat => Axis::linear("AACGM latitude (°)", from, to),
        }
    }

    fn panels(&self, records: &[Fitacf]) -> Result<Vec<Colouring>, Error> {
        let has_elevation =
            records.iter().flat_map(|it| &it.echoes).any(|echo| Quantity::Elevation.of(echo).is_finite());
        let usual = [Quantity::Power, Quantity::Velocity, Quantity::Width].into_iter();
        match self.parameter.len() {
            0 => Ok(usual.chain(has_elevation.then_some(Quantity::Elevation)).map(Colouring::from).collect()),
            1..=MAX_PANELS => Ok(self.parameter.clone()),
            count => Err(Error::Input(format!("{count} panels are too many; a picture holds {MAX_PANELS}"))),
        }
    }

    pub fn figure(&self, mut records: Vec<Fitacf>, tables: &Tables) -> Result<Figure, Error> {
        self.source.select(&mut records, |record| &record.parameters, tables)?;
        self.period.select(&mut records, |record| record.parameters.time)?;
        let beam = keep_one(&mut records, "beam", self.beam, |it| (it.parameters.bmnum, it.echoes.len()))?;
        let (soundings, first) = (records.iter().map(|record| &record.parameters), &records[0].parameters);
        let alone_s = f64::from(first.intt_sc) + 1e-6 * f64::from(first.intt_us);
        let timeline = Timeline::new(soundings.clone().map(|record| record.time), alone_s.max(1.0));
        let mut edges = BTreeMap::new();
        for record in soundings.clone() {
            if let Entry::Vacant(slot) = edges.entry(gates(record)) {
                slot.insert(self.edges(record, tables)?);
            }
        }
        let (x, y) = (timeline.axis(self.period), self.range_axis(edges.values().flatten().copied()));

        let panels = self.panels(&records)?;
        let title = format!("{}, beam {beam}", radar_name(tables, first.stid));
        let height = if panels.len() == 1 { 400.0 } else { 235.0 * panels.len() as f64 };
        let mut notes = vec![settings(soundings)];
        if let Some(gate) = edges.values().find_map(|edges| turning_gate(edges)) {
            notes.push(format!(
                "This beam's latitude turns back at gate {gate}, so farther echoes may hide nearer ones"
            ));
        }
        let mut figure = Figure::with_body(WIDTH, height, &title, &notes);
        for (index, (panel, colouring)) in figure.body().stack(panels.len()).into_iter().zip(&panels).enumerate() {
            let (scale, colour) = self.echoes.palette(*colouring, records.iter().flat_map(|record| &record.echoes));
            let x = if index + 1 == panels.len() { x.clone() } else { x.clone().unlabelled() };
            figure.chart(panel.with_colour_bar(&scale), x, y.clone(), |chart| {
                chart.grid();
                chart.cells(records.iter().flat_map(|Fitacf { parameters, echoes, .. }| {
                    let (span, edges, colour) = (timeline.span(parameters.time), &edges[&gates(parameters)], &colour);
                    echoes.iter().filter_map(move |echo| {
                        Some((span, *edges.get(usize::try_from(echo.gate).ok()?..)?.first_chunk()?, colour(echo)))
                    })
                }));
                if self.echoes.greys(colouring.quantity) {
                    chart.legend("Ground scatter", Colour::GREY);
                }
            });
        }
        Ok(figure)
    }
}
