//! Evaluates the `"{{ expression }}"` values of a file, within a fixed amount of work.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use australis_site::Site;
use australis_text::{Fault, excerpt};
use minijinja::value::ValueKind;
use minijinja::{Environment, Error, ErrorKind, Value as Jinja};

use super::guard::guard;
use super::node::{Entry, Node, Span, Value};
use super::vocabulary;

const MAX_EXPRESSION_CHARS: usize = 500;
/// The entries or characters of one value of an expression, with all that is nested in it.
const MAX_VALUE_SIZE: usize = 20_000;
const MAX_DEPTH: usize = 8;
/// The sizes of all the values of one file, intermediate ones included.
const MAX_WORK: usize = 1_000_000;
/// What parsing and compiling one character of an expression costs, in the same units.
const WORK_PER_CHAR: usize = 10;

/// The variables that expressions can see.
pub type Names = BTreeMap<String, Jinja>;

pub struct Evaluator {
    environment: Environment<'static>,
    work: Arc<AtomicUsize>,
}

pub fn failure(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOperation, message.into())
}

fn spend(work: &AtomicUsize, amount: usize) -> Result<(), String> {
    match work.fetch_add(amount, Relaxed) + amount > MAX_WORK {
        true => Err(format!("the file's values and expressions take more than the limit of {MAX_WORK} steps")),
        false => Ok(()),
    }
}

/// Copies a value, so that no list in it is lazy, and adds its size to `size`.
fn measured(value: Jinja, depth: usize, size: &mut usize) -> Result<Jinja, Error> {
    *size += 1 + value.as_str().map_or(0, str::len);
    if *size > MAX_VALUE_SIZE || depth > MAX_DEPTH {
        return Err(failure(format!("a value passes the limit of {MAX_VALUE_SIZE} entries or {MAX_DEPTH} levels")));
    }
    match value.kind() {
        ValueKind::Undefined => Err(failure("it uses an entry that does not exist")),
        // An empty list that is repeated yields nothing, but takes as long to say so as it has repeats.
        ValueKind::Seq | ValueKind::Iterable if value.len() == Some(0) => Ok(Jinja::from(Vec::<Jinja>::new())),
        ValueKind::Seq | ValueKind::Iterable => value.try_iter()?.map(|item| measured(item, depth + 1, size)).collect(),
        ValueKind::Map => {
            for key in value.try_iter()? {
                measured(value.get_item(&key)?, depth + 1, size)?;
                measured(key, depth + 1, size)?;
            }
            Ok(value)
        }
        _ => Ok(value),
    }
}

impl Evaluator {
    pub fn new(site: &Site) -> Self {
        let work = Arc::new(AtomicUsize::new(0));
        let mut environment = vocabulary::environment(site);
        let spent = Arc::clone(&work);
        environment.add_filter("sized", move |value: Jinja| {
            let mut size = 0;
            let value = measured(value, 0, &mut size);
            spend(&spent, size).map_err(failure)?;
            value
        });
        Self { environment, work }
    }

    /// Whether the work limit has been passed, after which nothing more is worth reporting.
    pub fn is_spent(&self) -> bool {
        self.work.load(Relaxed) > MAX_WORK
    }

    /// A copy of a value with every expression in it replaced by its result.
    pub fn evaluate(&self, node: &Node, names: &Jinja) -> Result<Node, Fault> {
        let span = node.span.clone();
        let cost = if let Value::Text(text) = &node.value { 1 + text.len() / 8 } else { 1 };
        spend(&self.work, cost).map_err(|message| Fault::new(message).at(span.clone()))?;
        let entry = |entry: &Entry| {
            Ok(Entry {
                key: entry.key.clone(),
                key_span: entry.key_span.clone(),
                node: self.evaluate(&entry.node, names)?,
            })
        };
        let value = match &node.value {
            Value::Text(text) if text.contains("{{") => {
                self.text(text, names, &span).map_err(|fault| fault.at(span.clone()))?
            }
            Value::List(items) => {
                Value::List(items.iter().map(|item| self.evaluate(item, names)).collect::<Result<_, _>>()?)
            }
            Value::Table(entries) => Value::Table(entries.iter().map(entry).collect::<Result<_, Fault>>()?),
            plain => plain.clone(),
        };
        Ok(Node { value, span })
    }

    /// A text that is one expression takes that expression's type. In any other, each is written out as text.
    fn text(&self, text: &str, names: &Jinja, span: &Span) -> Result<Value, Fault> {
        let whole = text.trim().strip_prefix("{{").and_then(|rest| rest.strip_suffix("}}"));
        if let Some(expression) = whole.filter(|inside| !inside.contains("{{")) {
            return Ok(from_jinja(&self.run(expression, names)?, span).value);
        }
        let (mut written, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once("{{") {
            let (expression, after) =
                after.split_once("}}").ok_or_else(|| Fault::new("`{{` has no `}}` to close it"))?;
            written += before;
            written += &self.run(expression, names)?.to_string();
            rest = after;
        }
        Ok(Value::Text(written + rest))
    }

    fn run(&self, expression: &str, names: &Jinja) -> Result<Jinja, Fault> {
        let fault = |cause: &str| Fault::new(format!("in `{}`: {cause}", excerpt(expression.trim())));
        if expression.chars().count() > MAX_EXPRESSION_CHARS {
            return Err(fault(&format!("it is longer than the limit of {MAX_EXPRESSION_CHARS} characters")));
        }
        spend(&self.work, WORK_PER_CHAR * (expression.len() + 4)).map_err(|cause| fault(&cause))?;
        let guarded =
            guard(expression, names, &vocabulary::FUNCTIONS).map_err(|(cause, help)| fault(&cause).help(help))?;
        let result = self.environment.compile_expression(&guarded).and_then(|compiled| compiled.eval(names));
        result.map_err(|error| fault(&error.detail().map_or_else(|| error.kind().to_string(), str::to_owned)))
    }
}

fn from_jinja(value: &Jinja, span: &Span) -> Node {
    let items = || value.try_iter().into_iter().flatten();
    let value = match value.kind() {
        ValueKind::None | ValueKind::Undefined => Value::None,
        ValueKind::Bool => Value::Bool(value.is_true()),
        ValueKind::Number => match value.as_i64().filter(|_| value.is_integer()) {
            Some(int) => Value::Int(int),
            None => Value::Float(f64::try_from(value.clone()).unwrap_or(f64::INFINITY)),
        },
        ValueKind::Seq | ValueKind::Iterable => Value::List(items().map(|item| from_jinja(&item, span)).collect()),
        ValueKind::Map => {
            let entry = |key: Jinja| Entry {
                node: from_jinja(&value.get_item(&key).unwrap_or_default(), span),
                key: key.to_string(),
                key_span: span.clone(),
            };
            Value::Table(items().map(entry).collect())
        }
        _ => Value::Text(value.to_string()),
    };
    Node { value, span: span.clone() }
}

pub fn to_jinja(node: &Node) -> Jinja {
    match &node.value {
        Value::None => Jinja::from(()),
        Value::Bool(truth) => Jinja::from(*truth),
        Value::Int(int) => Jinja::from(*int),
        Value::Float(float) => Jinja::from(*float),
        Value::Text(text) => Jinja::from(text.as_str()),
        Value::List(items) => items.iter().map(to_jinja).collect(),
        Value::Table(entries) => entries.iter().map(|entry| (entry.key.as_str(), to_jinja(&entry.node))).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evaluate(text: &str) -> Result<String, String> {
        let node = Node { value: Value::Text(text.into()), span: 0..0 };
        let names = minijinja::context! { site => minijinja::context! { num_beams => 16 } };
        let result = Evaluator::new(&Site::demo()).evaluate(&node, &names);
        result.map(|node| node.to_string()).map_err(|fault| fault.message + &fault.help.unwrap_or_default())
    }

    #[test]
    fn expressions_keep_their_meaning_under_the_guard() {
        for (text, value) in [
            ("{{ 1 + 2 * 3 ** 2 }}", "19"),
            ("{{ -7 // 2 }} and {{ 7 / 2 }}", "\"-4 and 3.5\""),
            ("{{ 1e3 }}", "1000.0"),
            ("{{ range(site.num_beams)[1::4] }}", "[1, 5, 9, 13]"),
            ("{{ [3, 1, 2] | sort | reverse }}", "[3, 2, 1]"),
            ("{{ [1] * 2 + [{'a': {'b': 5} }.a.b] }}", "[1, 1, 5]"),
            ("{{ 'a\"b' ~ 1 if 1 < 2 < 3 and 4 not in [5] }}", "\"a\"b1\""),
            ("{{ 1 if none is not none }}", "none"),
            ("{{ cycle([2, 3], 5) }}", "[2, 3, 2, 3, 2]"),
            ("{{ interleave([1, 2], [8, 9, 7]) }}", "[1, 8, 2, 9, 7]"),
            ("{{ every_nth(range(6), 4, [0, 2, 1, 3]) }}", "[0, 4, 2, 1, 5, 3]"),
            ("{{ [] * 10**15 }}", "[]"),
        ] {
            assert_eq!(evaluate(text).as_deref(), Ok(value), "{text}");
        }
    }

    #[test]
    fn endless_work_is_refused_and_slips_are_named() {
        for (text, cause) in [
            ("{{ ([0] * 10**12) | sum }}", "limit of 20000 entries"),
            ("{{ 1 in [[0] * 9000] * 9000 }}", "limit of 20000 entries"),
            ("{{ cycle([1], 10**12) }}", "limit of 20000 entries"),
            (&"{{ range(19000) | length }}".repeat(60), "limit of 1000000 steps"),
            (&format!("{{{{ 1{} }}}}", "+1".repeat(300)), "limit of 500 characters"),
            ("{{ site.num_beam }}", "did you mean `num_beams`"),
            ("{{ [1][4] }}", "does not exist"),
            ("{{ 1 +", "no `}}`"),
        ] {
            let message = evaluate(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
