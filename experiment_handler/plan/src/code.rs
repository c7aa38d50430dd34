//! Phase codes: the offset that is added to each pulse's carrier.

use serde::{Deserialize, Serialize};

/// A slice's `pulse_phase_offset`. Each list has one angle in degrees for each pulse.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum PhaseCode {
    Fixed(Vec<f64>),
    /// One list for each transmit beam.
    ByBeam(Vec<Vec<f64>>),
    /// Lists that successive sequences use in turn.
    BySequence(Vec<Vec<f64>>),
    /// Drawn anew for each pulse of each sequence.
    RandomUniform {
        low_deg: f64,
        high_deg: f64,
    },
}

impl PhaseCode {
    pub(crate) fn offsets_deg(
        &self,
        pulses: usize,
        tx_beam: usize,
        sequence_count: u64,
        mut random: impl FnMut() -> f64,
    ) -> Vec<f64> {
        match self {
            Self::Fixed(degrees) => degrees.clone(),
            Self::ByBeam(rows) => rows[tx_beam].clone(),
            Self::BySequence(rows) => rows[(sequence_count % rows.len() as u64) as usize].clone(),
            Self::RandomUniform { low_deg, high_deg } => {
                (0..pulses).map(|_| low_deg + (high_deg - low_deg) * random()).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_picks_its_own_row() {
        let rows = vec![vec![0.0, 90.0], vec![180.0, 270.0]];
        let offsets = |code: PhaseCode, beam, count| code.offsets_deg(2, beam, count, || 0.25);
        assert_eq!(offsets(PhaseCode::ByBeam(rows.clone()), 1, 0), rows[1]);
        assert_eq!(offsets(PhaseCode::BySequence(rows.clone()), 1, 4), rows[0]);
        assert_eq!(offsets(PhaseCode::RandomUniform { low_deg: -180.0, high_deg: 180.0 }, 0, 0), [-90.0; 2]);
    }
}
