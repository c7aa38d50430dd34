//! A slice's antenna patterns: weights written out, steering with a taper, or a standard wide beam.

use australis_plan::{Antenna, Carrier, Pattern, Shape};
use australis_text::Fault;
use num_complex::Complex64;

use super::beams::{Antennas, MAX_BEAMS};
use super::code::degrees;
use super::{known, wide};
use crate::language::{Checked, Keys, Node, Value, about};
use crate::layout::centres::listened_khz;
use crate::radar::Radar;

/// Room for the rounding of a unit weight that is written as its real and imaginary parts.
const MAX_MAGNITUDE: f64 = 1.0 + 1e-6;
const MAX_TABULATED: usize = 256;

pub struct Patterns {
    pub tx: Checked<Option<Pattern>>,
    /// The main array's and the interferometer's.
    pub rx: Checked<(Option<Pattern>, Option<Pattern>)>,
}

pub fn read(
    keys: &Keys,
    radar: &Radar,
    carrier: Option<&Carrier>,
    antennas: &Antennas,
    angles_deg: &Checked<Vec<f64>>,
) -> Patterns {
    let freqs_khz = carrier.map(listened_khz).unwrap_or_default();
    let tx_antennas = known(&antennas.tx).map(Vec::as_slice).unwrap_or_default();
    let angles_deg = known(angles_deg).ok();
    let tx = keys.optional("tx_antenna_pattern", |node| match wide::Request::read(node)? {
        Some(request) => match angles_deg.filter(|_| !freqs_khz.is_empty() && !tx_antennas.is_empty()) {
            Some(angles_deg) => {
                wide::transmit(request, radar, tx_antennas, angles_deg, &freqs_khz).map_err(|cause| node.fault(cause))
            }
            // Without beams, a frequency and antennas, whose faults are reported already, there is nothing to make.
            None => Ok(Pattern { shapes: vec![(0.0, Shape::Weights(vec![Vec::new()]))] }),
        },
        None => pattern(node, &radar.main_array, None),
    });
    let rx = keys.or("rx_antenna_pattern", (None, None), |node| {
        if matches!(node.value, Value::Text(_)) {
            node.word(&[("wide", ())])?;
            let made =
                angles_deg.filter(|_| !freqs_khz.is_empty()).map(|angles| wide::receive(radar, angles, &freqs_khz));
            return Ok(made.unzip());
        }
        let fields = node.fields(&["main", "intf"])?;
        let array = |key, array| fields.optional(key, |node| pattern(node, array, angles_deg));
        Ok((array("main", &radar.main_array)?, array("intf", &radar.intf_array)?))
    });
    Patterns { tx, rx }
}

/// One shape for all frequencies, or a table of shapes by frequency. A receive pattern has a row for each beam.
fn pattern(node: &Node, array: &[Antenna], beams_deg: Option<&Vec<f64>>) -> Result<Pattern, Fault> {
    let entries = node.entries().unwrap_or_default();
    if !entries.iter().any(|entry| entry.key.starts_with(|char: char| char.is_ascii_digit())) {
        return Ok(Pattern { shapes: vec![(0.0, shape(node, array.len(), beams_deg)?)] });
    }
    node.require(
        entries.len() <= MAX_TABULATED,
        format_args!("has more than the maximum of {MAX_TABULATED} frequencies"),
    )?;
    let mut shapes = Vec::new();
    for entry in entries {
        let freq_khz = entry
            .key
            .parse::<u32>()
            .map_err(|_| entry.unknown(&[]).help("a frequency in kHz belongs here".to_owned()))?;
        let shape = shape(&entry.node, array.len(), beams_deg).map_err(|fault| about(&entry.key, fault))?;
        let one = Pattern { shapes: vec![(freq_khz.into(), shape)] };
        let rows = shapes.first().map_or(one.rows(), Pattern::rows);
        entry
            .node
            .require(one.rows() == rows, format_args!("must have as many rows as the first frequency's, {rows}"))?;
        shapes.push(one);
    }
    Ok(Pattern { shapes: shapes.into_iter().flat_map(|one| one.shapes).collect() })
}

fn shape(node: &Node, antennas: usize, beams_deg: Option<&Vec<f64>>) -> Result<Shape, Fault> {
    let magnitude = |node: &Node| node.number(0.0..=1.0);
    if !matches!(node.value, Value::Table(_)) {
        return matrix(node, antennas, beams_deg, weight).map(Shape::Weights);
    }
    let fields = node.fields(&["magnitude", "phase_deg", "steering_deg", "taper"])?;
    let sizes = fields.optional("magnitude", |node| matrix(node, antennas, beams_deg, magnitude))?;
    let phases = fields.optional("phase_deg", |node| matrix(node, antennas, beams_deg, degrees))?;
    let Some(rows) = sizes.as_ref().or(phases.as_ref()).map(Vec::len) else {
        let steering = |node| rows(node, beams_deg, |angle| angle.number(-90.0..=90.0));
        let angles_deg = match beams_deg {
            Some(beams_deg) if fields.get("steering_deg").is_none() => beams_deg.clone(),
            _ => fields.required("steering_deg", steering)?,
        };
        let taper = fields.optional("taper", |node| node.one_each(antennas, "antenna of the array", magnitude))?;
        return Ok(Shape::Steered { angles_deg, taper: taper.unwrap_or(vec![1.0; antennas]) });
    };
    let is_steered = fields.get("steering_deg").or(fields.get("taper")).is_some();
    node.require(!is_steered, "must have magnitude and phase_deg, or steering_deg and taper, and not both kinds")?;
    let [sizes, phases] =
        [(sizes, 1.0), (phases, 0.0)].map(|(given, all)| given.unwrap_or(vec![vec![all; antennas]; rows]));
    node.require(sizes.len() == phases.len(), "must have as many rows of phase_deg as of magnitude")?;
    let row = |(sizes, phases): (&Vec<f64>, &Vec<f64>)| {
        sizes.iter().zip(phases).map(|(&size, phase)| Complex64::from_polar(size, phase.to_radians())).collect()
    };
    Ok(Shape::Weights(sizes.iter().zip(&phases).map(row).collect()))
}

fn rows<T>(
    node: &Node,
    beams_deg: Option<&Vec<f64>>,
    row: impl FnMut(&Node) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    match beams_deg {
        Some(beams_deg) => node.one_each(beams_deg.len(), "beam of beam_angle", row),
        None => node.list(1..=MAX_BEAMS, row),
    }
}

fn matrix<T>(
    node: &Node,
    antennas: usize,
    beams_deg: Option<&Vec<f64>>,
    entry: impl Fn(&Node) -> Result<T, Fault>,
) -> Result<Vec<Vec<T>>, Fault> {
    rows(node, beams_deg, |row| {
        row.require(
            matches!(row.value, Value::List(_)),
            "is not a list: a pattern is a list of rows, each with a value for every antenna",
        )?;
        row.one_each(antennas, "antenna of the array", &entry)
    })
}

/// A real number, or `[real, imaginary]`.
fn weight(node: &Node) -> Result<Complex64, Fault> {
    let part = |node: &Node| node.number(-1e6..=1e6);
    let weight = match node.value {
        Value::List(_) => node.list(2..=2, part).map(|parts| Complex64::new(parts[0], parts[1]))?,
        _ => part(node)?.into(),
    };
    node.require(weight.norm() <= MAX_MAGNITUDE, "has a magnitude above the maximum of 1")?;
    Ok(weight / weight.norm().max(1.0))
}
