//! A slice: one frequency, one pulse table and one list of beams, with every default filled in.

use australis_dsp::Scheme;
use serde::{Deserialize, Serialize};

use crate::{LIGHT_MPS, Pattern, PhaseCode};

/// How two slices share the radar, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Interfacing {
    /// They take turns, a whole scan each.
    Scan,
    /// They take turns by averaging period, in one scan.
    AvePeriod,
    /// They take turns by sequence, in one averaging period.
    Sequence,
    /// They are summed into one sequence.
    Concurrent,
}

impl Interfacing {
    pub const ALL: [Self; 4] = [Self::Scan, Self::AvePeriod, Self::Sequence, Self::Concurrent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scan => "SCAN",
            Self::AvePeriod => "AVEPERIOD",
            Self::Sequence => "SEQUENCE",
            Self::Concurrent => "CONCURRENT",
        }
    }
}

/// How long an averaging period lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Length {
    Time { intt_us: u64 },
    Count { intn: u32 },
}

impl Length {
    pub fn intt_us(self) -> Option<u64> {
        match self {
            Self::Time { intt_us } => Some(intt_us),
            Self::Count { .. } => None,
        }
    }

    pub fn intn(self) -> Option<u32> {
        match self {
            Self::Time { .. } => None,
            Self::Count { intn } => Some(intn),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Averaging {
    Mean,
    /// Of the real and the imaginary parts apart.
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

/// The receive beams of one beam step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Beams {
    One(usize),
    Several(Vec<usize>),
}

impl Beams {
    pub fn as_slice(&self) -> &[usize] {
        match self {
            Self::One(beam) => std::slice::from_ref(beam),
            Self::Several(beams) => beams,
        }
    }
}

/// Where a slice's frequency comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Carrier {
    Fixed {
        freq_khz: f64,
    },
    /// `order` has an index into `freqs_khz` for each beam step.
    Stepped {
        freqs_khz: Vec<f64>,
        order: Vec<usize>,
    },
    Searched(Search),
}

/// A slice's `cfs_` keys. What a period does with them is in its [`SearchSequence`](crate::SearchSequence).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Search {
    pub range_khz: [u32; 2],
    pub duration_ms: u32,
    pub scheme: Scheme,
    pub fft_n: usize,
    pub freq_res_hz: Option<f64>,
    pub stable_time_s: u32,
    pub pwr_threshold_db: Option<f64>,
    pub always_run: bool,
}

impl Search {
    /// The middle of the range, to which the search listens.
    pub fn listen_freq_khz(&self) -> u32 {
        self.range_khz[0].midpoint(self.range_khz[1])
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slice {
    pub id: usize,
    pub comment: String,
    pub carrier: Carrier,
    /// The centres that the experiment asked for. The radio uses those of the [`Period`](crate::Period).
    pub txctrfreq_khz: Option<f64>,
    pub rxctrfreq_khz: Option<f64>,
    /// Pulse positions in units of `tau_spacing_us`.
    pub pulse_sequence: Vec<u32>,
    pub tau_spacing_us: u32,
    pub pulse_len_us: u32,
    pub seqoffset_us: u32,
    pub pulse_phase_offset: Option<PhaseCode>,
    pub num_ranges: u32,
    pub first_range_km: f64,
    pub length: Length,
    pub scanbound_us: Option<Vec<u64>>,
    pub wait_for_first_scanbound: bool,
    /// The grid on which sequences start, if they are aligned.
    pub align_ms: Option<u32>,
    pub continuous: bool,
    /// Clockwise from boresight, by beam number.
    pub beam_angle_deg: Vec<f64>,
    pub rx_beam_order: Vec<Beams>,
    /// Absent for a slice that only listens.
    pub tx_beam_order: Option<Vec<usize>>,
    pub tx_antennas: Vec<usize>,
    pub rx_main_antennas: Vec<usize>,
    pub rx_intf_antennas: Vec<usize>,
    pub tx_antenna_pattern: Option<Pattern>,
    pub rx_main_pattern: Option<Pattern>,
    pub rx_intf_pattern: Option<Pattern>,
    pub acf: bool,
    pub xcf: bool,
    pub acfint: bool,
    pub averaging_method: Averaging,
    /// Pairs of pulse positions; empty without `acf`.
    pub lag_table: Vec<[u32; 2]>,
    pub decimation_scheme: Scheme,
    /// Every other slice, by rising id, and how it shares the radar with this one.
    pub interfacing: Vec<(usize, Interfacing)>,
}

impl Slice {
    pub fn transmits(&self) -> bool {
        self.tx_beam_order.is_some()
    }

    pub fn beam_steps(&self) -> usize {
        self.rx_beam_order.len()
    }

    pub fn search(&self) -> Option<&Search> {
        match &self.carrier {
            Carrier::Searched(search) => Some(search),
            _ => None,
        }
    }

    /// The frequency at a beam step; for a searching slice, the middle of its range.
    pub fn freq_khz(&self, beam_step: usize) -> f64 {
        match &self.carrier {
            Carrier::Fixed { freq_khz } => *freq_khz,
            Carrier::Stepped { freqs_khz, order } => freqs_khz[order[beam_step]],
            Carrier::Searched(search) => search.listen_freq_khz().into(),
        }
    }

    /// The beam, or row of the pattern, that is sent at a beam step.
    pub fn tx_beam(&self, beam_step: usize) -> Option<usize> {
        self.tx_beam_order.as_ref().map(|order| order[beam_step])
    }

    pub fn rx_beams(&self, beam_step: usize) -> &[usize] {
        self.rx_beam_order[beam_step].as_slice()
    }

    /// The phase offset of each pulse of one sequence, or `None` without a code.
    ///
    /// `sequence_count` is the number of sequences that this slice has sent, and `random` is uniform in 0..1.
    pub fn phase_offsets_deg(
        &self,
        beam_step: usize,
        sequence_count: u64,
        random: impl FnMut() -> f64,
    ) -> Option<Vec<f64>> {
        let beam = self.tx_beam(beam_step).unwrap_or(self.rx_beams(beam_step)[0]);
        let code = self.pulse_phase_offset.as_ref()?;
        Some(code.offsets_deg(self.pulse_sequence.len(), beam, sequence_count, random))
    }

    /// When a pulse of this slice's own table starts, leaving out the T/R padding.
    pub fn pulse_start_us(&self, pulse: usize) -> u64 {
        u64::from(self.pulse_sequence[pulse]) * u64::from(self.tau_spacing_us) + u64::from(self.seqoffset_us)
    }

    pub fn range_sep_km(&self) -> f64 {
        f64::from(self.pulse_len_us) * 1e-9 * LIGHT_MPS / 2.0
    }

    /// The round trip to the first gate.
    pub fn first_range_rtt_us(&self) -> f64 {
        2e9 * self.first_range_km / LIGHT_MPS
    }

    /// The pulse lengths between a pulse and its first gate.
    pub fn first_gate(&self) -> u64 {
        (self.first_range_km / self.range_sep_km()).round_ties_even() as u64
    }

    /// How long the slice listens after the last pulse of a sequence.
    pub fn ssdelay_us(&self) -> u64 {
        (u64::from(self.num_ranges) + self.first_gate()) * u64::from(self.pulse_len_us)
    }

    /// Half the width of a pulse's spectrum. Two slices on the air together keep the sum of theirs apart.
    pub fn half_width_khz(&self) -> f64 {
        (500.0 / f64::from(self.pulse_len_us)).round_ties_even()
    }

    /// The data files' `slice_interfacing`, in Python's notation for a dictionary.
    pub fn slice_interfacing(&self) -> String {
        let entries: Vec<_> = self.interfacing.iter().map(|(id, kind)| format!("{id}: '{}'", kind.name())).collect();
        format!("{{{}}}", entries.join(", "))
    }
}
