//! experiment_handler: follows the schedule and the operator, and tells radar_control what runs now and next.

mod timetable;
mod watch;

use std::path::PathBuf;

use australis_ipc::{Exchange, Outbox};
use australis_protos::{Alarms, Body, Booking, HandlerReport, Message, NextExperiment, Programme, Report, Switch};
use australis_schedule::Line;
use australis_site::Site;

use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};
use crate::{Launch, StageName, timestamp};
pub use timetable::{Manner, Timetable};
use watch::Watch;

/// In the run directory, for a handler that restarts while the file has a bad edit.
const LAST_GOOD: &str = "last-good-schedule";

pub struct Handler {
    site: Site,
    manner: Manner,
    control: Outbox,
    last_good: PathBuf,
    schedule: Option<(Watch, Timetable)>,
    switch: Option<Switch>,
    spent_switch_id: u64,
    now_ns: i64,
    programme: Programme,
    alarms: Alarms,
}

/// Each different fault is an alarm of its own, so that a second bad edit is reported too.
fn report_on_schedule(alarms: &mut Alarms, fault: Option<&australis_text::Report>) {
    alarms.clear_all("schedule_invalid");
    if let Some(fault) = fault.map(australis_text::Report::summary) {
        alarms.set("schedule_invalid", fault, Some(format!("the last good schedule runs on: {fault}")));
    }
}

impl Handler {
    /// Books what runs now and what comes next, and tells radar_control.
    fn publish(&mut self) {
        let (mut bookings, mut known_until_ns) = (Vec::new(), i64::MAX);
        if let Some((_, timetable)) = &mut self.schedule {
            let stretches: Vec<_> = timetable.stretches(self.now_ns).take(3).collect();
            let mut faults = Vec::new();
            for stretch in stretches.iter().take(2) {
                let (booking, fault) = timetable.book(stretch, &self.site, self.manner);
                faults.extend(
                    fault.map(|fault| format!("a scheduled experiment will run as it last built: {}", fault.summary())),
                );
                bookings.push(booking);
            }
            self.alarms.set("experiment_invalid", "", faults.into_iter().next());
            if let Err(cause) = timetable.keep(&self.last_good) {
                tracing::warn!("cannot keep a copy of the schedule in {}: {cause}", self.last_good.display());
            }
            known_until_ns = stretches.get(2).map_or(i64::MAX, |stretch| stretch.from_ns);

            let overtaken = |switch: &Switch| {
                timetable.stretches(switch.at_ns).nth(1).is_some_and(|next| next.from_ns <= self.now_ns)
            };
            if self.switch.as_ref().is_some_and(overtaken) {
                self.end_switch();
            }
        }
        bookings.resize_with(bookings.len().max(1), Booking::default);
        bookings[0].from_ns = i64::MIN;
        if let Some(switch) = &self.switch {
            bookings[0].run.clone_from(&switch.run);
        }
        self.programme = Programme { id: self.programme.id + 1, bookings, known_until_ns };
        self.control.send(Body::Programme(self.programme.clone()));
    }

    fn end_switch(&mut self) {
        if let Some(switch) = self.switch.take() {
            self.spent_switch_id = switch.id;
        }
    }

    fn reload(&mut self) {
        let Some((watch, timetable)) = &mut self.schedule else { return };
        let read = Timetable::read(watch.path(), &self.site, self.now_ns);
        report_on_schedule(&mut self.alarms, read.as_ref().err());
        let Ok(new) = read else { return };
        tracing::info!("read the schedule {} again", watch.path().display());

        let line_now =
            |timetable: &Timetable| timetable.stretches(self.now_ns).next()?.line.map(|line| Line::to_string(&line));
        let changes_the_present = line_now(timetable) != line_now(&new);
        *timetable = new;
        if changes_the_present {
            self.end_switch();
        }
        self.adopt();
    }

    fn adopt(&mut self) {
        if let Some(warning) = self.schedule.as_ref().and_then(|(_, timetable)| timetable.warning(self.now_ns)) {
            tracing::warn!("{warning}");
        }
        self.publish();
    }
}

impl Stage for Handler {
    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop> {
        let mut handler = Self {
            site: launch.site.clone(),
            manner: Manner::of(launch),
            control: exchange.short_outbox(StageName::RadarControl.as_str(), 16)?,
            last_good: launch.private_dir.join(LAST_GOOD),
            schedule: None,
            switch: launch.switch.as_deref().map(Switch::decode).transpose()?,
            spent_switch_id: 0,
            now_ns: launch.now_ns,
            programme: Programme { id: launch.first_id(), ..Programme::default() },
            alarms: Alarms::default(),
        };
        if let Some(path) = &launch.schedule {
            let watch = Watch::new(path);
            let timetable = Timetable::read(path, &launch.site, launch.now_ns).or_else(|report| {
                report_on_schedule(&mut handler.alarms, Some(&report));
                Timetable::kept(&handler.last_good, path).ok_or_else(|| Stop::bad_input(report))
            })?;
            handler.schedule = Some((watch, timetable));
        }
        handler.adopt();
        Ok(handler)
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        match message {
            Body::Switch(switch) => {
                self.now_ns = self.now_ns.max(switch.at_ns);
                self.switch = Some(switch);
                self.publish();
            }
            Body::Clock(clock) => {
                self.now_ns = clock.now_ns;
                if self.programme.bookings.get(1).is_some_and(|next| next.from_ns <= self.now_ns) {
                    self.publish();
                } else if clock.programme_id != self.programme.id {
                    self.control.send(Body::Programme(self.programme.clone()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        if self.schedule.as_mut().is_some_and(|(watch, _)| watch.has_changed()) {
            self.reload();
        }
        Ok(Next::Wait(HEARTBEAT_EVERY))
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.alarms
    }

    fn report(&mut self) -> Option<Report> {
        let next = self.schedule.as_ref().and_then(|(_, timetable)| {
            let (from_ns, line) =
                timetable.stretches(self.now_ns).skip(1).find_map(|next| Some((next.from_ns, next.line?)))?;
            Some(NextExperiment { source: line.name().to_owned(), at: format!("{:.0}", timestamp(from_ns)) })
        });
        Some(Report::Handler(HandlerReport { next, spent_switch_id: self.spent_switch_id }))
    }
}
