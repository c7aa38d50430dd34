//! Live fits, the web page and metrics.
//!
//! A [`Monitor`] is fed records and status reports and does everything else on threads of its own, so no call
//! waits for a fit, a socket or a client.

mod chart;
mod fitter;
mod health;
mod history;
mod http;
mod metrics;
mod shared;
mod stream;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use australis_hardware::Station;
use australis_protos::{Alarms, Record, Status};

use crate::fitter::Fitter;
use crate::shared::{Shared, lock};

pub struct Settings {
    /// Where to serve the page, the metrics and the health check.
    pub listen: Option<SocketAddr>,
    /// The ZeroMQ endpoint on which to publish the fits.
    pub realtime: Option<String>,
    pub station: Station,
}

/// Dropping it publishes the fits that are waiting and closes the ports.
pub struct Monitor {
    shared: Arc<Shared>,
    /// Absent if there is nowhere to show a fit.
    fitter: Option<Fitter>,
    _server: Option<http::Server>,
}

impl Monitor {
    /// Fails only if the system refuses a thread. A port that is in use raises an alarm and is tried again.
    pub fn start(Settings { listen, realtime, station }: Settings) -> io::Result<Self> {
        let shared = Arc::new(Shared::new(station));
        let server = listen.map(|address| http::Server::start(address, shared.clone())).transpose()?;
        let is_watched = listen.is_some() || realtime.is_some();
        let fitter = is_watched.then(|| Fitter::start(realtime, shared.clone())).transpose()?;
        Ok(Self { shared, fitter, _server: server })
    }

    pub fn record(&self, mut record: Record) {
        if record.first_of_period && !record.noise.is_empty() {
            *lock(&self.shared.noise) = std::mem::take(&mut record.noise);
        }
        if let Some(fitter) = self.fitter.as_ref().filter(|_| !record.rawacf.is_empty()) {
            fitter.offer(record);
        }
    }

    pub fn status(&self, status: Status) {
        self.shared.set_status(status);
    }

    /// Raises and clears the monitor's own alarms.
    pub fn alarms(&self, alarms: &mut Alarms) {
        alarms.set("port_unavailable", "listen", lock(&self.shared.listen_fault).clone());
        alarms.set("port_unavailable", "realtime", lock(&self.shared.realtime_fault).clone());
    }

    /// The address being served, once it is bound. It tells which port the system chose for port 0.
    pub fn listening_on(&self) -> Option<SocketAddr> {
        self.shared.listening_on.get().copied()
    }
}
