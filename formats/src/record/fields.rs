//! The fields that describe a record. They have the names of the HDF5 datasets, with units added.

use num_complex::Complex32;

/// What our files give as `borealis_git_hash`: readers choose the layout by its first two numbers.
pub const VERSION: &str = concat!("v1.0-australis-", env!("CARGO_PKG_VERSION"));

/// How the lag products of a period's sequences are combined.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Averaging {
    #[default]
    Mean,
    /// Of the real and the imaginary parts separately.
    Median,
}

impl Averaging {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Median => "median",
        }
    }
}

/// The band that a slice searches for a clear frequency.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ClearFrequencyBand {
    pub range_khz: [i64; 2],
    /// Each bin's distance from the middle of the band, ascending.
    pub offsets_hz: Vec<f64>,
}

/// What is the same in every record of a file. Antennas are numbered main array first, then interferometer.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct FileFields {
    /// `borealis_git_hash`: [`VERSION`] in our own records.
    pub version: String,
    pub station: String,
    /// Degrees north, degrees east, metres.
    pub station_location: [f32; 3],
    /// Every antenna of the site, in use or not.
    pub antenna_locations_m: Vec<[f32; 3]>,
    pub rx_main_antennas: Vec<u32>,
    pub rx_intf_antennas: Vec<u32>,
    pub tx_antennas: Vec<u32>,
    pub experiment_id: i16,
    pub experiment_name: String,
    pub experiment_comment: String,
    pub scheduling_mode: String,
    /// Kinds of sequence in the period, times the slices in this slice's sequence.
    pub num_slices: u32,
    pub slice_id: u32,
    pub slice_comment: String,
    /// The other slices in Python's notation: `{1: 'CONCURRENT'}`, or `{}`.
    pub slice_interfacing: String,
    pub averaging_method: Averaging,
    /// Filtered samples that fall in a transmission.
    pub blanked_samples: Vec<u32>,
    /// The gain of the filters, which stays in the samples.
    pub data_normalization_factor: f64,
    pub first_range_km: f32,
    pub first_range_rtt_us: f32,
    pub range_sep_km: f32,
    pub num_ranges: u32,
    /// Pulse positions in steps of `tau_spacing_us`.
    pub pulses: Vec<u32>,
    /// The two pulse positions of each lag, ending with the alternate lag 0. Empty if the slice has no ACF.
    pub lag_pulses: Vec<[u32; 2]>,
    pub tau_spacing_us: u32,
    pub tx_pulse_len_us: u32,
    /// The rate of the filtered samples.
    pub rx_sample_rate_hz: f64,
    pub cfs: Option<ClearFrequencyBand>,
}

impl FileFields {
    /// The receiving antennas, in the order of the samples.
    pub fn rx_antennas(&self) -> Vec<u32> {
        [&self.rx_main_antennas[..], &self.rx_intf_antennas].concat()
    }

    /// 2 with an interferometer, else 1.
    pub fn num_arrays(&self) -> usize {
        1 + usize::from(!self.rx_intf_antennas.is_empty())
    }
}

/// What belongs to one averaging period of one slice. Arrays are flat, with the last axis fastest.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RecordFields {
    pub freq_khz: u32,
    pub beam_nums: Vec<u32>,
    pub beam_azms_deg: Vec<f64>,
    pub scan_start_marker: bool,
    /// `[beam][main antenna]`: a beam is the sum of weight times sample.
    pub rx_main_excitations: Vec<Complex32>,
    /// `[beam][interferometer antenna]`.
    pub rx_intf_excitations: Vec<Complex32>,
    /// One for each transmitting antenna; zeros when only receiving.
    pub tx_excitations: Vec<Complex32>,
    /// For each bin of [`FileFields::cfs`], whether it may be chosen. Empty without a search.
    pub cfs_masks: Vec<bool>,
    pub cfs_noise_db: Vec<f32>,

    /// The first pulse of each sequence, in seconds since 1970.
    pub sqn_timestamps: Vec<f64>,
    /// `[sequence][pulse]`. Empty without phase coding.
    pub pulse_phase_offset_deg: Vec<f32>,
    pub int_time_s: f32,
    pub agc_status_word: u32,
    pub lp_status_word: u32,
    pub gps_locked: bool,
    pub gps_to_system_time_diff_s: f64,
    /// Each beam's noise in the units of `main_acfs`. Empty unless it was measured.
    pub noise_power: Vec<f32>,
}
