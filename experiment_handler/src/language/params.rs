//! The `key=value` arguments of a run, which take the place of the defaults in `[params]`.

use australis_text::{Fault, did_you_mean, excerpt};

use super::node::{Entry, Node, Span, Value};

const MAX_ITEMS: i64 = 10_000;

/// One entry for each key, the last one given. Old schedules join several arguments with commas; these are split.
pub fn separate(arguments: &[(String, String)]) -> Vec<(String, String)> {
    let mut all: Vec<(String, String)> = Vec::new();
    for (key, value) in arguments {
        let mut parts = value.split(',');
        all.push((key.clone(), parts.next().unwrap_or_default().to_owned()));
        for part in parts {
            match (part.split_once('='), all.last_mut()) {
                (Some((key, value)), _) if is_name(key) => all.push((key.to_owned(), value.to_owned())),
                (_, Some((_, value))) => *value += &format!(",{part}"),
                (_, None) => {}
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    all.reverse();
    all.retain(|(key, _)| seen.insert(key.clone()));
    all.reverse();
    all
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|char| char.is_ascii_alphanumeric() || char == '_')
}

/// The fault of an argument that `params` does not declare.
pub fn undeclared(key: &str, params: &[Entry]) -> Option<Fault> {
    let known: Vec<_> = params.iter().map(|entry| entry.key.as_str()).collect();
    let listed = match known.is_empty() {
        true => "it has no [params]".to_owned(),
        false => format!("it takes {}", known.join(", ")),
    };
    let fault = Fault::new(format!("this experiment takes no argument `{}`", excerpt(key)));
    (!known.contains(&key)).then(|| fault.help(did_you_mean(key, &known).unwrap_or(listed)))
}

/// Reads an argument as a value of the same kind as its default.
pub fn read(key: &str, text: &str, default: &Node) -> Result<Node, Fault> {
    let span = default.span.clone();
    let value = match default.value {
        Value::Text(_) => Ok(Value::Text(text.to_owned())),
        Value::Int(_) | Value::Float(_) => number(text).ok_or("a number".to_owned()),
        Value::Bool(_) => boolean(text).ok_or("true or false".to_owned()),
        Value::List(_) => list(text, &span).ok_or(format!("a list such as 0,3-5,9, of at most {MAX_ITEMS} entries")),
        Value::Table(_) => Err("allowed: a table cannot be given as an argument".to_owned()),
        Value::None => Ok(scalar(text)),
    };
    let fault = |kind| Fault::new(format!("argument {key}: \"{}\" is not {kind}", excerpt(text))).at(span.clone());
    Ok(Node { value: value.map_err(fault)?, span })
}

fn number(text: &str) -> Option<Value> {
    let float = || text.trim().parse().ok().filter(|float: &f64| float.is_finite()).map(Value::Float);
    text.trim().parse().ok().map(Value::Int).or_else(float)
}

fn boolean(text: &str) -> Option<Value> {
    text.trim().to_lowercase().parse().ok().map(Value::Bool)
}

fn scalar(text: &str) -> Value {
    number(text).or_else(|| boolean(text)).unwrap_or_else(|| Value::Text(text.trim().to_owned()))
}

fn list(text: &str, span: &Span) -> Option<Value> {
    let mut values = Vec::new();
    for part in text.trim_matches(['[', ']', ' ']).split(',').filter(|part| !part.trim().is_empty()) {
        let end = |end: &str| end.trim().parse::<u32>().ok().map(i64::from);
        match part.split_once('-').and_then(|(first, last)| end(first).zip(end(last))) {
            Some((first, last)) if (last - first).abs() >= MAX_ITEMS => return None,
            Some((first, last)) if first <= last => values.extend((first..=last).map(Value::Int)),
            Some((first, last)) => values.extend((last..=first).rev().map(Value::Int)),
            None => values.push(scalar(part)),
        }
        if values.len() as i64 > MAX_ITEMS {
            return None;
        }
    }
    Some(Value::List(values.into_iter().map(|value| Node { value, span: span.clone() }).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_argument_takes_the_kind_of_its_default() {
        let shown = |text, value| read("k", text, &Node { value, span: 0..0 }).map(|node| node.to_string()).ok();
        assert_eq!(shown("0,3-5,9", Value::List(vec![])).unwrap(), "[0, 3, 4, 5, 9]");
        assert_eq!(shown("2-0,-1.5", Value::List(vec![])).unwrap(), "[2, 1, 0, -1.5]");
        assert_eq!(shown("10500.5", Value::Int(0)).unwrap(), "10500.5");
        assert_eq!(shown("10500", Value::Text(String::new())).unwrap(), "\"10500\"");
        assert_eq!(shown("True", Value::Bool(false)).unwrap(), "true");
        assert_eq!(shown("nan", Value::Int(0)), None);
        assert_eq!(shown("0-999999999", Value::List(vec![])), None);
    }

    #[test]
    fn arguments_joined_by_commas_come_apart_and_lists_do_not() {
        let pair = |key: &str, value: &str| (key.to_owned(), value.to_owned());
        let separated = separate(&[pair("a", "1,b=2,3,c=4"), pair("a", "5")]);
        assert_eq!(separated, [pair("b", "2,3"), pair("c", "4"), pair("a", "5")]);
    }
}
