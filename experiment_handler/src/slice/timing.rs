//! A slice's times: its pulses and gates, the length of its averaging period and its timetable.

use australis_dsp::Scheme;
use australis_plan::{LIGHT_MPS, Length};
use australis_text::Fault;

use super::known;
use crate::language::{Checked, Keys, Node, Value, every};
use crate::radar::Radar;

pub const MAX_PULSES: usize = 256;
const MAX_PULSE_POSITION: u32 = 100_000;
const MAX_TIME_US: u32 = 10_000_000;
const MAX_GATES: u32 = 10_000;
const MAX_FIRST_RANGE_KM: f64 = 1e6;
const MAX_INTT_MS: f64 = 3_600_000.0;
const MAX_INTN: u32 = 100_000;
const MAX_SLOTS: usize = 10_000;
const MAX_SLOT_S: f64 = 86_400.0;
const DEFAULT_ALIGN_MS: u32 = 100;

pub struct Pulses {
    pub sequence: Checked<Vec<u32>>,
    pub tau_us: Checked<u32>,
    pub len_us: Checked<u32>,
    pub offset_us: Checked<u32>,
    pub num_ranges: Checked<u32>,
    pub first_range_km: Checked<f64>,
}

pub struct PeriodKeys {
    pub length: Length,
    pub scanbound_us: Option<Vec<u64>>,
    pub wait_for_first_scanbound: bool,
    pub align_ms: Option<u32>,
    pub continuous: bool,
}

pub fn pulses(keys: &Keys, radar: &Radar, scheme: Option<&Scheme>, acf: bool) -> Pulses {
    let limits = &radar.site.limits;
    let output = radar.rx_rate.ok().zip(scheme).map(|(rate, scheme)| rate.decimated(scheme.decimation() as u64));
    let sample_us = output.map_or(0.0, |rate| rate.ns_of(1) as f64 / 1e3);
    let tau_us = keys.required("tau_spacing", |node| {
        let us = node.int(limits.min_tau_spacing_us.ceil().max(1.0) as u32..=MAX_TIME_US)?;
        let is_whole = output.is_none_or(|rate| rate.divides_us(us.into()));
        node.require(
            is_whole,
            format_args!("us is not a whole number of output samples, which are {sample_us} us apart"),
        )?;
        Ok(us)
    });
    let len_us = keys.required("pulse_len", |node| {
        let us = node.int(limits.min_pulse_len_us.ceil().max(1.0) as u32..=MAX_TIME_US)?;
        let ramp_us = limits.pulse_ramp_us;
        node.require(
            f64::from(us) > 2.0 * ramp_us,
            format_args!("us leaves nothing between two ramps of {ramp_us} us"),
        )?;
        if let Ok(tau_us) = tau_us {
            node.require(us <= tau_us, format_args!("us is longer than the tau_spacing of {tau_us} us"))?;
        }
        let is_one_sample = !acf || output.is_none() || f64::from(us) == sample_us;
        let help = "choose a decimation_scheme to match: two_stage is for 300 us, and gates_15km for 100 us".to_owned();
        node.require(
            is_one_sample,
            format_args!("us must equal the output sample period of {sample_us} us, since acf is on"),
        )
        .map_err(|fault| fault.help(help))?;
        Ok(us)
    });
    Pulses {
        sequence: keys
            .required("pulse_sequence", |node| node.rising(1..=MAX_PULSES, |at| at.int(0..=MAX_PULSE_POSITION))),
        tau_us,
        len_us,
        offset_us: keys.or("seqoffset", 0, |node| node.int(0..=MAX_TIME_US)),
        num_ranges: keys.required("num_ranges", |node| node.int(0..=MAX_GATES)),
        first_range_km: keys.required("first_range", |node| node.number(0.0..=MAX_FIRST_RANGE_KM)),
    }
}

impl Pulses {
    /// The length of a sequence of this slice alone. Others in the sequence can only add to it.
    fn sstime_us(&self, tr_window_us: u64) -> Checked<f64> {
        let last = known(&self.sequence)?.last().copied().unwrap_or_default();
        let len_us = f64::from(self.len_us?);
        let gates = f64::from(self.num_ranges?) + (2e9 * self.first_range_km? / LIGHT_MPS / len_us).round_ties_even();
        let last_start_us = f64::from(last) * f64::from(self.tau_us?) + f64::from(self.offset_us?);
        Ok(last_start_us + len_us + 2.0 * tr_window_us as f64 + gates * len_us)
    }
}

pub fn period(keys: &Keys, pulses: &Pulses, radar: &Radar, beam_steps: Option<usize>) -> Checked<PeriodKeys> {
    let length = length(keys, pulses.sstime_us(radar.tr_window_us).ok());
    let scanbound_us = keys.optional("scanbound", |node| scanbound(node, length.ok(), beam_steps));
    let wait_for_first_scanbound = keys.flag("wait_for_first_scanbound");
    let align_ms = alignment(keys);
    let continuous = keys.flag("continuous");
    if continuous? {
        let without =
            |excluded: bool, what| keys.require(!excluded, "continuous", format_args!("true cannot go with {what}"));
        every([
            without(keys.has("tx_beam_order"), "transmitting: set rxonly = true"),
            without(matches!(align_ms, Ok(Some(_))), "align_sequences, which leaves gaps"),
            without(keys.has("cfs_range"), "a clear frequency search, which leaves gaps"),
            without(keys.has("scanbound"), "a scanbound, which leaves gaps"),
            without(pulses.offset_us.is_ok_and(|us| us > 0), "a seqoffset"),
        ])?;
    }
    Ok(PeriodKeys {
        length: length?,
        scanbound_us: scanbound_us?,
        wait_for_first_scanbound: wait_for_first_scanbound?,
        align_ms: align_ms?,
        continuous: continuous?,
    })
}

fn length(keys: &Keys, sstime_us: Option<f64>) -> Checked<Length> {
    let intt_us = keys.optional("intt", |node| {
        let us = (node.number(0.0..=MAX_INTT_MS)? * 1e3).round();
        let least_us = sstime_us.unwrap_or_default();
        node.require(
            us >= least_us,
            format_args!("ms is shorter than one sequence, which takes {} ms", least_us / 1e3),
        )?;
        Ok(us as u64)
    });
    let intn = keys.optional("intn", |node| node.int(1..=MAX_INTN));
    match (intt_us?, intn?) {
        (Some(intt_us), None) => Ok(Length::Time { intt_us }),
        (None, Some(intn)) => Ok(Length::Count { intn }),
        (None, None) => Err(keys.refuse("intt", "the averaging period has no length: give intt or intn")),
        (Some(us), Some(intn)) => Err(keys.refuse(
            "intn",
            format_args!("{intn} is given as well as an intt of {} ms: give only one", us as f64 / 1e3),
        )),
    }
}

/// A list of times, or a table that spaces them evenly.
fn scanbound(node: &Node, length: Option<Length>, beam_steps: Option<usize>) -> Result<Vec<u64>, Fault> {
    let micros = |node: &Node| Ok((node.number(0.0..=MAX_SLOT_S)? * 1e6).round() as u64);
    let intt_us = length.and_then(Length::intt_us).unwrap_or_default();
    let slots_us = if matches!(node.value, Value::Table(_)) {
        let fields = node.fields(&["start", "every", "count"])?;
        let start_us = fields.optional("start", micros)?.unwrap_or(0);
        let every_us = fields.optional("every", micros)?.unwrap_or(intt_us);
        let count = fields.optional("count", |count| count.int(1..=MAX_SLOTS as u32))?;
        let count = count.map_or(beam_steps.unwrap_or(1).clamp(1, MAX_SLOTS) as u64, u64::from);
        let last_s = (start_us + (count - 1) * every_us) as f64 / 1e6;
        node.require(last_s <= MAX_SLOT_S, format_args!("ends at {last_s} s, above the maximum of {MAX_SLOT_S}"))?;
        (0..count).map(|slot| start_us + slot * every_us).collect()
    } else {
        node.rising(1..=MAX_SLOTS, micros)?
    };
    node.require(length.and_then(Length::intn).is_none(), "needs intt, and the slice has intn")?;
    let intt_ms = intt_us as f64 / 1e3;
    if let ([only_us], Value::List(_)) = (&slots_us[..], &node.value) {
        node.require(
            *only_us >= intt_us,
            format_args!("has one entry, which must be no less than the intt of {intt_ms} ms"),
        )?;
    }
    if let Some(gap_us) = slots_us.windows(2).map(|pair| pair[1] - pair[0]).min() {
        let gap_s = gap_us as f64 / 1e6;
        node.require(gap_us >= intt_us, format_args!("has slots {gap_s} s apart, less than the intt of {intt_ms} ms"))?;
    }
    Ok(slots_us)
}

fn alignment(keys: &Keys) -> Checked<Option<u32>> {
    let aligned = keys.optional("align_sequences", Node::boolean);
    let grid_ms = keys.optional("align_ms", |node| {
        let ms = node.int(0..=u32::MAX)?;
        node.require([10, 50, 100].contains(&ms), "is not 10, 50 or 100")?;
        node.require(aligned != Ok(Some(false)), "is given, but align_sequences is false")?;
        Ok(ms)
    });
    Ok(grid_ms?.or((aligned? == Some(true)).then_some(DEFAULT_ALIGN_MS)))
}
