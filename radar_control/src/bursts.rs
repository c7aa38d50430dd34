//! Puts a sequence's bursts in the transmit ring, once for as long as they stay the same.

use australis_protos::{Burst, MICROSECOND_NS, PhaseCode};
use australis_ring::{RingError, Writer};
use num_complex::Complex32;

use crate::waveform::{Firing, Transmitters};

pub struct BurstStore {
    ring: Writer<Complex32>,
    transmitters: Transmitters,
}

/// The bursts of one kind of sequence in one period, timed from its time zero.
#[derive(Debug, Clone)]
pub struct Stored {
    phase_codes: Vec<PhaseCode>,
    bursts: Vec<Burst>,
}

impl BurstStore {
    pub fn new(ring: Writer<Complex32>, transmitters: Transmitters) -> Self {
        Self { ring, transmitters }
    }

    /// The bursts of a firing at `start_ns`. `last` holds those of the same sequence's last firing in this period.
    pub fn bursts(
        &mut self,
        firing: Firing,
        start_ns: i64,
        last: &mut Option<Stored>,
    ) -> Result<Vec<Burst>, RingError> {
        let stored = match last.take().filter(|last| last.phase_codes == firing.phase_codes && self.is_fresh(last)) {
            Some(stored) => stored,
            None => self.write(firing)?,
        };
        let timed = |burst: &Burst| Burst { start_ns: start_ns + burst.start_ns, ..burst.clone() };
        Ok(last.insert(stored).bursts.iter().map(timed).collect())
    }

    /// Whether the samples will outlast the sequences that may be written before the driver reads them.
    fn is_fresh(&self, stored: &Stored) -> bool {
        let age = stored.bursts.first().map_or(0, |burst| self.ring.claimed() - burst.ring_index);
        age <= self.ring.capacity() as u64 / 4
    }

    fn write(&mut self, firing: Firing) -> Result<Stored, RingError> {
        let mut bursts = Vec::new();
        for burst in &firing.sequence.bursts {
            let samples = firing.burst_samples(burst);
            let (ring_index, place) = self.ring.reserve(samples * self.transmitters.antennas.len())?;
            firing.write_burst(burst, &self.transmitters, place);
            bursts.push(Burst {
                start_ns: burst.start_us as i64 * MICROSECOND_NS,
                ring_index,
                samples: samples as u32,
                tones: burst.parts.iter().map(|pulse| firing.tone(burst, pulse)).collect(),
            });
        }
        Ok(Stored { phase_codes: firing.phase_codes.to_vec(), bursts })
    }
}
