//! The standard modes against the plans that Borealis makes of them, with its known faults put right.

use australis_experiment::{load, load_source, mode_names};
use australis_site::Site;
use australis_testkit::reference;
use australis_text::Source;
use serde_json::Value;

/// No standard mode interfaces by sequence, so the reference has this one besides.
const SEQUENCE_EXAMPLE: &str = r#"
cpid = 9100
name = "SequenceExample"
comment_string = "Two pulse tables alternating within one averaging period"
defaults = { preset = "standard", intt = 3000, acfint = false }

[[slice]]
freq = 10800

[[slice]]
preset = "eight_pulse"
freq = 12300
beam_order = "{{ site.beams | reverse }}"
xcf = false
interfacing = { 0 = "SEQUENCE" }
"#;

/// Puts the right values in place of Borealis's, and each scheme in place of its name.
fn comparable(mut mode: Value) -> Value {
    let schemes = mode["parameters"].as_object_mut().unwrap().remove("decimation_schemes").unwrap();
    for slice in mode["parameters"]["slices"].as_array_mut().unwrap() {
        for place in ["/decimation_scheme", "/cfs/cfs_scheme"] {
            if let Some(name) = slice.pointer_mut(place) {
                *name = schemes[name.as_str().unwrap()].clone();
            }
        }
        slice.as_object_mut().unwrap().retain(|key, _| key != "defaulted" && key != "interfacing_given");
    }
    let scans = mode["plan"]["scans"].as_array_mut().unwrap().iter_mut();
    let periods = scans.flat_map(|scan| scan["averaging_periods"].as_array_mut().unwrap());
    for sequence in periods.flat_map(|period| period["sequences"].as_array_mut().unwrap()) {
        if let Some(right) = sequence.as_object_mut().unwrap().remove("derived") {
            sequence["blanks"] = right["samples_in_tr_window"].clone();
            sequence["power_divider"] = right["power_divider"].clone();
        }
    }
    serde_json::json!({ "parameters": mode["parameters"], "plan": mode["plan"] })
}

fn differences(path: &str, ours: &Value, theirs: &Value, found: &mut Vec<String>) {
    match (ours, theirs) {
        (Value::Object(ours), Value::Object(theirs)) if ours.len() == theirs.len() => {
            for (key, value) in theirs {
                differences(&format!("{path}.{key}"), ours.get(key).unwrap_or(&"absent".into()), value, found);
            }
        }
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => {
            for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
                differences(&format!("{path}.{index}"), ours, theirs, found);
            }
        }
        (Value::Number(a), Value::Number(b)) => {
            // One unit of the last decimal that the reference prints.
            let allowed = if path.contains("phase_deg") {
                1.1e-4
            } else if path.ends_with("_khz") {
                1.1e-9
            } else {
                1.1e-6
            };
            if (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() > allowed {
                found.push(format!("{path}: {a} against {b}"));
            }
        }
        _ if ours != theirs => found.push(format!("{path}: {ours:.200} against {theirs:.200}")),
        _ => {}
    }
}

#[test]
fn all_58_reference_plans_match_at_the_demo_site_and_at_saskatoon() {
    let sites = [Site::demo(), Site::load(reference!("sites/sas_config.ini")).unwrap()];
    let (mut found, mut files) = (Vec::new(), 0);
    for entry in std::fs::read_dir(reference!("experiments/modes")).unwrap() {
        let theirs: Value = serde_json::from_slice(&std::fs::read(entry.unwrap().path()).unwrap()).unwrap();
        let name = theirs["name"].as_str().unwrap();
        let kwargs = theirs["parameters"]["kwargs"].as_object().unwrap();
        let arguments: Vec<_> =
            kwargs.iter().map(|(key, value)| (key.clone(), value.as_str().unwrap().into())).collect();
        for site in &sites {
            let loaded = match name.split('.').next().unwrap() {
                "sequence_example" => load_source(&Source::new(name, SEQUENCE_EXAMPLE), &arguments, site),
                mode => load(mode, &arguments, site),
            };
            match loaded {
                Ok(loaded) => differences(name, &comparable(loaded.to_json()), &comparable(theirs.clone()), &mut found),
                Err(report) => found.push(report.to_string()),
            }
        }
        files += 1;
    }
    found.dedup();
    assert!(found.is_empty(), "{}", found[..found.len().min(40)].join("\n"));
    assert_eq!((files, mode_names().count()), (58, 51));
}
