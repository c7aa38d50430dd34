//! `track`.

use australis_testkit::{Finish, australis, python, reference};

use crate::{Folder, rows};

const ISS: &str = "ISS (ZARYA)
1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537
";
const MOLNIYA: &str = "MOLNIYA 2-14
1 08195U 75081A   06176.33215444  .00000099  00000-0  11873-3 0   813
2 08195  64.1586 279.0717 6877146 264.7651  20.2257  2.00491383225656
";

macro_rules! table {
    ($command:literal, $file:literal) => {
        rows(&australis!("track", $command, reference!(concat!("tracks/", $file))).succeeds())
    };
}

#[test]
fn attitudes_and_projections_match() {
    for row in table!("attitude", "attitude.csv") {
        if row.expected("zhat_x").is_nan() {
            assert!(row.number("zhat_x").is_nan(), "{row:?}");
        } else {
            row.matches(
                &["xhat_x", "xhat_y", "xhat_z", "yhat_x", "yhat_y", "yhat_z", "zhat_x", "zhat_y", "zhat_z"],
                1e-12,
            );
        }
    }
    for row in table!("project", "projection.csv") {
        let length = row.number("ecef_x").hypot(row.number("ecef_y")).hypot(row.number("ecef_z"));
        if row.expected("sc_z").is_nan() {
            assert!(row.number("sc_z").is_nan(), "{row:?}");
        } else {
            row.matches(&["sc_x", "sc_y", "sc_z"], 1e-12 * length);
        }
    }
}

#[test]
fn velocities_heed_the_times() {
    table!("velocity", "velocity.csv").iter().for_each(|row| row.matches(&["vx_km_s", "vy_km_s", "vz_km_s"], 1e-9));
}

#[test]
fn elements_convert_and_impossible_ones_do_not() {
    for row in table!("to-keplerian", "to_keplerian.csv") {
        if row.expected("eccentricity") < 0.0 || row.number("alt_periapsis_km") < 0.0 {
            assert!(row.number("eccentricity").is_nan());
        } else {
            ["eccentricity", "mean_motion_rad_min"].iter().for_each(|it| row.matches(&[it], 1e-12 * row.expected(it)));
        }
    }
    for row in table!("from-keplerian", "from_keplerian.csv") {
        if row.number("eccentricity").min(row.number("mean_motion_rad_min")).min(row.expected("alt_periapsis_km")) < 0.0
        {
            assert!(row.number("alt_periapsis_km").is_nan());
        } else {
            row.matches(&["alt_periapsis_km", "alt_apoapsis_km"], 1e-6);
        }
    }
}

#[test]
fn a_near_and_a_deep_orbit_agree_with_the_standard_sgp4() {
    const SCRIPT: &str = "
import sys, math
from sgp4.api import Satrec
from sgp4.propagation import gstime
craft = Satrec.twoline2rv(*sys.argv[1].splitlines()[1:])
print('x,y,z')
for hour in range(25):
    _, (x, y, z), _ = craft.sgp4_tsince(60 * hour)
    turn = gstime(craft.jdsatepoch + craft.jdsatepochF + hour / 24)
    print(x * math.cos(turn) + y * math.sin(turn), y * math.cos(turn) - x * math.sin(turn), z, sep=',')
";
    let folder = Folder::new();
    folder.write("both.tle", [ISS, MOLNIYA].concat());
    assert!(folder.run("track orbit --tle both.tle").refuses().contains("ISS (ZARYA) [25544]"));
    for (number, set) in [(25544, ISS), (8195, MOLNIYA)] {
        let ours =
            rows(&folder.run(&format!("track orbit --tle both.tle --satellite {number} --step-s 3600")).succeeds());
        let theirs = rows(&python!().args(["-c", SCRIPT, set]).succeeds());
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.iter().zip(theirs) {
            for axis in ["x", "y", "z"] {
                assert!(
                    (ours.number(&format!("p{axis}_km")) - theirs.number(axis)).abs() < 1e-3,
                    "{ours:?} {theirs:?}"
                );
            }
        }
    }
}

#[test]
fn a_track_s_velocity_and_coordinates_agree_with_the_other_commands() {
    let folder = Folder::new();
    let orbit =
        "--alt-periapsis-km 450 --inclination-deg 87 --mean-anomaly-deg 60 --from 2024-01-01 --to 2024-01-01T00:00:04";
    folder.write("track.csv", folder.run(&format!("track orbit {orbit} --step-s 1 --attitude")).succeeds());
    rows(&folder.run("track velocity track.csv").succeeds())[2].matches(&["vx_km_s", "vy_km_s", "vz_km_s"], 1e-4);
    rows(&folder.run("track attitude track.csv").succeeds())[2].matches(&["yhat_x", "zhat_z"], 1e-12);
    rows(&folder.run("mag aacgm track.csv").succeeds())[2].matches(&["mlat", "mlon"], 1e-9);
}

#[test]
fn a_polar_orbit_crosses_a_field_of_view_for_minutes_at_a_time() {
    let orbit = "track crossings --alt-periapsis-km 850 --inclination-deg 98.8 --from 2024-01-01 --to 2024-01-01T12:00";
    let found = rows(&Folder::new().run(orbit).args(["--radar", "sas,mcm"]).succeeds());
    assert!(["sas", "mcm"].iter().all(|code| found.iter().any(|row| row.text("radar") == *code)));
    assert!(found.iter().all(|row| (0.0..720.0).contains(&row.number("duration_s"))), "{found:?}");
    assert!(found.is_sorted_by_key(|row| row.text("enters")));
}

#[test]
fn an_orbit_underground_is_refused() {
    let folder = Folder::new();
    let orbit =
        |shape: &str| folder.run(&format!("track orbit --inclination-deg 50 --from 2024-01-01 {shape}")).refuses();
    assert!(orbit("--alt-periapsis-km -100 --alt-apoapsis-km 500").contains("underground"));
    assert!(orbit("--eccentricity 0.5 --mean-motion-rad-min 0.0677").contains("underground"));
    assert!(orbit("--alt-periapsis-km 200 --bstar 0.01 --epoch 2023-01-01").contains("underground by 2023-01"));
    assert!(orbit("--alt-periapsis-km 850 --alt-apoapsis-km 400").contains("apoapsis"));
}
