//! Works out how every pair of slices shares the radar, from the relations that the slices name.

use australis_plan::Interfacing;
use australis_text::{Fault, excerpt};

use crate::language::{Checked, Keys, Node, Value, about, every};

const NAMES: [(&str, Interfacing); 7] = [
    ("SCAN", Interfacing::Scan),
    ("AVEPERIOD", Interfacing::AvePeriod),
    ("SEQUENCE", Interfacing::Sequence),
    ("CONCURRENT", Interfacing::Concurrent),
    // The same three, as they were called up to Borealis v0.5.
    ("INTTIME", Interfacing::AvePeriod),
    ("INTEGRATION", Interfacing::Sequence),
    ("PULSE", Interfacing::Concurrent),
];

pub struct Relations {
    /// For each slice, its relation to each earlier one.
    resolved: Vec<Vec<Interfacing>>,
    /// For each slice, the relations that it names.
    pub given: Vec<Vec<(usize, Interfacing)>>,
}

impl Relations {
    pub fn read(slices: &[Keys]) -> Checked<Self> {
        let named = |(id, keys): (usize, &Keys)| keys.or("interfacing", Vec::new(), |node| given(node, id));
        let mut relations = Self { resolved: Vec::new(), given: every(slices.iter().enumerate().map(named))? };
        for (id, keys) in slices.iter().enumerate() {
            let given = &relations.given[id];
            let (partner, tightest) =
                given.iter().rev().copied().max_by_key(|(_, kind)| *kind).unwrap_or((0, Interfacing::Scan));
            let row: Vec<_> = (0..id).map(|other| tightest.min(relations.between(partner, other))).collect();
            if let Some((other, kind)) = given.iter().find(|(other, kind)| row[*other] != *kind) {
                let (kind, tightest, implied) = (kind.name(), tightest.name(), row[*other].name());
                let cause = format!(
                    "{kind} with slice {other} is a contradiction: {tightest} with slice {partner} makes it {implied}"
                );
                return Err(keys.refuse("interfacing", cause));
            }
            relations.resolved.push(row);
        }
        Ok(relations)
    }

    pub fn between(&self, a: usize, b: usize) -> Interfacing {
        if a == b { Interfacing::Concurrent } else { self.resolved[a.max(b)][a.min(b)] }
    }

    /// Splits rising slice ids into those bound at least as tightly as `level`, in the order of their lowest ids.
    pub fn groups(&self, slice_ids: &[usize], level: Interfacing) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for &id in slice_ids {
            match groups.iter_mut().find(|group| self.between(group[0], id) >= level) {
                Some(group) => group.push(id),
                None => groups.push(vec![id]),
            }
        }
        groups
    }
}

/// A table by slice id, or one word for the relation to the slice before.
fn given(node: &Node, id: usize) -> Result<Vec<(usize, Interfacing)>, Fault> {
    let kind = |node: &Node| node.word(&NAMES).or_else(|_| node.word(&NAMES[..4]));
    if matches!(node.value, Value::Text(_)) {
        let kind = kind(node)?;
        return Ok(id.checked_sub(1).map(|before| (before, kind)).into_iter().collect());
    }
    let relation = |entry: &crate::language::Entry| {
        let other = entry.key.parse().ok().filter(|&other: &usize| other < id).ok_or_else(|| {
            let earlier =
                id.checked_sub(1).map_or("this is the first".into(), |last| format!("they are numbered 0 to {last}"));
            Fault::new(format!("{} is no earlier slice: {earlier}", excerpt(&entry.key))).at(entry.key_span.clone())
        })?;
        Ok((other, kind(&entry.node).map_err(|fault| about(format_args!("with slice {other}"), fault))?))
    };
    node.entries()?.iter().map(relation).collect()
}
