//! driver: opens the radio, and keeps the driver turning.

use std::time::{Duration, Instant};

use australis_ipc::{Exchange, Outbox};
use australis_protos::{Alarms, Body, RadioState, Report};
use australis_radio::{Driver, Faults, HostClock, Radio, RadioError, Replay, RxRing, Simulator, Synthetic};
use australis_site::RadioKind;
use australis_usrp::Usrp;
use australis_usrp::doctor::{Finding, Host};

use crate::launch::monotonic_ns;
use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};
use crate::{Launch, StageName, host_ns};

/// While sequences are under way. A search's answer waits on this, and the air with it.
const LOOK_EVERY: Duration = Duration::from_millis(2);

pub struct DriverStage {
    driver: Driver,
    kind: &'static str,
    dsp: Outbox,
    control: Outbox,
    /// Whether radar_control was last told that the radio is ready, and when.
    told: Option<(bool, Instant)>,
}

fn stop(error: RadioError) -> Stop {
    match error {
        RadioError::Failed(_) => error.into(),
        RadioError::Unavailable(_) => Stop::lasting(error),
    }
}

fn open(launch: &Launch) -> Result<(Box<dyn Radio>, &'static str), Stop> {
    let ring = RxRing::open(&launch.rings.rx)?;
    if !launch.fast
        && let Err(cause) = ring.lock()
    {
        tracing::warn!(
            "the receive ring cannot be locked in memory ({cause}), so swapping could cost sequences; see `australis doctor`"
        );
    }
    let clock = (!launch.fast).then_some(host_ns as HostClock);
    let faults = Faults::new(&launch.scene.faults, launch.start_ns, launch.now_ns);
    Ok(match launch.radio() {
        RadioKind::Sim => {
            let simulator = Simulator::new(&launch.site, &launch.scene, launch.start_ns);
            (Box::new(Synthetic::new(simulator, ring, clock, faults)), "sim")
        }
        RadioKind::Replay(path) => {
            let replay = Replay::open(path, &launch.site).map_err(Stop::bad_input)?;
            (Box::new(Synthetic::new(replay, ring, clock, faults)), "replay")
        }
        RadioKind::Usrp => {
            for Finding { check, found, fix, .. } in Host::this_one(&launch.site).tuning() {
                fix.iter().for_each(|fix| tracing::warn!("{check}: {found}; fix: {fix}"));
            }
            (Box::new(Usrp::open(&launch.site, ring).map_err(stop)?), "usrp")
        }
    })
}

impl Stage for DriverStage {
    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop> {
        let (radio, kind) = open(launch)?;
        Ok(Self {
            driver: Driver::new(&launch.site, radio, australis_ring::Reader::open(&launch.rings.tx)?, launch.now_ns),
            kind,
            dsp: exchange.outbox(StageName::Dsp.as_str())?,
            control: exchange.short_outbox(StageName::RadarControl.as_str(), 4)?,
            told: None,
        })
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        if matches!(message, Body::PeriodOpen(_) | Body::Sequence(_) | Body::PeriodClose(_) | Body::End(_)) {
            self.driver.accept(message);
        }
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        let passed = self.driver.step(host_ns()).map_err(stop)?;
        let state = self.driver.state();
        if self.told.is_none_or(|(ready, at)| ready != state.ready || at.elapsed() >= HEARTBEAT_EVERY) {
            self.control.send(Body::RadioState(RadioState { monotonic_ns: monotonic_ns(), ..state }));
            self.told = Some((state.ready, Instant::now()));
        }
        let Some(message) = passed else {
            return Ok(Next::Wait(if self.driver.is_busy() { LOOK_EVERY } else { HEARTBEAT_EVERY }));
        };
        let next = if matches!(message, Body::End(_)) { Next::Finished } else { Next::Wait(Duration::ZERO) };
        self.dsp.send(message);
        Ok(next)
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.driver.alarms
    }

    fn has_news(&self) -> bool {
        self.driver.has_tallies()
    }

    fn report(&mut self) -> Option<Report> {
        Some(Report::Driver(self.driver.report(self.kind)))
    }
}
