//! What expressions can see and call.

use australis_plan::Carrier;
use australis_site::{Array, Site};
use minijinja::{Environment, Error, UndefinedBehavior, Value, context, filters, functions, tests};

use super::expression::failure;
use crate::layout::centres::misfit;

pub const FUNCTIONS: [&str; 9] =
    ["range", "cycle", "interleave", "every_nth", "share_ms", "open_near", "centre_if_fit", "station_freq", "refuse"];

/// How far `open_near` looks.
const NEAR_KHZ: i64 = 1000;
const STANDARD_PULSE_US: f64 = 300.0;
/// The usable band on each side of the centre at the standard 5 MS/s.
const STANDARD_REACH_KHZ: f64 = 1750.0;

/// Only filters whose work is in proportion to their input are offered.
pub fn environment(site: &Site) -> Environment<'static> {
    let mut environment = Environment::empty();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    macro_rules! offer {
        ($add:ident: $($name:literal $function:path),*) => { $(environment.$add($name, $function);)* };
    }
    offer!(add_filter: "abs" filters::abs, "first" filters::first, "float" filters::float, "int" filters::int,
        "last" filters::last, "length" filters::length, "list" filters::list, "lower" filters::lower,
        "max" filters::max, "min" filters::min, "reject" filters::reject, "reverse" filters::reverse,
        "round" filters::round, "select" filters::select, "sort" filters::sort, "string" filters::string,
        "sum" filters::sum, "join" join, "upper" filters::upper);
    offer!(add_test: "none" tests::is_none, "even" tests::is_even, "odd" tests::is_odd, "eq" tests::is_eq,
        "ne" tests::is_ne, "lt" tests::is_lt, "le" tests::is_le, "gt" tests::is_gt, "ge" tests::is_ge);
    offer!(add_function: "range" functions::range, "cycle" cycle, "interleave" interleave, "every_nth" every_nth,
        "share_ms" share_ms, "station_freq" station_freq, "refuse" refuse, "centre_if_fit" centre_if_fit);
    let site = site.clone();
    environment.add_function("open_near", move |freq_khz: u32| open_near(&site, freq_khz));
    environment
}

/// The variable `site`.
pub fn site(site: &Site) -> Value {
    let numbers = |channels: Vec<australis_site::Channel>, array| -> Vec<u16> {
        channels.iter().map(|channel| channel.antenna.id).filter(|id| id.array == array).map(|id| id.number).collect()
    };
    let modes = &site.modes;
    context! {
        station => site.station,
        num_beams => site.num_beams,
        beams => (0..site.num_beams).collect::<Vec<_>>(),
        beam_sep_deg => site.beam_sep_deg,
        beam_angles_deg => site.beam_angles_deg(),
        beam_order => modes.beam_order,
        num_ranges => modes.num_ranges,
        common_freqs_khz => modes.common_freqs_khz,
        sounding_freqs_khz => modes.sounding_freqs_khz,
        interleaved_beam_order => modes.interleaved_beam_order,
        themis_freq_khz => modes.themis_freq_khz,
        themis_beam_order => modes.themis_beam_order,
        rbsp_freq_khz => modes.rbsp_freq_khz,
        rbsp_beam_order => modes.rbsp_beam_order,
        num_main_antennas => site.main.len(),
        tx_antennas => numbers(site.tx_channels(), Array::Main),
        rx_main_antennas => numbers(site.rx_channels(), Array::Main),
        rx_intf_antennas => numbers(site.rx_channels(), Array::Intf),
    }
}

/// `count` entries of a list that starts again when it runs out.
fn cycle(items: Vec<Value>, count: usize) -> Value {
    Value::make_iterable(move || items.clone().into_iter().cycle().take(count))
}

/// An entry from each list in turn, then the rest of the longer.
fn interleave(first: Vec<Value>, second: Vec<Value>) -> Value {
    let pairs = (0..first.len().max(second.len())).flat_map(|at| [first.get(at), second.get(at)]);
    pairs.flatten().cloned().collect()
}

/// Every `step`th entry from each of `starts` in turn.
fn every_nth(items: Vec<Value>, step: usize, starts: Vec<usize>) -> Result<Value, Error> {
    if step == 0 || starts.len() > step {
        return Err(failure("the step must be at least 1, and no less than the number of starts"));
    }
    Ok(starts.iter().flat_map(|&start| items.iter().skip(start).step_by(step)).cloned().collect())
}

/// The milliseconds that each of `periods` gets of a time in seconds, rounded down to a whole 100.
fn share_ms(total_s: f64, periods: u32) -> i64 {
    ((total_s * 10.0 / f64::from(periods.max(1)) + 1e-9).floor() * 100.0) as i64
}

fn join(items: Vec<Value>, separator: &str) -> Result<String, Error> {
    if separator.len() > 16 {
        return Err(failure("the separator is longer than the limit of 16 bytes"));
    }
    Ok(items.iter().map(Value::to_string).collect::<Vec<_>>().join(separator))
}

/// The nearest frequency, in steps of 10 kHz, on which the site may send a standard pulse.
fn open_near(site: &Site, freq_khz: u32) -> Result<i64, Error> {
    let mut trials = (0..=NEAR_KHZ).step_by(10).flat_map(|away| [away, -away]).map(|away| i64::from(freq_khz) + away);
    let open = trials.find(|&khz| site.check_carrier(khz as f64, STANDARD_PULSE_US).is_ok());
    open.ok_or_else(|| failure(format!("the site has no open frequency within {NEAR_KHZ} kHz of {freq_khz} kHz")))
}

/// A centre if it suits all the frequencies, and else `none`, which leaves the choice to the planner.
fn centre_if_fit(centre_khz: f64, freqs_khz: Vec<f64>) -> Option<f64> {
    let fits = |&freq_khz: &f64| misfit(&Carrier::Fixed { freq_khz }, centre_khz, STANDARD_REACH_KHZ).is_none();
    freqs_khz.iter().all(fits).then_some(centre_khz)
}

/// The first common-mode frequency of another radar.
fn station_freq(code: &str) -> Result<u32, Error> {
    let freq_khz = australis_site::station_freqs_khz(code).and_then(|freqs| freqs.first().copied());
    freq_khz.ok_or_else(|| failure(format!("no frequency is known for station `{code}`")))
}

fn refuse(message: &str) -> Result<Value, Error> {
    Err(failure(message))
}
