//! Bursts copied out of the transmit ring and checked, each once however often it is sent.

use std::sync::Arc;

use australis_protos::{Burst, Tone, Tuning};
use australis_ring::Reader;
use australis_site::Site;
use num_complex::Complex32;

use crate::Waveform;
use crate::guard::{self, Refusal};

/// More than the sequences of one period have between them.
const MOST_KEPT: usize = 256;

#[derive(Clone)]
pub struct Checked {
    pub waveform: Arc<Waveform>,
    pub radiating_ns: i64,
}

struct Kept {
    ring_index: u64,
    tones: Vec<Tone>,
    tuning: Tuning,
    checked: Checked,
}

pub struct Waveforms {
    ring: Reader<Complex32>,
    channels: usize,
    kept: Vec<Kept>,
}

impl Waveforms {
    pub fn new(ring: Reader<Complex32>, channels: usize) -> Self {
        Self { ring, channels, kept: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.kept.clear();
    }

    pub fn fetch(&mut self, site: &Site, burst: &Burst, tuning: &Tuning) -> Result<Checked, Refusal> {
        let len = burst.samples as usize;
        let same = |kept: &&Kept| {
            (kept.ring_index, kept.checked.waveform.len, &kept.tones, &kept.tuning)
                == (burst.ring_index, len, &burst.tones, tuning)
        };
        if let Some(kept) = self.kept.iter().find(same) {
            return Ok(kept.checked.clone());
        }
        if len == 0 || self.channels == 0 {
            return Err(Refusal::Malformed("a burst has no samples"));
        }
        // The copy is what is checked and sent, so nothing written to the ring later can reach the air.
        let waveform = Waveform { len, samples: self.ring.get(burst.ring_index, len * self.channels)?.to_vec() };
        self.ring.check(burst.ring_index)?;
        let radiating_ns = guard::check_waveform(site, &waveform, &burst.tones, tuning)?;
        let checked = Checked { waveform: Arc::new(waveform), radiating_ns };

        let oldest_reused = burst.ring_index.saturating_sub(self.ring.capacity() as u64 / 4);
        self.kept.retain(|kept| kept.ring_index >= oldest_reused);
        self.kept.drain(..self.kept.len().saturating_sub(MOST_KEPT));
        let (ring_index, tones) = (burst.ring_index, burst.tones.clone());
        self.kept.push(Kept { ring_index, tones, tuning: *tuning, checked: checked.clone() });
        Ok(checked)
    }
}
