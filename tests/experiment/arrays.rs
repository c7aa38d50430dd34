//! `array`: frames, sidereal time, codes, redundancy and collapse.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};

use australis_testkit::{Finish, radar, reference};

use crate::tables::{Row, assert_agree, number, read, run, run_on};

#[test]
fn frames_match_the_reference_in_both_directions() {
    let folder = reference!("beams");
    for (words, file, columns, tolerance) in [
        ("ecef", "geodetic_to_ecef", "x_m y_m z_m", 1e-6),
        ("geodetic", "ecef_to_geodetic", "lat_deg=lat_right_deg lon_deg", 1e-9),
        ("geodetic", "ecef_to_geodetic", "alt_m=alt_right_m", 1e-5),
        ("ecef", "enu", "x_m y_m z_m", 1e-6),
        ("enu", "enu", "east_m north_m up_m", 1e-6),
        ("rotated", "rotated_ecef", "xr_m yr_m zr_m", 1e-6),
        ("rotated --inverse", "rotated_ecef", "x_m y_m z_m", 1e-6),
        ("uvw", "uvw_from_xyz", "u_m v_m w_m", 1e-9),
        ("uvw --inverse", "uvw_from_xyz", "x_m y_m z_m", 1e-9),
        ("uvw", "uvw_from_enu", "u_m v_m w_m", 1e-9),
        ("uvw --inverse", "uvw_from_enu", "east_m north_m up_m", 1e-9),
    ] {
        assert_agree(&run(&format!("array {words}"), &folder.join(format!("{file}.csv"))), columns, tolerance);
    }
}

#[test]
fn the_polar_axis_and_the_ionosphere_have_their_heights() {
    let (rows, notes) = run_on(&radar!(), "array geodetic", "x_m,y_m,z_m\n0,0,-6656752.314245179\n100,5,0\n");
    assert!((number(&rows[0], "alt_m") - 300e3).abs() < 1e-6 && rows[0]["lat_deg"] == "-90");
    assert!(rows[1]["alt_m"].is_empty() && notes.contains("not relative to a site?"), "{notes}");
}

#[test]
fn sidereal_time_matches_the_reference() {
    for row in run("array lst", &reference!("beams/lst.csv")) {
        for (column, tolerance) in [("lst_rad", 2e-6), ("lst_no_dut1_rad", 2e-6), ("mean_lst_no_dut1_rad", 1e-6)] {
            let miss = (number(&row, column) - number(&row, &format!("input_{column}")) + PI).rem_euclid(TAU) - PI;
            assert!(miss.abs() < tolerance, "{column}: {row:?}");
        }
    }
}

#[test]
fn codes_match_the_reference_exactly() {
    let folder = reference!("beams");
    for (words, file, columns) in [
        ("pol", "pol_from_number", "pol jones conjugate_number"),
        ("pol", "pol_from_string", "pol_number pol_canonical jones_number jones_canonical"),
        ("pol", "pol_conjugate", "conjugates reorder"),
        ("baseline", "baseline_numbers", "baseline"),
    ] {
        assert_agree(&run(&format!("array {words}"), &folder.join(format!("{file}.csv"))), columns, 0.0);
    }
    let numbers = std::fs::read_to_string(folder.join("baseline_numbers.csv")).unwrap();
    assert_agree(
        &run_on(&radar!(), "array baseline --inverse", &numbers.replace("error", "")).0,
        "decoded_ant1 decoded_ant2",
        0.0,
    );
}

#[test]
fn collapse_matches_the_reference() {
    assert_agree(&run("array collapse", &reference!("beams/collapse.csv")), "result weight_sum", 1e-13);
}

#[test]
fn redundant_groups_match_the_reference() {
    let folder = reference!("beams");
    let set = |row: &Row, column| {
        BTreeSet::from_iter(row.get(column).map_or("", String::as_str).split(' ').map(String::from))
    };
    for (file, tol_m, switch, options) in [
        ("antennas", "1.0", ("include_autos", "0"), "--conjugates turn"),
        ("antennas", "1.0", ("include_autos", "1"), "--include-autos"),
        ("antennas", "0.01", ("include_autos", "0"), "--conjugates turn"),
        ("baselines", "1.0", ("with_conjugates", "0"), "--conjugates apart"),
        ("baselines", "1.0", ("with_conjugates", "1"), "--conjugates mark"),
    ] {
        let mut theirs = read(&folder.join(format!("redundant_{file}.csv")));
        theirs.retain(|row| row["tol_m"] == tol_m && row[switch.0] == switch.1);
        let ours = run(&format!("array redundant --tol-m {tol_m} {options}"), &folder.join("array_positions.csv"));
        assert_eq!(ours.len(), theirs.len());
        for theirs in theirs {
            let ours = ours.iter().find(|ours| set(ours, "pairs") == set(&theirs, "pairs")).unwrap();
            assert_eq!(set(ours, "flipped_pairs"), set(&theirs, "flipped_pairs"));
            for column in ["count", "east_m", "north_m", "up_m", "length_m"] {
                assert!((number(ours, column) - number(&theirs, column)).abs() < 1e-9, "{ours:?}");
            }
        }
    }
}

#[test]
fn the_tolerance_reaches_as_far_as_it_says_and_ambiguity_is_refused() {
    let radar = radar!();
    let rows = run_on(&radar, "array redundant", "antenna,east_m,north_m,up_m\n7,0,0,0\n9,20.9,0,0\n8,10,0,0\n").0;
    assert!(rows.iter().map(|row| row["pairs"].as_str()).eq(["7-9", "7-8 8-9"]), "{rows:?}");
    radar.write("chain.csv", "east_m,north_m,up_m\n0,0,0\n10,0,0\n21.5,0,0\n32.25,0,0\n");
    assert!(radar.command("array redundant chain.csv").refuses().contains("within 1 m of two groups"));
    radar.write("twice.csv", "antenna,east_m,north_m,up_m\n1,0,0,0\n1,10,0,0\n");
    assert!(radar.command("array redundant twice.csv").refuses().contains("line 3"));
}
