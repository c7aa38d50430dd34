//! What the site's transmitters and radios can do.

use serde::{Deserialize, Serialize};

/// The `[limits]` table. The defaults suit N200s with the Canadian transmitters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub min_freq_khz: f64,
    pub max_freq_khz: f64,
    pub min_pulse_len_us: f64,
    pub min_tau_spacing_us: f64,
    /// Pulses with a smaller gap are sent as one burst.
    pub min_pulse_separation_us: f64,
    /// The linear rise and fall of a pulse.
    pub pulse_ramp_us: f64,
    /// The T/R signal's margin on each side of a pulse.
    pub tr_window_us: f64,
    /// The largest magnitude of a transmitted sample, full scale being 1.
    pub max_amplitude: f64,
    pub master_clock_hz: f64,
    pub max_tx_rate_hz: f64,
    pub max_rx_rate_hz: f64,
    pub max_output_rate_hz: f64,
    pub max_filter_stages: u32,
    pub max_taps_per_stage: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            min_freq_khz: 8000.0,
            max_freq_khz: 20_000.0,
            min_pulse_len_us: 100.0,
            min_tau_spacing_us: 1.0,
            min_pulse_separation_us: 125.0,
            pulse_ramp_us: 10.0,
            tr_window_us: 60.0,
            max_amplitude: 0.99,
            master_clock_hz: 100e6,
            max_tx_rate_hz: 5e6,
            max_rx_rate_hz: 5e6,
            max_output_rate_hz: 100e3,
            max_filter_stages: 6,
            max_taps_per_stage: 2048,
        }
    }
}
