//! The experiment language: from a TOML file and its arguments to plain keys for the experiment and each slice.

mod expression;
mod guard;
mod keys;
mod layers;
mod node;
mod params;
mod vocabulary;

use australis_site::Site;
use australis_text::Fault;
use minijinja::Value as Jinja;

use expression::{Evaluator, Names, to_jinja};
pub use keys::{Checked, Faults, Keys, Refused, every};
pub use node::{Entry, Fields, Node, Value, about, parse};
pub use params::separate;

pub const MAX_SLICES: usize = 64;
/// Far more than any table has known keys, and few enough to compare each with each.
const MAX_KEYS: usize = 200;

/// The keys that this module uses up.
pub const SECTIONS: [&str; 4] = ["params", "let", "defaults", "slice"];

/// An experiment with its expressions evaluated and its slices written out in full.
pub struct Expanded<'f> {
    pub experiment: Keys<'f>,
    pub slices: Vec<Keys<'f>>,
}

struct Expansion<'f> {
    evaluator: Evaluator,
    names: Names,
    faults: &'f Faults,
}

pub fn find<'a>(entries: &'a [Entry], key: &str) -> Option<&'a Node> {
    entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
}

fn few_keys(node: &Node) -> Result<&[Entry], Fault> {
    let entries = node.entries()?;
    node.require(entries.len() <= MAX_KEYS, format_args!("has more than the maximum of {MAX_KEYS} keys"))?;
    Ok(entries)
}

pub fn expand<'f>(
    file: &[Entry],
    arguments: &[(String, String)],
    site: &Site,
    faults: &'f Faults,
) -> Checked<Expanded<'f>> {
    let section = |key| faults.keep(find(file, key).map_or(Ok(&[][..]), few_keys).map_err(|fault| about(key, fault)));
    let (params, lets, defaults) = (section("params"), section("let"), section("defaults"));
    let names = Names::from([("site".to_owned(), vocabulary::site(site))]);
    let mut expansion = Expansion { evaluator: Evaluator::new(site), names, faults };
    expansion.bind_params(params?, arguments)?;
    expansion.bind_lets(lets?)?;

    let own = file.iter().filter(|entry| !SECTIONS.contains(&entry.key.as_str())).take(MAX_KEYS);
    let mut experiment = Keys { slice_id: None, span: None, entries: Vec::new(), broken: Vec::new(), faults };
    for entry in own {
        match expansion.evaluate(entry, &expansion.names)? {
            Ok(node) => experiment.entries.push(Entry { node, ..entry.clone() }),
            Err(Refused) => experiment.broken.push(entry.key.clone()),
        }
    }
    let (defaults, mut slices) = (defaults?, Vec::new());
    if let Some(tables) = find(file, "slice") {
        let tables = match tables.value {
            Value::Table(_) => Ok(std::slice::from_ref(tables)),
            Value::List(ref tables) => Ok(&tables[..]),
            _ => Err(tables.fault("is not a table of keys: start each slice with a line [[slice]]")),
        };
        for table in faults.keep(tables.map_err(|fault| about("slice", fault)))? {
            expansion.add_slices(table, defaults, &mut slices)?;
        }
    }
    Ok(Expanded { experiment, slices })
}

impl<'f> Expansion<'f> {
    /// The outer error means that the work limit is spent, and the inner one that only this key failed.
    fn evaluate(&self, entry: &Entry, names: &Names) -> Checked<Checked<Node>> {
        let result = self.evaluator.evaluate(&entry.node, &Jinja::from(names.clone()));
        let result = self.faults.keep(result.map_err(|fault| about(&entry.key, fault)));
        if result.is_err() && self.evaluator.is_spent() { Err(Refused) } else { Ok(result) }
    }

    fn bind_params(&mut self, params: &[Entry], arguments: &[(String, String)]) -> Checked<()> {
        let strangers = arguments.iter().filter_map(|(key, _)| params::undeclared(key, params));
        let mut outcome = every(strangers.take(MAX_KEYS).map(|fault| Err::<(), _>(self.faults.add(fault)))).map(drop);
        let mut values = Names::new();
        self.names.insert("params".into(), Jinja::from(values.clone()));
        for param in params {
            let mut node = self.evaluate(param, &self.names)??;
            if let Some((key, text)) = arguments.iter().find(|(key, _)| *key == param.key) {
                match self.faults.keep(params::read(key, text, &node)) {
                    Ok(given) => node = given,
                    Err(refused) => outcome = Err(refused),
                }
            }
            values.insert(param.key.clone(), to_jinja(&node));
            self.names.insert("params".into(), Jinja::from(values.clone()));
        }
        outcome
    }

    fn bind_lets(&mut self, lets: &[Entry]) -> Checked<()> {
        for entry in lets {
            if ["site", "params", "item", "index"].contains(&entry.key.as_str()) {
                let fault = Fault::new(format!("let: the name `{}` is taken", entry.key));
                return Err(self.faults.add(fault.at(entry.key_span.clone())));
            }
            let node = self.evaluate(entry, &self.names)??;
            self.names.insert(entry.key.clone(), to_jinja(&node));
        }
        Ok(())
    }

    /// Adds the slices that one `[[slice]]` table stands for.
    fn add_slices(&self, table: &Node, defaults: &[Entry], slices: &mut Vec<Keys<'f>>) -> Checked<()> {
        let own = self.faults.keep(few_keys(table).map_err(|fault| about("slice", fault)))?;
        let control = |entries: &[Entry], key: &str, names: &Names| {
            entries.iter().find(|entry| entry.key == key).map(|entry| self.evaluate(entry, names)?).transpose()
        };
        let items = match control(own, "for_each", &self.names)? {
            Some(list) => {
                let items = list.list(0..=MAX_SLICES, |item| Ok(Some(to_jinja(item))));
                self.faults.keep(items.map_err(|fault| about("for_each", fault)))?
            }
            None => vec![None],
        };
        for (index, item) in items.into_iter().enumerate() {
            let mut names = self.names.clone();
            if let Some(item) = item {
                names.extend([("item".to_owned(), item), ("index".to_owned(), Jinja::from(index))]);
            }
            if control(own, "when", &names)?.is_some_and(|condition| !to_jinja(&condition).is_true()) {
                continue;
            }
            if slices.len() == MAX_SLICES {
                let fault = Fault::new(format!("there are more slices than the maximum of {MAX_SLICES}"));
                return Err(self.faults.add(fault.at(table.span.clone())));
            }
            let mut layers = Vec::new();
            for entries in [defaults, own] {
                if let Some(names) = control(entries, "preset", &names)? {
                    layers.extend(self.faults.keep(layers::presets(&names))?.into_iter().map(std::borrow::Cow::Owned));
                }
                layers.push(entries.into());
            }
            let layers: Vec<&[Entry]> = layers.iter().map(AsRef::as_ref).collect();
            slices.push(self.slice(slices.len(), table, &layers, &names)?);
        }
        Ok(())
    }

    fn slice(&self, id: usize, table: &Node, layers: &[&[Entry]], names: &Names) -> Checked<Keys<'f>> {
        let span = Some(table.span.clone());
        let mut keys = Keys { slice_id: Some(id), span, entries: Vec::new(), broken: Vec::new(), faults: self.faults };
        let (merged, repeats) = layers::merge(layers);
        for fault in repeats {
            keys.add(fault);
        }
        let own = layers.last().copied().unwrap_or_default();
        let is_used_up = |entry: &Entry| {
            entry.key == "preset" || (["for_each", "when"].contains(&entry.key.as_str()) && own.contains(entry))
        };
        let mut evaluated = Vec::new();
        for key in merged.iter().filter(|key| !is_used_up(key.entry)) {
            match self.evaluate(key.entry, names)? {
                Ok(node) => evaluated.push((key, node)),
                Err(Refused) if key.entry.key == "beam_order" => {
                    keys.broken.extend([key.key, "tx_beam_order"].map(String::from))
                }
                Err(Refused) => keys.broken.push(key.key.to_owned()),
            }
        }
        keys.entries = layers::settle(evaluated);
        Ok(keys)
    }
}
