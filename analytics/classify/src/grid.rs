//! Grid-based DBSCAN, after Kellner et al. (2012): the reach is a distance, so it spans fewer beams further out.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::cells::{Cell, Cells, around, around_scan};
use crate::{Echo, Error, Grid, Labels};

/// The reach across the beams is one gate's length over this.
const ASPECT: f64 = 0.2;
const STANDARD_BEAMS: u16 = 16;
const STANDARD_FIRST_RANGE_KM: f64 = 180.0;
const STANDARD_GATE_KM: f64 = 45.0;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Noise,
    In(u32),
}

/// Clusters are numbered from 1. Reach is not mutual, so the labels depend on the order of the echoes.
pub fn label(echoes: &[Echo], settings: &Grid) -> Result<Labels, Error> {
    let field = Field::new(echoes, settings)?;
    let mut states = vec![State::Unseen; field.cells.cells.len()];
    let (mut waiting, mut near, mut cluster) = (VecDeque::new(), Vec::new(), 0);

    for &first in &field.cells.of_echo {
        if states[first] != State::Unseen {
            continue;
        }
        if !field.is_core(first, &mut near) {
            states[first] = State::Noise;
            continue;
        }
        cluster += 1;
        // The first core point alone takes neighbours from earlier clusters.
        near.iter().for_each(|&cell| states[cell] = State::In(cluster));
        waiting.extend(&near);
        while let Some(cell) = waiting.pop_front() {
            if !field.is_core(cell, &mut near) {
                continue;
            }
            for &other in &near {
                match states[other] {
                    State::Unseen => waiting.push_back(other),
                    State::Noise => {}
                    State::In(_) => continue,
                }
                states[other] = State::In(cluster);
            }
        }
    }
    Ok(field.cells.spread(|cell| if let State::In(cluster) = states[cell] { Some(cluster) } else { None }))
}

struct Field {
    cells: Cells,
    scans: RangeInclusive<u32>,
    last_beam: u16,
    /// For each gate, the reach in whole beams.
    beam_reach: Vec<u16>,
    min_fill: f64,
}

impl Field {
    fn new(echoes: &[Echo], settings: &Grid) -> Result<Self, Error> {
        let last = |what, number: Option<u16>, count: Option<u16>, least: u16| match (number, count) {
            (Some(number), Some(count)) if number >= count => {
                Err(Error::OutsideGrid { what, number, count: count.into() })
            }
            (_, Some(count)) => Ok(count.saturating_sub(1)),
            (number, None) => Ok(number.unwrap_or(0).max(least - 1)),
        };
        let last_beam = last("beam", echoes.iter().map(|echo| echo.beam).max(), settings.beams, STANDARD_BEAMS)?;
        let last_gate = last("gate", echoes.iter().map(|echo| echo.gate).max(), settings.gates, 1)?;

        let first_range_km = settings.first_range_km.unwrap_or(STANDARD_FIRST_RANGE_KM);
        let gate_km = settings.gate_km.unwrap_or(STANDARD_GATE_KM);
        let reach = |gate: u16| {
            let range_gates = (first_range_km + f64::from(gate) * gate_km) / gate_km;
            (1.0 / (ASPECT * range_gates * settings.beam_sep_deg.to_radians().sin())) as u16
        };
        let cells = Cells::new(echoes);
        let scan_of = |cell: Option<&Cell>| cell.map_or(0, |cell| cell.scan);
        Ok(Self {
            scans: scan_of(cells.cells.first())..=scan_of(cells.cells.last()),
            cells,
            last_beam,
            beam_reach: (0..=last_gate).map(reach).collect(),
            min_fill: settings.min_fill,
        })
    }

    /// Leaves the occupied cells in reach in `near`.
    fn is_core(&self, cell: usize, near: &mut Vec<usize>) -> bool {
        let centre = self.cells.cells[cell];
        // The ellipse is one gate long, so it only touches the next gates, in its own beam.
        let across = around(centre.beam, self.beam_reach[usize::from(centre.gate)]);
        let beams = |_, gate| Some(if gate == centre.gate { across.clone() } else { centre.beam..=centre.beam });
        near.clear();
        self.cells.near(centre, (1, 1), beams, near);

        let next_gates =
            usize::from(centre.gate > 0) + usize::from(usize::from(centre.gate) + 1 < self.beam_reach.len());
        let in_scan = usize::from(self.last_beam.min(*across.end()) - across.start()) + 1 + next_gates;
        let scans = around_scan(centre.scan, 1).filter(|scan| self.scans.contains(scan)).count();
        near.len() as f64 >= (in_scan * scans) as f64 * self.min_fill
    }
}
