//! radar_control: gives the controller the time and the news, and says when it must not send.

use std::time::{Duration, Instant};

use australis_ipc::{Exchange, Outbox};
use australis_protos::{
    Alarms, Body, Clock, ControlReport, CurrentExperiment, Directive, MICROSECOND_NS, RadioState, Report, SECOND_NS,
    seconds,
};
use australis_radar_control::{Controller, Now, Settings, Transmitters};

use crate::launch::monotonic_ns;
use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};
use crate::{Launch, StageName, host_ns, timestamp};

/// A radar that nobody watches does not transmit, as when its terminal is suspended.
const SUPERVISOR_SILENCE: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// A shorter delay shows only in the count of sequences.
const GAP_NS: i64 = SECOND_NS;

pub struct Control {
    controller: Controller,
    driver: Outbox,
    handler: Outbox,
    fast: bool,
    directive: Directive,
    directed_at: Instant,
    started_ns: i64,
    radio: Option<RadioState>,
    was_held: bool,
    /// The last time that experiment_handler was told, and when.
    told: Option<(i64, Instant)>,
    /// The start of the experiment that was last logged.
    logged_ns: Option<i64>,
    alarms: Alarms,
}

impl Control {
    fn now(&self) -> Now {
        let radio = self.radio.unwrap_or_default();
        if self.fast {
            Now::Virtual
        } else {
            Now::Real { now_ns: host_ns() + radio.radio_minus_host_ns, lead_ns: radio.lead_ns }
        }
    }

    fn now_ns(&self) -> i64 {
        match self.now() {
            Now::Real { now_ns, .. } => now_ns,
            Now::Virtual => self.controller.decided_ns(),
        }
    }

    /// Virtual time moves only with the sequences, so there the driver turns them away and nothing is held here.
    fn is_held(&self) -> bool {
        let may_send =
            |radio: RadioState| self.fast || (radio.ready && self.directed_at.elapsed() < SUPERVISOR_SILENCE);
        !(self.directive.go && self.radio.is_some_and(may_send))
    }

    fn tell_the_time(&mut self) {
        let now_ns = self.now_ns();
        if self.told.is_none_or(|(told_ns, at)| now_ns - told_ns >= SECOND_NS || at.elapsed() >= HEARTBEAT_EVERY) {
            self.handler.send(Body::Clock(Clock { now_ns, programme_id: self.controller.programme_id() }));
            self.told = Some((now_ns, Instant::now()));
        }
    }

    fn log_a_change(&mut self) {
        let experiment = self.controller.experiment();
        let since_ns = experiment.map(|(.., since_ns)| since_ns);
        if std::mem::replace(&mut self.logged_ns, since_ns) == since_ns {
            return;
        }
        match experiment {
            Some((run, plan, since_ns)) => {
                tracing::info!("running {} (cpid {}) from {:.0}", run.source, plan.cpid, timestamp(since_ns));
            }
            None => tracing::warn!("nothing is scheduled"),
        }
    }
}

impl Stage for Control {
    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop> {
        let site = &launch.site;
        let settings = Settings {
            transmitters: Transmitters {
                antennas: site.tx_channels().iter().map(|channel| channel.antenna.id.number.into()).collect(),
                amplitude: site.limits.max_amplitude,
                ramp_ns: (site.limits.pulse_ramp_us * MICROSECOND_NS as f64).round() as i64,
            },
            gap_ns: launch.gap_ns,
            loopback_delay_ns: site.loopback_delay_ns.round() as i64,
            origin_ns: launch.start_ns,
            end_ns: launch.end_ns,
            first_id: launch.first_id(),
            resumes: launch.on_air.clone(),
        };
        let free_ns = if launch.fast { launch.now_ns } else { 0 };
        Ok(Self {
            controller: Controller::new(settings, australis_ring::Writer::open(&launch.rings.tx)?, free_ns),
            driver: exchange.outbox(StageName::Driver.as_str())?,
            handler: exchange.short_outbox(StageName::ExperimentHandler.as_str(), 64)?,
            fast: launch.fast,
            directive: Directive::default(),
            directed_at: Instant::now(),
            started_ns: monotonic_ns(),
            radio: None,
            was_held: true,
            told: None,
            logged_ns: None,
            alarms: Alarms::default(),
        })
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        match message {
            Body::Programme(programme) => self.controller.follow(programme),
            Body::Spectra(spectra) => self.controller.hear(spectra),
            Body::Refusal(refusal) => self.controller.refuse(&refusal.run.unwrap_or_default()),
            Body::Acknowledgement(done) => self.controller.acknowledge(done.sequence_id),
            // One that waited for this process to start may not cover the last sequences of the one before.
            Body::RadioState(state) if state.monotonic_ns > self.started_ns => {
                self.controller.keep_clear_of(state.busy_until_ns);
                self.radio = Some(state);
            }
            Body::Directive(directive) => {
                if directive.rejoins != self.directive.rejoins {
                    self.controller.rejoin();
                }
                (self.directive, self.directed_at) = (directive, Instant::now());
            }
            _ => {}
        }
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        let held = self.is_held();
        if self.directive.stop || self.controller.is_over(self.now()) {
            self.controller.finish();
        } else if held {
            self.controller.interrupt();
        } else {
            self.controller.advance(self.now())?;
            let delay_ns = self.controller.take_delay_ns();
            if delay_ns >= GAP_NS {
                let message = format!("no sequence was sent for {:.1} s", seconds(delay_ns));
                // After a hold the cause has had its own alarm.
                if self.was_held { tracing::warn!("{message}") } else { self.alarms.event("gap", "", message) }
            }
        }
        self.was_held = held;
        for message in self.controller.take_messages() {
            self.driver.send(message);
        }
        self.tell_the_time();
        self.log_a_change();
        Ok(if self.controller.is_finished() { Next::Finished } else { Next::Wait(LOOK_EVERY) })
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.alarms
    }

    fn report(&mut self) -> Option<Report> {
        let current = self.controller.experiment().map(|(run, plan, since_ns)| CurrentExperiment {
            name: plan.name.clone(),
            source: run.source.clone(),
            cpid: if run.embargo { -plan.cpid } else { plan.cpid }.into(),
            scheduling_mode: run.scheduling_mode.clone(),
            comment: plan.comment.clone(),
            since: format!("{:.0}", timestamp(since_ns)),
        });
        let idle = current.is_none() && !self.is_held() && self.controller.programme_id() != 0;
        let refused = self.controller.is_refused().then_some("the experiment cannot be processed");
        let holding = idle.then_some("nothing is scheduled").or(refused).map(str::to_owned);
        let since_ns = self.controller.experiment().map_or(0, |(.., since_ns)| since_ns);
        Some(Report::Control(ControlReport { now_ns: self.now_ns(), current, holding, since_ns }))
    }

    fn terminate(&mut self) -> bool {
        self.controller.interrupt();
        self.controller.take_messages().into_iter().for_each(|message| _ = self.driver.send(message));
        false
    }
}
