//! `core-flow`, and every reference case through the library.

use std::collections::BTreeMap;
use std::path::Path;

use australis_analytics::core_flow::{Input, Quantity, Solution};
use australis_analytics::numerics::harmonics::{Legendre, Term};
use australis_testkit::{Finish, reference};
use australis_text::Source;

use crate::{Folder, Row, read, rows};

fn input(case: &Row, folder: &Path) -> Input {
    let lines = ["lmax_u", "lmax_b", "model", "rms_km_yr", "arrow_scale", "restriction", "eta_m2_s", "minim_flag"];
    let text =
        format!("{} {}\n{}", case.text("colat_deg"), case.text("lon_deg"), lines.map(|it| case.text(it)).join("\n"));
    Input::parse(Source::new("input.txt", text), &folder.join("models")).unwrap()
}

/// The solution at the site that the peer used, which for the intensity minimum is the wrong one.
fn as_the_peer(case: &Row, folder: &Path) -> Solution {
    let mut problem = input(case, folder).problem;
    if problem.quantity == Quantity::MinimumIntensity {
        (problem.colat_deg, problem.lon_deg) = (case.number("used_colat_deg"), case.number("used_lon_deg"));
        problem.quantity = Quantity::Intensity;
    }
    problem.solve().unwrap()
}

/// The virtual pole's latitude after a time, by the textbook's formula. The tilt is magnified to outlast rounding.
fn virtual_pole_lat(solution: &Solution, years: f64) -> f64 {
    let (problem, (mut radial, mut south, mut east)) = (&solution.problem, (0.0, 0.0, 0.0));
    let (degree, (sin, cos)) = (problem.field_degree + problem.flow_degree, problem.colat_deg.to_radians().sin_cos());
    let harmonics = Legendre::new(degree, cos, sin).harmonics(problem.lon_deg.to_radians());
    for (term, harmonic) in Term::up_to(degree).zip(harmonics) {
        let start = problem.gauss_nt.get(term.index()).unwrap_or(&0.0) * if term.order == 1 { 1e6 } else { 1.0 };
        let gauss = start + years * solution.secular_variation_nt_yr[term.index()];
        radial += (term.degree + 1) as f64 * gauss * harmonic.value;
        south -= gauss * harmonic.southward;
        east -= gauss * harmonic.eastward;
    }
    let distance = (2.0 * f64::hypot(south, east)).atan2(-radial);
    (cos * distance.cos() + sin * distance.sin() * f64::atan2(east, -south).cos()).asin()
}

#[track_caller]
fn near(ours: f64, row: &Row, column: &str, tolerance: f64) {
    assert!((ours - row.number(column)).abs() <= tolerance, "{ours} for {column} in {row:?}");
}

fn largest(parts: &[Vec<f64>; 2]) -> f64 {
    parts.iter().flatten().fold(0.0, |most, part| part.abs().max(most))
}

/// Each line's numbers.
fn numbers(text: &str) -> Vec<Vec<f64>> {
    text.lines().map(|line| line.split_whitespace().filter_map(|word| word.parse().ok()).collect()).collect()
}

#[test]
fn every_case_matches() {
    let folder = reference!("core_flow");
    let table = |name: &str| rows(&read(folder.join(name)));
    let cases = table("cases.csv");
    let solutions: BTreeMap<_, _> = cases.iter().map(|case| (case.text("case"), as_the_peer(case, &folder))).collect();
    for (case, ours) in cases.iter().map(|case| (case, &solutions[case.text("case")])) {
        match case.text("case") {
            "at_pole" => assert!((ours.rate - 994.82).abs() < 0.005),
            "axial_tilt" => assert!((ours.rate - 0.005_778_913_5).abs() < 1e-10),
            // The peer has no answer. It is not the tilt's rate, since the flow makes terms beyond the dipole.
            "weak_vgp" => {
                let stepped = (virtual_pole_lat(ours, 1e-4) - virtual_pole_lat(ours, -1e-4)) / 2e-4;
                assert!((ours.rate / stepped - 1.0).abs() < 1e-3, "{} {stepped}", ours.rate);
            }
            "axial_g10_tor" => assert!(ours.rate == 0.0 && largest(&ours.flow_km_yr) == 0.0),
            _ => {
                near(ours.rate, case, "rate", 1e-8 * ours.rate);
                near(ours.diffusion_rate, case, "diffusion_right", (1e-8 * ours.diffusion_rate.abs()).max(1e-15));
                near(ours.poloidal_percent(), case, "poloidal_percent", 0.01);
            }
        }
        assert_eq!(ours.caveat().is_some(), matches!(case.text("case"), "axial_tilt" | "axial_g10_tor"));
    }

    let index =
        |row: &Row, sine| Term { degree: row.number("l") as usize, order: row.number("m") as usize, sine }.index();
    for row in table("coefficients.csv") {
        let flow = &solutions[row.text("case")].flow_km_yr;
        for (column, kind, sine) in
            [("pol_cos", 0, false), ("tor_cos", 1, false), ("pol_sin", 0, true), ("tor_sin", 1, true)]
        {
            let ours = if sine && row.number("m") == 0.0 { 0.0 } else { flow[kind][index(&row, sine)] };
            near(ours / 3485.0, &row, column, 1e-5 * largest(flow) / 3485.0);
        }
    }
    for row in table("sensitivity.csv") {
        let parts = &solutions[row.text("case")].sensitivity;
        for (kind, column) in ["g_pol", "g_tor"].into_iter().enumerate() {
            near(parts[kind][index(&row, row.text("part") == "s")] / 1e3, &row, column, 1e-11 * largest(parts));
        }
    }
    for row in table("spectrum.csv") {
        let ours = &solutions[row.text("case")];
        near(
            ours.spectrum_km2_yr2()[row.number("l") as usize - 1],
            &row,
            "power_km2_yr2",
            1e-8 * ours.problem.rms_km_yr.powi(2),
        );
    }
    for row in table("flow_samples.csv") {
        let [south, east] = solutions[row.text("case")].flow_at(90.0 - row.number("lat_deg"), row.number("lon_deg"));
        near(south, &row, "u_theta_km_yr", 2e-5);
        near(east, &row, "u_phi_km_yr", 2e-5);
    }
    for samples in table("field_samples.csv").chunk_by(|a, b| a.text("case") == b.text("case")) {
        let files: BTreeMap<_, _> = solutions[samples[0].text("case")].files(1.0).into_iter().collect();
        for row in samples {
            let (column, step) =
                ((row.number("lon_deg") + 179.1) / 1.8, (90.0 - row.number("lat_deg")) * 101.0 / 180.0);
            for (name, right) in
                [("F", "f_right"), ("F_DOT", "f_dot_right"), ("D", "d_right"), ("D_DOT", "d_dot_right")]
            {
                let text = &files[&format!("{name}_{}_CENTRED.DAT", row.text("surface"))];
                let line = &text[32 * (100 * column.round() as usize + step.round() as usize - 1)..][..32];
                near(numbers(line)[0][2], row, right, 1e-5 * row.number(right).abs());
            }
        }
    }
}

#[test]
fn the_true_intensity_minimum_is_found() {
    let folder = reference!("core_flow");
    let cases = rows(&read(folder.join("cases.csv")));
    for row in rows(&read(folder.join("intensity_minimum.csv"))) {
        let ours =
            input(cases.iter().find(|case| case.text("case") == row.text("case")).unwrap(), &folder).solve().unwrap();
        near(ours.problem.colat_deg, &row, "colat_right_deg", 0.01);
        near(ours.problem.lon_deg, &row, "lon_right_deg", 0.01);
        near(ours.rate, &row, "rate_right", 1e-3 * ours.rate);
    }
}

#[test]
fn the_example_s_files_have_the_peer_s_layout() {
    let (folder, example) = (Folder::new(), reference!("core_flow/example"));
    let model = "CHAOS-6-x9_core_2019.0007.dat";
    std::fs::create_dir(folder.path("case")).unwrap();
    folder.write("case/input.txt", read(example.join("input.txt")));
    folder.write(&format!("case/{model}"), read(example.join("../models").join(model)));
    folder.run("core-flow case/input.txt --out out").succeeds();
    for name in ["OPTIMAL_FLOW.DAT", "OPTIMISED_QUANTITY_DOT.DAT"] {
        assert_eq!(
            read(folder.path("out").join(name)),
            read(example.join(name)).replace("-0.00000E+00", " 0.00000E+00")
        );
    }
    for head in read(example.join("output_heads.txt")).split("== ").skip(1) {
        let (title, theirs) = head.split_once('\n').unwrap();
        let name = title.split(' ').next().unwrap();
        let ours = read(folder.path("out").join(name));
        assert_eq!(title, format!("{name} ({} lines)", ours.lines().count()));
        assert!(ours.lines().zip(theirs.lines()).all(|(ours, theirs)| ours.len() == theirs.len()), "{name}");
        // The others are random, or hold the peer's faults, or are checked above.
        if ["FLOW.", "FLOW_VECTORS_C", "F_ES", "D_ES", "D_CS", "HARMONICS"].iter().any(|start| name.starts_with(start))
        {
            assert!(ours.starts_with(theirs), "{name}");
        }
    }
}

#[test]
fn the_igrf_is_a_model_and_the_flow_has_a_map() {
    let folder = Folder::new();
    folder.write("input.txt", "40 250\n4\n4\nigrf:2025\n13\n0.05\n3\n0.7\n1\n");
    let summary = folder.run("core-flow input.txt --out out --map out/flow.svg").succeeds();
    assert!(summary.contains("nT/yr") && read(folder.path("out/flow.svg")).contains("Speed (km/yr)"));
    folder.write("pole.txt", "0 0\n4\n1\ndipole.dat\n13\n0.05\n0\n0.7\n3\n");
    folder.write("dipole.dat", "axial\n1 0 -30000 0\n");
    assert!(folder.run("core-flow pole.txt --out none").refuses().contains("the field is vertical at the site"));
    assert!(!folder.path("none").exists());
}
