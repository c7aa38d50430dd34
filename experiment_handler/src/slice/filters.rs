//! Decimation schemes: a standard one by name, or a list of stages.

use australis_dsp::{Design, Scheme};
use australis_text::Fault;

use crate::language::{Checked, Fields, Keys, Node, Value, about};
use crate::radar::Radar;

/// The rate for which the named schemes are designed.
const NAMED_RATE_HZ: f64 = 5e6;
const STAGE_KEYS: [&str; 10] = [
    "decimation",
    "input_rate_hz",
    "taps",
    "cutoff_hz",
    "transition_hz",
    "ripple_db",
    "num_taps",
    "kaiser_beta",
    "gain",
    "design",
];

pub fn decimation_scheme(keys: &Keys, radar: &Radar) -> Checked<Scheme> {
    let scheme = scheme(keys, "decimation_scheme", "two_stage", radar)?;
    let (output_hz, most_hz) = (scheme.output_rate_hz(), radar.site.limits.max_output_rate_hz);
    let cause = format_args!("it gives {output_hz:.1} samples a second, above the site's maximum of {most_hz}");
    keys.require(output_hz <= most_hz, "decimation_scheme", cause)?;
    Ok(scheme)
}

pub fn scheme(keys: &Keys, key: &str, default: &str, radar: &Radar) -> Checked<Scheme> {
    let rate_hz = radar.rx_rate?.hz();
    match keys.optional(key, |node| read(node, rate_hz, radar))? {
        Some(scheme) => Ok(scheme),
        None => named(default, rate_hz).map_err(|cause| keys.refuse(key, format_args!("the default, {cause}"))),
    }
}

fn named(name: &str, rate_hz: f64) -> Result<Scheme, String> {
    if rate_hz != NAMED_RATE_HZ {
        return Err(format!(
            "\"{name}\" is designed for {NAMED_RATE_HZ} Hz, and rx_bandwidth is {rate_hz}: give a list of stages"
        ));
    }
    Scheme::named(name, rate_hz).map_err(|error| error.to_string())
}

fn read(node: &Node, rate_hz: f64, radar: &Radar) -> Result<Scheme, Fault> {
    match &node.value {
        Value::Text(_) => {
            let name = node.word(&Scheme::NAMES.map(|name| (name, name)))?;
            named(name, rate_hz).map_err(|cause| Fault::new(cause).at(node.span.clone()))
        }
        Value::Table(_) => {
            let fields = node.fields(&["stages", "input_rate_hz", "output_rate_hz"])?;
            fields.optional("input_rate_hz", |rate| same_rate(rate, rate_hz, "rx_bandwidth is"))?;
            let scheme = fields.required("stages", |list| stages(list, rate_hz, radar))?;
            fields
                .optional("output_rate_hz", |rate| same_rate(rate, scheme.output_rate_hz(), "the last stage gives"))?;
            Ok(scheme)
        }
        _ => stages(node, rate_hz, radar),
    }
}

/// Rates such as 3333.3 Hz cannot be written exactly, so five figures are enough.
fn same_rate(node: &Node, rate_hz: f64, source: &str) -> Result<(), Fault> {
    let is_same = (node.number(0.0..=f64::MAX)? / rate_hz - 1.0).abs() < 1e-4;
    node.require(is_same, format_args!("Hz is declared, but {source} {rate_hz:.1} Hz"))
}

fn stages(node: &Node, rate_hz: f64, radar: &Radar) -> Result<Scheme, Fault> {
    let limits = &radar.site.limits;
    let (mut input_hz, mut designs) = (rate_hz, Vec::new());
    for (index, item) in node.items(1..=Scheme::MAX_STAGES.min(limits.max_filter_stages as usize))?.iter().enumerate() {
        let source = if index == 0 { "rx_bandwidth is" } else { "the stage before gives" };
        let stage = stage(item, input_hz, source, limits.max_taps_per_stage);
        let (decimation, design) = stage.map_err(|fault| about(format_args!("stage {index}"), fault))?;
        input_hz /= decimation as f64;
        designs.push((decimation, design));
    }
    Scheme::new(rate_hz, designs).map_err(|error| Fault::new(error.to_string()).at(node.span.clone()))
}

fn stage(node: &Node, input_hz: f64, source: &str, most_taps: u32) -> Result<(usize, Design), Fault> {
    let fields = node.fields(&STAGE_KEYS)?;
    fields.optional("input_rate_hz", |rate| same_rate(rate, input_hz, source))?;
    let decimation = fields.required("decimation", |factor| factor.int(1..=Scheme::MAX_SPAN as u32))?;
    let design = design(&fields, most_taps)?;
    let taps = design.num_taps(input_hz);
    node.require(
        taps <= most_taps as usize,
        format_args!("would make {taps} taps, above the site's maximum of {most_taps}"),
    )?;
    // `check --json` prints these beside a design that implies them, and its stages may be pasted back.
    fields.optional("num_taps", |given| {
        given.require(given.int(1..=most_taps)? as usize == taps, format_args!("is given, but the stage has {taps}"))
    })?;
    Ok((decimation as usize, design))
}

fn design(fields: &Fields, most_taps: u32) -> Result<Design, Fault> {
    let number = |key| fields.required(key, |node| node.number(0.0..=1e12));
    if let Some(taps) =
        fields.optional("taps", |taps| taps.list(1..=most_taps as usize, |tap| tap.number(-1e12..=1e12)))?
    {
        for key in ["cutoff_hz", "transition_hz", "ripple_db", "kaiser_beta", "gain"] {
            fields.optional(key, |node| node.require(false, "cannot go with taps, which are used as they are"))?;
        }
        return Ok(Design::Taps(taps));
    }
    let cutoff_hz = number("cutoff_hz")?;
    let scale = fields.optional("gain", |node| node.number(0.0..=1e12))?.unwrap_or(1.0);
    if fields.get("num_taps").is_some() && fields.get("ripple_db").or(fields.get("transition_hz")).is_none() {
        let num_taps = fields.required("num_taps", |node| node.int(1..=most_taps))? as usize;
        return Ok(Design::Length { cutoff_hz, num_taps, beta: number("kaiser_beta")?, scale });
    }
    Ok(Design::Attenuation {
        cutoff_hz,
        transition_hz: number("transition_hz")?,
        attenuation_db: number("ripple_db")?,
        scale,
    })
}
