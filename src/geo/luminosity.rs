//! `australis mag luminosity`.

use std::io::{self, Write};

use australis_analytics::boundaries::luminosity::{Bin, Binner, Edge, Edges, GridError, Limits, find_edges};
use australis_analytics::table::{Cell, Table};

use super::TableArg;
use super::circles::finite;
use super::place;
use crate::failure::{Failure, Outcome};

const GRID: [&str; 5] = ["mlat", "mlt", "mean_intensity", "std_intensity", "count"];
const EDGES: [&str; 6] = ["mlt", "eq_mlat", "eq_uncert", "po_mlat", "po_uncert", "hemisphere"];

/// Find the aurora's edges in an image, one row for each MLT: mlt, eq_mlat, eq_uncert, po_mlat, po_uncert, hemisphere
///
/// The table has pixels (mlat, mlt, intensity) or bins (mlat, mlt, mean_intensity, std_intensity, count).
#[derive(clap::Args)]
pub struct Args {
    /// Print the bins, and fit nothing
    #[arg(long)]
    grid: bool,
    /// The size of the lowest latitude at which pixels are binned
    #[arg(long, value_name = "DEGREES", default_value_t = 45.0, value_parser = finite)]
    min_mlat: f64,
    /// The height of a bin
    #[arg(long, value_name = "DEGREES", default_value_t = 1.0, value_parser = finite)]
    mlat_step: f64,
    /// The width of a bin
    #[arg(long, value_name = "HOURS", default_value_t = 0.5, value_parser = finite)]
    mlt_step: f64,
    /// Discard a fit with more dayglow than this at either edge
    #[arg(long, value_name = "INTENSITY", default_value_t = Limits::default().max_background, value_parser = finite)]
    max_background: f64,
    /// Give no edge that is less certain than this
    #[arg(long, value_name = "DEGREES", default_value_t = Limits::default().max_uncertainty_deg, value_parser = finite)]
    max_uncertainty: f64,
    #[command(flatten)]
    table: TableArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let table = self.table.open(&["mlat", "mlt", "intensity", "mean_intensity"])?;
        let bins = if table.has("mean_intensity") { read_bins(table)? } else { self.bin_pixels(table)? };
        if self.grid {
            return TableArg::print(
                &GRID,
                bins.iter().map(|bin| [bin.lat_deg, bin.mlt_h, bin.mean, bin.std, bin.count as f64]),
            );
        }
        let limits = Limits {
            max_background: self.max_background,
            good_uncertainty_deg: Limits::default().good_uncertainty_deg.min(self.max_uncertainty),
            max_uncertainty_deg: self.max_uncertainty,
        };
        let row = |Edges { hemisphere, mlt_h, equatorward, poleward, .. }| {
            let parts = |edge: Option<Edge>| edge.map_or([f64::NAN; 2], |edge| [edge.lat_deg, edge.uncertainty_deg]);
            let [[eq_mlat, eq_uncert], [po_mlat, po_uncert]] = [equatorward, poleward].map(parts);
            [mlt_h, eq_mlat, eq_uncert, po_mlat, po_uncert, hemisphere.sign()]
        };
        let edges = find_edges(&bins, &limits).map_err(Failure::input)?;
        let reasons: Vec<_> = edges.iter().map(|it| it.lack.map(|lack| lack.to_string()).unwrap_or_default()).collect();
        let why = self.table.options.why;
        let rows = edges
            .iter()
            .zip(&reasons)
            .map(|(&edges, reason)| row(edges).map(Cell::Number).into_iter().chain(why.then_some(Cell::Text(reason))));
        TableArg::print(&[&EDGES[..], if why { &["why"] } else { &[] }].concat(), rows)?;
        if let lacking @ [first, ..] = &reasons.iter().filter(|reason| !reason.is_empty()).collect::<Vec<_>>()[..] {
            let (count, all) = (lacking.len(), edges.len());
            let _ = writeln!(io::stderr(), "note: {count} of {all} rows lack an edge, the first because {first}");
        }
        Ok(())
    }

    fn bin_pixels(&self, mut table: Table) -> Result<Vec<Bin>, Failure> {
        let [mlat, mlt, intensity] = table.columns(["mlat", "mlt", "intensity"])?;
        let mut binner = Binner::new(self.min_mlat, self.mlat_step, self.mlt_step).map_err(Failure::input)?;
        let mut left_out = 0_u64;
        table.for_each(|row| {
            left_out += u64::from(!binner.add(place::polar(row, [mlat, mlt])?, row.number(intensity)?));
            Ok(())
        })?;
        if left_out > 0 {
            let _ = writeln!(io::stderr(), "note: {left_out} pixels are empty, or below {} degrees", self.min_mlat);
        }
        Ok(binner.bins())
    }
}

fn read_bins(mut table: Table) -> Result<Vec<Bin>, Failure> {
    let [mlat, mlt, mean, std, count] = table.columns(GRID)?;
    let mut bins = Vec::new();
    table.for_each(|row| {
        if bins.len() == 2 * Binner::MAX_BINS {
            return Err(row.error(mlat, GridError::TooFine));
        }
        let (point, count) = (place::polar(row, [mlat, mlt])?, row.integer::<u64>(count)?.unwrap_or(0));
        let (mean, std) = (row.number(mean)?, row.number_in(std, 0.0..=f64::INFINITY)?);
        bins.push(Bin { lat_deg: point.lat_deg, mlt_h: point.mlt_h, mean, std, count });
        Ok(())
    })?;
    Ok(bins)
}
