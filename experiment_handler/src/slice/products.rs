//! The correlations that a slice asks for, and their lags.

use australis_plan::Averaging;
use australis_text::Fault;

use super::beams::Antennas;
use super::known;
use super::timing::Pulses;
use crate::language::{Checked, Keys, Node};

const MAX_LAGS: usize = 40_000;

pub struct Products {
    pub xcf: bool,
    pub acfint: bool,
    pub averaging_method: Averaging,
    pub lag_table: Vec<[u32; 2]>,
}

pub fn read(keys: &Keys, acf: Checked<bool>, pulses: &Pulses, antennas: &Antennas) -> Checked<Products> {
    let with_interferometer = |key| {
        let wanted = keys.flag(key)? && acf?;
        let has_antennas = !antennas.intf.as_ref().is_ok_and(Vec::is_empty);
        keys.require(has_antennas || !wanted, key, "true needs an interferometer antenna, and rx_intf_antennas is []")?;
        Ok(wanted)
    };
    let (xcf, acfint) = (with_interferometer("xcf"), with_interferometer("acfint"));
    let methods = [Averaging::Mean, Averaging::Median].map(|method| (method.name(), method));
    let averaging_method = keys.or("averaging_method", Averaging::Mean, |node| node.word(&methods));
    let given = keys.optional("lag_table", |node| node.list(1..=MAX_LAGS, |pair| lag(pair, &pulses.sequence)))?;
    let lag_table = match (acf?, given) {
        (false, _) => Vec::new(),
        (true, Some(table)) => table,
        (true, None) => every_lag(known(&pulses.sequence)?),
    };
    Ok(Products { xcf: xcf?, acfint: acfint?, averaging_method: averaging_method?, lag_table })
}

fn lag(node: &Node, sequence: &Checked<Vec<u32>>) -> Result<[u32; 2], Fault> {
    let pair = node.list(2..=2, |item| {
        let position = item.int(0..=u32::MAX)?;
        item.require(sequence.as_ref().map_or(true, |pulses| pulses.contains(&position)), "is not in pulse_sequence")?;
        Ok(position)
    })?;
    node.require(pair[0] <= pair[1], "has the later pulse first")?;
    Ok([pair[0], pair[1]])
}

/// Lag 0, every pair by rising lag, then the last pulse's lag 0 for the ranges that the second pulse spoils.
fn every_lag(pulses: &[u32]) -> Vec<[u32; 2]> {
    let pairs =
        pulses.iter().enumerate().flat_map(|(at, &first)| pulses[at + 1..].iter().map(move |&second| [first, second]));
    let mut table: Vec<_> = pairs.collect();
    table.sort_unstable_by_key(|[first, second]| (second - first, *first));
    table.insert(0, [pulses[0]; 2]);
    table.push([pulses[pulses.len() - 1]; 2]);
    table
}
