//! aacgmv2's own command line.

use australis_testkit::{Finish, reference};

use crate::sheet::fed;

#[test]
fn aacgmv2s_samples() {
    let samples = std::fs::read_to_string(reference!("geomag/cli_samples.json")).unwrap();
    for sample in serde_json::from_str::<Vec<serde_json::Value>>(&samples).unwrap() {
        let args: Vec<_> = sample["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
        let (printed, _) = fed(&format!("mag {}", args.join(" ")), sample["stdin"].as_str().unwrap())
            .exits(sample["exit_status"].as_i64().unwrap() as i32);
        // aacgmv2 blanks every line for the sake of one that is too high.
        let expected = sample["stdout"].as_str().unwrap();
        let expected = expected.replace("nan nan nan\nnan", "57.58433092 92.90174417 1.04566346\nnan");
        let tolerance = match args[..] {
            ["convert_mlt", .., "-v"] => 0.015,
            ["convert_mlt", ..] => 0.001,
            _ if args.contains(&"-t") || args.contains(&"-a") => 0.02,
            _ => 0.0,
        };
        let shape = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "0");
        assert_eq!(shape(&printed), shape(&expected), "{sample}");
        for (ours, theirs) in printed.split_whitespace().zip(expected.split_whitespace()) {
            let miss = ours.parse::<f64>().unwrap() - theirs.parse::<f64>().unwrap();
            assert!(ours == theirs || miss.abs() <= tolerance, "{sample}\n{printed}");
        }
    }
}

#[test]
fn bad_input_leaves_the_output_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let run = |text: &str, code| {
        std::fs::write(folder.path().join("points"), text).unwrap();
        let (_, message) = fed("mag convert -d 20150224 -i points -o points", "").current_dir(&folder).exits(code);
        (std::fs::read_to_string(folder.path().join("points")).unwrap(), message)
    };
    assert_eq!(run("60 15 300\n", 0).0, "57.48099346 93.52899517 1.04566346\n");
    let (kept, message) = run("60 15 300\n60 east 300\n", 1);
    assert_eq!(kept, "60 15 300\n60 east 300\n");
    assert_eq!(message, "error: points: line 2, column 2 (longitude): `east` is not a number\n");
}
