//! A slice's `pulse_phase_offset`.

use australis_plan::PhaseCode;
use australis_text::Fault;

use super::beams::{MAX_BEAM_STEPS, MAX_BEAMS};
use super::timing::{MAX_PULSES, Pulses};
use crate::language::{Checked, Keys, Node, Value};

#[derive(Clone, Copy)]
enum Kind {
    Fixed,
    ByBeam,
    BySequence,
    RandomUniform,
}

const KINDS: [(&str, Kind); 4] = [
    ("fixed", Kind::Fixed),
    ("by_beam", Kind::ByBeam),
    ("by_sequence", Kind::BySequence),
    ("random_uniform", Kind::RandomUniform),
];

pub fn degrees(node: &Node) -> Result<f64, Fault> {
    node.number(-1e6..=1e6)
}

pub fn read(keys: &Keys, pulses: &Pulses, tx_beams: Checked<usize>) -> Checked<Option<PhaseCode>> {
    let angle = |node: &Node| {
        node.require(
            !matches!(node.value, Value::List(_)),
            "is a list, and the offsets must be a flat list of degrees",
        )?;
        degrees(node)
    };
    let row = |node: &Node| match &pulses.sequence {
        Ok(sequence) => node.one_each(sequence.len(), "pulse", angle),
        Err(_) => node.list(1..=MAX_PULSES, angle),
    };
    keys.optional("pulse_phase_offset", |node| {
        if !matches!(node.value, Value::Table(_)) {
            return row(node).map(PhaseCode::Fixed);
        }
        let fields = node.fields(&["kind", "degrees"])?;
        Ok(match fields.required("kind", |kind| kind.word(&KINDS))? {
            Kind::Fixed => PhaseCode::Fixed(fields.required("degrees", row)?),
            Kind::ByBeam => PhaseCode::ByBeam(fields.required("degrees", |rows| match tx_beams {
                Ok(count) => rows.one_each(count, "beam", row),
                Err(_) => rows.list(1..=MAX_BEAMS, row),
            })?),
            Kind::BySequence => {
                PhaseCode::BySequence(fields.required("degrees", |rows| rows.list(1..=MAX_BEAM_STEPS, row))?)
            }
            Kind::RandomUniform => {
                let ends =
                    fields.optional("degrees", |ends| ends.rising(2..=2, degrees))?.unwrap_or(vec![-180.0, 180.0]);
                PhaseCode::RandomUniform { low_deg: ends[0], high_deg: ends[1] }
            }
        })
    })
}
