//! Plans to timed sequences: scan timing, transmit samples and the choice of frequency.
//!
//! The [`Controller`] opens no socket and reads no clock. It is told the time and what the other stages said, and
//! answers with messages for the driver.

mod bursts;
mod controller;
mod pacing;
mod running;
mod search;
#[cfg(test)]
mod tests;
mod waveform;

use australis_plan::Plan;
use australis_protos::Bytes;

pub use controller::{Controller, Now, Settings};
pub use waveform::{Firing, Transmitters};

#[derive(Debug, thiserror::Error)]
pub enum ControlError {
    #[error("corrupt plan: {0}")]
    Plan(#[from] postcard::Error),
    #[error("transmit ring: {0}")]
    Ring(#[from] australis_ring::RingError),
}

/// A plan as it travels in a [`Run`](australis_protos::Run).
pub fn encode_plan(plan: &Plan) -> Bytes {
    postcard::to_stdvec(plan).expect("a plan is plain data").into()
}

pub fn decode_plan(bytes: &[u8]) -> Result<Plan, ControlError> {
    Ok(postcard::from_bytes(bytes)?)
}
