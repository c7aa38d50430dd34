//! `check` and `experiments`.

use australis_testkit::{Finish, australis, radar, root};
use serde_json::Value;

const MINE: &str = "cpid = 9100\ncomment = \"Tromsø\"\n\n[[slice]]\npreset = \"standard\"\nfreq = 10500\n";

#[test]
fn check_shows_what_a_mode_will_do() {
    let shown = australis!("check", "normalscan", "--set", "freq=10500").succeeds();
    for part in ["Normalscan (cpid 151)", "10500", "88.92", " 41 ", "2.3%", "data rate", "load", "memory"] {
        assert!(shown.contains(part), "`{part}` is not in\n{shown}");
    }
    let json: Value = serde_json::from_str(&australis!("check", "twofsound", "--json").succeeds()).unwrap();
    assert_eq!(json["parameters"]["slices"][1]["txctrfreq"], 11_900);
    assert_eq!(json["plan"]["scans"].as_array().unwrap().len(), 2);
}

#[test]
fn every_mode_is_listed_and_documented_and_its_file_can_be_copied() {
    let (listed, page) =
        (australis!("experiments").succeeds(), std::fs::read_to_string(root().join("docs/modes.md")).unwrap());
    assert_eq!(listed.lines().count(), 51);
    for name in listed.lines().map(|line| line.split(' ').next().unwrap()) {
        assert!(page.contains(&format!("| `{name}` |")), "docs/modes.md lacks {name}");
    }
    let radar = radar!();
    radar.write("copy.toml", australis!("experiments", "full_fov").succeeds());
    assert_eq!(
        radar.command("check copy.toml --json").succeeds(),
        australis!("check", "full_fov", "--json").succeeds()
    );
    assert!(australis!("experiments", "ful_fov").refuses().contains("did you mean `full_fov`?"));
}

#[test]
fn the_manuals_experiments_build() {
    let (radar, page) = (radar!(), std::fs::read_to_string(root().join("docs/experiments.md")).unwrap());
    let whole: Vec<_> = page.split("```").filter_map(|block| block.strip_prefix("toml\ncpid")).collect();
    assert!(whole.len() >= 3);
    for text in whole {
        radar.write("manual.toml", format!("cpid{text}"));
        assert_eq!(radar.command("check manual.toml").exits(0).1, "");
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let (radar, windows) = (radar!(), MINE.replace('\n', "\r\n"));
    let check = |bytes: &[u8]| {
        radar.write("mine.toml", bytes);
        radar.command("check mine.toml --json").succeeds()
    };
    let (clean, marked) = (check(MINE.as_bytes()), format!("\u{feff}{windows}"));
    assert!(clean.contains("Tromsø"));
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.chars().map(|char| char as u8).collect(),
    ] {
        assert_eq!(check(&bytes), clean);
    }
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let radar = radar!();
    radar.write("bad.toml", format!("{}pulse_ln = 300\n", MINE.replace("10500", "13400")));
    let (printed, report) = radar.command("check bad.toml --json").exits(2);
    for part in ["bad.toml:6:8", "13155..13617", "bad.toml:7:1", "did you mean `pulse_len`?"] {
        assert!(printed.is_empty() && report.contains(part), "`{part}` is not in\n{report}");
    }
    radar.write("broken.toml", "cpid = 9100\n[[slice]\n");
    assert!(radar.command("check broken.toml").refuses().contains("broken.toml:2:"));
    radar.write("huge.toml", "#".repeat(2 << 20));
    assert!(radar.command("check huge.toml").refuses().contains("limit"));
    assert!(radar.command("check absent.toml").refuses().contains("absent.toml"));
    assert!(radar.command("check normalscan --set freq").refuses().contains("KEY=VALUE"));
}
