//! A slice's antennas, its beams and the order in which it uses them.

use australis_plan::{Beams, Pattern};
use australis_text::Fault;

use super::known;
use crate::language::{Checked, Keys, Node, Value};
use crate::radar::Radar;

pub const MAX_BEAMS: usize = 256;
pub const MAX_BEAM_STEPS: usize = 10_000;

pub struct Antennas {
    pub tx: Checked<Vec<usize>>,
    pub main: Checked<Vec<usize>>,
    pub intf: Checked<Vec<usize>>,
}

pub struct Orders {
    pub angles_deg: Checked<Vec<f64>>,
    pub rx: Checked<Vec<Beams>>,
}

pub fn antennas(keys: &Keys, radar: &Radar) -> Antennas {
    let read = |key, standing: usize, wired: &[usize], if_empty: Option<&str>| {
        let chosen = keys.or(key, wired.to_vec(), |node| subset(node, standing, wired))?;
        match if_empty {
            Some(cause) if chosen.is_empty() => Err(keys.refuse(key, format_args!("[] leaves no antenna to {cause}"))),
            _ => Ok(chosen),
        }
    };
    let main = radar.main_array.len();
    Antennas {
        tx: read("tx_antennas", main, &radar.tx_wired, keys.has("tx_beam_order").then_some("transmit on")),
        main: read("rx_main_antennas", main, &radar.main_wired, Some("receive on")),
        intf: read("rx_intf_antennas", radar.intf_array.len(), &radar.intf_wired, None),
    }
}

fn subset(node: &Node, standing: usize, wired: &[usize]) -> Result<Vec<usize>, Fault> {
    let mut seen = Vec::new();
    let mut antennas = node.list(0..=standing, |item| {
        let antenna = item.index(standing, "antenna of this array")?;
        item.require(wired.contains(&antenna), "is not wired to a radio at this site")?;
        item.require(!seen.contains(&antenna), "is repeated")?;
        seen.push(antenna);
        Ok(antenna)
    })?;
    antennas.sort_unstable();
    Ok(antennas)
}

/// The number of beam steps, if `rx_beam_order` is a list at all.
pub fn steps(keys: &Keys) -> Option<usize> {
    Some(keys.get("rx_beam_order")?.items(1..=MAX_BEAM_STEPS).ok()?.len())
}

/// A list with an entry for each beam step.
pub fn by_step<T>(node: &Node, keys: &Keys, item: impl FnMut(&Node) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    match steps(keys) {
        Some(steps) => node.one_each(steps, "entry of rx_beam_order", item),
        None => node.list(1..=MAX_BEAM_STEPS, item),
    }
}

pub fn orders(keys: &Keys) -> Orders {
    let angles_deg = keys.required("beam_angle", |node| node.rising(1..=MAX_BEAMS, |angle| angle.number(-90.0..=90.0)));
    let count = angles_deg.as_ref().map_or(MAX_BEAMS, Vec::len);
    let beam = |node: &Node| node.index(count, "beam of beam_angle");
    let step = |node: &Node| match node.value {
        Value::List(_) => node.list(1..=MAX_BEAMS, beam).map(Beams::Several),
        _ => beam(node).map(Beams::One),
    };
    Orders { angles_deg, rx: keys.required("rx_beam_order", |node| node.list(1..=MAX_BEAM_STEPS, step)) }
}

/// How many different things the slice could transmit: the rows of its pattern, or else its beams.
pub fn tx_beam_count(orders: &Orders, pattern: &Checked<Option<Pattern>>) -> Checked<usize> {
    match known(pattern)? {
        Some(pattern) => Ok(pattern.rows()),
        None => Ok(known(&orders.angles_deg)?.len()),
    }
}

pub fn tx_beam_order(keys: &Keys, orders: &Orders, pattern: &Checked<Option<Pattern>>) -> Checked<Option<Vec<usize>>> {
    let has_pattern = keys.has("tx_antenna_pattern");
    let count = tx_beam_count(orders, pattern).unwrap_or(MAX_BEAMS);
    let beam = |node: &Node| {
        node.require(!matches!(node.value, Value::List(_)), "is a list: only one beam is sent in a period")?;
        node.index(count, if has_pattern { "row of tx_antenna_pattern" } else { "beam of beam_angle" })
    };
    let order = keys.optional("tx_beam_order", |node| by_step(node, keys, beam));
    match (keys.flag("rxonly")?, keys.has("tx_beam_order")) {
        (true, true) => Err(keys.refuse("rxonly", "true contradicts the slice's tx_beam_order")),
        (_, false) if has_pattern => {
            Err(keys.refuse("tx_antenna_pattern", "it needs a tx_beam_order to choose its rows"))
        }
        (false, false) => {
            Err(keys.refuse("tx_beam_order", "this key is missing: give it, or set rxonly = true to only listen"))
        }
        _ => order,
    }
}
