//! A map of the flow.

use australis_geodesy::{wrap, wrap_lon_deg};
use australis_plot::{Backdrop, Colour, Figure, Key, Map, Pen, Scale, Subject};

use crate::Solution;
use crate::output::scattered;
use crate::ring::Turns;

/// The length in pixels of the arrow for the fastest flow, roughly.
const LONGEST_ARROW: f64 = 34.0;
const ARROW: Pen = Pen::new(Colour::INK, 0.8);

impl Solution {
    /// The speed at every half degree of colatitude and of longitude, both from 0 to their ends.
    fn speeds(&self) -> Vec<Vec<f64>> {
        let columns: Vec<_> =
            (0..=720).map(|half| Turns::new(self.problem.flow_degree, f64::from(half) / 2.0)).collect();
        let rows = (0..=360).map(|half| self.flow_around(f64::from(half) / 2.0));
        rows.map(|waves| columns.iter().map(|turns| waves.at(turns).norm()).collect()).collect()
    }

    /// The flow's speed in colour and its direction as arrows, under the coastlines.
    pub fn figure(&self, backdrop: &Backdrop) -> Result<Figure, australis_plot::Error> {
        let (problem, speeds) = (&self.problem, self.speeds());
        let fastest = speeds.iter().flatten().copied().fold(1e-3 * problem.rms_km_yr, f64::max);
        let decade = 10f64.powf(fastest.log10().floor());
        let (scale, key_km_yr) = (Scale::heat("Speed (km/yr)", 0.0, fastest), (fastest / decade).floor() * decade);
        let speed_at = |(lat_deg, lon_deg): (f64, f64)| {
            let (down, across) = ((2.0 * (90.0 - lat_deg)).clamp(0.0, 359.999), 2.0 * wrap(lon_deg, 360.0));
            let along =
                |row: &[f64]| row[across as usize] + across.fract() * (row[across as usize + 1] - row[across as usize]);
            along(&speeds[down as usize]) * (1.0 - down.fract()) + along(&speeds[down as usize + 1]) * down.fract()
        };
        let subject = Subject {
            title: format!("The core flow that raises the {} fastest", problem.quantity),
            notes: vec![format!(
                "{:.4e} {} at {} km/yr rms; flow to degree {}, {:.0} % poloidal; field to degree {}",
                self.rate,
                problem.quantity.unit(),
                problem.rms_km_yr,
                problem.flow_degree,
                self.poloidal_percent(),
                problem.field_degree
            )],
            scale: Some(scale.clone()),
            ..Subject::default()
        };
        let arrow = |(colat_deg, lon_deg): (f64, f64)| {
            let [south, east] = self.flow_at(colat_deg, lon_deg).map(|part| part * LONGEST_ARROW / fastest);
            (south.hypot(east) > 1.5).then_some(((90.0 - colat_deg, wrap_lon_deg(lon_deg)), [east, -south]))
        };
        let under = |map: &mut Map| map.shade(|place| scale.colour(speed_at(place)));
        backdrop.figure(subject, under, |map| {
            map.arrows(scattered(1600).filter_map(arrow), ARROW);
            map.legend(&format!("{} km/yr", key_km_yr as f32), Key::Arrow(ARROW, key_km_yr * LONGEST_ARROW / fastest));
            if problem.quantity.has_site() {
                map.mark((90.0 - problem.colat_deg, problem.lon_deg), "Site");
            }
        })
    }
}
