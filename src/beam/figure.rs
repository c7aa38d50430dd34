//! Draws patterns across azimuth.

use australis_analytics::beams::{Cut, Sector};
use australis_analytics::plot::{Axis, Colour, Figure, Pen};

const WIDTH: f64 = 1000.0;
const PANEL_HEIGHT: f64 = 250.0;
const DEPTH_DB: f64 = 40.0;
const MAX_LEGEND_ENTRIES: usize = 6;

/// One chart.
pub struct Panel<'a> {
    pub heading: &'a str,
    pub cuts: Vec<(String, &'a Cut)>,
    /// What the cuts are compared with, which is drawn in grey behind them, and its name.
    pub behind: (&'a str, Vec<&'a Cut>),
    pub sector: Option<Sector>,
}

fn points(cut: &Cut) -> impl Iterator<Item = [f64; 2]> {
    Cut::azimuths_deg().zip(cut.gains_db()).step_by(2).map(<[f64; 2]>::from)
}

pub fn draw(title: &str, note: &str, panels: &[Panel]) -> Figure {
    let mut figure = Figure::with_body(WIDTH, PANEL_HEIGHT * panels.len().max(2) as f64, title, &[note.to_owned()]);
    for (place, panel) in figure.body().rows(panels.len()).into_iter().zip(panels) {
        let all = panel.cuts.iter().map(|(_, cut)| cut).chain(&panel.behind.1);
        let top_db = 5.0 * (all.flat_map(|cut| cut.gains_db()).fold(f64::MIN, f64::max) / 5.0 + 0.2).ceil();
        let across = Axis::linear("Azimuth from boresight (°)", -90.0, 90.0).marked_every(15.0);
        figure.chart(
            place.with_heading(panel.heading),
            across,
            Axis::linear("Gain (dB)", top_db - DEPTH_DB, top_db),
            |chart| {
                if let Some(sector) = panel.sector {
                    chart.band(sector.left_deg, sector.right_deg, Colour::GREY.with_opacity(0.15));
                }
                chart.grid();
                let grey = Pen::new(Colour::GREY, 1.0);
                panel.behind.1.iter().for_each(|cut| chart.line(points(cut), grey));
                for (index, (name, cut)) in panel.cuts.iter().enumerate() {
                    let is_few = panel.cuts.len() <= MAX_LEGEND_ENTRIES;
                    let pen = Pen::new(Colour::series(index), if is_few { 1.6 } else { 0.9 });
                    chart.line(points(cut), pen);
                    if is_few {
                        chart.legend(name, pen);
                    }
                }
                if !panel.behind.1.is_empty() {
                    chart.legend(panel.behind.0, grey);
                }
            },
        );
    }
    figure
}
