//! Checks one slice's keys against each other and the site, and fills in its defaults.

mod beams;
mod code;
mod filters;
mod frequency;
mod patterns;
mod products;
mod timing;
pub mod wide;

use australis_plan::Slice;

use crate::language::{Checked, Keys, Node, Refused, Value, every};
use crate::radar::Radar;

/// The keys that Borealis fills in and reports, if the author leaves them out.
pub const DEFAULTED: [&str; 15] = [
    "acf",
    "acfint",
    "align_sequences",
    "averaging_method",
    "comment",
    "decimation_scheme",
    "lag_table",
    "range_sep",
    "rx_intf_antennas",
    "rx_main_antennas",
    "rxonly",
    "seqoffset",
    "tx_antennas",
    "wait_for_first_scanbound",
    "xcf",
];

const OTHER_KEYS: [&str; 27] = [
    "align_ms",
    "beam_angle",
    "beam_order",
    "cfs_range",
    "continuous",
    "first_range",
    "for_each",
    "freq",
    "freq_order",
    "interfacing",
    "intn",
    "intt",
    "num_ranges",
    "preset",
    "pulse_len",
    "pulse_phase_offset",
    "pulse_sequence",
    "rx_antenna_pattern",
    "rx_beam_order",
    "rxctrfreq",
    "scanbound",
    "tau_spacing",
    "tx_antenna_pattern",
    "tx_beam_order",
    "txctrfreq",
    "wavetype",
    "when",
];

const SET_BY_THE_PROGRAM: [&str; 6] =
    ["slice_id", "cpid", "cfs_flag", "slice_interfacing", "tx_freq_bounds", "rx_freq_bounds"];
const GONE: [&str; 3] = ["scanboundflag", "iwavetable", "qwavetable"];

/// The slice, but for its relations to the others.
pub fn read(id: usize, keys: &Keys, radar: &Radar) -> Checked<Slice> {
    let known = refuse_strangers(keys);
    let acf = keys.flag("acf");
    let scheme = filters::decimation_scheme(keys, radar);
    let pulses = timing::pulses(keys, radar, scheme.as_ref().ok(), acf == Ok(true));
    let period = timing::period(keys, &pulses, radar, beams::steps(keys));
    let antennas = beams::antennas(keys, radar);
    let orders = beams::orders(keys);
    let tx_pulse_len_us = pulses.len_us.ok().filter(|_| keys.has("tx_beam_order"));
    let carrier = frequency::carrier(keys, radar, tx_pulse_len_us);
    let centres = frequency::centres(keys, radar, carrier.as_ref().ok());
    let patterns = patterns::read(keys, radar, carrier.as_ref().ok(), &antennas, &orders.angles_deg);
    let tx_beam_order = beams::tx_beam_order(keys, &orders, &patterns.tx);
    let code = code::read(keys, &pulses, beams::tx_beam_count(&orders, &patterns.tx));
    let products = products::read(keys, acf, &pulses, &antennas);
    let comment = keys.comment("comment");

    known?;
    let (period, products, (rx_main_pattern, rx_intf_pattern)) = (period?, products?, patterns.rx?);
    let [txctrfreq_khz, rxctrfreq_khz] = centres?;
    let slice = Slice {
        id,
        comment: comment?,
        carrier: carrier?,
        txctrfreq_khz,
        rxctrfreq_khz,
        pulse_sequence: pulses.sequence?,
        tau_spacing_us: pulses.tau_us?,
        pulse_len_us: pulses.len_us?,
        seqoffset_us: pulses.offset_us?,
        pulse_phase_offset: code?,
        num_ranges: pulses.num_ranges?,
        first_range_km: pulses.first_range_km?,
        length: period.length,
        scanbound_us: period.scanbound_us,
        wait_for_first_scanbound: period.wait_for_first_scanbound,
        align_ms: period.align_ms,
        continuous: period.continuous,
        beam_angle_deg: orders.angles_deg?,
        rx_beam_order: orders.rx?,
        tx_beam_order: tx_beam_order?,
        tx_antennas: antennas.tx?,
        rx_main_antennas: antennas.main?,
        rx_intf_antennas: antennas.intf?,
        tx_antenna_pattern: patterns.tx?,
        rx_main_pattern,
        rx_intf_pattern,
        acf: acf?,
        xcf: products.xcf,
        acfint: products.acfint,
        averaging_method: products.averaging_method,
        lag_table: products.lag_table,
        decimation_scheme: scheme?,
        interfacing: Vec::new(),
    };
    let range_sep_km = slice.range_sep_km();
    if keys.optional("range_sep", |node| node.number(0.0..=f64::MAX))?.is_some_and(|km| (km - range_sep_km).abs() > 0.5)
    {
        keys.warn("range_sep", format_args!("this is ignored: the pulse length makes it {range_sep_km:.3} km"));
    }
    Ok(slice)
}

fn refuse_strangers(keys: &Keys) -> Checked<()> {
    let known = [&DEFAULTED[..], &OTHER_KEYS, &frequency::SEARCH_KEYS, &SET_BY_THE_PROGRAM, &GONE].concat();
    let absent = |key: &&str, cause| keys.require(!keys.has(key), key, cause);
    let mut checks = vec![keys.refuse_unknown(&known)];
    checks.extend(SET_BY_THE_PROGRAM.iter().map(|key| absent(key, "the program sets this for each slice")));
    checks.extend(["for_each", "when"].iter().map(|key| absent(key, "this belongs in a [[slice]], not in [defaults]")));
    checks.extend(GONE[1..].iter().map(|key| absent(key, "pulses are always plain tones")));
    let is_tone = |node: &Node| {
        node.require(node.value == Value::Text("SINE".into()), "is not \"SINE\": pulses are always plain tones")
    };
    checks.push(keys.optional("wavetype", is_tone).map(drop));
    if keys.has("scanboundflag") {
        keys.warn("scanboundflag", "this is ignored: a slice has a timetable exactly when it has a scanbound");
    }
    every(checks).map(drop)
}

/// Borrows a value that may have been refused.
fn known<T>(value: &Checked<T>) -> Checked<&T> {
    value.as_ref().map_err(|_| Refused)
}
