//! What the stages last reported, gathered into one status.

use std::collections::BTreeMap;
use std::time::Instant;

use australis_protos::{Alarm, ControlReport, ProcessStatus, Report, Status};
use australis_stages::{Launch, timestamp};

use crate::children::Process;
use crate::ledger::Ledger;
use crate::requests::VERSION;

pub struct Overview {
    /// The parts that reports fill in as they come.
    status: Status,
    control: ControlReport,
    /// By the stage that holds them.
    alarms: BTreeMap<String, Vec<Alarm>>,
    pub ledger: Ledger,
    began: Instant,
    /// Whether the radar has ever got past starting.
    pub has_started: bool,
}

impl Overview {
    pub fn new(launch: &Launch) -> Self {
        let status = Status {
            version: VERSION.into(),
            station: launch.site.station.clone(),
            simulated: launch.is_simulated(),
            pid: std::process::id(),
            ..Status::default()
        };
        let control = ControlReport { now_ns: launch.start_ns, ..ControlReport::default() };
        Self {
            status,
            control,
            alarms: BTreeMap::new(),
            ledger: Ledger::default(),
            began: Instant::now(),
            has_started: false,
        }
    }

    /// The radar's time, as last reported.
    pub fn now_ns(&self) -> i64 {
        self.control.now_ns
    }

    pub fn note(&mut self, report: Report) {
        match report {
            Report::Handler(handler) => self.status.next = handler.next,
            Report::Control(control) => {
                self.ledger.mark(control.now_ns);
                self.control = control;
            }
            Report::Driver(driver) => {
                driver.tallies.into_iter().for_each(|tally| self.ledger.tally(tally));
                (self.status.clock, self.status.radio) = (driver.clock, driver.radio);
            }
            Report::Dsp(dsp) => self.status.dsp = Some(dsp),
            Report::Writer(writer) => {
                writer.settlements.into_iter().for_each(|settlement| self.ledger.settle(settlement));
                self.status.disk = writer.disk;
            }
        }
        let radio_is_up = self.status.radio.as_ref().is_some_and(|radio| !radio.starting);
        let is_held = self.status.radio.as_ref().is_some_and(|radio| radio.holding.is_some());
        self.has_started |=
            radio_is_up && (is_held || self.control.current.is_some() || self.control.holding.is_some());
    }

    /// Replaces a stage's alarms, logs the changes, and gives those that are new.
    pub fn hold_alarms(&mut self, stage: &str, mut alarms: Vec<Alarm>) -> Vec<Alarm> {
        let same = |a: &Alarm, b: &Alarm| (&a.kind, &a.subject) == (&b.kind, &b.subject);
        let before = self.alarms.remove(stage).unwrap_or_default();
        let mut raised = Vec::new();
        for alarm in &mut alarms {
            alarm.stage = stage.to_owned();
            if let Some(old) = before.iter().find(|old| same(old, alarm)) {
                alarm.since.clone_from(&old.since);
                continue;
            }
            alarm.since = format!("{:.0}", timestamp(self.now_ns()));
            tracing::error!("alarm {}: {}", alarm.kind, alarm.message);
            self.status.last_alarm = Some(alarm.clone());
            raised.push(alarm.clone());
        }
        for old in before.iter().filter(|old| !alarms.iter().any(|alarm| same(old, alarm))) {
            tracing::info!("alarm {} has cleared", [old.kind.as_str(), &old.subject].join(" ").trim_end());
        }
        self.alarms.insert(stage.to_owned(), alarms);
        raised
    }

    pub fn status(&self, processes: &[Process], stopping: bool) -> Status {
        let unready: Vec<_> =
            processes.iter().filter(|process| !process.vitals.ready).map(|process| process.name).collect();
        let waiting = |names: Vec<&str>| (!names.is_empty()).then(|| format!("waiting for {}", names.join(", ")));
        let held = self.status.radio.as_ref().and_then(|radio| radio.holding.clone()).or(self.control.holding.clone());
        let (state, reason) = if stopping {
            ("stopping", None)
        } else if !self.has_started {
            ("starting", waiting(unready.iter().map(|name| name.as_str()).collect()).or(held))
        } else {
            let needed = unready.iter().filter(|name| name.is_needed_for_data()).map(|name| name.as_str());
            let reason = waiting(needed.collect()).or(held);
            (if reason.is_some() { "holding" } else { "running" }, reason)
        };
        let process = |process: &Process| {
            let status = ProcessStatus { pid: process.pid(), restarts: process.restarts, ready: process.vitals.ready };
            (process.name.to_string(), status)
        };
        Status {
            state: state.into(),
            reason,
            experiment: self.control.current.as_ref().map(|current| current.name.clone()),
            current: self.control.current.clone(),
            time: format!("{:.3}", timestamp(self.now_ns())),
            uptime_s: self.began.elapsed().as_secs_f64(),
            processes: processes.iter().map(process).collect(),
            sequences: Some(self.ledger.status()),
            records_written: self.ledger.records,
            alarms: self.alarms.values().flatten().cloned().collect(),
            ..self.status.clone()
        }
    }
}
