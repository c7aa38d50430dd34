//! DBSCAN in beam, gate and scan, with the labels that scikit-learn gives.

use crate::cells::{Cell, Cells, around};
use crate::{Dbscan, Echo, Labels};

/// Clusters are numbered from 0 in the order of their first core point, and the first to reach a border point keeps it.
pub fn label(echoes: &[Echo], settings: &Dbscan) -> Labels {
    let cells = Cells::new(echoes);
    let mut labels = vec![None; cells.cells.len()];
    let mut examined = vec![false; cells.cells.len()];
    let (mut waiting, mut near, mut cluster) = (Vec::new(), Vec::new(), 0);

    for &first in &cells.of_echo {
        waiting.push(first);
        let mut grew = false;
        while let Some(cell) = waiting.pop() {
            if std::mem::replace(&mut examined[cell], true) {
                continue;
            }
            neighbours(&cells, cells.cells[cell], settings, &mut near);
            if near.iter().map(|&other| cells.cells[other].echoes).sum::<usize>() < settings.min_points {
                continue;
            }
            grew = true;
            for &other in &near {
                if labels[other].is_none() {
                    labels[other] = Some(cluster);
                    waiting.push(other);
                }
            }
        }
        cluster += u32::from(grew);
    }
    cells.spread(|cell| labels[cell])
}

fn neighbours(cells: &Cells, centre: Cell, settings: &Dbscan, near: &mut Vec<usize>) {
    // Scaling before subtracting, as the published program does, decides which pairs at exactly the reach are in it.
    let squared = |a: f64, b: f64, reach: f64| (a / reach - b / reach).powi(2);
    let in_beams = |beam: u16| squared(beam.into(), centre.beam.into(), settings.beam_reach);
    let in_gates = |gate: u16| squared(gate.into(), centre.gate.into(), settings.gate_reach);
    let in_scans = |scan: u32| squared(scan.into(), centre.scan.into(), settings.scan_reach);

    let beams = |scan, gate| {
        let (along, apart) = (in_gates(gate), in_scans(scan));
        if along + apart > 1.0 {
            return None;
        }
        let in_reach = |beam: &u16| in_beams(*beam) + along + apart <= 1.0;
        let mut beams = around(centre.beam, settings.beam_reach as u16);
        Some(beams.clone().find(in_reach)?..=beams.rfind(in_reach)?)
    };
    near.clear();
    cells.near(centre, (settings.scan_reach as u32, settings.gate_reach as u16), beams, near);
}
