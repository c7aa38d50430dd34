//! Keeps the streams of an open rack running: timed commands, running checks, and a new start after trouble.

use std::convert::Infallible;
use std::sync::Once;
use std::thread;
use std::time::{Duration, Instant};

use australis_protos::{MICROSECOND_NS, MILLISECOND_NS, SECOND_NS, Tuning};
use australis_radio::{Damage, RxRing};

use crate::coverage::Coverage;
use crate::ledger::TRANSIT_NS;
use crate::rack::{Lane, Rack};
use crate::receive::Receiver;
use crate::state::{Shared, Stop, Stream, Trouble};
use crate::transmit::Transmitter;
use crate::uhd::{self, Way};

/// From the start command to the first sample. It doubles whenever it proves too short.
const START_LEAD_NS: i64 = 100 * MILLISECOND_NS;
/// A timed read blocks the thread, so it is sent only this much early.
const READ_LEAD_NS: i64 = 2 * MILLISECOND_NS;
/// Sensors are read only when no timed command is due for this long.
const QUIET_NS: i64 = 5 * MILLISECOND_NS;
const INSPECT_ALL_EVERY: Duration = Duration::from_secs(1);
const LOOK_EVERY_NS: i64 = 10 * MILLISECOND_NS;
/// After this many starts of the stream that brought no samples, or sequences that failed, the clocks are suspect.
const MOST_FAILED_STARTS: u32 = 4;
const MOST_FAILED_SEQUENCES: u32 = 10;

/// Why a stream ends while the rack stays open.
enum Restart {
    NewRates(Tuning),
    LateRetune,
    Trouble(Trouble),
}

impl Rack<'_> {
    /// Streams until the rack must be closed.
    pub fn stream(&mut self, ring: &mut RxRing) -> Result<Infallible, Stop> {
        let shared = self.shared;
        shared.begin("the radios' streams to be made", shared.patience.step);
        let (mut receiver, mut transmitter) =
            self.streamers().map_err(|error| reopen("cannot make the streams", error))?;
        let mut tuning = shared.lock().ledger.abandon(Damage::Stall);
        let (mut lead_ns, mut failed_starts) = (START_LEAD_NS, 0);
        loop {
            shared.begin("the radios' first samples", shared.patience.step);
            self.set_rates(&tuning)?;
            self.set_centres(&tuning, None)?;
            let start_ns =
                (shared.lock().now_ns().max(self.busy_until_ns) + lead_ns) / tuning.rx_sample_ns * tuning.rx_sample_ns;
            receiver.stream.start(start_ns).map_err(|error| reopen("cannot start receiving", error))?;
            let coverage = Coverage::new(start_ns, tuning.rx_sample_ns, ring.claimed());
            shared.lock().stream = Some(Stream { coverage, heard_ns: None, trouble: None });

            let (end, has_flowed) = thread::scope(|scope| {
                scope.spawn(|| work(shared, || receiver.run(shared, ring, start_ns, tuning.rx_sample_ns)));
                if let Some(transmitter) = &mut transmitter {
                    let broken = |error| Trouble::Broken(format!("sending failed: {error}"));
                    scope.spawn(move || work(shared, || transmitter.run(shared).map_err(broken)));
                }
                let end = self.serve(&tuning);
                let has_flowed = end_stream(shared, &end);
                (end, has_flowed)
            });
            await_silence(shared);
            let restart = match end {
                // Stopping the stream would wait for the lost radio once more.
                Err(lost @ Stop::Lost { .. }) => return Err(lost),
                Ok(Restart::Trouble(Trouble::Broken(cause))) => {
                    tracing::warn!("{cause}; checking each radio");
                    self.opened.clone().into_iter().try_for_each(|radio| self.inspect(radio))?;
                    Ok(Restart::Trouble(Trouble::Broken(cause)))
                }
                other => other,
            };
            let stopped = receiver.stop().map_err(|error| reopen("cannot stop receiving", error));
            let restart = restart?;
            stopped?;

            failed_starts = if has_flowed { 0 } else { failed_starts + 1 };
            tuning = match restart {
                Restart::NewRates(tuning) => tuning,
                _ if failed_starts == MOST_FAILED_STARTS => {
                    return Err(Stop::Reopen("the radios deliver no samples".into()));
                }
                Restart::LateRetune => shared.lock().ledger.abandon(Damage::LateBurst),
                Restart::Trouble(trouble) => {
                    lead_ns = if trouble == Trouble::LateStart { (2 * lead_ns).min(2 * SECOND_NS) } else { lead_ns };
                    shared.lock().ledger.abandon(Damage::Stall)
                }
            };
        }
    }

    fn streamers(&mut self) -> Result<(Receiver, Option<Transmitter>), uhd::Error> {
        let (rx, tx) = (self.lanes(Way::Rx), self.lanes(Way::Tx));
        let channels = |lanes: &[Lane]| lanes.iter().map(|lane| lane.channel).collect();
        let receiver = Receiver { stream: self.device.rx_stream(channels(&rx))?, lanes: rx };
        let tx_stream = (!tx.is_empty()).then(|| self.device.tx_stream(channels(&tx))).transpose()?;
        Ok((receiver, tx_stream.map(|stream| Transmitter { stream, lanes: tx })))
    }

    /// Carries out the timed commands, and inspects one radio after another in the gaps.
    fn serve(&mut self, rates: &Tuning) -> Result<Restart, Stop> {
        let shared = self.shared;
        let status_delay_ns = i64::from(shared.site.usrp.status_delay_us) * MICROSECOND_NS;
        let inspect_every = INSPECT_ALL_EVERY / self.opened.len() as u32;
        let (mut inspected, mut turn) = (Instant::now(), 0);
        loop {
            let mut state = shared.lock();
            if state.quit {
                return Err(Stop::Quit);
            } else if let Some(radio) = state.returned.take() {
                return Err(Stop::Reopen(format!("{} is back", shared.name(radio))));
            } else if let Some(trouble) = state.stream.as_ref().and_then(|stream| stream.trouble.clone()) {
                return Ok(Restart::Trouble(trouble));
            } else if state.ledger.failed_in_a_row >= MOST_FAILED_SEQUENCES {
                state.ledger.failed_in_a_row = 0;
                return Err(Stop::Reopen("the bursts of many sequences in a row have failed".into()));
            } else if state.is_receiving() {
                (state.is_up, state.has_been_up, state.is_mending, state.step) = (true, true, false, None);
            } else if state.step.is_none() {
                drop(state);
                shared.begin("the radios' next samples", shared.patience.step);
                continue;
            }

            let now_ns = state.now_ns();
            let flags = state.ledger.next_flags().map(|(sequence, end_ns)| (sequence, end_ns + status_delay_ns));
            // A radio takes commands in order, so a retune lets an earlier read go first while it has time to spare.
            let retune = state.ledger.next_retune().map(|(at_ns, tuning)| {
                let read_is_first = flags.is_some_and(|(_, read_ns)| read_ns <= at_ns);
                (if read_is_first { at_ns - 2 * state.ledger.notice().least_ns } else { now_ns }, at_ns, tuning)
            });
            let due_ns = [retune.map(|(due_ns, ..)| due_ns), flags.map(|(_, at_ns)| at_ns - READ_LEAD_NS)];
            let idle_ns = due_ns.into_iter().flatten().min().map_or(LOOK_EVERY_NS, |due_ns| due_ns - now_ns);
            let is_quiet = idle_ns > QUIET_NS && self.busy_until_ns < now_ns;

            if let Some((_, at_ns, tuning)) = retune.filter(|&(due_ns, ..)| due_ns <= now_ns) {
                drop(state);
                if !tuning.same_rates(rates) {
                    return Ok(Restart::NewRates(tuning));
                } else if !self.retune(at_ns, &tuning)? {
                    return Ok(Restart::LateRetune);
                }
            } else if let Some((sequence, at_ns)) = flags.filter(|_| idle_ns <= 0) {
                drop(state);
                let flags = self.read_flags(at_ns)?;
                shared.lock().ledger.note_flags(sequence, flags);
            } else if inspected.elapsed() > if is_quiet { inspect_every } else { INSPECT_ALL_EVERY } {
                drop(state);
                self.inspect(self.opened[turn % self.opened.len()])?;
                (inspected, turn) = (Instant::now(), turn + 1);
            } else {
                shared.await_news(state, Duration::from_nanos(idle_ns.min(LOOK_EVERY_NS) as u64));
            }
        }
    }

    /// Whether every radio had the command in time. If not, their phases no longer agree.
    fn retune(&mut self, at_ns: i64, tuning: &Tuning) -> Result<bool, Stop> {
        self.set_centres(tuning, Some(at_ns))?;
        Ok(self.shared.announce(|state| {
            let is_in_time = state.now_ns() + TRANSIT_NS <= at_ns;
            if is_in_time {
                state.ledger.retuned();
            }
            is_in_time
        }))
    }
}

fn reopen(what: &str, error: uhd::Error) -> Stop {
    Stop::Reopen(format!("{what}: {error}"))
}

/// Runs a streaming thread's job, and passes on its trouble.
fn work(shared: &Shared, job: impl FnOnce() -> Result<(), Trouble>) {
    static WARNED: Once = Once::new();
    if let Err(error) = shared.uhd.raise_priority() {
        WARNED.call_once(|| tracing::warn!("streaming without real-time priority ({error}); see `australis doctor`"));
    }
    if let Err(trouble) = job() {
        shared.announce(|state| state.stream.as_mut().map(|stream| stream.trouble.get_or_insert(trouble)).is_some());
    }
}

/// Tells the streaming threads to finish, after which no burst is taken. Gives whether any samples came.
fn end_stream(shared: &Shared, end: &Result<Restart, Stop>) -> bool {
    shared.begin("the radios' streams to stop", shared.patience.step);
    shared.announce(|state| {
        match end {
            Ok(Restart::NewRates(_)) => state.ledger.restart_at_retune(),
            Ok(Restart::LateRetune) => state.ledger.spoil_all(Damage::LateBurst),
            Ok(Restart::Trouble(_)) | Err(_) => {
                state.ledger.spoil_all(Damage::Stall);
                (state.is_up, state.is_mending) = (state.is_up && end.is_ok(), true);
            }
        }
        state.stream.take().is_some_and(|stream| stream.heard_ns.is_some())
    })
}

/// Bursts that the radios already have must find them still receiving, or they would go out without T/R.
fn await_silence(shared: &Shared) {
    let left_ns = shared.announce(|state| std::mem::take(&mut state.ledger.on_air_until_ns) - state.now_ns());
    thread::sleep(Duration::from_nanos((left_ns + 10 * TRANSIT_NS).max(0) as u64));
}
