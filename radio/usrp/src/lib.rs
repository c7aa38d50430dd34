//! A rack of Ettus N200s and its GPS OctoClock as a [`Radio`], through UHD's C API. It has not run on real hardware.
//!
//! Any call into UHD can hang, so [`Usrp`] makes none. It leaves its orders in a ledger for other threads, and
//! watches their deadlines:
//!
//! | Thread | Does |
//! |---|---|
//! | control | opens the rack, sets the time, retunes, reads the transmitters' flags and the sensors |
//! | receive | fills the ring |
//! | transmit | sends the bursts, and matches the radios' reports with them |
//! | GPS | reads the OctoClock |
//! | scout | looks for lost radios |

mod acks;
mod coverage;
pub mod doctor;
mod gps;
mod keeper;
mod ledger;
mod rack;
mod receive;
mod state;
mod streams;
mod time;
mod transmit;
#[allow(unsafe_code)]
mod uhd;

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use australis_protos::{SECOND_NS, Tuning};
use australis_radio::{Capture, Damage, Health, Notice, Radio, RadioError, RxRing, Waveform, Window};
use australis_site::{Reference, Site};
use keeper::Keeper;
use state::Shared;
use uhd::{Uhd, Way};

const INSTALL_UHD: &str = "install libuhd-dev, or set usrp.library in the site file";
/// Less than the supervisor allows a silent stage.
const CLOSE_WITHIN: Duration = Duration::from_secs(2);

/// How long the driver waits for things.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    /// For more than half of the radios to be found.
    pub listing: Duration,
    /// For the rest to be found, and again for them to lock. A crashed program's claim lasts 3 s.
    pub stragglers: Duration,
    pub open: Duration,
    /// For any other step but GPS lock, which the site sets.
    pub step: Duration,
    /// For a radio to answer, before it is named as lost.
    pub answer: Duration,
    /// Before a radio that failed is tried again.
    pub rest: Duration,
}

impl Default for Patience {
    fn default() -> Self {
        let [listing, stragglers, open, step, answer, rest] = [30, 5, 60, 30, 2, 15].map(Duration::from_secs);
        Self { listing, stragglers, open, step, answer, rest }
    }
}

pub struct Usrp {
    shared: Arc<Shared>,
    control: Option<JoinHandle<Result<(), RadioError>>>,
}

impl Usrp {
    /// Loads UHD and begins to open the site's radios. [`Radio::health`] tells how far that has got.
    pub fn open(site: &Site, ring: RxRing) -> Result<Self, RadioError> {
        Self::open_with(site, ring, Patience::default())
    }

    pub fn open_with(site: &Site, ring: RxRing, patience: Patience) -> Result<Self, RadioError> {
        check_site(site).map_err(RadioError::Unavailable)?;
        let uhd = Uhd::load(site.usrp.library.as_deref());
        let uhd = uhd.map_err(|cause| RadioError::Unavailable(format!("{cause}; {INSTALL_UHD}")))?;
        let shared = Arc::new(Shared::new(uhd, site.clone(), patience, resting_tuning(site)));
        let (keeper, for_scout) = (Keeper::new(Arc::clone(&shared), ring), Arc::clone(&shared));
        thread::spawn(move || keeper::scout(&for_scout));
        Ok(Self { shared, control: Some(thread::spawn(|| keeper.run())) })
    }
}

/// A radio that keeps its own PPS has no use for the GPS clock.
fn gps_address(site: &Site) -> Option<&str> {
    site.usrp.clock_address.as_deref().filter(|_| site.usrp.time_source == Reference::External)
}

fn check_site(site: &Site) -> Result<(), String> {
    // With no address UHD would search the network, and take whatever radio it found.
    if let Some(radio) = site.radios.iter().position(|radio| radio.address.is_none()) {
        return Err(format!("radio {radio} has no address in the site file"));
    }
    if site.usrp.time_source == Reference::Internal && site.radios.len() > 1 {
        return Err("several radios can share a time only if usrp.time_source is \"external\"".into());
    }
    for (way, channels, key) in [(Way::Rx, site.rx_channels(), "rx_subdev"), (Way::Tx, site.tx_channels(), "tx_subdev")]
    {
        if let Some(channel) = channels.iter().find(|channel| channel.port >= rack::ports(site, way)) {
            return Err(format!("usrp.{key} has no port for antenna {}", channel.antenna.id));
        }
    }
    Ok(())
}

/// What the radios listen to until the first sequence: most experiments' rates, so that it needs no new stream.
fn resting_tuning(site: &Site) -> Tuning {
    let limits = &site.limits;
    let sample_ns = |most_hz: f64| {
        let even_divisor = 2.0 * (limits.master_clock_hz / most_hz.min(5e6) / 2.0).ceil();
        (even_divisor * SECOND_NS as f64 / limits.master_clock_hz).round() as i64
    };
    let (tx_sample_ns, rx_sample_ns) = (sample_ns(limits.max_tx_rate_hz), sample_ns(limits.max_rx_rate_hz));
    let centre_hz = 500.0 * (limits.min_freq_khz + limits.max_freq_khz);
    Tuning { tx_centre_hz: centre_hz, rx_centre_hz: centre_hz, tx_sample_ns, rx_sample_ns }
}

impl Radio for Usrp {
    fn check(&mut self) -> Result<(), RadioError> {
        match self.control.take_if(|control| control.is_finished()).map(JoinHandle::join) {
            Some(Ok(Err(error))) => Err(error),
            _ if self.control.is_none() => Err(RadioError::Failed("the radios' control thread has ended".into())),
            _ => self.shared.overdue(),
        }
    }

    fn ahead_of_host_ns(&self) -> Option<i64> {
        Some(self.shared.lock().radio_minus_host_ns)
    }

    fn notice(&self) -> Notice {
        self.shared.lock().ledger.notice()
    }

    fn tune(&mut self, at_ns: i64, tuning: Tuning) -> Result<(), RadioError> {
        self.shared.announce(|state| state.ledger.tune(at_ns, tuning));
        Ok(())
    }

    fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>) -> Result<(), RadioError> {
        self.shared.lock().ledger.transmit(start_ns, waveform);
        Ok(())
    }

    fn listen(&mut self, window: Window) -> Result<(), RadioError> {
        self.shared.announce(|state| {
            state.ledger.listen(window);
            if !state.is_up {
                state.ledger.spoil_all(Damage::Stall);
            }
        });
        Ok(())
    }

    fn collect(&mut self) -> Result<Option<Capture>, RadioError> {
        let state = &mut *self.shared.lock();
        Ok(state.ledger.collect(state.stream.as_ref().map(|stream| &stream.coverage)))
    }

    fn health(&mut self, _virtual_ns: i64) -> Health {
        self.shared.health()
    }
}

impl Drop for Usrp {
    /// Lets queued bursts finish and releases the radios, unless UHD hangs.
    fn drop(&mut self) {
        self.shared.announce(|state| state.quit = true);
        let (began, is_hung) = (Instant::now(), self.shared.overdue().is_err());
        while !is_hung
            && began.elapsed() < CLOSE_WITHIN
            && self.control.as_ref().is_some_and(|control| !control.is_finished())
        {
            thread::sleep(Duration::from_millis(5));
        }
    }
}
