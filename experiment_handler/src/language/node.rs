//! The values of an experiment file, each with its place, and their conversion to the types that keys need.

use std::fmt::{self, Display};
use std::ops::{Range, RangeInclusive};

use australis_text::{Fault, Report, Source, did_you_mean, excerpt};
use toml::de::{DeTable, DeValue};

pub type Span = Range<usize>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// An expression's `none`, which leaves its key unset.
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    /// In the order of the file.
    Table(Vec<Entry>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

/// The top-level keys of a TOML file.
pub fn parse(source: &Source) -> Result<Vec<Entry>, Report> {
    let table = DeTable::parse(source.text()).map_err(|error| {
        let help = error.span().and_then(|span| lookalike(source, span.start));
        Fault::new(error.message()).at(error.span()).help(help)
    });
    table.and_then(|table| entries(table.get_ref())).map_err(|fault| source.report([fault]))
}

/// Word processors and web pages put in spaces, quotes and dashes that look like TOML's own.
fn lookalike(source: &Source, offset: usize) -> Option<String> {
    let line = source.text().lines().nth(source.position(offset).0 - 1)?;
    let odd = line.chars().find(|char| !char.is_ascii() && (char.is_whitespace() || "“”‘’–−".contains(*char)))?;
    Some(format!(
        "this line has the character U+{:04X}: type a plain space, quote or minus in its place",
        u32::from(odd)
    ))
}

fn entries(table: &DeTable) -> Result<Vec<Entry>, Fault> {
    let mut entries = Vec::new();
    for (key, value) in table {
        let node = convert(value.get_ref(), value.span())?;
        entries.push(Entry { key: key.get_ref().to_string(), key_span: key.span(), node });
    }
    entries.sort_by_key(|entry| entry.key_span.start);
    Ok(entries)
}

fn convert(value: &DeValue, span: Span) -> Result<Node, Fault> {
    let fault = |message: &str| Fault::new(message).at(span.clone());
    let value = match value {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Boolean(truth) => Value::Bool(*truth),
        DeValue::Integer(int) => {
            Value::Int(i64::from_str_radix(int.as_str(), int.radix()).map_err(|_| fault("this number is too large"))?)
        }
        DeValue::Float(float) => Value::Float(float.as_str().parse().map_err(|_| fault("this is not a number"))?),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| convert(item.get_ref(), item.span())).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => Value::Table(entries(table)?),
    };
    Ok(Node { value, span })
}

impl Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 6;
        match &self.value {
            Value::None => out.write_str("none"),
            Value::Bool(truth) => write!(out, "{truth}"),
            Value::Int(int) => write!(out, "{int}"),
            Value::Float(float) => write!(out, "{float:?}"),
            Value::Text(text) => write!(out, "\"{}\"", excerpt(text)),
            Value::List(items) => {
                let shown: Vec<_> = items.iter().take(MOST_SHOWN).map(|item| excerpt(&item.to_string())).collect();
                write!(out, "[{}{}]", shown.join(", "), if items.len() > MOST_SHOWN { ", …" } else { "" })
            }
            Value::Table(_) => out.write_str("this table"),
        }
    }
}

impl Node {
    /// A fault whose message is this value followed by `predicate`.
    pub fn fault(&self, predicate: impl Display) -> Fault {
        Fault::new(format!("{self} {predicate}")).at(self.span.clone())
    }

    pub fn require(&self, holds: bool, predicate: impl Display) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(self.fault(predicate)) }
    }

    fn within<T: PartialOrd + Display>(&self, value: T, limits: &RangeInclusive<T>) -> Result<T, Fault> {
        if value < *limits.start() {
            return Err(self.fault(format_args!("is below the minimum of {}", limits.start())));
        }
        if value > *limits.end() {
            return Err(self.fault(format_args!("is above the maximum of {}", limits.end())));
        }
        Ok(value)
    }

    pub fn int(&self, limits: RangeInclusive<u32>) -> Result<u32, Fault> {
        let limits = i64::from(*limits.start())..=i64::from(*limits.end());
        Ok(self.within(self.any_int()?, &limits)? as u32)
    }

    fn any_int(&self) -> Result<i64, Fault> {
        match self.value {
            Value::Int(int) => Ok(int),
            Value::Float(_) => Err(self.fault("is not an integer: it must have no decimal point or exponent")),
            _ => Err(self.fault("is not an integer")),
        }
    }

    /// The number of one of `count` things, such as beams.
    pub fn index(&self, count: usize, thing: &str) -> Result<usize, Fault> {
        let index = usize::try_from(self.any_int()?).ok().filter(|&index| index < count);
        index.ok_or_else(|| match count {
            0 => self.fault(format_args!("is no {thing}: there are none")),
            1 => self.fault(format_args!("is no {thing}: the only one is 0")),
            _ => self.fault(format_args!("is no {thing}: they are numbered 0 to {}", count - 1)),
        })
    }

    pub fn number(&self, limits: RangeInclusive<f64>) -> Result<f64, Fault> {
        match self.value {
            Value::Int(int) => self.within(int as f64, &limits),
            Value::Float(float) if !float.is_nan() => self.within(float, &limits),
            _ => Err(self.fault("is not a number")),
        }
    }

    pub fn boolean(&self) -> Result<bool, Fault> {
        match self.value {
            Value::Bool(truth) => Ok(truth),
            _ => Err(self.fault("is not a boolean: it must be true or false")),
        }
    }

    pub fn text(&self) -> Result<&str, Fault> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.fault("is not a text in quotes")),
        }
    }

    /// The meaning of one of a few words.
    pub fn word<T: Copy>(&self, words: &[(&str, T)]) -> Result<T, Fault> {
        let names: Vec<_> = words.iter().map(|(name, _)| *name).collect();
        let text = self.text().unwrap_or_default();
        let found = words.iter().find(|(name, _)| *name == text).map(|(_, meaning)| *meaning);
        found.ok_or_else(|| {
            self.fault(format_args!("is not one of {}", names.join(", "))).help(did_you_mean(text, names))
        })
    }

    pub fn items(&self, lengths: RangeInclusive<usize>) -> Result<&[Node], Fault> {
        let Value::List(items) = &self.value else { return Err(self.fault("is not a list")) };
        let (len, least, most) = (items.len(), *lengths.start(), *lengths.end());
        match len {
            _ if lengths.contains(&len) => Ok(items),
            _ if least == most => Err(self.fault(format_args!("has a length of {len}, and must have {most}"))),
            _ if len < least => Err(self.fault(format_args!("has a length of {len}, below the minimum of {least}"))),
            _ => Err(self.fault(format_args!("has a length of {len}, above the maximum of {most}"))),
        }
    }

    pub fn list<T>(
        &self,
        lengths: RangeInclusive<usize>,
        item: impl FnMut(&Node) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.items(lengths)?.iter().map(item).collect()
    }

    /// A list with one entry for each of `count` things.
    pub fn one_each<T>(
        &self,
        count: usize,
        thing: &str,
        item: impl FnMut(&Node) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let values = self.list(0..=usize::MAX, item)?;
        let len = values.len();
        self.require(len == count, format_args!("has a length of {len}, and must have {count}: one for each {thing}"))?;
        Ok(values)
    }

    /// A list in which each entry is larger than the one before.
    pub fn rising<T: PartialOrd>(
        &self,
        lengths: RangeInclusive<usize>,
        item: impl FnMut(&Node) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let (items, values) = (self.items(lengths.clone())?, self.list(lengths, item)?);
        match values.windows(2).position(|pair| pair[0] >= pair[1]) {
            Some(at) => {
                Err(items[at + 1].fault(format_args!("follows {}: the list must be strictly rising", items[at])))
            }
            None => Ok(values),
        }
    }

    pub fn entries(&self) -> Result<&[Entry], Fault> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.fault("is not a table of keys")),
        }
    }

    /// A table that may have only these keys.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'_>, Fault> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            Some(stranger) => Err(stranger.unknown(known)),
            None => Ok(Fields { table: self, entries }),
        }
    }

    /// Moves the value and all within it to another place, such as the line that brought it into a file.
    pub fn placed_at(mut self, span: &Span) -> Self {
        self.value = match self.value {
            Value::List(items) => Value::List(items.into_iter().map(|item| item.placed_at(span)).collect()),
            Value::Table(entries) => Value::Table(entries.into_iter().map(|entry| entry.placed_at(span)).collect()),
            plain => plain,
        };
        Self { span: span.clone(), ..self }
    }
}

impl Entry {
    pub fn placed_at(self, span: &Span) -> Self {
        Self { key: self.key, key_span: span.clone(), node: self.node.placed_at(span) }
    }

    pub fn unknown(&self, known: &[&str]) -> Fault {
        let few = (known.len() <= 12).then(|| format!("the keys here are {}", known.join(", ")));
        let help = did_you_mean(&self.key, known).or(few);
        Fault::new(format!("unknown key `{}`", excerpt(&self.key))).at(self.key_span.clone()).help(help)
    }
}

/// A small table inside one key's value, whose first fault is the value's fault.
pub struct Fields<'a> {
    table: &'a Node,
    entries: &'a [Entry],
}

impl<'a> Fields<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.key == key && entry.node.value != Value::None).map(|entry| &entry.node)
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        self.get(key).map(read).transpose().map_err(|fault| about(key, fault))
    }

    pub fn required<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T, Fault>) -> Result<T, Fault> {
        self.optional(key, read)?.ok_or_else(|| self.table.fault(format_args!("needs `{key}`")))
    }
}

/// Says which key or slice a fault is about.
pub fn about(subject: impl Display, fault: Fault) -> Fault {
    Fault { message: format!("{subject}: {}", fault.message), ..fault }
}
