//! The nodes of a tabulated beam.

use crate::{Error, ensure};

/// 8 million nodes of four complex values are 512 MiB.
const MAX_NODES: usize = 1 << 23;
/// The rounding that a frequency at the edge of the band may have had.
const BAND_SLACK_HZ: f64 = 1.0;

/// Evenly spaced values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Axis {
    /// From `first`, for as many steps as stay within `last`.
    pub fn spanning(first: f64, last: f64, step: f64) -> Result<Self, Error> {
        let steps = (last - first) / step + 1e-9;
        ensure!(step > 0.0 && steps >= 0.0, "steps of {step} do not rise from {first} to {last}");
        Ok(Self { first, step, count: (steps as usize).saturating_add(1) })
    }

    pub fn at(self, index: usize) -> f64 {
        self.first + index as f64 * self.step
    }

    pub fn last(self) -> f64 {
        self.at(self.count - 1)
    }

    /// A value in steps from the first.
    fn place(self, value: f64) -> f64 {
        (value - self.first) / self.step
    }

    fn distance_to_node(self, place: f64) -> f64 {
        ((place - place.round().clamp(0.0, (self.count - 1) as f64)) * self.step).abs()
    }
}

/// The frequencies and directions of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub freq_hz: Axis,
    pub za_deg: Axis,
    pub az_deg: Axis,
}

impl Grid {
    /// The number of nodes, if the grid is a sound one.
    pub(crate) fn nodes(&self) -> Result<usize, Error> {
        for (name, axis) in [("frequency", self.freq_hz), ("zenith angle", self.za_deg), ("azimuth", self.az_deg)] {
            let Axis { first, step, count } = axis;
            ensure!(
                count > 0 && step != 0.0 && axis.last().is_finite(),
                "the {name} axis is unsound: {count} values from {first:?} in steps of {step:?}"
            );
        }
        let [freqs, rows, columns] = self.shape();
        let nodes = freqs.saturating_mul(rows).saturating_mul(columns);
        ensure!(
            nodes <= MAX_NODES,
            "{freqs} frequencies by {rows} by {columns} directions pass the limit of {MAX_NODES} nodes"
        );
        Ok(nodes)
    }

    /// Slowest first.
    pub(crate) fn shape(&self) -> [usize; 3] {
        [self.freq_hz.count, self.za_deg.count, self.az_deg.count]
    }

    /// Whether the first azimuth follows the last.
    pub(crate) fn wraps(&self) -> bool {
        ((self.az_deg.step * self.az_deg.count as f64).abs() - 360.0).abs() < 1e-3 * self.az_deg.step.abs()
    }

    /// Where a frequency and a direction are, counted in nodes along each axis.
    pub(crate) fn place(&self, freq_hz: f64, az_deg: f64, za_deg: f64) -> Result<[f64; 3], Error> {
        let Self { freq_hz: freqs, za_deg: rows, az_deg: columns } = *self;
        let (low_hz, high_hz) = (freqs.first.min(freqs.last()), freqs.first.max(freqs.last()));
        ensure!(
            (low_hz - BAND_SLACK_HZ..=high_hz + BAND_SLACK_HZ).contains(&freq_hz),
            "{freq_hz} Hz is outside the beam's band of {low_hz} to {high_hz} Hz"
        );
        // The turn nearest to the grid's middle. Within a step of the grid an azimuth stays as it is, as in pyuvdata.
        let middle_deg = columns.first.midpoint(columns.last());
        let is_near = (-1.0..=columns.count as f64 + 1e-9).contains(&columns.place(az_deg));
        let turns = if is_near { 0.0 } else { ((az_deg - middle_deg) / 360.0).round() };
        let (row, column) = (rows.place(za_deg), columns.place(az_deg - 360.0 * turns));
        let step_deg = [rows, columns].map(|axis| if axis.count > 1 { axis.step.abs() } else { 0.0 });
        let across_deg = if columns.count > 1 || !self.wraps() { columns.distance_to_node(column) } else { 0.0 };
        ensure!(
            rows.distance_to_node(row).hypot(across_deg) <= 2.0 * step_deg[0].max(step_deg[1]) + 1e-9,
            "the direction is more than two steps outside the beam's grid of azimuths {:.1} to {:.1} and zenith angles \
             {:.1} to {:.1} degrees",
            columns.first,
            columns.last(),
            rows.first,
            rows.last()
        );
        Ok([freqs.place(freq_hz), row, column])
    }
}
