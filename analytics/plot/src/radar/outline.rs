//! The edge of a radar's field of view.

use australis_geodesy::Geodetic;
use australis_geomag::{FieldOfView, HeightModel};
use australis_hardware::Hardware;

use crate::{Colour, Map, Pen};

const EDGE: Pen = Pen::new(Colour::INK, 0.7);

/// The edge of some beams, out to the end of a number of gates.
pub(super) fn outline(view: &FieldOfView, [first, last]: [i16; 2], gates: f64) -> Vec<Geodetic> {
    let (left, right, near, far) = (f64::from(first) - 0.5, f64::from(last) + 0.5, -0.5, gates - 0.5);
    let corners = [[left, near], [left, far], [right, far], [right, near], [left, near]];
    let side = |ends: &[[f64; 2]]| {
        let (from, to) = (ends[0], ends[1]);
        (0..=100).map(move |step| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * f64::from(step) / 100.0))
    };
    let points = corners.windows(2).flat_map(side).filter_map(|[beam, gate]| view.point(beam, gate).ok());
    points.map(|echo| echo.position.to_geodetic()).collect()
}

/// The gates that set how far a field of view reaches. The default is the common mode's.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Reach {
    /// The range of the field of view's first gate
    #[arg(long, value_name = "KM", default_value_t = Self::default().first_range_km)]
    pub first_range_km: u16,
    /// The length of a gate
    #[arg(long, value_name = "KM", default_value_t = Self::default().gate_km, value_parser = 1..=100)]
    pub gate_km: i64,
    /// The number of gates
    #[arg(long, value_name = "N", default_value_t = Self::default().gates, value_parser = 1..=500)]
    pub gates: i64,
}

impl Default for Reach {
    fn default() -> Self {
        Self { first_range_km: 180, gate_km: 45, gates: 75 }
    }
}

impl Reach {
    /// The edge of a radar's whole field of view, at the standard virtual heights.
    pub fn edge(self, hardware: &Hardware) -> Vec<Geodetic> {
        let view = FieldOfView::new(hardware, self.first_range_km.into(), self.gate_km as f64, HeightModel::Standard);
        outline(&view, [0, i16::try_from(hardware.max_beams).unwrap_or(i16::MAX) - 1], self.gates as f64)
    }
}

impl Map<'_> {
    /// A radar's site with its name, and the edge of its field of view.
    pub fn radar(&mut self, hardware: &Hardware, name: &str, edge: &[Geodetic]) {
        let own: Vec<_> = edge.iter().map(|point| self.coordinates.convert(*point)).collect();
        self.own_line(own, EDGE);
        self.mark((hardware.latitude_deg, hardware.longitude_deg), name);
    }
}
