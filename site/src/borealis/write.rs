//! Lays a site file out as a person would: one band, radio or antenna to a line.

use australis_text::Report;
use serde_json::Value;

use crate::file::SiteFile;

pub(super) fn to_toml(file: &SiteFile) -> Result<String, Report> {
    // Through JSON's tree, which keeps the keys in order.
    let root = serde_json::to_value(file).map_err(|error| Report::new(format!("cannot write the site: {error}")))?;
    let mut text = String::from("# Imported from Borealis. Set max_duty to your transmitters' rating.\n");
    write_table(&root, &mut text);
    Ok(text)
}

fn write_table(table: &Value, text: &mut String) {
    for (key, value) in entries(table) {
        match value {
            Value::Object(inner) if inner.is_empty() => {}
            Value::Object(_) => {
                *text += &format!("\n[{key}]\n");
                write_table(value, text);
            }
            Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
                let lines: String = items.iter().map(|item| format!("    {},\n", inline(item))).collect();
                *text += &format!("{key} = [\n{lines}]\n");
            }
            _ => match value.as_u64().filter(|_| key.ends_with("_mask")) {
                Some(mask) => *text += &format!("{key} = {mask:#06x}\n"),
                None => *text += &format!("{key} = {}\n", inline(value)),
            },
        }
    }
}

fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
}

fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(_) => {
            let pairs: Vec<_> = entries(value).map(|(key, value)| format!("{key} = {}", inline(value))).collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        Value::String(text) => toml::Value::from(text.as_str()).to_string(),
        _ => value.to_string().trim_end_matches(".0").to_owned(),
    }
}
