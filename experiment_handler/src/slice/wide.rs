//! The wide beams of full-field-of-view modes: SuperDARN Canada's tables where they apply, and designs elsewhere.

use std::cell::RefCell;
use std::sync::LazyLock;

use australis_beams::{Aperture, Coverage, Element, Sector};
use australis_plan::{Pattern, Shape};
use australis_text::Fault;
use num_complex::Complex64;
use toml::Table;

use crate::language::{Node, Value};
use crate::radar::Radar;

static TABLES: LazyLock<Table> =
    LazyLock::new(|| include_str!("../../../experiments/shared/wide_beams.toml").parse().expect("the tables are TOML"));

const TABLE_SPACING_M: f64 = 15.24;
/// The tables keep just under 1, so that no rounding can take a weight over it.
const TX_MAGNITUDE: f64 = 0.999_999;
/// Each design takes some milliseconds, and one file must not be able to ask for thousands.
const MAX_DESIGNS: usize = 32;
const BROAD_WIDTH_DEG: f64 = 60.0;
/// Midway between that and the standard field of view.
const LEAST_BROAD_WIDTH_DEG: f64 = 56.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Request {
    /// Over the slice's beams.
    Wide,
    Wide60,
    /// Only a table will do.
    Tabulated,
    Sector(Sector),
}

impl Request {
    /// `None` for a pattern that is written out.
    pub fn read(node: &Node) -> Result<Option<Self>, Fault> {
        if matches!(node.value, Value::Text(_)) {
            let words = [("wide", Self::Wide), ("wide_60deg", Self::Wide60), ("wide_tabulated", Self::Tabulated)];
            return node.word(&words).map(Some);
        }
        if !node.entries().unwrap_or_default().iter().any(|entry| entry.key == "sector_deg") {
            return Ok(None);
        }
        let edges = |node: &Node| node.rising(2..=2, |edge| edge.number(-90.0..=90.0));
        let edges_deg = node.fields(&["sector_deg"])?.required("sector_deg", edges)?;
        Ok(Some(Self::Sector(Sector { left_deg: edges_deg[0], right_deg: edges_deg[1] })))
    }
}

/// The wide beams that one experiment has had designed: for some antennas, a frequency and a sector, the phases.
#[derive(Default)]
pub struct Designs(RefCell<Vec<(Brief, Vec<f64>)>>);

type Brief = (Vec<[f64; 3]>, f64, Sector);

impl Designs {
    fn phases_deg(&self, brief: Brief) -> Result<Vec<f64>, String> {
        let mut made = self.0.borrow_mut();
        if let Some((_, phases_deg)) = made.iter().find(|(earlier, _)| *earlier == brief) {
            return Ok(phases_deg.clone());
        }
        if made.len() == MAX_DESIGNS {
            return Err(format!("needs more than the limit of {MAX_DESIGNS} designs: paste in those of `beam design`"));
        }
        let (positions_m, freq_khz, sector) = brief.clone();
        let array = Aperture { positions_m, freq_hz: freq_khz * 1e3, elevation_deg: 0.0, element: &Element::uniform() };
        let design = array.design(sector, Coverage::ANY).map_err(|cause| format!("cannot be designed: {cause}"))?;
        made.push((brief, design.phases_deg.clone()));
        Ok(design.phases_deg)
    }
}

fn row(table: &str, key: &str) -> Option<Vec<f64>> {
    Some(TABLES.get(table)?.get(key)?.as_array()?.iter().filter_map(toml::Value::as_float).collect())
}

/// A row of which the file holds the first half.
fn mirrored(table: &str, key: &str) -> Option<Vec<f64>> {
    let half = row(table, key)?;
    Some(half.iter().chain(half.iter().rev()).copied().collect())
}

fn has_table_spacing(positions_m: &[[f64; 3]]) -> bool {
    positions_m.windows(2).all(|pair| (pair[1][0] - pair[0][0] - TABLE_SPACING_M).abs() < 0.01)
}

fn positions_m(radar: &Radar, antennas: impl Iterator<Item = usize>) -> Vec<[f64; 3]> {
    antennas.map(|antenna| radar.site.main[antenna].position_m).collect()
}

/// The phases of a table, or why there are none.
fn tabulated(is_broad: bool, positions_m: &[[f64; 3]], freq_khz: f64) -> Result<Vec<f64>, String> {
    let antennas = positions_m.len();
    let table = format!("{}_{antennas}", if is_broad { "tx_60deg" } else { "tx" });
    let Some(rows) = TABLES.get(&table).and_then(toml::Value::as_table) else {
        return Err(format!("has no table for {antennas} antennas, only for 8 or 16"));
    };
    if !has_table_spacing(positions_m) {
        return Err(format!("has no table for these antennas, which are not {TABLE_SPACING_M} m apart"));
    }
    let known = || rows.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
    mirrored(&table, &freq_khz.to_string())
        .ok_or_else(|| format!("has no table for {freq_khz} kHz, only for {}", known()))
}

/// The standard wide beam that a design for some antennas and a sector would replace, if there is one.
pub fn tabulated_wide_beam(positions_m: &[[f64; 3]], freq_khz: f64, sector: Sector) -> Option<Vec<Complex64>> {
    let is_broad = sector.right_deg - sector.left_deg >= LEAST_BROAD_WIDTH_DEG;
    let phases_deg = tabulated(is_broad, positions_m, freq_khz).or_else(|_| tabulated(false, positions_m, freq_khz));
    Some(phases_deg.ok()?.iter().map(|phase| Complex64::cis(phase.to_radians())).collect())
}

/// One row of weights for each frequency.
pub fn transmit(
    request: Request,
    radar: &Radar,
    antennas: &[usize],
    beams_deg: &[f64],
    freqs_khz: &[f64],
) -> Result<Pattern, String> {
    let (positions_m, margin_deg) = (positions_m(radar, antennas.iter().copied()), radar.site.beam_sep_deg.abs() / 2.0);
    let over_beams = Sector {
        left_deg: (beams_deg[0] - margin_deg).max(-90.0),
        right_deg: (beams_deg[beams_deg.len() - 1] + margin_deg).min(90.0),
    };
    // The tables light 30 degrees to each side at most, so beams that reach further need a design.
    let tables_reach = over_beams.left_deg.abs().max(over_beams.right_deg) <= BROAD_WIDTH_DEG / 2.0;
    let shape = |&freq_khz: &f64| {
        let table = |is_broad| tabulated(is_broad, &positions_m, freq_khz);
        let design = |sector| radar.designs.phases_deg((positions_m.clone(), freq_khz, sector));
        let phases_deg = match request {
            Request::Tabulated => table(false),
            Request::Wide if tables_reach => table(false).or_else(|_| design(over_beams)),
            Request::Wide => design(over_beams),
            Request::Wide60 => table(true).or_else(|_| design(Sector::centred(BROAD_WIDTH_DEG))),
            Request::Sector(sector) => design(sector),
        }?;
        let mut row = vec![Complex64::ZERO; radar.main_array.len()];
        for (&antenna, phase_deg) in antennas.iter().zip(phases_deg) {
            row[antenna] = Complex64::from_polar(TX_MAGNITUDE, phase_deg.to_radians());
        }
        Ok((freq_khz, Shape::Weights(vec![row])))
    };
    Ok(Pattern { shapes: freqs_khz.iter().map(shape).collect::<Result<_, String>>()? })
}

/// The main array's and the interferometer's beams for receiving the echoes of a wide beam.
///
/// A taper holds down the sidelobes, which a wide beam lights as well as the main lobe. The tabulated directions make
/// up for the pull of the transmit pattern's ripple, so they hold only for the standard array and its 16 beams.
pub fn receive(radar: &Radar, beams_deg: &[f64], freqs_khz: &[f64]) -> (Pattern, Pattern) {
    let antennas = radar.main_array.len();
    let is_standard = antennas == 16
        && has_table_spacing(&positions_m(radar, 0..antennas))
        && beams_deg.len() == 16
        && beams_deg.iter().enumerate().all(|(beam, deg)| (deg - (beam as f64 - 7.5) * 3.24).abs() < 0.01);
    let pattern = |taper: Vec<f64>| {
        let shape = |&freq_khz: &f64| {
            let tabulated = row("rx_steering_deg", &freq_khz.to_string()).filter(|_| is_standard);
            (freq_khz, Shape::Steered { angles_deg: tabulated.unwrap_or(beams_deg.to_vec()), taper: taper.clone() })
        };
        Pattern { shapes: freqs_khz.iter().map(shape).collect() }
    };
    (pattern(taper(antennas)), pattern(vec![1.0; radar.intf_array.len()]))
}

/// The standard taper, stretched to any number of antennas.
fn taper(antennas: usize) -> Vec<f64> {
    let standard = mirrored("rx", "main_taper").expect("the taper is tabulated");
    let last = standard.len() - 1;
    let at = |antenna: usize| {
        let place = if antennas > 1 { (antenna * last) as f64 / (antennas - 1) as f64 } else { last as f64 / 2.0 };
        let (below, share) = (place as usize, place.fract());
        standard[below] * (1.0 - share) + standard[(below + 1).min(last)] * share
    };
    (0..antennas).map(at).collect()
}
