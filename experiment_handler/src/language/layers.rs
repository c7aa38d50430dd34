//! Lays a slice's own keys over the defaults and presets, and gives the keys of older Borealis versions today's names.

use std::sync::LazyLock;

use australis_text::{Fault, Source};

use super::node::{self, Entry, Node, Value, about};

static PRESETS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let source = Source::new("presets.toml", include_str!("../../../experiments/shared/presets.toml"));
    node::parse(&source).expect("the presets are TOML")
});

/// Each old name with the one that replaced it.
const RENAMED: [(&str, &str); 5] = [
    ("txfreq", "freq"),
    ("rxfreq", "freq"),
    ("clrfrqrange", "cfs_range"),
    ("rx_int_antennas", "rx_intf_antennas"),
    ("beam_order", "rx_beam_order"),
];

/// A key, and those of a lower layer that it puts out of force.
const DISPLACES: [(&str, &[&str]); 4] =
    [("intn", &["intt"]), ("intt", &["intn"]), ("freq", &["cfs_range"]), ("beam_order", &["tx_beam_order"])];

/// Keys that are dropped if a higher layer says that the slice only listens.
const TRANSMITTING: [&str; 2] = ["tx_beam_order", "tx_antenna_pattern"];

/// A key that is still to be evaluated.
pub struct Layered<'a> {
    /// Its name today.
    pub key: &'a str,
    pub entry: &'a Entry,
    layer: usize,
}

/// The keys of each preset that a `preset` value names, placed at that name.
pub fn presets(names: &Node) -> Result<Vec<Vec<Entry>>, Fault> {
    let known: Vec<_> = PRESETS.iter().map(|preset| (preset.key.as_str(), &preset.node)).collect();
    let keys = |name: &Node| {
        Ok(name.word(&known)?.entries()?.iter().map(|entry| entry.clone().placed_at(&name.span)).collect())
    };
    let layers = match &names.value {
        Value::None => Ok(Vec::new()),
        Value::List(_) => names.list(0..=known.len(), keys),
        _ => keys(names).map(|layer| vec![layer]),
    };
    layers.map_err(|fault| about("preset", fault))
}

/// The keys in force when each of `layers` overrides those before it, and the faults of any that are given twice.
pub fn merge<'a>(layers: &[&'a [Entry]]) -> (Vec<Layered<'a>>, Vec<Fault>) {
    let (mut merged, mut faults) = (Vec::<Layered>::new(), Vec::new());
    for (layer, entries) in layers.iter().enumerate() {
        for entry in *entries {
            let key = RENAMED.iter().find(|(old, _)| *old == entry.key).map_or(entry.key.as_str(), |(_, new)| new);
            // Old slices that transmitted could give both of their frequencies, which had to be equal.
            let repeats = |other: &Layered| {
                other.entry.key != "freq"
                    && entry.key != "freq"
                    && key == "freq"
                    && same(&other.entry.node, &entry.node)
            };
            if let Some(other) = merged.iter().find(|other| other.layer == layer && other.key == key) {
                if !repeats(other) {
                    let message =
                        format!("`{}` and `{}` are two names for one key: give only one", other.entry.key, entry.key);
                    faults.push(Fault::new(message).at(entry.key_span.clone()));
                }
                if entry.key != "txfreq" {
                    continue;
                }
            }
            let displaced = DISPLACES.iter().find(|(name, _)| *name == key || *name == entry.key);
            let displaced = displaced.map_or(&[][..], |(_, keys)| keys);
            merged.retain(|other| other.key != key && (other.layer == layer || !displaced.contains(&other.key)));
            merged.push(Layered { key, entry, layer });
        }
    }
    (merged, faults)
}

fn same(a: &Node, b: &Node) -> bool {
    a.value == b.value
}

/// Completes evaluated keys: `rxfreq` means listening, and `beam_order` serves for transmitting too.
pub fn settle(keys: Vec<(&Layered, Node)>) -> Vec<Entry> {
    let named = |name: &str| keys.iter().find(|(key, node)| key.entry.key == name && node.value != Value::None);
    let entry =
        |name: &str, from: &Layered, node| Entry { key: name.to_owned(), key_span: from.entry.key_span.clone(), node };
    let mut implied = Vec::new();
    let listening = match (named("rxonly"), named("rxfreq")) {
        (Some((key, node)), _) => (node.value == Value::Bool(true)).then_some(key.layer),
        (None, Some((key, node))) => {
            implied.push(entry("rxonly", key, Node { value: Value::Bool(true), span: node.span.clone() }));
            Some(key.layer)
        }
        (None, None) => None,
    };
    if let (Some((key, node)), None, None) = (named("beam_order"), named("tx_beam_order"), listening) {
        implied.push(entry("tx_beam_order", key, node.clone()));
    }
    let in_force =
        |key: &Layered| !(TRANSMITTING.contains(&key.key) && listening.is_some_and(|layer| key.layer < layer));
    let given = keys.into_iter().filter(|(key, _)| in_force(key)).map(|(key, node)| entry(key.key, key, node));
    given.chain(implied).collect()
}
