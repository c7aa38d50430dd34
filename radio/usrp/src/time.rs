//! Gives the radios the time, and checks that they keep it.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use australis_protos::{MICROSECOND_NS, MILLISECOND_NS, SECOND_NS, seconds};
use australis_radio::Unusable;
use australis_site::Reference;

use crate::gps_address;
use crate::rack::Rack;
use crate::state::{Shared, Stop, host_ns, steady_ns};
use crate::uhd::Device;

const POLL_EVERY: Duration = Duration::from_millis(20);
/// The part of a second in which all radios can be told the time of the next edge.
const SAFE_PHASE_NS: RangeInclusive<i64> = 0..=600 * MILLISECOND_NS;
/// An edge may fall either side of a tick of the radio's clock.
const PPS_TOLERANCE_NS: i64 = MICROSECOND_NS;
/// For comparing a radio's time with the others', across the network.
const READING_TOLERANCE_NS: i64 = 50 * MILLISECOND_NS;
/// A reading that took longer says too little about when it was made.
const PROMPT_NS: i64 = 5 * MILLISECOND_NS;
/// GPS is believed only while it is this near the host; without GPS, the radios stay this near the host.
const NEAR_HOST_NS: i64 = 700 * MILLISECOND_NS;

fn nearest_second(time_ns: i64) -> i64 {
    (time_ns + SECOND_NS / 2).div_euclid(SECOND_NS) * SECOND_NS
}

/// The true time less the steady clock. While the GPS clock is silent, the radios' last time stands for it.
fn reference_minus_steady_ns(shared: &Shared) -> i64 {
    let state = shared.lock();
    match gps_address(&shared.site) {
        Some(_) => state.gps.minus_steady_ns().unwrap_or(state.radio_minus_steady_ns),
        None => host_ns() - steady_ns(),
    }
}

impl Rack<'_> {
    /// Waits for the radios to lock, and goes on without those that take too long if `enough` others have.
    pub fn await_reference(&mut self, enough: usize) -> Result<(), Stop> {
        let (shared, began) = (self.shared, Instant::now());
        shared.begin("the radios to lock to the 10 MHz reference", shared.patience.step);
        shared.poll(5 * POLL_EVERY, || {
            self.in_use.clear();
            let is_slow = began.elapsed() >= shared.patience.stragglers;
            for radio in self.opened.clone() {
                if self.is_locked(radio)? {
                    self.in_use.push(radio);
                    shared.lock().unusable.remove(&radio);
                } else if is_slow {
                    shared.lock().unusable.insert(radio, Unusable::RefUnlocked);
                }
            }
            Ok((self.in_use == self.opened || (is_slow && self.in_use.len() >= enough)).then_some(()))
        })
    }

    pub fn set_time(&mut self) -> Result<(), Stop> {
        let (shared, first) = (self.shared, self.in_use[0]);
        if shared.site.usrp.time_source == Reference::Internal {
            shared.begin("the radio to take the host's time", shared.patience.step);
            self.ask(first, |device, board| device.set_time(board, host_ns()))?;
            return self.anchor();
        }

        let edge_ns = self.await_edge()?;
        shared.begin("the radios to take the time at a PPS edge", shared.patience.step);
        let second_ns = nearest_second(edge_ns + reference_minus_steady_ns(shared));
        for radio in self.in_use.clone() {
            self.ask(radio, |device, board| device.set_time_at_next_pps(board, second_ns + SECOND_NS))?;
        }
        if steady_ns() - edge_ns > SECOND_NS - READING_TOLERANCE_NS {
            return Err(Stop::Reopen("the radios could not all be given the time between two PPS edges".into()));
        }
        // At the edge that sets its time, an N200 still records the old one, so the proof comes an edge later.
        shared
            .nap(Duration::from_nanos((edge_ns + 2 * SECOND_NS + READING_TOLERANCE_NS - steady_ns()).max(0) as u64))?;
        shared.lock().radio_minus_steady_ns = second_ns - edge_ns;
        for radio in self.in_use.clone() {
            if let Some(fault) = self.time_fault(radio)? {
                shared.lock().unusable.insert(radio, Unusable::Lost);
                return Err(Stop::Lost {
                    radio,
                    cause: format!("{fault} after the time was set; check its PPS cable"),
                });
            }
        }
        self.anchor()
    }

    /// The time on the steady clock of an edge that has only just passed.
    fn await_edge(&mut self) -> Result<i64, Stop> {
        let (shared, radios) = (self.shared, self.in_use.clone());
        shared.begin("a PPS edge at the radios; check the clock and its cables", shared.patience.step);
        let mut last_ns = vec![None; radios.len()];
        shared.poll(POLL_EVERY, || {
            for (&radio, last_ns) in radios.iter().zip(&mut last_ns) {
                let pps_ns = self.ask(radio, Device::last_pps_ns)?;
                if last_ns.replace(pps_ns).is_some_and(|last_ns| last_ns != pps_ns) {
                    let offset_ns = self.minus_steady_ns(radio)?;
                    let edge_ns = pps_ns - offset_ns.start();
                    if is_prompt(&offset_ns) && SAFE_PHASE_NS.contains(&(steady_ns() - edge_ns)) {
                        return Ok(Some(edge_ns));
                    }
                }
            }
            Ok(None)
        })
    }

    /// The bounds on a radio's time less the steady clock, from the promptest of a few readings.
    fn minus_steady_ns(&mut self, radio: usize) -> Result<RangeInclusive<i64>, Stop> {
        let mut read = || {
            let before_ns = steady_ns();
            self.ask(radio, Device::time_ns).map(|time_ns| time_ns - steady_ns()..=time_ns - before_ns)
        };
        let mut bounds = read()?;
        for _ in 0..5 {
            if !is_prompt(&bounds) {
                bounds = read()?;
            }
        }
        Ok(bounds)
    }

    /// Ties the steady clock to the radios' time. It errs ahead, so a burst is never nearer than it seems.
    fn anchor(&mut self) -> Result<(), Stop> {
        let offset_ns = *self.minus_steady_ns(self.in_use[0])?.end();
        self.shared.lock().radio_minus_steady_ns = offset_ns;
        self.compare_clocks();
        Ok(())
    }

    fn time_fault(&mut self, radio: usize) -> Result<Option<String>, Stop> {
        let (bounds, expected_ns) = (self.minus_steady_ns(radio)?, self.shared.lock().radio_minus_steady_ns);
        let off_ns = expected_ns.clamp(*bounds.start(), *bounds.end()) - expected_ns;
        if off_ns.abs() > READING_TOLERANCE_NS {
            return Ok(Some(format!("its time is off by {:+.3} s", seconds(off_ns))));
        } else if radio == self.in_use[0] && is_prompt(&bounds) {
            self.shared.lock().radio_minus_steady_ns = *bounds.end();
        }
        let usrp = &self.shared.site.usrp;
        if [usrp.clock_source, usrp.time_source] != [Reference::External; 2] {
            return Ok(None);
        }
        let pps_ns = self.ask(radio, Device::last_pps_ns)?;
        let slip_ns = pps_ns - nearest_second(pps_ns);
        Ok((slip_ns.abs() > PPS_TOLERANCE_NS).then(|| format!("its second is {slip_ns} ns from the PPS edge")))
    }

    /// Brings the differences up to date, and tells whether the radios are wrong by a reference that can be trusted.
    fn compare_clocks(&self) -> bool {
        let mut state = self.shared.lock();
        state.radio_minus_host_ns = state.now_ns() - host_ns();
        let Some(gps_ns) = state.gps.minus_steady_ns() else {
            state.radio_minus_gps_ns = 0;
            return gps_address(&self.shared.site).is_none() && state.radio_minus_host_ns.abs() > NEAR_HOST_NS;
        };
        state.radio_minus_gps_ns = nearest_second(state.radio_minus_steady_ns - gps_ns);
        let gps_minus_host_ns = state.radio_minus_host_ns - state.radio_minus_gps_ns;
        state.radio_minus_gps_ns != 0 && gps_minus_host_ns.abs() < NEAR_HOST_NS
    }

    /// The running check of one radio: that it answers, is locked, and has the time.
    pub fn inspect(&mut self, radio: usize) -> Result<(), Stop> {
        let shared = self.shared;
        let reopen = |what: &str| Err(Stop::Reopen(format!("{} {what}", shared.name(radio))));
        match (self.in_use.contains(&radio), self.is_locked(radio)?) {
            (true, true) => {}
            (true, false) => {
                let mut state = shared.lock();
                state.unusable.insert(radio, Unusable::RefUnlocked);
                state.resting.insert(radio, Instant::now() + shared.patience.rest);
                return reopen("has lost its 10 MHz reference");
            }
            (false, true) if !shared.lock().is_resting(radio) => return reopen("has its 10 MHz reference again"),
            (false, _) => return Ok(()),
        }
        if let Some(fault) = self.time_fault(radio)? {
            return reopen(&format!("needs the time again: {fault}"));
        }
        if self.compare_clocks() { Err(Stop::Reopen("the radios' time is wrong".into())) } else { Ok(()) }
    }
}

fn is_prompt(bounds: &RangeInclusive<i64>) -> bool {
    bounds.end() - bounds.start() <= PROMPT_NS
}
