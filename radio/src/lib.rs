//! The driver and its radios.

mod radio;

pub use australis_protos::Tuning;
pub use radio::{Capture, Damage, Health, Iq16, Notice, Radio, RadioError, RxRing, Unusable, Waveform, Window};
