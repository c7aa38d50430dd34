//! The control thread's life: open the rack, stream, and open it again whenever a radio goes or comes back.

use std::convert::Infallible;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use australis_radio::{Damage, RadioError, RxRing, Unusable};

use crate::gps::{self, Fix};
use crate::gps_address;
use crate::rack::{Rack, with_device_args};
use crate::state::{Shared, Stop};

/// Openings in a row that may come to nothing.
const MOST_FAILED_OPENINGS: u32 = 4;
/// A radio that answers but keeps failing rests twice as long each time, up to this many times.
const MOST_DOUBLINGS: u32 = 7;
/// A radio that fails after this long in use starts again from the shortest rest.
const PROVEN_AFTER: Duration = Duration::from_secs(60);
const POLL_EVERY: Duration = Duration::from_millis(100);

pub struct Keeper {
    shared: Arc<Shared>,
    ring: RxRing,
    follows_gps: bool,
    has_had_lock: bool,
    /// For each radio, its early failures in a row.
    failures: Vec<u32>,
}

impl Keeper {
    pub fn new(shared: Arc<Shared>, ring: RxRing) -> Self {
        Self { failures: vec![0; shared.site.radios.len()], shared, ring, follows_gps: false, has_had_lock: false }
    }

    pub fn run(mut self) -> Result<(), RadioError> {
        let shared = Arc::clone(&self.shared);
        let mut failed_openings = 0;
        loop {
            let began = Instant::now();
            let Err(stop) = self.open_and_stream();
            let has_streamed = std::mem::take(&mut shared.lock().has_been_up);
            let cause = match stop {
                Stop::Quit => return Ok(()),
                Stop::Fatal(error) => return Err(error),
                Stop::Reopen(cause) => cause,
                Stop::Lost { radio, cause } => {
                    let failures = &mut self.failures[radio];
                    *failures = if has_streamed && began.elapsed() > PROVEN_AFTER { 0 } else { *failures };
                    let rest = shared.patience.rest * (1 << MOST_DOUBLINGS.min(*failures));
                    *failures += 1;
                    let mut state = shared.lock();
                    state.resting.insert(radio, Instant::now() + rest);
                    state.causes.insert(radio, cause.clone());
                    format!("{} has failed: {cause}", shared.name(radio))
                }
            };
            failed_openings = if has_streamed { 0 } else { failed_openings + 1 };
            if failed_openings == MOST_FAILED_OPENINGS {
                return Err(RadioError::Failed(cause));
            }
            tracing::warn!("{cause}; opening the radios again");
        }
    }

    fn open_and_stream(&mut self) -> Result<Infallible, Stop> {
        let shared = Arc::clone(&self.shared);
        let mut rack = Rack::open(&shared, self.await_listing()?)?;
        let Err(stop) = self.bring_up(&mut rack);
        shared.begin("the radios to close", shared.patience.step);
        shared.announce(|state| {
            state.is_up = false;
            state.ledger.spoil_all(Damage::Stall);
        });
        Err(stop)
    }

    fn bring_up(&mut self, rack: &mut Rack) -> Result<Infallible, Stop> {
        rack.set_up()?;
        self.await_gps()?;
        rack.await_reference(self.quorum())?;
        rack.set_time()?;
        self.shared.lock().returned = None;
        rack.stream(&mut self.ring)
    }

    /// More than half, so that two hosts can never each run a part of the rack.
    fn quorum(&self) -> usize {
        self.shared.site.radios.len() / 2 + 1
    }

    /// Waits a little for all the radios, and longer for enough of them.
    fn await_listing(&self) -> Result<Vec<usize>, Stop> {
        let (shared, began) = (&*self.shared, Instant::now());
        let (count, patience) = (shared.site.radios.len(), shared.patience);
        let mut words = "the radios to be found".to_owned();
        loop {
            shared.begin(words, patience.step);
            let (mut listed, mut missing) = (Vec::new(), Vec::new());
            for radio in 0..count {
                if is_listed(shared, radio) { &mut listed } else { &mut missing }.push(radio);
            }
            let is_known_lost = |radio: &usize| shared.lock().unusable.get(radio) == Some(&Unusable::Lost);
            let has_waited = began.elapsed() >= patience.stragglers || missing.iter().all(is_known_lost);
            if listed.len() >= self.quorum() && has_waited {
                let unusable = &mut shared.lock().unusable;
                unusable.retain(|_, why| *why != Unusable::Lost);
                unusable.extend(missing.into_iter().map(|radio| (radio, Unusable::Lost)));
                return Ok(listed);
            }
            // A radio that another program has claimed does not answer a search, so UHD cannot tell us which it is.
            let which = if listed.is_empty() { "every radio".into() } else { shared.names(missing.iter().copied()) };
            let why = "is in use by another program or host, or is off or unplugged";
            if began.elapsed() >= patience.listing {
                let (found, needed) = (listed.len(), self.quorum());
                let each = if listed.is_empty() || missing.len() == 1 { "" } else { "each of " };
                let message = format!("{found} of {count} radios are free, and {needed} must be: {each}{which} {why}");
                return Err(Stop::Fatal(RadioError::Unavailable(message)));
            }
            words = format!("{which}, which {why}");
            shared.begin(words.clone(), patience.step);
            shared.nap(5 * POLL_EVERY)?;
        }
    }

    /// Only the first opening waits for a lock. After that the clock's oscillator keeps the time well enough.
    fn await_gps(&mut self) -> Result<(), Stop> {
        let shared = &self.shared;
        let usrp = &shared.site.usrp;
        let Some(address) = gps_address(&shared.site) else {
            return Ok(());
        };
        if !std::mem::replace(&mut self.follows_gps, true) {
            let (shared, address) = (Arc::clone(shared), address.to_owned());
            thread::spawn(move || gps::follow(&shared, &address));
        }
        shared.begin("the GPS clock", shared.patience.step);
        shared.poll(POLL_EVERY / 5, || {
            let mut state = shared.lock();
            self.has_had_lock |= state.gps.is_locked();
            let (words, is_cold) = (state.gps.lacks(address), state.gps.fix == Fix::Unlocked);
            if let Some(step) = &mut state.step {
                step.words = words;
                if is_cold {
                    step.limit = Duration::from_secs(usrp.gps_lock_timeout_s.into());
                }
            }
            Ok(self.has_had_lock.then_some(()))
        })
    }
}

fn is_listed(shared: &Shared, radio: usize) -> bool {
    let args = with_device_args(&shared.site, [format!("addr={}", shared.address(radio))]);
    !shared.lock().is_resting(radio) && shared.uhd.is_listed(&args).unwrap_or(false)
}

/// Looks for the lost radios, on a thread of its own since a search takes too long for the control thread.
pub fn scout(shared: &Shared) {
    while shared.nap(shared.patience.rest / 4).is_ok() {
        let lost = shared.announce(|state| {
            let lost = state.unusable.iter().filter(|&(_, &why)| state.is_up && why == Unusable::Lost);
            lost.map(|(&radio, _)| radio).collect::<Vec<_>>()
        });
        if let Some(radio) = lost.into_iter().find(|&radio| is_listed(shared, radio)) {
            shared.announce(|state| state.returned = Some(radio).filter(|_| state.is_up));
        }
    }
}
