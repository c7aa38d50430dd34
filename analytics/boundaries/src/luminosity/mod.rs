//! The edges of the aurora in an image, from Gaussians fitted along each meridian (after Longden et al. 2010).
//!
//! ```
//! use australis_boundaries::Polar;
//! use australis_boundaries::luminosity::{Binner, Limits, find_edges};
//!
//! let mut binner = Binner::new(45.0, 1.0, 0.5)?;
//! for step in 0..450 {
//!     let lat_deg = 45.05 + 0.1 * f64::from(step);
//!     binner.add(Polar::new(-lat_deg, 0.1), 40.0 + 1500.0 * (-(lat_deg - 68.0).powi(2) / 8.0).exp());
//! }
//! let midnight = find_edges(&binner.bins(), &Limits::default())?[0];
//! assert!((midnight.poleward.unwrap().lat_deg + 72.7).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binning;
mod fit;
mod profile;

pub use binning::{Bin, Binner};

use crate::Hemisphere;
use profile::Profile;

/// The fitted range of latitudes starts here or lower, so that it holds the aurora even when data are patchy.
const HIGHEST_START_DEG: f64 = 59.0;
/// Bounds the time that the fits take.
const MAX_ROWS: usize = 2000;

/// Why bins cannot be made, or fitted.
///
/// ```
/// use australis_boundaries::luminosity::{Binner, GridError};
/// assert_eq!(Binner::new(45.0, 1.0, 0.7).err(), Some(GridError::UnevenSteps));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GridError {
    #[error("the steps must divide 24 hours, and the latitudes from the lowest to the pole, into whole bins")]
    UnevenSteps,
    #[error("the grid is above the limit of {MAX_ROWS} latitudes or {} bins", Binner::MAX_BINS)]
    TooFine,
    #[error("two bins are at latitude {0} and MLT {1}; give one image at a time")]
    Repeated(f64, f64),
}

/// What makes a fit acceptable.
///
/// ```
/// let sunlit = australis_boundaries::luminosity::Limits { max_background: 1000.0, ..Default::default() };
/// assert_eq!(sunlit.good_uncertainty_deg, 1.25);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// A fit with more dayglow than this at either edge is discarded. It is in the image's unit.
    pub max_background: f64,
    /// A good fit knows both edges better than this.
    pub good_uncertainty_deg: f64,
    /// Where no one fit is good, an edge may come from any that knows it this well.
    pub max_uncertainty_deg: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_background: 300.0, good_uncertainty_deg: 1.25, max_uncertainty_deg: 3.0 }
    }
}

/// One edge of the aurora: a full width at half maximum from the centre of the outermost peak.
///
/// ```
/// let edge = australis_boundaries::luminosity::Edge { lat_deg: -63.1, uncertainty_deg: 0.1 };
/// assert!((edge.lat_deg + 63.0).abs() < 2.0 * edge.uncertainty_deg);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub lat_deg: f64,
    pub uncertainty_deg: f64,
}

/// Why a meridian lacks one edge or both.
///
/// ```
/// assert!(australis_boundaries::luminosity::Lack::Coverage.to_string().contains("70%"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Lack {
    #[error("too few bins have three pixels: 70% of the range and seven bins are needed")]
    Coverage,
    #[error("no fit has a significant peak over a dark enough background")]
    Peak,
    #[error("an edge is too uncertain, or at the end of the data")]
    Edge,
}

/// What was found along one meridian.
///
/// ```
/// use australis_boundaries::luminosity::{Bin, Limits, find_edges};
/// let lone = Bin { lat_deg: 70.5, mlt_h: 0.25, mean: 900.0, std: 30.0, count: 8 };
/// let edges = find_edges(&[lone], &Limits::default())?[0];
/// assert_eq!((edges.mlt_h, edges.equatorward, edges.poleward), (0.25, None, None));
/// # Ok::<(), australis_boundaries::luminosity::GridError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edges {
    pub hemisphere: Hemisphere,
    pub mlt_h: f64,
    pub equatorward: Option<Edge>,
    pub poleward: Option<Edge>,
    pub lack: Option<Lack>,
}

/// The edges at each MLT of a grid, in order of MLT, the north first. Bins may come in any order, and empty ones may
/// be left out.
pub fn find_edges(bins: &[Bin], limits: &Limits) -> Result<Vec<Edges>, GridError> {
    let mut found = Vec::new();
    for hemisphere in [Hemisphere::North, Hemisphere::South] {
        // The south is fitted as its mirror image, so that the two cannot differ.
        let own = bins.iter().filter(|bin| Hemisphere::of(bin.lat_deg) == Some(hemisphere) && bin.mlt_h.is_finite());
        let mut own: Vec<_> = own.map(|bin| Bin { lat_deg: bin.lat_deg.abs(), ..*bin }).collect();
        own.sort_by(|a, b| a.mlt_h.total_cmp(&b.mlt_h).then(a.lat_deg.total_cmp(&b.lat_deg)));
        if let Some([bin, _]) = own.array_windows().find(|[a, b]| (a.lat_deg, a.mlt_h) == (b.lat_deg, b.mlt_h)) {
            return Err(GridError::Repeated(hemisphere.sign() * bin.lat_deg, bin.mlt_h));
        }
        let columns: Vec<_> = own.chunk_by(|a, b| a.mlt_h == b.mlt_h).collect();
        let (range_deg, step_deg) = range(&own, &columns)?;
        for column in columns {
            let profile = Profile::new(column, range_deg, step_deg).ok_or(Lack::Coverage);
            let edges = profile.and_then(|profile| profile.edges(limits).ok_or(Lack::Peak));
            let lack = edges.map_or_else(Some, |edges| edges.contains(&None).then_some(Lack::Edge));
            let [equatorward, poleward] = edges
                .unwrap_or_default()
                .map(|edge| edge.map(|edge| Edge { lat_deg: hemisphere.sign() * edge.lat_deg, ..edge }));
            found.push(Edges { hemisphere, mlt_h: column[0].mlt_h, equatorward, poleward, lack });
        }
    }
    Ok(found)
}

/// The latitudes to fit between, and the height of a bin.
fn range(bins: &[Bin], columns: &[&[Bin]]) -> Result<([f64; 2], f64), GridError> {
    let mut rows_deg: Vec<_> = bins.iter().map(|bin| bin.lat_deg).collect();
    rows_deg.sort_by(f64::total_cmp);
    rows_deg.dedup();
    if rows_deg.len() > MAX_ROWS {
        return Err(GridError::TooFine);
    }
    let step_deg = rows_deg.array_windows().map(|[low, high]| high - low).reduce(f64::min).unwrap_or(1.0);
    let filled = |column: &[Bin], row_deg: f64| {
        column.binary_search_by(|bin| bin.lat_deg.total_cmp(&row_deg)).is_ok_and(|index| column[index].is_filled())
    };
    let top_deg = bins.iter().filter(|bin| bin.is_filled()).map(|bin| bin.lat_deg).fold(0.0, f64::max);
    let tall: Vec<_> = columns.iter().filter(|column| filled(column, top_deg)).collect();
    let lowest_deg = rows_deg.into_iter().find(|&row_deg| tall.iter().all(|column| filled(column, row_deg)));
    let start_deg = (lowest_deg.unwrap_or(top_deg) - step_deg / 2.0).min(HIGHEST_START_DEG);
    Ok(([start_deg, top_deg + step_deg / 2.0], step_deg))
}
