//! How the rack of USRPs is clocked and wired to the transmitters.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::words::words;

words! {
    /// Where a radio takes its 10 MHz or its second pulse from.
    Reference { External = "external", Internal = "internal" }
}

/// The `[usrp]` table. The masks are GPIO pins, by default those of the Canadian interface board.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Usrp {
    /// The UHD library to load in place of the system's.
    pub library: Option<PathBuf>,
    /// Passed to UHD after the radios' addresses.
    pub device_args: String,
    /// The GPS OctoClock. Without one the time is the host's.
    pub clock_address: Option<String>,
    pub clock_source: Reference,
    pub time_source: Reference,
    pub gps_lock_timeout_s: u32,
    pub tx_subdev: String,
    pub rx_subdev: String,
    /// The bank with the active-high signals.
    pub gpio_bank_high: String,
    /// The bank with their complements.
    pub gpio_bank_low: String,
    pub rx_only_mask: u16,
    pub tx_only_mask: u16,
    pub tr_mask: u16,
    pub idle_mask: u16,
    pub low_power_mask: u16,
    pub agc_mask: u16,
    pub test_mode_mask: u16,
    /// From the end of a sequence's last burst to the reading of the transmitters' flags.
    pub status_delay_us: u32,
}

impl Default for Usrp {
    fn default() -> Self {
        Self {
            library: None,
            device_args: "recv_frame_size=4000".into(),
            clock_address: None,
            clock_source: Reference::External,
            time_source: Reference::External,
            gps_lock_timeout_s: 1800,
            tx_subdev: "A:A".into(),
            rx_subdev: "A:A A:B".into(),
            gpio_bank_high: "RXA".into(),
            gpio_bank_low: "TXA".into(),
            rx_only_mask: 0x0006,
            tx_only_mask: 0x0018,
            tr_mask: 0x0060,
            idle_mask: 0x0180,
            low_power_mask: 0x0600,
            agc_mask: 0x1800,
            test_mode_mask: 0x6000,
            status_delay_us: 0,
        }
    }
}
