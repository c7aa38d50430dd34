//! Wide-band samples, which are too many to hold in memory and are fetched a row at a time.

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex32;

/// Where the samples of a rawrf record wait.
pub trait RawSamples: Debug + Send + Sync {
    /// Fills `row` with one antenna's window of one sequence. Full scale is 1.
    fn read(&self, sequence: usize, antenna: usize, row: &mut [Complex32]) -> std::io::Result<()>;
}

/// The wide-band windows of one averaging period.
#[derive(Debug, Clone)]
pub struct Rawrf {
    pub sample_rate_hz: f64,
    pub center_freq_khz: f64,
    /// The length of a row.
    pub num_samples: usize,
    pub samples: Arc<dyn RawSamples>,
}
