//! The state machine that turns a programme of experiments into periods and sequences, a little ahead of their time.

use std::collections::VecDeque;

use australis_plan::{Plan, Turn, Window};
use australis_protos::{
    Body, End, MICROSECOND_NS, MILLISECOND_NS, PeriodClose, PeriodOpen, Programme, Run, SECOND_NS, Sequence, Spectra,
    Tuning,
};
use australis_ring::Writer;
use num_complex::Complex32;

use crate::bursts::{BurstStore, Stored};
use crate::pacing::{self, Limit, Placed};
use crate::running::Running;
use crate::waveform::{Firing, Transmitters};
use crate::{ControlError, decode_plan};

/// Sequences are queued this far ahead, so that the host can stall for most of it and no pulse is late.
/// It is also the longest that pulses go on after an order to stop.
const QUEUE_AHEAD_NS: i64 = 400 * MILLISECOND_NS;
/// On the virtual clock, sequences that may be under way. Every ring holds this many of the largest.
const UNDER_WAY: usize = 3;
/// On the virtual clock, the time that a search takes to be answered.
const SEARCH_ANSWER_NS: i64 = 50 * MILLISECOND_NS;
const SEARCH_PATIENCE_NS: i64 = SECOND_NS;
/// A refused experiment is tried again this often, since another program may have been using the GPU's memory.
const RETRY_REFUSED_NS: i64 = 60 * SECOND_NS;

#[derive(Debug, Clone)]
pub struct Settings {
    pub transmitters: Transmitters,
    /// The idle time between two sequences.
    pub gap_ns: i64,
    /// How long a signal takes through the radio, out and back in.
    pub loopback_delay_ns: i64,
    /// The start of the run, from which continuous I/Q counts its phase.
    pub origin_ns: i64,
    pub end_ns: i64,
    /// The first id of periods and of sequences. It is above all those of an earlier controller in the same run.
    pub first_id: u64,
    /// The experiment that an earlier controller had on the air, and since when. Its timetable goes on.
    pub resumes: Option<(String, i64)>,
}

#[derive(Debug, Clone, Copy)]
pub enum Now {
    /// The radio's time, and the notice that it needs of a sequence.
    Real { now_ns: i64, lead_ns: i64 },
    /// Time is wherever the last sequence ended.
    Virtual,
}

impl Now {
    fn earliest_ns(self) -> i64 {
        match self {
            Self::Real { now_ns, lead_ns } => now_ns + lead_ns,
            Self::Virtual => i64::MIN,
        }
    }

    /// Whether it is time to commit to what happens at `time_ns`.
    fn is_near(self, time_ns: i64) -> bool {
        match self {
            Self::Real { now_ns, lead_ns } => time_ns <= now_ns + QUEUE_AHEAD_NS.max(2 * lead_ns),
            Self::Virtual => time_ns < i64::MAX,
        }
    }
}

/// The averaging period whose sequences are being queued.
struct Open {
    turn: Turn,
    message: PeriodOpen,
    /// Whether the chain has had `message` as it now stands.
    announced: bool,
    /// Whether it has had any. A period that came too late for a single sequence is never mentioned.
    begun: bool,
    limit: Limit,
    step: Step,
    sent: u32,
    expected: u32,
    end_ns: i64,
    bursts: Vec<Option<Stored>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Search,
    AwaitSpectra { sequence_id: u64, start_ns: i64 },
    Settle,
    Send,
}

pub struct Controller {
    settings: Settings,
    store: BurstStore,
    programme: Programme,
    running: Option<Running>,
    open: Option<Open>,
    /// The earliest start of the next sequence.
    free_ns: i64,
    /// The tuning of the last sequence, and when that ended.
    tuned: Option<(Tuning, i64)>,
    next_id: u64,
    unacknowledged: VecDeque<u64>,
    longest_delay_ns: i64,
    finished: bool,
    outgoing: Vec<Body>,
}

impl Controller {
    /// A controller that sends nothing before `free_ns`.
    pub fn new(settings: Settings, tx_ring: Writer<Complex32>, free_ns: i64) -> Self {
        Self {
            store: BurstStore::new(tx_ring, settings.transmitters.clone()),
            programme: Programme { known_until_ns: i64::MIN, ..Programme::default() },
            running: None,
            open: None,
            free_ns,
            tuned: None,
            next_id: settings.first_id,
            unacknowledged: VecDeque::new(),
            longest_delay_ns: 0,
            finished: false,
            outgoing: Vec::new(),
            settings,
        }
    }

    /// The messages for the driver since the last call.
    pub fn take_messages(&mut self) -> Vec<Body> {
        std::mem::take(&mut self.outgoing)
    }

    /// The longest that a sequence has been put off, since the last call, because the controller ran too late.
    pub fn take_delay_ns(&mut self) -> i64 {
        std::mem::take(&mut self.longest_delay_ns)
    }

    /// The experiment on the air, and when it came on.
    pub fn experiment(&self) -> Option<(&Run, &Plan, i64)> {
        self.running.as_ref().map(|running| (&running.run, &running.plan, running.since_ns))
    }

    /// The time up to which all is decided. It is the time itself on the virtual clock.
    pub fn decided_ns(&self) -> i64 {
        self.free_ns
    }

    pub fn programme_id(&self) -> u64 {
        self.programme.id
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Whether the run has reached its duration.
    pub fn is_over(&self, now: Now) -> bool {
        match now {
            Now::Real { now_ns, .. } => now_ns >= self.settings.end_ns,
            Now::Virtual => self.open.is_none() && self.free_ns >= self.settings.end_ns,
        }
    }

    /// Follows another programme from the next averaging period.
    pub fn follow(&mut self, programme: Programme) {
        self.programme = programme;
    }

    /// Keeps clear of sequences that an earlier controller queued.
    pub fn keep_clear_of(&mut self, busy_until_ns: i64) {
        if self.tuned.is_none() {
            self.free_ns = self.free_ns.max(busy_until_ns.saturating_add(self.settings.gap_ns));
        }
    }

    pub fn acknowledge(&mut self, sequence_id: u64) {
        self.unacknowledged.retain(|&id| id > sequence_id);
    }

    pub fn hear(&mut self, spectra: Spectra) {
        let (Some(open), Some(running)) = (&mut self.open, &mut self.running) else { return };
        if let Step::AwaitSpectra { sequence_id, start_ns } = open.step
            && sequence_id == spectra.sequence_id
        {
            running.searches.heard(&running.plan, &open.turn, start_ns, spectra.searches);
            open.step = Step::Settle;
        }
    }

    /// A stage of the chain has restarted: it needs the period again, and what it held will never be answered.
    pub fn rejoin(&mut self) {
        self.unacknowledged.clear();
        if let Some(open) = &mut self.open {
            open.announced = false;
            if matches!(open.step, Step::AwaitSpectra { .. }) {
                open.step = Step::Settle;
            }
        }
    }

    /// Takes an experiment off the air for a while, because its echoes would be thrown away. Another may come on at once.
    pub fn refuse(&mut self, run: &Run) {
        if let Some(running) = self.running.as_mut().filter(|running| running.run == *run) {
            running.retry_ns = Some(self.free_ns + RETRY_REFUSED_NS);
            self.interrupt();
        }
    }

    pub fn is_refused(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.retry_ns.is_some())
    }

    /// Cuts the period short. The timetable goes on, and the next [`Self::advance`] takes it up where it then is.
    pub fn interrupt(&mut self) {
        if let Some(open) = &mut self.open {
            open.expected = 0;
        }
        self.close();
    }

    /// Ends the run after what is already queued.
    pub fn finish(&mut self) {
        self.interrupt();
        if !std::mem::replace(&mut self.finished, true) {
            self.outgoing.push(Body::End(End {}));
        }
    }

    /// Queues all that is due.
    pub fn advance(&mut self, now: Now) -> Result<(), ControlError> {
        let mut progress = true;
        while progress && !self.finished {
            match now {
                Now::Virtual if self.unacknowledged.len() >= UNDER_WAY => break,
                Now::Virtual => {}
                Now::Real { .. } => self.unacknowledged.clear(),
            }
            progress = match self.open.as_ref().map(|open| open.step) {
                None => self.begin_period(now)?,
                Some(Step::Search) => self.search(now),
                Some(Step::AwaitSpectra { .. }) => self.give_up_on_spectra(now),
                Some(Step::Settle) => self.settle(now),
                Some(Step::Send) => self.send(now)?,
            };
        }
        Ok(())
    }

    fn take_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id - 1
    }

    /// Takes up the experiment that is booked for `at_ns`, unless it is already running.
    fn follow_booking(&mut self, at_ns: i64) -> Result<(), ControlError> {
        let booking = self.programme.bookings.iter().rfind(|booking| booking.from_ns <= at_ns);
        let booked = booking.and_then(|booking| booking.run.as_ref());
        if booked != self.running.as_ref().map(|running| &running.run) {
            self.running = match booked {
                Some(run) => {
                    let resumed = self.settings.resumes.take().filter(|(source, _)| *source == run.source);
                    let since_ns = resumed.map_or(at_ns, |(_, since_ns)| since_ns.min(at_ns));
                    let mut running = Running::new(run.clone(), decode_plan(&run.plan)?, since_ns);
                    running.skip_to(at_ns);
                    Some(running)
                }
                None => None,
            };
        }
        Ok(())
    }

    fn begin_period(&mut self, now: Now) -> Result<bool, ControlError> {
        let ready_ns = self.free_ns.max(now.earliest_ns());
        // Real time cannot wait for experiment_handler, so the last word stands. Virtual time can.
        let unknown_ns = if matches!(now, Now::Virtual) { self.programme.known_until_ns } else { i64::MAX };
        if ready_ns >= unknown_ns.min(self.settings.end_ns) || !now.is_near(ready_ns) {
            return Ok(false);
        }
        self.follow_booking(ready_ns)?;

        let slot_ns =
            self.running.as_ref().map_or(Some(i64::MAX), |running| running.next_slot_ns().max(running.retry_ns));
        let start_ns = slot_ns.map_or(ready_ns, |slot_ns| slot_ns.max(ready_ns));
        let changes =
            self.programme.bookings.iter().map(|booking| booking.from_ns).filter(|&from_ns| from_ns > ready_ns);
        let change_ns = changes.chain([unknown_ns, self.settings.end_ns]).min().unwrap_or(i64::MAX);
        if !now.is_near(start_ns.min(change_ns)) {
            return Ok(false);
        }
        if change_ns <= start_ns {
            self.free_ns = change_ns;
            return Ok(true);
        }

        let id = self.take_id();
        let Some(running) = &mut self.running else { return Ok(false) };
        running.retry_ns = None;
        let turn = running.take_turn();
        let period = running.plan.period(&turn);
        if self.tuned.is_some() {
            self.longest_delay_ns = self.longest_delay_ns.max(start_ns - self.free_ns.max(slot_ns.unwrap_or(0)));
        }
        let settled_ns = self.tuned.map_or(start_ns, |(last, end_ns)| {
            end_ns + pacing::settling_ns(&last, &pacing::tuning(&running.plan, period))
        });
        let start_ns = start_ns.max(settled_ns);
        self.free_ns = start_ns;
        self.open = Some(Open {
            message: PeriodOpen {
                id,
                run: Some(running.run.clone()),
                scan: turn.scan as u32,
                period: turn.period as u32,
                beam_step: turn.beam_step as u32,
                scan_marker: turn.scan_marker,
                start_ns,
                freqs_khz: running.plan.freqs_khz(turn.beam_step),
                ..PeriodOpen::default()
            },
            announced: false,
            begun: false,
            limit: Limit::new(period.length, start_ns, running.slot_ns(&turn).map(|[_, next_ns]| next_ns)),
            step: if running.searches.is_due(&running.plan, &turn, start_ns) { Step::Search } else { Step::Settle },
            sent: 0,
            expected: 0,
            end_ns: start_ns,
            bursts: vec![None; period.sequences.len()],
            turn,
        });
        Ok(true)
    }

    fn search(&mut self, now: Now) -> bool {
        let (Some(open), Some(running)) = (&mut self.open, &self.running) else { return false };
        let (plan, search) = (&running.plan, &running.plan.period(&open.turn).search);
        let Some(search) = search else { return false };
        let start_ns = pacing::round_up(self.free_ns.max(now.earliest_ns()), plan.rx_rate.ns_of(1) as i64);
        let end_ns = start_ns + search.sstime_us as i64 * MICROSECOND_NS;
        let answer_ns = if matches!(now, Now::Virtual) { SEARCH_ANSWER_NS } else { 0 };
        let placed = Placed { start_ns, end_ns, free_ns: end_ns + self.settings.gap_ns.max(answer_ns) };
        if end_ns > self.settings.end_ns {
            return self.run_out();
        }
        if !open.limit.admits(placed, 0) {
            self.close();
            return true;
        }
        open.limit = open.limit.after_search();
        open.step = Step::AwaitSpectra { sequence_id: self.next_id, start_ns };
        let window = plan.search_window(search);
        self.queue(placed, window, Sequence::default());
        true
    }

    fn give_up_on_spectra(&mut self, now: Now) -> bool {
        let Some(open) = self.open.as_mut().filter(|open| now.earliest_ns() > open.end_ns + SEARCH_PATIENCE_NS) else {
            return false;
        };
        open.step = Step::Settle;
        true
    }

    /// Fixes the period's frequencies. A slice that has never completed a search does not transmit blind.
    fn settle(&mut self, now: Now) -> bool {
        let (Some(open), Some(running)) = (&mut self.open, &self.running) else { return false };
        self.free_ns = self.free_ns.max(now.earliest_ns());
        let period = running.plan.period(&open.turn);
        open.expected = open.limit.undisturbed(&running.plan, period, self.free_ns, self.settings.gap_ns);
        match running.searches.apply(&running.plan, &open.turn, &mut open.message.freqs_khz) {
            Some(searches) => {
                open.message.searches = searches;
                (open.announced, open.step) = (false, Step::Send);
            }
            None => self.close(),
        }
        true
    }

    fn send(&mut self, now: Now) -> Result<bool, ControlError> {
        let (Some(open), Some(running)) = (&mut self.open, &mut self.running) else { return Ok(false) };
        let sequences = &running.plan.period(&open.turn).sequences;
        let index = open.sent as usize % sequences.len();
        let earliest_ns = self.free_ns.max(now.earliest_ns());
        let placed = pacing::place(&running.plan, &sequences[index], earliest_ns, self.settings.gap_ns);
        self.longest_delay_ns = self.longest_delay_ns.max(earliest_ns - self.free_ns);
        if !open.limit.admits(placed, open.sent) {
            self.close();
            return Ok(true);
        }
        if placed.end_ns > self.settings.end_ns {
            return Ok(self.run_out());
        }
        if !now.is_near(placed.start_ns) {
            return Ok(false);
        }

        let phase_codes = running.next_codes(&open.turn, index, placed.start_ns);
        let (plan, beam_step) = (&running.plan, open.turn.beam_step);
        let period = plan.period(&open.turn);
        let sequence = &period.sequences[index];
        let firing =
            Firing { plan, period, sequence, beam_step, freqs_khz: &open.message.freqs_khz, phase_codes: &phase_codes };
        let bursts = self.store.bursts(firing, placed.start_ns, &mut open.bursts[index])?;
        let since_origin = plan.rx_rate.samples_in_ns((placed.start_ns - self.settings.origin_ns).max(0) as u64);
        let mixer_origin_samples = sequence.stride_samples.map_or(0, |_| since_origin);
        let window = plan.window(sequence);
        open.sent += 1;
        let message =
            Sequence { index: Some(index as u32), bursts, phase_codes, mixer_origin_samples, ..Sequence::default() };
        self.queue(placed, window, message);
        Ok(true)
    }

    /// Completes a sequence's message with its id and times, and sends it after the period's own.
    fn queue(&mut self, placed: Placed, window: Window, sequence: Sequence) {
        let id = self.take_id();
        let (Some(open), Some(running)) = (&mut self.open, &self.running) else { return };
        if !std::mem::replace(&mut open.announced, true) {
            self.outgoing.push(Body::PeriodOpen(open.message.clone()));
        }
        let tuning = pacing::tuning(&running.plan, running.plan.period(&open.turn));
        let loopback_samples =
            (self.settings.loopback_delay_ns + tuning.rx_sample_ns / 2).div_euclid(tuning.rx_sample_ns);
        self.outgoing.push(Body::Sequence(Sequence {
            id,
            period_id: open.message.id,
            start_ns: placed.start_ns,
            tuning: Some(tuning),
            window_start_ns: placed.start_ns + (window.start_sample + loopback_samples) * tuning.rx_sample_ns,
            window_samples: window.len as u32,
            ..sequence
        }));
        (open.begun, open.end_ns) = (true, placed.end_ns);
        (self.free_ns, self.tuned) = (placed.free_ns, Some((tuning, placed.end_ns)));
        self.unacknowledged.push_back(id);
    }

    /// The run has no time left for another sequence.
    fn run_out(&mut self) -> bool {
        self.interrupt();
        self.free_ns = self.settings.end_ns;
        true
    }

    fn close(&mut self) {
        if let Some(open) = self.open.take().filter(|open| open.begun) {
            let close = PeriodClose { id: open.message.id, expected_sequences: open.expected };
            self.outgoing.push(Body::PeriodClose(close));
        }
    }
}
