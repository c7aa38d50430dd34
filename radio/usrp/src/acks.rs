//! Matches what the radios report with the bursts that they were sent. A report names no burst, only a time.

use std::ops::Range;

use australis_protos::MILLISECOND_NS;
use australis_radio::Damage;

use crate::uhd::{Event, EventKind};

const ACK_WITHIN_NS: i64 = 250 * MILLISECOND_NS;

/// A sequence, and what became of one of its bursts.
pub type Verdict = (u64, Result<(), Damage>);

struct Sent {
    sequence: u64,
    span_ns: Range<i64>,
    /// A bit for each channel. Their order does not matter, which is as well: an N200 reports its radio's number.
    acknowledged: u128,
}

pub struct Acks {
    channels: u32,
    /// In order of time.
    awaited: Vec<Sent>,
}

impl Acks {
    pub fn new(channels: usize) -> Self {
        Self { channels: channels as u32, awaited: Vec::new() }
    }

    pub fn is_idle(&self) -> bool {
        self.awaited.is_empty()
    }

    pub fn expect(&mut self, sequence: u64, span_ns: Range<i64>) {
        self.awaited.push(Sent { sequence, span_ns, acknowledged: 0 });
    }

    pub fn hear(&mut self, event: Event, now_ns: i64) -> Vec<Verdict> {
        let time_ns = event.time_ns.unwrap_or(now_ns);
        let begun = self.awaited.partition_point(|sent| sent.span_ns.start < time_ns);
        // An error may be about any burst that has begun. One that it was about and that is missed here will still
        // lack its acknowledgement.
        let mut fail = |damage| self.awaited.drain(..begun).map(|sent| (sent.sequence, Err(damage))).collect();
        match (event.kind, begun.checked_sub(1)) {
            (EventKind::Late, _) => fail(Damage::LateBurst),
            (EventKind::Broken, _) => fail(Damage::BrokenBurst),
            (EventKind::Ack, Some(last)) if time_ns <= self.awaited[last].span_ns.end + MILLISECOND_NS => {
                self.awaited[last].acknowledged |= 1 << (event.channel % 128);
                let is_whole = self.awaited[last].acknowledged.count_ones() == self.channels;
                is_whole.then(|| (self.awaited.remove(last).sequence, Ok(()))).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Gives up on bursts that ended long ago. Call it only when no report is waiting.
    pub fn expire(&mut self, now_ns: i64) -> Vec<Verdict> {
        let overdue = self.awaited.partition_point(|sent| sent.span_ns.end + ACK_WITHIN_NS < now_ns);
        self.awaited.drain(..overdue).map(|sent| (sent.sequence, Err(Damage::BrokenBurst))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_burst_needs_its_own_acknowledgement_from_every_channel() {
        let mut acks = Acks::new(2);
        (1..=4).for_each(|number| {
            acks.expect(number as u64, number * 10 * MILLISECOND_NS..(number * 10 + 1) * MILLISECOND_NS)
        });
        let mut hear =
            |kind, channel, ms: i64| acks.hear(Event { kind, channel, time_ns: Some(ms * MILLISECOND_NS) }, 0);
        for (channel, ms) in [(0, 11), (0, 11), (5, 21), (1, 15)] {
            assert_eq!(hear(EventKind::Ack, channel, ms), []);
        }
        assert_eq!(hear(EventKind::Ack, 0, 21), [(2, Ok(()))]);
        assert_eq!(hear(EventKind::Late, 1, 33), [(1, Err(Damage::LateBurst)), (3, Err(Damage::LateBurst))]);
        assert_eq!(acks.expire(41 * MILLISECOND_NS + ACK_WITHIN_NS), []);
        assert_eq!(acks.expire(42 * MILLISECOND_NS + ACK_WITHIN_NS), [(4, Err(Damage::BrokenBurst))]);
    }
}
