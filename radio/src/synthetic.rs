//! What the simulator and the replay radio share: a clock, a queue of windows, and the scene's faults.
//!
//! Samples are made only inside receive windows, which are packed into the ring one after another.

use std::collections::VecDeque;
use std::sync::Arc;

use australis_protos::{MILLISECOND_NS, Tuning};

use crate::faults::Faults;
use crate::{Capture, Damage, Health, Iq16, Notice, Radio, RadioError, RxRing, Waveform, Window};

/// A host that falls this far behind loses the window, as it would a real rack's.
const MOST_BEHIND_NS: i64 = 3000 * MILLISECOND_NS;

/// Where the samples come from.
pub trait Source {
    /// Takes note of a burst. The radios in `health.unusable` stay silent.
    fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>, tuning: &Tuning, health: &Health);

    /// Lets go of what only a lost window, or one before it, would have held.
    fn skip(&mut self, _window: Window) {}

    /// Fills a window of every channel. A window that wraps round the ring has two parts.
    fn receive(
        &mut self,
        window: Window,
        tuning: &Tuning,
        health: &Health,
        channels: Vec<[&mut [Iq16]; 2]>,
    ) -> Result<(), RadioError>;
}

/// Reads the host's time. Without one the radio runs on a virtual clock.
pub type HostClock = fn() -> i64;

struct Outstanding {
    window: Window,
    tuning: Tuning,
    late: bool,
}

/// A radio that is all software.
pub struct Synthetic<S> {
    source: S,
    ring: RxRing,
    host_clock: Option<HostClock>,
    faults: Faults,
    tuning: Tuning,
    late: bool,
    outstanding: VecDeque<Outstanding>,
}

impl<S: Source> Synthetic<S> {
    pub fn new(source: S, ring: RxRing, host_clock: Option<HostClock>, faults: Faults) -> Self {
        Self { source, ring, host_clock, faults, tuning: Tuning::default(), late: false, outstanding: VecDeque::new() }
    }
}

impl<S: Source> Radio for Synthetic<S> {
    fn ahead_of_host_ns(&self) -> Option<i64> {
        self.host_clock.map(|_| 0)
    }

    fn notice(&self) -> Notice {
        Notice { least_ns: MILLISECOND_NS, most_ns: 1000 * MILLISECOND_NS }
    }

    fn tune(&mut self, _at_ns: i64, tuning: Tuning) -> Result<(), RadioError> {
        self.tuning = tuning;
        Ok(())
    }

    fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>) -> Result<(), RadioError> {
        self.late |= self.host_clock.is_some_and(|now_ns| now_ns() > start_ns);
        self.source.transmit(start_ns, waveform, &self.tuning, &self.faults.health(start_ns));
        Ok(())
    }

    fn listen(&mut self, window: Window) -> Result<(), RadioError> {
        self.outstanding.push_back(Outstanding { window, tuning: self.tuning, late: std::mem::take(&mut self.late) });
        Ok(())
    }

    fn collect(&mut self) -> Result<Option<Capture>, RadioError> {
        let now_ns = self.host_clock.map_or(i64::MAX, |now_ns| now_ns());
        let end_ns = |next: &Outstanding| next.window.end_ns(next.tuning.rx_sample_ns);
        let Some(next) = self.outstanding.pop_front_if(|next| end_ns(next) <= now_ns) else { return Ok(None) };

        let damage = self.faults.damage(next.window.start_ns..end_ns(&next));
        let is_stale = self.host_clock.is_some() && now_ns - end_ns(&next) > MOST_BEHIND_NS;
        if let Some(damage) = damage.or(next.late.then_some(Damage::LateBurst)).or(is_stale.then_some(Damage::Overflow))
        {
            self.source.skip(next.window);
            return Ok(Some(Err(damage).into()));
        }
        let index = self.ring.claimed();
        let channels = self.ring.window(index, next.window.samples)?.collect();
        self.source.receive(next.window, &next.tuning, &self.faults.health(end_ns(&next)), channels)?;
        Ok(Some(Ok(index).into()))
    }

    fn health(&mut self, virtual_ns: i64) -> Health {
        self.faults.health(self.host_clock.map_or(virtual_ns, |now_ns| now_ns()))
    }
}

#[cfg(test)]
mod tests {
    use australis_protos::SECOND_NS;
    use australis_ring::Segment;

    use super::*;
    use crate::scene::Scene;
    use crate::testing::TUNING;

    #[test]
    fn a_window_that_the_host_reaches_too_late_is_lost() {
        let segment = Segment::create::<Iq16>("test", 20, 4096).unwrap();
        let simulator = crate::Simulator::new(&australis_site::Site::demo(), &Scene::default(), 0);
        let ring = RxRing::open(&segment.path()).unwrap();
        let mut radio = Synthetic::new(simulator, ring, Some(|| 20 * SECOND_NS), Faults::default());
        radio.tune(0, TUNING).unwrap();
        for (start_s, expected) in [(1, Err(Damage::Overflow)), (19, Ok(0))] {
            radio.listen(Window { start_ns: start_s * SECOND_NS, samples: 100 }).unwrap();
            assert_eq!(radio.collect().unwrap().unwrap().ring_index, expected);
        }
    }
}
