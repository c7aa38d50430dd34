//! The supervisor's loop: keep six stages alive, answer for them, and stop them in order.

use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use australis_ipc::{Exchange, Inbox, IpcError, Outbox};
use australis_protos::{
    Alarms, Body, ControlReport, Directive, Failure, Heartbeat, Message, Report, Run, Status, Switch,
};
use australis_stages::{EXIT_FINISHED, Launch, Manner, SUPERVISOR, StageName, host_ns, timestamp};
use rustix::process::Signal;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::announce::{AlarmCommand, Service};
use crate::children::{Inheritance, Process, activity_of, describe};
use crate::overview::Overview;
use crate::requests::{self, Requests};
use crate::{Doing, Error, RunDir};

const LOOK_EVERY: Duration = Duration::from_millis(20);
const REPORT_EVERY: Duration = Duration::from_millis(500);
/// A longer turn of the loop means that the supervisor itself was frozen.
const FROZEN_AFTER: Duration = Duration::from_millis(700);
/// A radar that has never run gives up after this many failures of one stage. Once it has run it never does.
const STARTS_TRIED: u32 = 5;
/// For the end of the run to reach a stage from the one before it.
const HANDS_ON_WITHIN: Duration = Duration::from_secs(3);
/// After this, whatever has not stopped is killed. The files are whole all the same.
pub const STOP_WITHIN: Duration = Duration::from_secs(30);
/// For the last alarm to get out.
const LAST_ALARM_WITHIN: Duration = Duration::from_secs(5);

struct Stopping {
    since: Instant,
    /// For each stage, when it is to be told to stop if it has not by then.
    told_at: [Option<Instant>; StageName::ALL.len()],
}

struct Supervisor {
    launch: Launch,
    processes: Vec<Process>,
    inheritance: Inheritance,
    handler: Outbox,
    control: Outbox,
    monitor: Outbox,
    directive: Directive,
    switches: u64,
    overview: Overview,
    alarms: Alarms,
    alarm_command: AlarmCommand,
    stopping: Option<Stopping>,
    failure: Option<Error>,
}

/// Runs a radar until it is stopped or reaches its duration, and gives its last status.
///
/// `first` is the experiment to begin with, where there is no schedule.
pub fn run(mut launch: Launch, first: Option<Run>, run_dir: &RunDir) -> Result<Status, Error> {
    let (signals, raise) =
        UnixStream::pair().and_then(|pair| pair.0.set_nonblocking(true).map(|()| pair)).doing("catch signals")?;
    for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| signal != SIGHUP || !ignores_hangup()) {
        raise
            .try_clone()
            .and_then(|raise| signal_hook::low_level::pipe::register(signal, raise))
            .doing("catch signals")?;
    }
    let what = first
        .as_ref()
        .map(|run| run.source.clone())
        .or(launch.schedule.as_ref().map(|path| path.display().to_string()));
    let owner = format!("{} at {} since {:.0}", what.unwrap_or_default(), launch.site.station, timestamp(host_ns()));
    let lock = run_dir.claim(&owner)?;
    australis_stages::check_data_dir(&launch.site).map_err(Error::Input)?;

    let inheritance = Inheritance::new(&launch.site, lock).doing("make the rings")?;
    (launch.private_dir, launch.rings) = (run_dir.private(), inheritance.rings());
    launch.switch = first.map(|run| Switch { id: 1, run: Some(run), at_ns: launch.start_ns }.encode_to_vec());
    let exchange = Exchange::new(&launch.private_dir).doing("open the sockets")?;
    let outbox = |name: StageName, queue| exchange.short_outbox(name.as_str(), queue).doing("open the sockets");
    let mut supervisor = Supervisor {
        processes: StageName::ALL.map(|name| Process::new(name, Instant::now())).into(),
        inheritance,
        handler: outbox(StageName::ExperimentHandler, 256)?,
        control: outbox(StageName::RadarControl, 16)?,
        monitor: outbox(StageName::Monitor, 2)?,
        directive: Directive::default(),
        switches: 1,
        overview: Overview::new(&launch),
        alarms: Alarms::default(),
        alarm_command: AlarmCommand::new(launch.site.run.alarm_command.clone(), &launch.site.station),
        stopping: None,
        failure: None,
        launch,
    };
    let inbox = exchange.inbox(SUPERVISOR).doing("open the sockets")?;
    let requests = Requests::listen(run_dir).doing("open the control socket")?;
    let served = supervisor.serve(&inbox, requests, &signals).doing("hear the stages");
    run_dir.clear();
    served?;
    supervisor.overview.ledger.close();
    supervisor.failure.take().map_or_else(|| Ok(supervisor.status()), Err)
}

/// As under `nohup`, whose wish a handler would undo.
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

impl Supervisor {
    fn serve(&mut self, inbox: &Inbox, mut requests: Requests, mut signals: &UnixStream) -> Result<(), IpcError> {
        let mut service = Service::default();
        let (mut last_turn, mut report_due) = (Instant::now(), Instant::now());
        loop {
            let now = Instant::now();
            if now - std::mem::replace(&mut last_turn, now) > FROZEN_AFTER {
                self.processes.iter_mut().for_each(|process| process.vitals.excuse(now));
            }
            if std::io::Read::read(&mut signals, &mut [0; 16]).is_ok() {
                self.stop("on a signal");
            }
            let directed = self.directive;
            self.take_messages(inbox)?;
            for index in 0..self.processes.len() {
                self.tend(index, now, inbox)?;
            }
            requests.serve(|word, payload| self.answer(word, payload));
            self.wind_down(now);

            let own = self.alarms.report();
            self.overview.hold_alarms(SUPERVISOR, own).into_iter().for_each(|alarm| self.alarm_command.raise(alarm));
            self.alarm_command.tend();
            if now >= report_due || self.directive != directed {
                report_due = now + REPORT_EVERY;
                let status = self.status();
                service.report(&status);
                self.control.send(Body::Directive(self.directive));
                self.monitor.send(Body::Status(status));
            }
            if self.has_stopped(now) {
                return Ok(());
            }
            let mut others = requests.descriptors();
            others.push(signals.as_fd());
            inbox.wait(LOOK_EVERY, &others)?;
        }
    }

    fn status(&self) -> Status {
        self.overview.status(&self.processes, self.stopping.is_some())
    }

    fn take_messages(&mut self, inbox: &Inbox) -> Result<(), IpcError> {
        loop {
            match inbox.take() {
                Ok(Some(Body::Heartbeat(heartbeat))) => self.hear(heartbeat),
                Ok(Some(Body::Failure(failure))) => self.hear_last_word(failure),
                Ok(Some(_)) => {}
                Ok(None) => return Ok(()),
                Err(IpcError::Decode(cause)) => self.alarms.event("corrupt_message", "", cause.to_string()),
                Err(broken) => return Err(broken),
            }
        }
    }

    fn hear(&mut self, heartbeat: Heartbeat) {
        if let Some(process) = self.processes.iter_mut().find(|process| process.pid() == Some(heartbeat.pid)) {
            let rejoins = !process.vitals.ready && process.restarts > 0 && process.name.carries_sequences();
            process.vitals.hear(Instant::now());
            self.directive.rejoins += u64::from(rejoins);
            self.alarms.set("stage_down", &heartbeat.stage, None);
        }
        self.directive.go |=
            self.processes.iter().all(|process| process.vitals.ready || !process.name.is_needed_for_data());
        if let Some(Report::Handler(handler)) = &heartbeat.report
            && handler.spent_switch_id == self.switches
        {
            self.launch.switch = None;
        }
        if let Some(Report::Control(ControlReport { current: Some(current), since_ns, .. })) = &heartbeat.report {
            self.launch.on_air = Some((current.source.clone(), *since_ns));
        }
        heartbeat.report.into_iter().for_each(|report| self.overview.note(report));
        let raised = self.overview.hold_alarms(&heartbeat.stage, heartbeat.alarms);
        raised.into_iter().for_each(|alarm| self.alarm_command.raise(alarm));
    }

    fn hear_last_word(&mut self, failure: Failure) {
        if failure.lasting && !self.overview.has_started {
            self.give_up(if failure.bad_input { Error::Input(failure.cause) } else { Error::Failed(failure.cause) });
        } else if let Some(process) = self.processes.iter_mut().find(|process| process.name.as_str() == failure.stage) {
            process.cause = Some(format!("failed: {}", failure.cause));
        }
    }

    /// Starts a stage that is due, kills one that hangs, and takes note of one that has ended.
    fn tend(&mut self, index: usize, now: Instant, inbox: &Inbox) -> Result<(), IpcError> {
        let process = &mut self.processes[index];
        let Some(pid) = process.pid() else {
            if now >= process.due && self.stopping.is_none() {
                self.launch.starts += 1;
                self.launch.now_ns = if self.launch.fast { self.overview.now_ns() } else { host_ns() };
                if let Err(cause) = process.spawn(&self.launch, &self.inheritance) {
                    process.cause = Some(format!("could not be started: {cause}"));
                    self.restart_later(index, now);
                }
            }
            return Ok(());
        };
        if let Some(status) = process.reap() {
            // Its last words may still be in the socket.
            inbox.wait(Duration::from_millis(5), &[])?;
            self.take_messages(inbox)?;
            self.ended(index, status, now);
        } else if let Some(verdict) = process.vitals.verdict(now, || activity_of(pid)) {
            process.cause.get_or_insert(verdict);
            process.signal(Signal::KILL);
        }
        Ok(())
    }

    fn ended(&mut self, index: usize, status: ExitStatus, now: Instant) {
        let finished = status.code() == Some(EXIT_FINISHED.into());
        if finished {
            self.stop("at the end of its duration");
        }
        let process = &mut self.processes[index];
        match &mut self.stopping {
            Some(stopping) => {
                process.vitals.ready = false;
                if let Some(told_at) = stopping.told_at.get_mut(index + 1).filter(|_| process.name.is_needed_for_data())
                {
                    let handed_on = finished && process.name != StageName::DataWrite;
                    *told_at = Some(if handed_on { now + HANDS_ON_WITHIN } else { now });
                }
                if let Some(cause) = &process.cause {
                    tracing::warn!("{} {cause}", process.name);
                }
            }
            None => {
                process.cause.get_or_insert_with(|| describe(status));
                self.restart_later(index, now);
            }
        }
    }

    fn restart_later(&mut self, index: usize, now: Instant) {
        let process = &mut self.processes[index];
        (process.due, process.restarts) = (process.vitals.end(now), process.restarts + 1);
        let (name, failures) = (process.name.as_str(), process.vitals.failures);
        let message = format!("{name} {}", process.cause.as_deref().unwrap_or("ended"));
        if failures >= STARTS_TRIED && !self.overview.has_started {
            return self.give_up(Error::Failed(message));
        }
        if failures >= STARTS_TRIED {
            self.alarms.set("stage_down", name, Some(format!("{message}, {failures} times in a row")));
        }
        tracing::warn!("{message}; starting it again in {:.2} s", (process.due - now).as_secs_f64());
        self.alarms.event("stage_restarted", name, message);
    }

    fn answer(&mut self, word: &str, payload: &[u8]) -> Result<Vec<u8>, String> {
        match word {
            requests::STATUS => Ok(self.status().encode_to_vec()),
            requests::STOP => {
                self.stop("on request");
                Ok(Vec::new())
            }
            requests::SITE if payload != requests::VERSION.as_bytes() => {
                Err(format!("the radar runs australis {}; restart it to use this version", requests::VERSION))
            }
            requests::SITE => {
                postcard::to_stdvec(&(&self.launch.site, Manner::of(&self.launch))).map_err(|cause| cause.to_string())
            }
            requests::SWITCH if self.stopping.is_some() => Err("the radar is stopping".into()),
            requests::SWITCH => {
                let run = Run::decode(payload).map_err(|cause| cause.to_string())?;
                australis_stages::check_run(&run)?;
                tracing::info!("asked to switch to {}", run.source);
                self.switches += 1;
                let switch = Switch { id: self.switches, run: Some(run), at_ns: self.overview.now_ns() };
                self.launch.switch = Some(switch.encode_to_vec());
                self.handler.send(Body::Switch(switch));
                Ok(Vec::new())
            }
            _ => Err("the radar does not know that request".into()),
        }
    }

    fn give_up(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.stop("");
    }

    /// radar_control ends the run, and each stage follows the one before it, so that all that was sent is written.
    fn stop(&mut self, why: &str) {
        if self.stopping.is_some() {
            return;
        }
        if !why.is_empty() {
            tracing::info!("stopping {why}");
        }
        let now = Instant::now();
        let told_at = |name: StageName| match name {
            _ if !self.directive.go => Some(now),
            StageName::ExperimentHandler => Some(now),
            StageName::RadarControl => Some(now + HANDS_ON_WITHIN),
            _ => self.processes[name as usize - 1].pid().is_none().then_some(now + HANDS_ON_WITHIN),
        };
        self.stopping = Some(Stopping { since: now, told_at: StageName::ALL.map(told_at) });
        self.directive.stop = true;
    }

    fn wind_down(&mut self, now: Instant) {
        let Some(stopping) = &mut self.stopping else { return };
        for (process, told_at) in self.processes.iter_mut().zip(&mut stopping.told_at) {
            if now - stopping.since > STOP_WITHIN {
                process.cause.get_or_insert_with(|| "did not stop in time".into());
                process.signal(Signal::KILL);
            } else if told_at.take_if(|at| now >= *at).is_some() {
                // One that is still starting holds nothing worth waiting for.
                process.signal(if process.vitals.ready { Signal::TERM } else { Signal::KILL });
            }
        }
    }

    fn has_stopped(&self, now: Instant) -> bool {
        let Some(taken) = self.stopping.as_ref().map(|stopping| now.saturating_duration_since(stopping.since)) else {
            return false;
        };
        let all_gone = self.processes.iter().all(|process| process.pid().is_none());
        // A process that is stuck in the kernel cannot be killed, and must not keep the supervisor too.
        (all_gone && (self.alarm_command.is_idle() || taken > LAST_ALARM_WITHIN))
            || taken > STOP_WITHIN + HANDS_ON_WITHIN
    }
}
