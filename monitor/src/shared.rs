//! What the monitor's threads have in common. Each lock is held only to copy a value in or out.

use std::net::SocketAddr;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use australis_hardware::{Hardware, Station};
use australis_protos::{AntennaNoise, Status};
use jiff::Timestamp;

use crate::history::History;

pub struct Shared {
    pub station: Station,
    pub history: Mutex<History>,
    pub fits: FitCounts,
    /// The page's map as JSON, made when it is first asked for.
    pub map: OnceLock<String>,
    status: Mutex<Option<(Arc<Status>, Instant)>>,
    pub noise: Mutex<Vec<AntennaNoise>>,
    pub listening_on: OnceLock<SocketAddr>,
    pub listen_fault: Mutex<Option<String>>,
    pub realtime_fault: Mutex<Option<String>>,
}

#[derive(Default)]
pub struct FitCounts {
    pub done: AtomicU64,
    pub failed: AtomicU64,
    pub skipped: AtomicU64,
}

/// The supervisor's latest report.
pub struct Report {
    pub status: Arc<Status>,
    pub age: Duration,
}

impl Shared {
    pub fn new(station: Station) -> Self {
        Self {
            station,
            history: Mutex::new(History::new()),
            fits: FitCounts::default(),
            map: OnceLock::new(),
            status: Mutex::default(),
            noise: Mutex::default(),
            listening_on: OnceLock::new(),
            listen_fault: Mutex::default(),
            realtime_fault: Mutex::default(),
        }
    }

    /// The radar's time, which in a simulation may be any.
    pub fn now(&self) -> Timestamp {
        self.report().and_then(|report| report.status.time.parse().ok()).unwrap_or_else(Timestamp::now)
    }

    pub fn hardware_at(&self, time: Timestamp) -> &Hardware {
        self.station.at(time).unwrap_or_else(|_| self.station.latest())
    }

    pub fn set_status(&self, status: Status) {
        *lock(&self.status) = Some((Arc::new(status), Instant::now()));
    }

    pub fn report(&self) -> Option<Report> {
        lock(&self.status).clone().map(|(status, received)| Report { status, age: received.elapsed() })
    }
}

/// No holder leaves a value half changed, so one is sound even after a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
