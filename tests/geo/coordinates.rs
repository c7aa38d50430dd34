//! Every table of the geomagnetic reference, at its own tolerance.

use australis_testkit::{Finish, reference};

use crate::sheet::{Pairs, fed, parse};

const BOTH_KINDS: [(&str, &str); 2] = [("", ""), ("_geocentric", "--geocentric")];

#[test]
fn igrf() {
    for (suffix, flag) in BOTH_KINDS {
        let (table, parts) = (reference!(format!("geomag/igrf{suffix}.csv")), "b_east b_north b_up");
        Pairs::run(&format!("mag field {flag}"), &table, parts).near(parts, 1.0);
    }
}

#[test]
fn aacgm_by_coefficients() {
    for (suffix, flag) in BOTH_KINDS {
        let table = reference!(format!("geomag/aacgm{suffix}.csv"));
        let pairs = Pairs::run(&format!("mag aacgm {flag}"), &table, "mlat mlon mlt");
        pairs.near_place("mlat", "mlon", 1e-5).near_modulo("mlt", 24.0, 0.001);
        let table = reference!(format!("geomag/aacgm_inverse{suffix}.csv"));
        Pairs::run(&format!("mag aacgm --inverse {flag}"), &table, "lat lon").near_place("lat", "lon", 1e-5);
    }
}

#[test]
fn aacgm_by_tracing() {
    for (suffix, flag) in BOTH_KINDS {
        let table = reference!(format!("geomag/aacgm_trace{suffix}.csv"));
        let pairs = Pairs::run(&format!("mag aacgm --trace {flag}"), &table, "mlat mlon mlt");
        pairs.near_place("mlat", "mlon", 0.02);
        pairs.only(|row| row.number("mlat").abs() < 80.0).near_modulo("mlt", 24.0, 0.005);
    }
    let table = reference!("geomag/aacgm_inverse_trace.csv");
    Pairs::run("mag aacgm --trace --inverse", &table, "lat lon").near_place("lat", "lon", 0.05);
}

#[test]
fn magnetic_local_time() {
    Pairs::run("mag mlt", &reference!("geomag/mlt.csv"), "mlt").near_modulo("mlt", 24.0, 0.001);
    for command in ["mag mlt --inverse", "mag mlt"] {
        Pairs::run(command, &reference!("geomag/mlt_inverse.csv"), "mlon").near_modulo("mlon", 360.0, 0.015);
    }
}

#[test]
fn the_sun_and_the_dipole() {
    Pairs::run("mag sun", &reference!("geomag/subsolar.csv"), "lat lon").near_place("lat", "lon", 0.01);
    let pairs = Pairs::run("mag dipole", &reference!("geomag/dipole_axis.csv"), "x y z pole_lat pole_lon");
    pairs.near_place("pole_lat", "pole_lon", 0.001).near("x y z", 0.001f64.to_radians());
}

#[test]
fn quasi_dipole() {
    for (name, tolerance_deg, tolerance_h) in [("quasi_dipole", 0.5, 0.05), ("quasi_dipole_trace", 0.06, 0.02)] {
        for command in ["mag qd", "mag qd --trace"] {
            let pairs = Pairs::run(command, &reference!(format!("geomag/{name}.csv")), "qd_lat qd_lon qd_mlt");
            pairs.near_place("qd_lat", "qd_lon", tolerance_deg);
            pairs.only(|row| row.number("qd_lat").abs() < 80.0).near_modulo("qd_mlt", 24.0, tolerance_h);
        }
    }
}

#[test]
fn range_cells() {
    Pairs::run("locate --geocentric", &reference!("geomag/gates.csv"), "lat lon").near_place("lat", "lon", 0.01);
}

#[test]
fn a_located_cell_has_the_magnetic_coordinates_of_its_place() {
    for (_, flag) in BOTH_KINDS {
        let cells = "radar,time,beam,gate,model\nsas,2024-01-01,7,20,\n14,2005-01-01 12:00,3,70,chisham\n";
        let located = fed(&format!("locate --corners {flag} -"), cells).succeeds();
        let converted = fed(&format!("mag aacgm {flag} -"), &located).succeeds();
        Pairs::new(parse(&located), &converted).near("mlat mlon mlt", 1e-9);
        for cell in parse(&located) {
            let mean_deg = (1..=4).map(|corner| cell.number(&format!("mlat_{corner}")) / 4.0).sum::<f64>();
            assert!((mean_deg - cell.number("mlat")).abs() < 0.05 && cell.text("lat_1") != cell.text("lat"));
        }
    }
}

#[test]
fn a_folder_of_hardware_tables_overrides_the_built_in_ones() {
    let folder = tempfile::tempdir().unwrap();
    let line = "5 1 19930929 00:00:00 10.0 20.0 0.0 0.0 0.0 3.24 1 1 0.0 0.0 0.0 -100.0 0.0 0.0 0 0 75 17\n";
    std::fs::write(folder.path().join("hdw.dat.sas"), line).unwrap();
    let cells = "radar,time,beam,gate\nsas,2020-01-01,8,20\nsas,2020-01-01,17,20\nsas,1990-01-01,8,20\n";
    let (printed, notes) = fed("locate - --hdw", cells).arg(folder.path()).exits(0);
    let rows = parse(&printed);
    assert!((rows[0].number("lon") - 20.0).abs() < 1e-9 && rows[0].number("lat") > 18.0, "{printed}");
    assert!(notes.contains("line 3: sas has only 17 beams") && notes.contains("line 4: the hardware table"), "{notes}");
    assert!(notes.contains("no column `rsep`, so it is taken as 45 km"), "{notes}");
    let refusal = fed("locate -", "radar,time,beam,gate\nsass,2020-01-01,8,20\n").refuses();
    assert!(refusal.contains("line 2, column 1") && refusal.contains("`sas`"), "{refusal}");
}

#[test]
fn the_way_back_takes_mlt_for_longitude() {
    let place = fed("mag aacgm --inverse --geocentric -", "time,mlat,mlt,alt_km\n2020-06-01,-70,3,250\n").succeeds();
    let again = parse(&fed("mag aacgm --geocentric -", place).succeeds());
    assert!((again[0].number("mlat") + 70.0).abs() < 0.05 && (again[0].number("mlt") - 3.0).abs() < 0.01);
}

#[test]
fn the_elements_follow_from_the_parts() {
    let row = &parse(&fed("mag field --elements -", "time,lat,lon,alt_km\n2020-06-01,52,-106,0\n").succeeds())[0];
    let [east, north, up, total] = ["b_east", "b_north", "b_up", "b_total"].map(|name| row.number(name));
    assert!((row.number("declination").to_radians().tan() - east / north).abs() < 1e-12);
    assert!((row.number("inclination").to_radians().sin() + up / total).abs() < 1e-12);
}
