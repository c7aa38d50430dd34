//! Where the site may transmit. The planner and the driver both ask here.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Site;

/// Frequencies that are closed to transmission, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub low_khz: f64,
    pub high_khz: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CarrierError {
    OutOfRange { freq_khz: f64, min_khz: f64, max_khz: f64 },
    Closed { freq_khz: f64, band: Band },
    TooNear { freq_khz: f64, band: Band, pulse_len_us: f64, margin_khz: f64 },
}

impl Site {
    /// How far a carrier must stay from a closed band: to the first null of its pulse's spectrum.
    pub fn band_margin_khz(&self, pulse_len_us: f64) -> f64 {
        if self.bands_include_margin { 0.0 } else { 1000.0 / pulse_len_us }
    }

    /// Whether pulses of this length may be sent on this carrier.
    pub fn check_carrier(&self, freq_khz: f64, pulse_len_us: f64) -> Result<(), CarrierError> {
        let (min_khz, max_khz) = (self.limits.min_freq_khz, self.limits.max_freq_khz);
        if !(min_khz..=max_khz).contains(&freq_khz) {
            return Err(CarrierError::OutOfRange { freq_khz, min_khz, max_khz });
        }
        let distance_khz = |band: &Band| (band.low_khz - freq_khz).max(freq_khz - band.high_khz);
        let margin_khz = self.band_margin_khz(pulse_len_us);
        match self.closed_bands.iter().min_by(|a, b| distance_khz(a).total_cmp(&distance_khz(b))) {
            None => Ok(()),
            Some(&band) if distance_khz(&band) <= 0.0 => Err(CarrierError::Closed { freq_khz, band }),
            Some(band) if distance_khz(band) >= margin_khz => Ok(()),
            Some(&band) => Err(CarrierError::TooNear { freq_khz, band, pulse_len_us, margin_khz }),
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}..{} kHz", self.low_khz, self.high_khz)
    }
}

impl fmt::Display for CarrierError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange { freq_khz, min_khz, max_khz } => {
                write!(out, "{freq_khz} kHz is outside the site's range, {min_khz}..{max_khz} kHz")
            }
            Self::Closed { freq_khz, band } => write!(out, "{freq_khz} kHz is in the closed band {band}"),
            Self::TooNear { freq_khz, band, pulse_len_us, margin_khz } => write!(
                out,
                "{freq_khz} kHz is too near the closed band {band}: a {pulse_len_us} us pulse must keep \
                 {margin_khz:.1} kHz away"
            ),
        }
    }
}

impl std::error::Error for CarrierError {}
