//! The choice of method and its parameters, which are also the options of the commands that classify.

use crate::{Error, Rule};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// Dense patches in beam, gate and scan
    #[default]
    Dbscan,
    /// The same, with a reach in beams that narrows with range
    Grid,
    /// One Gaussian mixture in beam, gate, time, velocity and width
    Gmm,
    /// DBSCAN, then a mixture within each large cluster
    DbscanGmm,
    /// Grid-based DBSCAN, then a mixture within each large cluster
    GridGmm,
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(id = "classify-settings")]
pub struct Settings {
    /// How to form clusters
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// How to tell a cluster of ground scatter
    #[arg(long, value_enum, default_value_t)]
    pub rule: Rule,
    #[command(flatten)]
    pub dbscan: Dbscan,
    #[command(flatten)]
    pub grid: Grid,
    #[command(flatten)]
    pub mixtures: Mixtures,
}

/// Echoes are neighbours within an ellipsoid with these half-axes.
#[derive(Clone, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "DBSCAN", about = None, long_about = None)]
pub struct Dbscan {
    /// How far neighbours lie apart in beams
    #[arg(long, value_name = "BEAMS", default_value_t = Self::default().beam_reach)]
    pub beam_reach: f64,
    /// The same in gates
    #[arg(long, value_name = "GATES", default_value_t = Self::default().gate_reach)]
    pub gate_reach: f64,
    /// The same in scans
    #[arg(long, value_name = "SCANS", default_value_t = Self::default().scan_reach)]
    pub scan_reach: f64,
    /// Echoes in reach, itself included, that make an echo a core point
    #[arg(long, value_name = "N", default_value_t = Self::default().min_points)]
    pub min_points: usize,
}

impl Default for Dbscan {
    fn default() -> Self {
        Self { beam_reach: 3.0, gate_reach: 1.0, scan_reach: 1.0, min_points: 5 }
    }
}

/// The field of view. What is not given is as on a standard radar.
#[derive(Clone, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Grid-based DBSCAN", about = None, long_about = None)]
pub struct Grid {
    /// Share of the cells in reach that must hold an echo to make a core point
    #[arg(long, value_name = "SHARE", default_value_t = Self::default().min_fill)]
    pub min_fill: f64,
    /// Beams of the radar [default: 16, or as many as the echoes need]
    #[arg(long, value_name = "N")]
    pub beams: Option<u16>,
    /// Gates of a record [default: a fitacf file's, or as many as the echoes need]
    #[arg(long, value_name = "N")]
    pub gates: Option<u16>,
    /// Range of gate 0 [default: a fitacf file's, or 180]
    #[arg(long, value_name = "KM")]
    pub first_range_km: Option<f64>,
    /// Length of a gate [default: a fitacf file's, or 45]
    #[arg(long, value_name = "KM")]
    pub gate_km: Option<f64>,
    /// Angle between beams
    #[arg(long, value_name = "DEGREES", default_value_t = Self::default().beam_sep_deg)]
    pub beam_sep_deg: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { min_fill: 0.3, beams: None, gates: None, first_range_km: None, gate_km: None, beam_sep_deg: 3.24 }
    }
}

#[derive(Clone, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Gaussian mixtures", about = None, long_about = None)]
pub struct Mixtures {
    /// Components of each mixture [default: 2 for gmm, 5 for dbscan-gmm, 3 for grid-gmm]
    #[arg(long, value_name = "N")]
    pub components: Option<usize>,
    /// Make the spread of speeds and widths nearly normal first
    #[arg(long)]
    pub box_cox: bool,
    /// Clusters of this many echoes or more are split by a mixture
    #[arg(long, value_name = "N", default_value_t = Self::default().split_from)]
    pub split_from: usize,
    /// Random starts, of which the best is kept [default: 5 for a day's echoes, up to 100 for few]
    #[arg(long, value_name = "N")]
    pub starts: Option<usize>,
    /// Seed of the random starts
    #[arg(long, value_name = "N", default_value_t = Self::default().seed)]
    pub seed: u64,
}

impl Default for Mixtures {
    fn default() -> Self {
        Self { components: None, box_cox: false, split_from: 500, starts: None, seed: 0 }
    }
}

impl Settings {
    /// Refuses values that mean nothing or would make the work endless.
    pub fn check(&self) -> Result<(), Error> {
        let Self { dbscan, grid, mixtures, .. } = self;
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let limits = [
            ("--beam-reach", Some(dbscan.beam_reach), 0.1, 32.0),
            ("--gate-reach", Some(dbscan.gate_reach), 0.1, 10.0),
            ("--scan-reach", Some(dbscan.scan_reach), 0.1, 10.0),
            ("--min-points", Some(dbscan.min_points as f64), 1.0, 1e6),
            ("--min-fill", Some(grid.min_fill), 0.0, 1.0),
            ("--first-range-km", grid.first_range_km, 0.0, 1e5),
            ("--gate-km", grid.gate_km, 0.1, 1e4),
            ("--beam-sep-deg", Some(grid.beam_sep_deg), 0.1, 90.0),
            ("--components", count(mixtures.components), 1.0, crate::mixture::MAX_COMPONENTS as f64),
            ("--starts", count(mixtures.starts), 1.0, 1000.0),
        ];
        limits.into_iter().try_for_each(|(name, value, least, most)| match value {
            Some(value) if !(least..=most).contains(&value) => Err(Error::Setting { name, value, least, most }),
            _ => Ok(()),
        })
    }
}
