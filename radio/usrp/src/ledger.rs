//! What the driver has asked for, and how far each piece of it has got. All times are the radios'.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use australis_protos::{MILLISECOND_NS, Tuning};
use australis_radio::{Capture, Damage, Notice, Waveform, Window};

use crate::coverage::Coverage;

/// Borealis found 2 ms too short.
const SHORTEST_LEAD_NS: i64 = 5 * MILLISECOND_NS;
const LONGEST_LEAD_NS: i64 = 80 * MILLISECOND_NS;
/// A lead that was lengthened is halved after this many sound sequences.
const SHORTEN_AFTER: u32 = 1000;
/// Bursts go to the radios at most this much earlier than they must, since they cannot be called back.
const QUEUE_NS: i64 = 100 * MILLISECOND_NS;
/// This near its time, a burst or a command cannot reach every radio.
pub const TRANSIT_NS: i64 = MILLISECOND_NS;

pub struct Burst {
    pub sequence: u64,
    pub span_ns: Range<i64>,
    pub waveform: Arc<Waveform>,
}

struct Sequence {
    id: u64,
    /// How many retunes come before it.
    retunes: u64,
    window: Option<Window>,
    unsettled_bursts: usize,
    /// The end of its last burst, until the transmitters' flags have been read.
    flags_due_ns: Option<i64>,
    flags: Option<Flags>,
    damage: Option<Damage>,
}

/// One bit for each main antenna.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub agc: u32,
    pub low_power: u32,
}

pub struct Ledger {
    /// The last one asked for.
    tuning: Tuning,
    tuned_at_ns: i64,
    retunes: VecDeque<(i64, Tuning)>,
    retunes_done: u64,
    sequences: VecDeque<Sequence>,
    next_id: u64,
    unsent: VecDeque<Burst>,
    booked_until_ns: i64,
    /// The end of the last burst that the radios were given.
    pub on_air_until_ns: i64,
    lead_ns: i64,
    sound_in_a_row: u32,
    /// Sequences whose bursts failed, since the last whose bursts did not.
    pub failed_in_a_row: u32,
}

impl Ledger {
    pub fn new(tuning: Tuning) -> Self {
        Self {
            tuning,
            tuned_at_ns: 0,
            retunes: VecDeque::new(),
            retunes_done: 0,
            sequences: VecDeque::new(),
            next_id: 0,
            unsent: VecDeque::new(),
            booked_until_ns: 0,
            on_air_until_ns: 0,
            lead_ns: SHORTEST_LEAD_NS,
            sound_in_a_row: 0,
            failed_in_a_row: 0,
        }
    }

    pub fn notice(&self) -> Notice {
        Notice { least_ns: self.lead_ns, most_ns: self.lead_ns + QUEUE_NS }
    }

    pub fn tune(&mut self, at_ns: i64, tuning: Tuning) {
        // Bursts were checked against the closed bands for the old centre, so they must be over first.
        (self.tuning, self.tuned_at_ns) = (tuning, at_ns.max(self.booked_until_ns));
        self.retunes.push_back((self.tuned_at_ns, tuning));
    }

    pub fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>) {
        let end_ns = start_ns + waveform.len as i64 * self.tuning.tx_sample_ns;
        let precedes_its_tuning = start_ns < self.tuned_at_ns;
        self.booked_until_ns = self.booked_until_ns.max(end_ns);
        let sequence = self.open_sequence();
        sequence.unsettled_bursts += 1;
        sequence.flags_due_ns = Some(end_ns);
        sequence.damage = sequence.damage.or(precedes_its_tuning.then_some(Damage::LateBurst));
        let sequence = sequence.id;
        self.unsent.push_back(Burst { sequence, span_ns: start_ns..end_ns, waveform: Arc::clone(waveform) });
    }

    pub fn listen(&mut self, window: Window) {
        self.open_sequence().window = Some(window);
    }

    fn open_sequence(&mut self) -> &mut Sequence {
        if self.sequences.back().is_none_or(|last| last.window.is_some()) {
            self.next_id += 1;
            self.sequences.push_back(Sequence {
                id: self.next_id,
                retunes: self.retunes_done + self.retunes.len() as u64,
                window: None,
                unsettled_bursts: 0,
                flags_due_ns: None,
                flags: None,
                damage: None,
            });
        }
        self.sequences.back_mut().expect("one was just added")
    }

    fn sequence(&mut self, id: u64) -> Option<&mut Sequence> {
        self.sequences.iter_mut().find(|sequence| sequence.id == id)
    }

    /// The next burst for the radios: one whose time is near, and whose tuning they have.
    pub fn take_burst(&mut self, now_ns: i64, is_receiving: bool) -> Option<Burst> {
        loop {
            let (id, ahead_ns) = self.unsent.front().map(|burst| (burst.sequence, burst.span_ns.start - now_ns))?;
            match self.sequence(id).filter(|sequence| sequence.damage.is_none()).map(|sequence| sequence.retunes) {
                None => {}
                Some(_) if ahead_ns < TRANSIT_NS => {
                    self.settle(id, Err(if is_receiving { Damage::LateBurst } else { Damage::Stall }));
                }
                Some(retunes) if is_receiving && retunes <= self.retunes_done && ahead_ns <= self.notice().most_ns => {
                    return self.unsent.pop_front().inspect(|burst| self.on_air_until_ns = burst.span_ns.end);
                }
                Some(_) => return None,
            }
            self.unsent.pop_front();
        }
    }

    pub fn settle(&mut self, id: u64, verdict: Result<(), Damage>) {
        if let Some(sequence) = self.sequence(id) {
            sequence.unsettled_bursts -= 1;
            sequence.damage = sequence.damage.or(verdict.err());
        }
    }

    pub fn next_retune(&self) -> Option<(i64, Tuning)> {
        self.retunes.front().copied()
    }

    pub fn retuned(&mut self) {
        self.retunes_done += u64::from(self.retunes.pop_front().is_some());
    }

    /// The next sequence whose transmitters' flags are to be read, and the end of its last burst.
    pub fn next_flags(&self) -> Option<(u64, i64)> {
        let mut sound = self.sequences.iter().filter(|sequence| sequence.damage.is_none() && sequence.window.is_some());
        sound.find_map(|sequence| Some((sequence.id, sequence.flags_due_ns?)))
    }

    pub fn note_flags(&mut self, id: u64, flags: Flags) {
        if let Some(sequence) = self.sequence(id) {
            (sequence.flags_due_ns, sequence.flags) = (None, Some(flags));
        }
    }

    /// For streams that restart with the next retune: gives up the sequences before it.
    pub fn restart_at_retune(&mut self) {
        self.retuned();
        for sequence in self.sequences.iter_mut().filter(|sequence| sequence.retunes < self.retunes_done) {
            sequence.damage.get_or_insert(Damage::Stall);
        }
    }

    pub fn spoil_all(&mut self, damage: Damage) {
        for sequence in &mut self.sequences {
            sequence.damage.get_or_insert(damage);
        }
        self.unsent.clear();
    }

    /// Gives up every sequence and retune, and gives the tuning with which to start afresh.
    pub fn abandon(&mut self, damage: Damage) -> Tuning {
        self.spoil_all(damage);
        self.retunes_done += self.retunes.drain(..).count() as u64;
        (self.tuned_at_ns, self.booked_until_ns) = (0, 0);
        self.tuning
    }

    pub fn collect(&mut self, coverage: Option<&Coverage>) -> Option<Capture> {
        let oldest = self.sequences.front()?;
        let window = oldest.window?;
        let is_done =
            oldest.retunes <= self.retunes_done && oldest.unsettled_bursts == 0 && oldest.flags_due_ns.is_none();
        let ring_index = match oldest.damage {
            Some(damage) => Err(damage),
            None => coverage.filter(|_| is_done)?.find(window)?,
        };
        let flags = self.sequences.pop_front()?.flags;
        self.adapt(ring_index.err(), flags.is_some());
        let Flags { agc, low_power } = flags.unwrap_or_default();
        Some(Capture { ring_index, agc_status_word: agc, lp_status_word: low_power })
    }

    fn adapt(&mut self, damage: Option<Damage>, transmitted: bool) {
        match damage {
            Some(Damage::LateBurst | Damage::BrokenBurst) => self.failed_in_a_row += 1,
            None if transmitted => self.failed_in_a_row = 0,
            _ => {}
        }
        self.sound_in_a_row += u32::from(damage.is_none());
        if damage == Some(Damage::LateBurst) {
            (self.lead_ns, self.sound_in_a_row) = ((2 * self.lead_ns).min(LONGEST_LEAD_NS), 0);
        } else if self.sound_in_a_row == SHORTEN_AFTER {
            (self.lead_ns, self.sound_in_a_row) = ((self.lead_ns / 2).max(SHORTEST_LEAD_NS), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: i64 = MILLISECOND_NS;
    const TUNING: Tuning = Tuning { tx_centre_hz: 12e6, rx_centre_hz: 12e6, tx_sample_ns: 1000, rx_sample_ns: 1000 };

    /// A sequence with one burst of 1 ms.
    fn book(ledger: &mut Ledger, start_ms: i64) {
        ledger.transmit(start_ms * MS, &Arc::new(Waveform { len: 1000, samples: Vec::new() }));
        ledger.listen(Window { start_ns: start_ms * MS, samples: 1000 });
    }

    #[test]
    fn a_burst_waits_for_its_time_its_tuning_and_the_receivers() {
        let mut ledger = Ledger::new(TUNING);
        ledger.tune(495 * MS, TUNING);
        book(&mut ledger, 500);
        assert!(ledger.take_burst(450 * MS, true).is_none());
        ledger.retuned();
        assert!(ledger.take_burst(300 * MS, true).is_none() && ledger.take_burst(450 * MS, false).is_none());
        assert_eq!(ledger.take_burst(450 * MS, true).unwrap().span_ns, 500 * MS..501 * MS);
    }

    #[test]
    fn no_burst_goes_out_on_the_wrong_side_of_a_retune() {
        let mut ledger = Ledger::new(TUNING);
        book(&mut ledger, 50);
        ledger.tune(20 * MS, TUNING);
        book(&mut ledger, 30);
        assert_eq!(ledger.next_retune(), Some((51 * MS, TUNING)));
        ledger.retuned();
        assert_eq!(ledger.take_burst(0, true).unwrap().span_ns.start, 50 * MS);
        assert!(ledger.take_burst(0, true).is_none());
    }

    #[test]
    fn lateness_lengthens_the_lead_and_calm_shortens_it() {
        let mut ledger = Ledger::new(TUNING);
        for lead_ms in [10, 20, 40, 80, 80] {
            book(&mut ledger, 50);
            assert!(ledger.take_burst(50 * MS, true).is_none());
            assert_eq!(ledger.collect(None).unwrap().ring_index, Err(Damage::LateBurst));
            assert_eq!(ledger.notice().least_ns, lead_ms * MS);
        }
        (0..SHORTEN_AFTER).for_each(|_| ledger.adapt(None, true));
        assert_eq!((ledger.notice().least_ns, ledger.failed_in_a_row), (40 * MS, 0));
    }
}
