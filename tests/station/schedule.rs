//! `australis schedule`.

use std::fs;
use std::path::Path;

use australis_testkit::{Finish, australis, reference};
use serde_json::Value;

fn show_json(file: &Path, at: &str) -> Value {
    serde_json::from_str(&australis!("schedule", "show", file, "--json", "--at", at).succeeds()).unwrap()
}

#[test]
fn every_reference_schedule_gives_its_timeline_or_its_refusal() {
    let (folder, scratch) = (reference!("experiments/schedules"), tempfile::tempdir().unwrap());
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let answers: Vec<_> = paths.filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    assert_eq!(answers.len(), 10);
    for answer in answers {
        let expected: Value = serde_json::from_slice(&fs::read(answer).unwrap()).unwrap();
        let name = expected["file"].as_str().unwrap();
        let header = expected["prepend_header"].as_str().unwrap_or_default();
        let text = header.to_owned() + &fs::read_to_string(folder.join(name)).unwrap();
        let file = scratch.path().join(name);
        fs::write(&file, &text).unwrap();
        let is_month = name.ends_with(".swg");
        let mut import = australis!("schedule", "import", &file, "--station", "sas");

        if expected["timeline"].is_null() {
            let number = text.lines().position(|line| expected["refused_at"] == line).unwrap() + 1;
            let refusal = if is_month { import.refuses() } else { australis!("schedule", "show", &file).refuses() };
            assert!(refusal.contains(&format!("{name}:{number}:")), "{refusal}");
        } else if is_month {
            let (lines, warnings) = import.exits(0);
            assert_eq!(lines.lines().collect::<Value>(), expected["scd_lines"], "{name}");
            assert_eq!(warnings.contains("warning: a gap of 72 h"), name == "missing_hours.swg");
            assert_eq!(warnings.is_empty(), name != "missing_hours.swg", "{warnings}");
            fs::write(&file, lines).unwrap();
            let shown = show_json(&file, "now");
            let rows = shown["timeline"].as_array().unwrap().iter().map(|row| &row.as_array().unwrap()[..4]);
            assert_eq!(rows.collect::<Value>(), expected["timeline"], "{name}");
        } else {
            let shown = show_json(&file, expected["at"].as_str().unwrap());
            for key in ["timeline_columns", "num_lines", "timeline", "at", "relevant_lines", "timeline_from_at"] {
                assert_eq!(shown[key], expected[key], "{name}: {key}");
            }
        }
    }
}

#[test]
fn show_tells_of_gaps_in_a_file_saved_on_windows() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("a.scd");
    let text =
        "\u{feff}# tests\r\n\r\n20300101\t00:00 30 1 tauscan special --embargo\r\n20300101 01:00 - 0 x common\r\n";
    fs::write(&file, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()).unwrap();
    let expected = "\
start (UTC)       end               line  priority  mode           experiment
2030-01-01 00:00  2030-01-01 00:30     3         1  special        tauscan --embargo
2030-01-01 00:30  2030-01-01 01:00  nothing runs
2030-01-01 01:00  -                    4         0  common         x
";
    for at in ["2030-01-01", "2030-01-01T00:29Z", "20300101 00:10", "2029-12-31T18:10:00-06:00"] {
        assert_eq!(australis!("schedule", "show", &file, "--at", at).succeeds(), expected);
    }
    assert!(australis!("schedule", "check", &file, "--at", "2030-01-01").refuses().contains("a.scd:4:1"));
}

#[test]
fn a_line_is_added_only_if_it_builds_and_removed_only_if_it_matches() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("a.scd");
    let edit = |verb: &str, line: &str| {
        let mut command = australis!("schedule", verb, &file);
        command.args(line.split(' '));
        command
    };
    let special = "20300102 06:00 60 10 normalscan special --embargo --rawacf_format=dmap freq=12000";
    edit("add", special).succeeds();
    australis!("schedule", "add", &file, "20300101 00:00 - 0 twofsound common").succeeds();
    assert!(edit("add", "20300103 00:00 - 0 normalscan common freq=13400").refuses().contains("13155..13617"));
    assert!(edit("add", "20300103 00:00 - 0 normalscam common").refuses().contains("normalscan"));
    edit("remove", "20300102 06:00 60 10 normalscan special").refuses();
    assert_eq!(fs::read_to_string(&file).unwrap(), format!("20300101 00:00 - 0 twofsound common\n{special}\n"));
    edit("remove", special).succeeds();
    assert_eq!(fs::read_to_string(&file).unwrap(), "20300101 00:00 - 0 twofsound common\n");
}

#[test]
fn a_month_is_added_whole_and_only_once() {
    let scratch = tempfile::tempdir().unwrap();
    let [month, file] = ["203004.swg", "a.scd"].map(|name| scratch.path().join(name));
    fs::write(&month, "01:00 09:12 Common Time (no switching)\n09:12 30:24 Special Time (THEMIS) [ALL]\n").unwrap();
    let lines = australis!("schedule", "import", &month, "--add-to", &file).succeeds();
    assert_eq!(lines, "20300401 00:00 - 0 normalscan common\n20300409 12:00 - 0 themisscan special\n");
    assert!(australis!("schedule", "import", &month, "--add-to", &file).refuses().contains("same start"));
    assert_eq!(fs::read_to_string(&file).unwrap(), lines);
}
