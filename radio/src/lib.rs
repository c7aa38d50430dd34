//! The driver and its radios.
//!
//! The [`Driver`] is the only stage that transmits. It works a [`Radio`], which is a rack of USRPs, or else a
//! [`Synthetic`] one whose samples come from the [`Simulator`] or a [`Replay`].

mod condition;
mod driver;
mod faults;
mod guard;
mod rack;
mod radio;
mod replay;
pub mod scene;
mod sim;
mod synthetic;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod waveforms;

pub use australis_protos::Tuning;
pub use driver::Driver;
pub use faults::Faults;
pub use radio::{Capture, Damage, Health, Iq16, Notice, Radio, RadioError, RxRing, Unusable, Waveform, Window};
pub use replay::{Replay, ReplayError};
pub use sim::Simulator;
pub use synthetic::{HostClock, Source, Synthetic};
