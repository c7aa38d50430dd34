//! What the driver asks of a rack of radios, real or not.

use std::collections::BTreeMap;
use std::sync::Arc;

use australis_protos::Tuning;
use num_complex::{Complex, Complex32};

/// One received sample: I, then Q.
pub type Iq16 = Complex<i16>;

/// The receive ring, with a channel for each of the site's receiving antennas in rising order.
pub type RxRing = australis_ring::Writer<Iq16>;

/// A rack of radios. It is made with the [`RxRing`] that it fills.
///
/// No method may block for more than some tens of milliseconds, because the driver's heartbeat shares the
/// thread. Slow work, such as opening the rack or waiting for GPS, goes on behind [`Health::waiting_for`].
/// Calls come in order of time, and only while the radio waits for nothing. An error ends the driver's
/// process, and the supervisor starts another.
pub trait Radio {
    /// Whether the work that goes on behind the other methods has failed. It is asked even while the radio waits.
    fn check(&mut self) -> Result<(), RadioError> {
        Ok(())
    }

    /// The radio's time less the host's, or `None` on a virtual clock, where nothing is early or late.
    fn ahead_of_host_ns(&self) -> Option<i64>;

    fn notice(&self) -> Notice;

    /// Takes up a tuning at the given time. The sample rates change only when no window is outstanding; the
    /// radio may then wait for its streams to restart.
    fn tune(&mut self, at_ns: i64, tuning: Tuning) -> Result<(), RadioError>;

    /// Queues a timed burst. Trouble with it is reported with the next window that is asked for.
    fn transmit(&mut self, start_ns: i64, waveform: &Arc<Waveform>) -> Result<(), RadioError>;

    /// Asks for the window that goes with the bursts queued since the last one. Windows may overlap.
    fn listen(&mut self, window: Window) -> Result<(), RadioError>;

    /// The oldest outstanding window, once it is wholly in the ring or known to be lost. Each comes back once.
    fn collect(&mut self) -> Result<Option<Capture>, RadioError>;

    /// How things stand. On a virtual clock that is at `virtual_ns`, which a real radio ignores.
    fn health(&mut self, virtual_ns: i64) -> Health;
}

/// How long before its time a sequence is handed to the radio.
#[derive(Debug, Clone, Copy)]
pub struct Notice {
    /// With less than this it would be late.
    pub least_ns: i64,
    /// A queued burst cannot be called back, so a real radio keeps this short.
    pub most_ns: i64,
}

/// The samples of one burst, at full scale 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Waveform {
    /// Samples for each channel, padding included.
    pub len: usize,
    /// Each of the site's transmitting antennas in turn, in rising order.
    pub samples: Vec<Complex32>,
}

impl Waveform {
    pub fn channels(&self) -> impl Iterator<Item = &[Complex32]> {
        self.samples.chunks_exact(self.len)
    }
}

/// A stretch of reception. It starts on a whole multiple of the sample period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    pub start_ns: i64,
    pub samples: usize,
}

impl Window {
    pub fn end_ns(self, sample_ns: i64) -> i64 {
        self.start_ns.saturating_add((self.samples as i64).saturating_mul(sample_ns))
    }
}

/// What became of a window.
#[derive(Debug, Clone, PartialEq)]
pub struct Capture {
    /// Where it starts in the ring, if its sequence is sound.
    pub ring_index: Result<u64, Damage>,
    /// One bit for each main antenna whose transmitter reports an AGC fault.
    pub agc_status_word: u32,
    /// The same for low power.
    pub lp_status_word: u32,
}

impl From<Result<u64, Damage>> for Capture {
    fn from(ring_index: Result<u64, Damage>) -> Self {
        Self { ring_index, agc_status_word: 0, lp_status_word: 0 }
    }
}

/// Why a sequence cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error("received packets were lost")]
    Overflow,
    #[error("a burst reached the radio after its time")]
    LateBurst,
    #[error("a burst was cut short or not acknowledged")]
    BrokenBurst,
    #[error("the radios delivered no samples")]
    Stall,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Health {
    /// The step that must finish before the radio can be used, in words that follow "waiting for".
    pub waiting_for: Option<String>,
    /// Samples have stopped coming, so nothing may be sent.
    pub stalled: bool,
    pub gps_locked: bool,
    pub gps_minus_host_ns: i64,
    pub radio_minus_gps_ns: i64,
    /// Radios that neither send nor receive for now, by their place in the site file.
    pub unusable: BTreeMap<usize, Unusable>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unusable {
    Lost,
    RefUnlocked,
}

#[derive(Debug, thiserror::Error)]
pub enum RadioError {
    /// Opening the radio again may help.
    #[error("{0}")]
    Failed(String),
    /// Only a person can mend this, as when the library is missing or another program has the radios.
    #[error("{0}")]
    Unavailable(String),
}

impl From<australis_ring::RingError> for RadioError {
    fn from(error: australis_ring::RingError) -> Self {
        Self::Failed(error.to_string())
    }
}
