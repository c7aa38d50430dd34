//! What the monitor's threads have in common. Each lock is held only to copy a value in or out.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use australis_protos::{AntennaNoise, Status};

#[derive(Default)]
pub struct Shared {
    status: Mutex<Option<(Arc<Status>, Instant)>>,
    pub noise: Mutex<Vec<AntennaNoise>>,
    pub listening_on: OnceLock<SocketAddr>,
    pub listen_fault: Mutex<Option<String>>,
}

/// The supervisor's latest report.
pub struct Report {
    pub status: Arc<Status>,
    pub age: Duration,
}

impl Shared {
    pub fn set_status(&self, status: Status) {
        *lock(&self.status) = Some((Arc::new(status), Instant::now()));
    }

    pub fn report(&self) -> Option<Report> {
        lock(&self.status).clone().map(|(status, received)| Report { status, age: received.elapsed() })
    }
}

/// Values are replaced whole, so one is sound even if its last holder panicked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
