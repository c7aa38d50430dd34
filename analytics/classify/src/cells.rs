//! The occupied cells of scan, gate and beam, sorted so that neighbours are found without a tree.
//!
//! Echoes that share a cell share their neighbours and so their label, which keeps the work linear however many
//! times a beam is sounded in a scan.

use std::ops::{Range, RangeInclusive};

use crate::{Echo, Labels};

#[derive(Clone, Copy)]
pub struct Cell {
    pub scan: u32,
    pub gate: u16,
    pub beam: u16,
    pub echoes: usize,
}

pub struct Cells {
    pub cells: Vec<Cell>,
    /// The cell of each echo.
    pub of_echo: Vec<usize>,
    /// The scans that have echoes, and where their cells are.
    scans: Vec<(u32, Range<usize>)>,
}

impl Cells {
    pub fn new(echoes: &[Echo]) -> Self {
        let key = |echo: &Echo| u64::from(echo.scan) << 32 | u64::from(echo.gate) << 16 | u64::from(echo.beam);
        let mut order: Vec<(u64, usize)> = echoes.iter().map(key).zip(0..).collect();
        order.sort_unstable();

        let mut this = Self { cells: Vec::new(), of_echo: vec![0; echoes.len()], scans: Vec::new() };
        for alike in order.chunk_by(|a, b| a.0 == b.0) {
            let (Echo { scan, gate, beam, .. }, index) = (echoes[alike[0].1], this.cells.len());
            this.cells.push(Cell { scan, gate, beam, echoes: alike.len() });
            alike.iter().for_each(|&(_, echo)| this.of_echo[echo] = index);
            match this.scans.last_mut() {
                Some((last, range)) if *last == scan => range.end += 1,
                _ => this.scans.push((scan, index..index + 1)),
            }
        }
        this
    }

    /// Appends to `found` the cells near `centre`. For each offset in scans and gates within the reach, `beams` says
    /// which beams count, if any.
    pub fn near(
        &self,
        centre: Cell,
        (scan_reach, gate_reach): (u32, u16),
        beams: impl Fn(u32, u16) -> Option<RangeInclusive<u16>>,
        found: &mut Vec<usize>,
    ) {
        let (scans, gates) = (around_scan(centre.scan, scan_reach), around(centre.gate, gate_reach));
        let first = self.scans.partition_point(|(scan, _)| scan < scans.start());
        for (scan, range) in self.scans[first..].iter().take_while(|(scan, _)| scan <= scans.end()) {
            for gate in gates.clone() {
                let Some(beams) = beams(*scan, gate) else { continue };
                let cells = &self.cells[range.clone()];
                let start = cells.partition_point(|cell| (cell.gate, cell.beam) < (gate, *beams.start()));
                let count = cells[start..].iter().take_while(|cell| (cell.gate, cell.beam) <= (gate, *beams.end()));
                found.extend((range.start + start..).take(count.count()));
            }
        }
    }

    /// Each echo's label, from its cell's.
    pub fn spread(&self, label: impl Fn(usize) -> Option<u32>) -> Labels {
        self.of_echo.iter().map(|&cell| label(cell)).collect()
    }
}

pub fn around(centre: u16, reach: u16) -> RangeInclusive<u16> {
    centre.saturating_sub(reach)..=centre.saturating_add(reach)
}

pub fn around_scan(centre: u32, reach: u32) -> RangeInclusive<u32> {
    centre.saturating_sub(reach)..=centre.saturating_add(reach)
}
