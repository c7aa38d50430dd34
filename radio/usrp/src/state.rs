//! What the threads share. The lock is never held across a call into UHD.

use std::collections::BTreeMap;
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use australis_protos::{MILLISECOND_NS, Tuning};
use australis_radio::{Health, RadioError, Unusable};
use australis_site::Site;

use crate::coverage::Coverage;
use crate::gps::Gps;
use crate::ledger::Ledger;
use crate::uhd::Uhd;
use crate::{Patience, gps_address};

/// Without samples for this long, the stream has stopped even if UHD has not said so.
const SILENT_FOR_NS: i64 = 500 * MILLISECOND_NS;

/// A clock that nobody sets, from which the others are kept as offsets.
pub fn steady_ns() -> i64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_nanos() as i64
}

pub fn host_ns() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as i64
}

/// Why the rack is being closed.
#[derive(Debug)]
pub enum Stop {
    Quit,
    /// To be opened again without this radio.
    Lost {
        radio: usize,
        cause: String,
    },
    /// To be opened again, and given the time afresh.
    Reopen(String),
    Fatal(RadioError),
}

/// Why the receive stream must be started again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    LateStart,
    Broken(String),
}

/// Something that must end in time.
pub struct Step {
    /// Words that follow "waiting for".
    pub words: String,
    pub began: Instant,
    pub limit: Duration,
}

/// A call to one radio that has not returned.
pub struct Asking {
    pub radio: usize,
    /// From when it should have.
    pub due: Instant,
}

/// The receive stream, from its start command to its stop.
pub struct Stream {
    pub coverage: Coverage,
    /// When samples last came, on the steady clock.
    pub heard_ns: Option<i64>,
    pub trouble: Option<Trouble>,
}

pub struct State {
    pub ledger: Ledger,
    pub stream: Option<Stream>,
    pub gps: Gps,
    /// Whether the rack is open, has its time, and has delivered samples.
    pub is_up: bool,
    /// Whether it has been so since it was last opened.
    pub has_been_up: bool,
    /// Whether the stream broke and has not come back.
    pub is_mending: bool,
    pub step: Option<Step>,
    pub asking: Option<Asking>,
    pub unusable: BTreeMap<usize, Unusable>,
    /// How each radio last failed.
    pub causes: BTreeMap<usize, String>,
    /// Radios that failed, and until when they are left alone.
    pub resting: BTreeMap<usize, Instant>,
    /// A lost radio that answers again.
    pub returned: Option<usize>,
    pub radio_minus_steady_ns: i64,
    pub radio_minus_host_ns: i64,
    pub radio_minus_gps_ns: i64,
    pub quit: bool,
}

impl State {
    pub fn now_ns(&self) -> i64 {
        steady_ns() + self.radio_minus_steady_ns
    }

    /// T/R is the state "sending while receiving", so nothing may be sent unless this holds.
    pub fn is_receiving(&self) -> bool {
        let heard_ns =
            self.stream.as_ref().filter(|stream| stream.trouble.is_none()).and_then(|stream| stream.heard_ns);
        heard_ns.is_some_and(|heard_ns| steady_ns() - heard_ns < SILENT_FOR_NS)
    }

    pub fn is_resting(&self, radio: usize) -> bool {
        self.resting.get(&radio).is_some_and(|&until| Instant::now() < until)
    }
}

pub struct Shared {
    pub uhd: Uhd,
    pub site: Site,
    pub patience: Patience,
    state: Mutex<State>,
    news: Condvar,
}

impl Shared {
    pub fn new(uhd: Uhd, site: Site, patience: Patience, tuning: Tuning) -> Self {
        let state = State {
            ledger: Ledger::new(tuning),
            stream: None,
            gps: Gps::default(),
            is_up: false,
            has_been_up: false,
            is_mending: false,
            step: None,
            asking: None,
            unusable: BTreeMap::new(),
            causes: BTreeMap::new(),
            resting: BTreeMap::new(),
            returned: None,
            radio_minus_steady_ns: host_ns() - steady_ns(),
            radio_minus_host_ns: 0,
            radio_minus_gps_ns: 0,
            quit: false,
        };
        Self { uhd, site, patience, state: Mutex::new(state), news: Condvar::new() }
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change that another thread may be waiting for.
    pub fn announce<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.lock());
        self.news.notify_all();
        result
    }

    pub fn await_news(&self, state: MutexGuard<State>, at_most: Duration) {
        drop(self.news.wait_timeout(state, at_most));
    }

    /// Sleeps, unless the driver is quitting.
    pub fn nap(&self, length: Duration) -> Result<(), Stop> {
        let waited = self.news.wait_timeout_while(self.lock(), length, |state| !state.quit);
        if waited.unwrap_or_else(PoisonError::into_inner).0.quit { Err(Stop::Quit) } else { Ok(()) }
    }

    /// Names what comes next. If it hangs inside UHD, [`Self::overdue`] says so.
    pub fn begin(&self, words: impl Into<String>, limit: Duration) {
        self.lock().step = Some(Step { words: words.into(), began: Instant::now(), limit });
    }

    /// Tries until `attempt` gives something, or the current step's time is up.
    pub fn poll<T>(&self, every: Duration, mut attempt: impl FnMut() -> Result<Option<T>, Stop>) -> Result<T, Stop> {
        loop {
            if let Some(found) = attempt()? {
                return Ok(found);
            }
            self.overdue().map_err(Stop::Fatal)?;
            self.nap(every)?;
        }
    }

    pub fn overdue(&self) -> Result<(), RadioError> {
        let timed_out = |limit: Duration, words: &str| {
            Err(RadioError::Failed(format!("timed out after {} s waiting for {words}", limit.as_secs_f64())))
        };
        match &*self.lock() {
            State { step: Some(step), .. } if step.began.elapsed() > step.limit => timed_out(step.limit, &step.words),
            State { asking: Some(asking), .. } if asking.due.elapsed() > self.patience.step => {
                timed_out(self.patience.step, &format!("{} to answer", self.name(asking.radio)))
            }
            _ => Ok(()),
        }
    }

    pub fn health(&self) -> Health {
        let state = self.lock();
        // UHD waits 10 s for a radio that has gone, and the operator should not have to.
        let silent = state.asking.as_ref().filter(|asking| asking.due.elapsed() > self.patience.answer);
        let mut unusable = state.unusable.clone();
        unusable.extend(silent.map(|asking| (asking.radio, Unusable::Lost)));
        let has_flowed = state.stream.as_ref().is_some_and(|stream| stream.heard_ns.is_some());
        let step = || state.step.as_ref().map_or("the radios", |step| &step.words).to_owned();
        let has_gps = state.is_up && gps_address(&self.site).is_some();
        Health {
            waiting_for: (!state.is_up).then(step),
            stalled: state.is_up && (state.is_mending || silent.is_some() || (has_flowed && !state.is_receiving())),
            gps_locked: state.gps.is_locked(),
            gps_minus_host_ns: if has_gps { state.radio_minus_host_ns - state.radio_minus_gps_ns } else { 0 },
            radio_minus_gps_ns: if state.is_up { state.radio_minus_gps_ns } else { 0 },
            unusable,
        }
    }

    pub fn address(&self, radio: usize) -> &str {
        self.site.radios[radio].address.as_deref().unwrap_or_default()
    }

    pub fn name(&self, radio: usize) -> String {
        format!("radio {radio} ({})", self.address(radio))
    }

    pub fn names(&self, radios: impl IntoIterator<Item = usize>) -> String {
        radios.into_iter().map(|radio| self.name(radio)).collect::<Vec<_>>().join(", ")
    }
}
