//! The wide beams of full-field-of-view modes: SuperDARN Canada's tables where they apply.

use std::sync::LazyLock;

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

#[derive(Clone, Copy, PartialEq)]
pub enum Request {
    Wide,
    Wide60,
}

impl Request {
    /// `None` for a pattern that is written out.
    pub fn read(node: &Node) -> Result<Option<Self>, Fault> {
        match node.value {
            Value::Text(_) => node.word(&[("wide", Self::Wide), ("wide_60deg", Self::Wide60)]).map(Some),
            _ => Ok(None),
        }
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

fn has_table_spacing(radar: &Radar, antennas: &[usize]) -> bool {
    let x_m = |antenna: usize| radar.main_array[antenna].x_m;
    antennas.windows(2).all(|pair| (x_m(pair[1]) - x_m(pair[0]) - TABLE_SPACING_M).abs() < 0.01)
}

pub fn transmit(request: Request, radar: &Radar, antennas: &[usize], freqs_khz: &[f64]) -> Result<Pattern, String> {
    let table = format!("{}_{}", if request == Request::Wide { "tx" } else { "tx_60deg" }, antennas.len());
    let shape = |&freq_khz: &f64| {
        let tabulated = mirrored(&table, &freq_khz.to_string()).filter(|_| has_table_spacing(radar, antennas));
        let phases_deg =
            tabulated.ok_or(format!("has no table for {freq_khz} kHz and these {} antennas", antennas.len()))?;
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
        && has_table_spacing(radar, &Vec::from_iter(0..antennas))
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
