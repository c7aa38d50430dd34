//! The driver: the only stage that transmits. It checks each sequence, times it into the radio, and passes it on
//! with the place of its samples.

use std::collections::VecDeque;
use std::sync::Arc;

use australis_protos::{
    Alarms, Body, DriverReport, MILLISECOND_NS, Missing, PeriodOpen, RadioState, RadioStatus, Reception, SECOND_NS,
    Sequence, Tally, Tuning,
};
use australis_ring::Reader;
use australis_site::Site;
use num_complex::Complex32;

use crate::guard::{Duty, Refusal};
use crate::rack::Rack;
use crate::waveforms::Waveforms;
use crate::{Capture, Damage, Health, Radio, RadioError, Waveform, Window};

/// For a sequence to cross from radar_control while the driver is busy with a window.
const HANDOVER_NS: i64 = 30 * MILLISECOND_NS;
/// Half of the pause that radar_control leaves for it.
const RETUNE_LEAD_NS: i64 = 5 * MILLISECOND_NS / 2;
/// A sequence further ahead than this would hold up all that follow.
const FURTHEST_AHEAD_NS: i64 = 60 * SECOND_NS;

pub struct Driver {
    site: Site,
    rack: Rack,
    radio: Box<dyn Radio>,
    waveforms: Waveforms,
    duty: Duty,
    /// Messages in the order that they came, before and after the radio has been given their sequences.
    waiting: VecDeque<Body>,
    handed: VecDeque<Body>,
    /// Windows that the radio has yet to give back.
    outstanding: usize,
    tuning: Option<Tuning>,
    /// The open period, and the antennas that it does without.
    period: (u64, Missing),
    health: Health,
    /// The time on the virtual clock.
    reached_ns: i64,
    busy_until_ns: i64,
    tallies: Vec<Tally>,
    pub alarms: Alarms,
}

impl Driver {
    /// `virtual_ns` is where a virtual clock stands.
    pub fn new(site: &Site, mut radio: Box<dyn Radio>, tx_ring: Reader<Complex32>, virtual_ns: i64) -> Self {
        let rack = Rack::new(site);
        let mut driver = Self {
            site: site.clone(),
            waveforms: Waveforms::new(tx_ring, rack.tx.len()),
            duty: Duty::new(site.max_duty),
            waiting: VecDeque::new(),
            handed: VecDeque::new(),
            outstanding: 0,
            tuning: None,
            period: Default::default(),
            health: radio.health(virtual_ns),
            reached_ns: virtual_ns,
            busy_until_ns: 0,
            tallies: Vec::new(),
            alarms: Alarms::default(),
            rack,
            radio,
        };
        driver.health.set_alarms(site, &mut driver.alarms);
        driver
    }

    pub fn accept(&mut self, message: Body) {
        if let Body::Sequence(sequence) = &message {
            self.busy_until_ns = window(sequence).end_ns(sequence.tuning.unwrap_or_default().rx_sample_ns);
        }
        self.waiting.push_back(message);
    }

    /// Does what is due at the host's time `host_ns`, and gives the next message for dsp, if one is ready.
    pub fn step(&mut self, host_ns: i64) -> Result<Option<Body>, RadioError> {
        self.radio.check()?;
        self.look(self.reached_ns);
        while let Some(mut message) = self.waiting.pop_front() {
            if let Body::Sequence(sequence) = &mut message
                && !self.hand_over(sequence, host_ns)?
            {
                self.waiting.push_front(message);
                break;
            }
            self.handed.push_back(message);
        }

        let is_with_radio = matches!(self.handed.front(), Some(Body::Sequence(next)) if next.dropped_because.is_none());
        let capture = if is_with_radio { self.radio.collect()? } else { None };
        if is_with_radio && capture.is_none() {
            return Ok(None);
        }
        let mut message = self.handed.pop_front();
        match (&mut message, capture) {
            (Some(Body::PeriodOpen(open)), _) => self.open(open),
            (Some(Body::Sequence(sequence)), Some(capture)) => self.received(sequence, capture),
            _ => {}
        }
        Ok(message)
    }

    /// Whether a [`Self::step`] will have something to do soon, even if no message comes.
    pub fn is_busy(&self) -> bool {
        !(self.waiting.is_empty() && self.handed.is_empty())
    }

    pub fn state(&self) -> RadioState {
        let ready = self.health.hold(&self.site).is_none();
        RadioState {
            ready,
            // A wrong time goes no further than the alarm.
            radio_minus_host_ns: self.radio.ahead_of_host_ns().filter(|_| ready).unwrap_or(0),
            lead_ns: self.radio.notice().least_ns + HANDOVER_NS,
            busy_until_ns: self.busy_until_ns,
            ..RadioState::default()
        }
    }

    pub fn has_tallies(&self) -> bool {
        !self.tallies.is_empty()
    }

    /// How things stand, and the sequences since the last report.
    pub fn report(&mut self, kind: &str) -> DriverReport {
        let radio = RadioStatus {
            kind: kind.to_owned(),
            count: self.site.radios.len() as u32,
            unusable: self.health.unusable.keys().map(|&radio| radio as u32).collect(),
            holding: self.health.hold(&self.site),
            starting: self.health.waiting_for.is_some(),
        };
        DriverReport {
            clock: Some(self.health.clock_status()),
            radio: Some(radio),
            tallies: std::mem::take(&mut self.tallies),
        }
    }

    /// Brings the health up to date. On the virtual clock it is that at `virtual_ns`.
    fn look(&mut self, virtual_ns: i64) {
        self.reached_ns = self.reached_ns.max(virtual_ns);
        let health = self.radio.health(virtual_ns);
        if health != self.health {
            health.set_alarms(&self.site, &mut self.alarms);
            self.health = health;
        }
    }

    /// Gives a sequence to the radio or drops it. `false` means that it is too soon to do either.
    fn hand_over(&mut self, sequence: &mut Sequence, host_ns: i64) -> Result<bool, RadioError> {
        let tuning = sequence.tuning.unwrap_or_default();
        let notice = self.radio.notice();
        let radio_ns = self.radio.ahead_of_host_ns().map(|ahead_ns| host_ns.saturating_add(ahead_ns));
        let ahead_ns = radio_ns.map(|now_ns| sequence.start_ns.saturating_sub(now_ns));
        // On the virtual clock one sequence is dealt with at a time, so that its health is never ahead of itself.
        if ahead_ns.is_none() && !self.handed.is_empty() {
            return Ok(false);
        }
        self.look(sequence.start_ns);

        if let Some(cause) = self.health.hold(&self.site) {
            sequence.held = true;
            sequence.drop_because(cause);
            return Ok(true);
        }
        if ahead_ns.is_some_and(|ahead_ns| ahead_ns < notice.least_ns) {
            self.tally(sequence).sent += u32::from(!sequence.is_search());
            self.damaged(sequence, Damage::LateBurst);
            return Ok(true);
        }
        let restreams = self.tuning.is_some_and(|old| !old.same_rates(&tuning));
        let too_soon = |ahead_ns: i64| (notice.most_ns..FURTHEST_AHEAD_NS).contains(&ahead_ns) && !restreams;
        if ahead_ns.is_some_and(too_soon) || (restreams && self.outstanding > 0) {
            return Ok(false);
        }

        let (waveforms, duty) = match self.check(sequence, &tuning, ahead_ns.unwrap_or(0)) {
            Ok(passed) => passed,
            Err(refusal) => {
                self.alarms.event("burst_refused", "", format!("a sequence was not sent: {refusal}"));
                self.tally(sequence).sent += u32::from(!sequence.is_search());
                self.give_up(sequence, refusal);
                return Ok(true);
            }
        };
        if self.tuning.replace(tuning) != Some(tuning) {
            self.radio.tune(sequence.start_ns - RETUNE_LEAD_NS, tuning)?;
            // The radio may now have to restart its streams.
            return self.hand_over(sequence, host_ns);
        }
        self.duty = duty;
        for (burst, waveform) in sequence.bursts.drain(..).zip(&waveforms) {
            self.radio.transmit(burst.start_ns, waveform)?;
        }
        self.radio.listen(window(sequence))?;
        self.outstanding += 1;
        self.tally(sequence).sent += u32::from(!sequence.is_search());
        Ok(true)
    }

    /// Checks all of a sequence before any of it is sent.
    fn check(
        &mut self,
        sequence: &Sequence,
        tuning: &Tuning,
        ahead_ns: i64,
    ) -> Result<(Vec<Arc<Waveform>>, Duty), Refusal> {
        let is_period = |sample_ns: i64| (1..=MILLISECOND_NS).contains(&sample_ns);
        if !is_period(tuning.tx_sample_ns) || !is_period(tuning.rx_sample_ns) || !tuning.rx_centre_hz.is_finite() {
            return Err(Refusal::Malformed("its tuning is impossible"));
        }
        let span = sequence.start_ns..sequence.start_ns.saturating_add(FURTHEST_AHEAD_NS);
        let window_is_near = sequence.window_start_ns.abs_diff(sequence.start_ns) < FURTHEST_AHEAD_NS as u64;
        if ahead_ns >= FURTHEST_AHEAD_NS
            || !window_is_near
            || !sequence.bursts.iter().all(|b| span.contains(&b.start_ns))
        {
            return Err(Refusal::Malformed("its times are far from now"));
        }
        let (mut waveforms, mut duty) = (Vec::new(), self.duty);
        for burst in &sequence.bursts {
            let checked = self.waveforms.fetch(&self.site, burst, tuning)?;
            duty = duty.after(burst.start_ns, i64::from(burst.samples) * tuning.tx_sample_ns, checked.radiating_ns)?;
            waveforms.push(checked.waveform);
        }
        Ok((waveforms, duty))
    }

    fn open(&mut self, open: &mut PeriodOpen) {
        if self.period.0 != open.id {
            self.look(open.start_ns);
            self.period = (open.id, self.health.missing(&self.rack));
            self.waveforms.clear();
        }
        open.missing = Some(self.period.1.clone());
    }

    fn received(&mut self, sequence: &mut Sequence, capture: Capture) {
        self.outstanding -= 1;
        self.look(window(sequence).end_ns(sequence.tuning.unwrap_or_default().rx_sample_ns));
        match (capture.ring_index, self.health.hold(&self.site)) {
            (Err(damage), _) => self.damaged(sequence, damage),
            (Ok(_), Some(cause)) => self.give_up(sequence, cause),
            // A record lists one set of antennas, so all its sequences must have used that set.
            (Ok(_), None) if self.period.1 != self.health.missing(&self.rack) => {
                self.give_up(sequence, "a radio was lost or came back during the period");
            }
            (Ok(ring_index), None) => {
                sequence.reception = Some(Reception {
                    ring_index,
                    gps_locked: self.health.gps_locked,
                    gps_minus_host_ns: self.health.gps_minus_host_ns,
                    agc_status_word: capture.agc_status_word,
                    lp_status_word: capture.lp_status_word,
                });
            }
        }
    }

    fn damaged(&mut self, sequence: &mut Sequence, damage: Damage) {
        let kind = match damage {
            Damage::Overflow => Some("overflow"),
            Damage::LateBurst => Some("late_burst"),
            Damage::BrokenBurst => Some("broken_burst"),
            // The health raises that one, for as long as it lasts.
            Damage::Stall => None,
        };
        if let Some(kind) = kind {
            self.alarms.event(kind, "", format!("sequences were dropped because {damage}"));
        }
        self.give_up(sequence, damage);
    }

    fn give_up(&mut self, sequence: &mut Sequence, cause: impl ToString) {
        self.tally(sequence).damaged += u32::from(!sequence.is_search());
        sequence.drop_because(cause);
    }

    fn tally(&mut self, sequence: &Sequence) -> &mut Tally {
        let period_id = sequence.period_id;
        let at = self.tallies.iter().rposition(|tally| tally.period_id == period_id).unwrap_or_else(|| {
            self.tallies.push(Tally { period_id, ..Tally::default() });
            self.tallies.len() - 1
        });
        &mut self.tallies[at]
    }
}

fn window(sequence: &Sequence) -> Window {
    Window { start_ns: sequence.window_start_ns, samples: sequence.window_samples as usize }
}
