//! A slice's frequency: fixed, stepped or searched for, and the centres that it asks the radio to tune to.

use australis_plan::{Carrier, Search};
use australis_text::Fault;

use super::{beams, filters};
use crate::language::{Checked, Keys, Node, Value, every};
use crate::layout::centres::misfit;
use crate::radar::{Radar, reach_khz};

pub const SEARCH_KEYS: [&str; 7] = [
    "cfs_duration",
    "cfs_scheme",
    "cfs_fft_n",
    "cfs_freq_res",
    "cfs_stable_time",
    "cfs_pwr_threshold",
    "cfs_always_run",
];

const MAX_FREQS: usize = 256;
const MAX_BINS: u32 = 16_384;
const MAX_SEARCH_MS: u32 = 10_000;
/// What the default search filter passes.
const DEFAULT_SEARCH_WIDTH_KHZ: u32 = 300;

/// `tx_pulse_len_us` is the length of the pulses that are sent, if any are.
pub fn carrier(keys: &Keys, radar: &Radar, tx_pulse_len_us: Option<u32>) -> Checked<Carrier> {
    if keys.has("cfs_range") {
        let alone = keys.require(
            !keys.has("freq_order"),
            "freq_order",
            "it cannot go with cfs_range: the search picks the frequency",
        );
        return alone.and(search(keys, radar, tx_pulse_len_us).map(Carrier::Searched));
    }
    for key in SEARCH_KEYS.into_iter().filter(|key| keys.has(key)) {
        keys.warn(key, "this has no effect without cfs_range");
    }
    keys.require(keys.has("freq"), "freq", "the slice has no frequency: give freq or cfs_range")?;
    let freq = |node: &Node| {
        // Borealis takes a number in quotes here, since arguments reach its experiments as text.
        let quoted = node.text().ok().and_then(|text| text.trim().parse().ok());
        let freq_khz = quoted.map_or_else(|| node.number(f64::NEG_INFINITY..=f64::INFINITY), Ok)?;
        let allowed = radar.check_carrier(freq_khz, tx_pulse_len_us);
        allowed.map(|()| freq_khz).map_err(|error| Fault::new(error.to_string()).at(node.span.clone()))
    };
    let is_list = keys.get("freq").is_some_and(|node| matches!(node.value, Value::List(_)));
    let freqs_khz =
        keys.required(
            "freq",
            |node| if is_list { node.list(1..=MAX_FREQS, freq) } else { freq(node).map(|khz| vec![khz]) },
        );
    let count = freqs_khz.as_ref().map_or(MAX_FREQS, Vec::len);
    let order =
        keys.optional("freq_order", |node| beams::by_step(node, keys, |item| item.index(count, "entry of freq")));
    match (order?, is_list) {
        (None, true) => Err(keys.refuse("freq", "a list needs a freq_order, with an index into it for each beam step")),
        (Some(order), true) => Ok(Carrier::Stepped { freqs_khz: freqs_khz?, order }),
        (_, false) => Ok(Carrier::Fixed { freq_khz: freqs_khz?[0] }),
    }
}

fn search(keys: &Keys, radar: &Radar, tx_pulse_len_us: Option<u32>) -> Checked<Search> {
    let range_khz = keys.required("cfs_range", |node| range(node, radar, keys.has("cfs_scheme")));
    if let Ok(ends @ [low_khz, high_khz]) = range_khz
        && let Err(error) = radar.check_carrier(low_khz.midpoint(high_khz).into(), tx_pulse_len_us)
    {
        // The range itself is sound, so its fit to the centres is still worth checking.
        keys.refuse("cfs_range", format_args!("{ends:?} is listened to from its middle, and {error}"));
    }
    let duration_ms = keys.or("cfs_duration", 90, |node| node.int(10..=MAX_SEARCH_MS));
    let scheme = filters::scheme(keys, "cfs_scheme", "clear_frequency", radar);
    let given_bins = keys.or("cfs_fft_n", 512, |node| node.int(2..=MAX_BINS));
    let freq_res_hz = keys.optional("cfs_freq_res", |node| match &scheme {
        Ok(scheme) => node.number(scheme.output_rate_hz() / f64::from(MAX_BINS)..=scheme.output_rate_hz() / 2.0),
        Err(_) => node.number(0.0..=f64::MAX),
    });
    let stable_time_s = keys.or("cfs_stable_time", 0, |node| node.int(0..=u32::MAX));
    let pwr_threshold_db = keys.optional("cfs_pwr_threshold", |node| node.number(0.0..=1000.0));
    let always_run = keys.flag("cfs_always_run");
    let (scheme, freq_res_hz) = (scheme?, freq_res_hz?);
    Ok(Search {
        range_khz: range_khz?,
        duration_ms: duration_ms?,
        fft_n: freq_res_hz.map_or(given_bins? as usize, |hz| (scheme.output_rate_hz() / hz) as usize),
        scheme,
        freq_res_hz,
        stable_time_s: stable_time_s?,
        pwr_threshold_db: pwr_threshold_db?,
        always_run: always_run?,
    })
}

fn range(node: &Node, radar: &Radar, has_own_scheme: bool) -> Result<[u32; 2], Fault> {
    let limits = &radar.site.limits;
    let ends = node.rising(2..=2, |end| end.int(limits.min_freq_khz.ceil() as u32..=limits.max_freq_khz as u32))?;
    let (low_khz, high_khz) = (ends[0], ends[1]);
    let width_khz = high_khz - low_khz;
    node.require(
        has_own_scheme || width_khz <= DEFAULT_SEARCH_WIDTH_KHZ,
        format_args!(
            "is {width_khz} kHz wide, and the default filter passes {DEFAULT_SEARCH_WIDTH_KHZ}: give a cfs_scheme"
        ),
    )?;
    let covers =
        |band: &&australis_site::Band| band.low_khz <= f64::from(low_khz) && f64::from(high_khz) <= band.high_khz;
    if let Some(band) = radar.site.closed_bands.iter().find(covers) {
        return Err(node.fault(format_args!("lies wholly in the closed band {band}")));
    }
    Ok([low_khz, high_khz])
}

/// The transmit and receive centres that the slice asks for. If it gives only one, the other copies it.
pub fn centres(keys: &Keys, radar: &Radar, carrier: Option<&Carrier>) -> Checked<[Option<f64>; 2]> {
    let limits = &radar.site.limits;
    let read = |key| keys.optional(key, |node| node.number(limits.min_freq_khz..=limits.max_freq_khz));
    let (tx, rx) = (read("txctrfreq"), read("rxctrfreq"));
    let (tx, rx) = (tx?.or(rx?), rx?.or(tx?));
    let fits = |key, other_key, centre_khz: Option<f64>, rate: Checked<_>| {
        let cause = carrier
            .zip(centre_khz)
            .zip(rate.ok())
            .and_then(|((carrier, khz), rate)| misfit(carrier, khz, reach_khz(rate)));
        cause.map_or(Ok(()), |cause| Err(keys.refuse(if keys.has(key) { key } else { other_key }, cause)))
    };
    let sent = tx.filter(|_| keys.has("tx_beam_order"));
    every([fits("txctrfreq", "rxctrfreq", sent, radar.tx_rate), fits("rxctrfreq", "txctrfreq", rx, radar.rx_rate)])?;
    Ok([tx, rx])
}
