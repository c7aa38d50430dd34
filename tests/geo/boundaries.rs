//! Every table of the polar-cap reference, at its own tolerance.

use australis_analytics::boundaries::Hemisphere;
use australis_testkit::{Finish, reference};

use crate::sheet::{Pairs, Row, csv, fed, parse, read};

/// The rows of a table, gathered by the text in some columns.
fn groups(rows: Vec<Row>, columns: &str) -> Vec<Vec<Row>> {
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        groups.entry(csv(std::slice::from_ref(&row), columns)).or_default().push(row);
    }
    groups.into_values().collect()
}

/// Runs a command beside the reference's boundary files.
fn among_files(args: &str, input: &str) -> String {
    let folder = australis_testkit::reference_path("boundaries/files").unwrap();
    fed(args, input).current_dir(folder).succeeds()
}

#[test]
fn records() {
    for rows in groups(read(&reference!("boundaries/records.csv")), "file") {
        let printed = among_files(&format!("mag boundary list --all {}", rows[0].text("file")), "");
        Pairs::new(rows, &printed).same("index time good").near("phi_cent r_cent r fom", 1e-6);
    }
}

#[test]
fn selection() {
    for row in read(&reference!("boundaries/select.csv")) {
        let flags = [("min_fom", "--min-fom"), ("max_fom", "--max-fom"), ("conditions", "--where")];
        let flags =
            flags.map(|(name, flag)| row.text(name).split_whitespace().map(move |value| format!(" {flag} {value}")));
        let flags: String = flags.into_iter().flatten().collect();
        let printed = parse(&among_files(&format!("mag boundary list {}{flags}", row.text("file")), ""));
        assert_eq!(printed.iter().map(|row| row.text("index")).collect::<Vec<_>>().join(" "), row.text("indices"));
    }
}

#[test]
fn matching_in_any_order() {
    for mut rows in groups(read(&reference!("boundaries/match.csv")), "file") {
        rows.reverse();
        let args = format!("mag boundary match - --boundaries {}", rows[0].text("file"));
        let printed = among_files(&args, &csv(&rows, "time max_tol_s"));
        Pairs::new(rows, &printed).same("index record_time");
    }
}

#[test]
fn pairing() {
    for rows in groups(read(&reference!("boundaries/dual_pairs.csv")), "files max_delta_s") {
        let (files, gap) = (rows[0].text("files"), rows[0].text("max_delta_s"));
        let printed = among_files(&format!("mag boundary list {files}.ocb --eab {files}.eab --max-delta-s {gap}"), "");
        Pairs::new(rows, &printed).same("time ocb_index eab_index");
    }
}

#[test]
fn corrections_and_scaling() {
    Pairs::run("mag boundary correction", &reference!("boundaries/corrections.csv"), "r_corr").near("r_corr", 1e-6);
    let scaled = "normal_evar normal_curl_evar";
    Pairs::run("mag boundary scale", &reference!("boundaries/scale.csv"), scaled).near(scaled, 1e-6);
}

#[test]
fn one_boundary() {
    let table = reference!("boundaries/ocb_normal.csv");
    Pairs::run("mag ocb", &table, "ocb_lat ocb_mlt r_corr")
        .near("ocb_lat r_corr", 1e-6)
        .near_modulo("ocb_mlt", 24.0, 1e-6);
    for rows in groups(read(&table), "file") {
        let args = format!("mag ocb - --boundaries {}", rows[0].text("file"));
        let printed = among_files(&args, &csv(&rows, "time correction boundary_lat mlat mlt"));
        Pairs::new(rows, &printed).near("ocb_lat r_corr", 1e-6).near_modulo("ocb_mlt", 24.0, 1e-6);
    }
    for command in ["mag ocb --inverse", "mag ocb"] {
        let pairs = Pairs::run(command, &reference!("boundaries/ocb_revert.csv"), "mlat mlt");
        pairs.near("mlat", 1e-6).near_modulo("mlt", 24.0, 1e-6);
    }
    Pairs::run("mag boundary lat", &reference!("boundaries/boundary_lat.csv"), "mlat").near("mlat", 1e-6);
}

#[test]
fn geographic_points() {
    let pairs = Pairs::run("mag ocb", &reference!("boundaries/ocb_normal_geographic.csv"), "ocb_lat ocb_mlt r_corr");
    pairs.near_place("ocb_lat", "ocb_mlt", 0.02).near("r_corr", 0.02);
}

#[test]
fn two_boundaries() {
    let table = reference!("boundaries/dual_normal.csv");
    let pairs = Pairs::run("mag ocb", &table, "ocb_mlat eab_mlat dual_lat dual_mlt");
    pairs.near("ocb_mlat eab_mlat dual_lat", 1e-6).near_modulo("dual_mlt", 24.0, 1e-6);
    Pairs::run("mag ocb --inverse", &table, "mlat").only(|row| !row.text("dual_lat").is_empty()).near("mlat", 1e-6);
    for rows in groups(read(&table), "files") {
        let args = format!("mag ocb - --boundaries {0}.ocb --eab {0}.eab --max-delta-s 600", rows[0].text("files"));
        let printed = among_files(&args, &csv(&rows, "time mlat mlt"));
        Pairs::new(rows, &printed).near("ocb_mlat eab_mlat dual_lat", 1e-6);
    }
}

#[test]
fn vectors() {
    Pairs::run("mag ocb", &reference!("boundaries/vectors.csv"), "ocb_n ocb_e ocb_z").near("ocb_n ocb_e ocb_z", 1e-4);
}

#[test]
fn satellite_tracks() {
    let table = reference!("boundaries/satellite_track.csv");
    Pairs::run("mag boundary track --like-ocbpy", &table, "on_track").same("on_track");
    Pairs::run("mag boundary track", &table, "on_track").only(|row| row.text("on_track") == "1").same("on_track");
    let points = "time,mlat,mlt\n2010-12-31 01:19,79.3,12\n2010-12-31 01:19,79.3,0\n";
    let printed = parse(&among_files("mag boundary track - --boundaries dmsp-ssj_north.ocb", points));
    assert_eq!([printed[0].text("on_track"), printed[1].text("on_track")], ["1", "0"]);
}

#[test]
fn instrument_files() {
    let folder = reference!("boundaries/instruments");
    let cases = [
        ("north", ""),
        ("south", "--hemisphere south"),
        ("unscaled", "--scaling none"),
        ("dual", "--eab test_north.eab"),
    ];
    for (instrument, (case, flags)) in
        ["supermag", "vorticity"].into_iter().flat_map(|name| cases.map(|case| (name, case)))
    {
        let sample = |case| std::fs::read_to_string(folder.join(format!("{instrument}_out_{case}.txt"))).unwrap();
        // ocbpy turns southern vectors wrongly, and scales vorticity by the wrong record when it has two boundaries.
        let mut expected = sample(case).replace("87.90 7.00", "87.82 -7.96").replace("-17.54 -7.01", "-18.65 -2.98");
        if (instrument, case) == ("vorticity", "dual") {
            let line = |(dual, north): (&str, &str)| {
                format!("{} {}\n", dual.rsplit_once(' ').unwrap().0, north.rsplit_once(' ').unwrap().1)
            };
            expected = expected.lines().zip(sample("north").lines()).map(line).collect();
        }
        let args = format!("mag {instrument} {instrument}_in.txt --boundaries test_north.ocb --max-tol-s 600 {flags}");
        assert_eq!(fed(&args, "").current_dir(&folder).succeeds(), expected, "{args}");
    }
}

#[test]
fn a_file_that_hides_its_hemisphere_takes_that_of_the_points() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("circles"), "20100101 03:34 16 0 0 0.2\n").unwrap();
    let run = |rows: &str, code| {
        let mut command = fed("mag ocb - --boundaries circles --correction none", format!("time,mlat,mlt\n{rows}"));
        command.current_dir(&folder).exits(code)
    };
    let (printed, notes) = run("2010-01-01 03:34,-70,3\n2010-01-01 04:00,-70,3\n", 0);
    assert_eq!(Hemisphere::of(parse(&printed)[0].number("ocb_lat")), Some(Hemisphere::South));
    assert!(notes.contains("line 3: no good boundary is near that time"), "{notes}");
    assert!(run("2010-01-01 03:34,-70,3\n2010-01-01 03:34,70,3\n", 2).1.contains("--hemisphere"));
}
