//! `beam efield` and `beam power`.

use australis_analytics::beams::{Beam, Quantity};
use australis_testkit::{Finish, radar, reference};

use crate::tables::{assert_agree, number, run, run_on};

pub const FIELDS: &str = "x_az_re x_az_im x_za_re x_za_im y_az_re y_az_im y_za_re y_za_im";
pub const POWERS: &str = "xx_re xx_im yy_re yy_im xy_re xy_im yx_re yx_im";

#[test]
fn analytic_beams_match_the_reference() {
    assert_agree(&run("beam efield", &reference!("beams/analytic_efield.csv")), "x_az x_za y_az y_za", 1e-9);
    assert_agree(&run("beam power", &reference!("beams/analytic_power.csv")), "xx=xx_right yy=yy_right xy yx", 1e-9);
}

#[test]
fn tabulated_beams_match_the_reference_at_and_between_their_nodes() {
    let folder = reference!("beams");
    for (quantity, file, columns) in
        [("efield", "efield", FIELDS), ("power", "power", POWERS), ("power", "efield", POWERS)]
    {
        let words = format!("beam {quantity} --beam {}/{file}.beamfits", folder.display());
        assert_agree(&run(&words, &folder.join(format!("fits_{quantity}_interp.csv"))), columns, 1e-10);
        assert_agree(&run(&words, &folder.join(format!("fits_{quantity}_nodes.csv"))), columns, 1e-14);
    }
}

#[test]
fn a_dipole_turned_north_swaps_its_powers_as_it_does_its_fields() {
    let table = "beam,x_orientation,freq_hz,az_rad,za_rad\nshort_dipole,east,1e7,0,1\nshort_dipole,north,1e7,0,1\n";
    let rows = run_on(&radar!(), "beam power", table).0;
    assert!((number(&rows[0], "xx") - 1f64.cos().powi(2)).abs() < 1e-15);
    assert_eq!((&rows[0]["xx"], &rows[0]["yy"]), (&rows[1]["yy"], &rows[1]["xx"]));
}

#[test]
fn a_gaussian_of_power_keeps_its_width_when_it_is_copied() {
    let beams = vec![Beam::open("gaussian:sigma_rad=0.25,sigma_type=power").unwrap(); 2];
    for beam in beams {
        assert!((beam.at(Quantity::Power, 1e7, 0.0, 0.25).unwrap()[0].re - (-0.5f64).exp()).abs() < 1e-12);
    }
}

#[test]
fn many_directions_at_once_give_what_each_gives_alone() {
    let (az_rad, za_rad): (Vec<_>, Vec<_>) = (0..19).map(|k| (0.4 * f64::from(k), 0.08 * f64::from(k))).unzip();
    for description in
        ["airy:diameter_m=228.6", "gaussian:sigma_rad=0.3", "short_dipole:x_orientation=north", "uniform"]
    {
        let beam = Beam::open(description).unwrap();
        for quantity in [Quantity::Efield, Quantity::Power] {
            let alone = az_rad.iter().zip(&za_rad).map(|(&az, &za)| beam.at(quantity, 12e6, az, za).unwrap());
            assert!(beam.responses(quantity, 12e6, &az_rad, &za_rad).unwrap().iter().eq(alone), "{description}");
        }
        assert!(beam.responses(Quantity::Power, 12e6, &[0.0, f64::NAN], &[0.0; 2]).is_err());
        assert!(beam.responses(Quantity::Power, 12e6, &[0.0], &[0.0; 2]).is_err());
    }
}

#[test]
fn an_ill_posed_row_is_explained_and_spoils_no_other() {
    let radar = radar!();
    let table = "beam,diameter_m,sigma_rad,freq_hz,az_rad,za_rad\ngaussian,14.5,,8e6,0,0\ngaussian,14.5,,2e7,0,0\n\
                 gaussian,14.5,0.1,2e7,0,0\nairy,,,2e7,0,0\nairy,3,,-1,0,0\nairy,3,,1e7,,0\nairy,3,,1e7,0,1e300\nhorn,3,,1e7,0,0\n";
    let (rows, notes) = run_on(&radar, "beam power", table);
    assert!(rows.iter().map(|row| row["xx"].as_str()).eq(["", "1", "", "", "", "", "", ""]), "{rows:?}");
    for cause in [
        "line 2: a Gaussian beam of diameter 14.5 m is too small",
        "exactly one",
        "needs diameter_m",
        "above 0",
        "empty",
        "no direction",
        "`horn`",
    ] {
        assert!(notes.contains(cause), "`{cause}` is not in\n{notes}");
    }
    assert!(radar.command("beam power table.csv --beam airy:diametre=3").refuses().contains("diameter_m"));
    assert!(radar.command("beam power table.csv --beam absent.fits").refuses().contains("absent.fits"));
}

#[test]
fn a_table_wraps_any_azimuth_and_refuses_what_it_does_not_cover() {
    let radar = radar!();
    radar.command("beam tabulate short_dipole --power --az-deg 0:345:15 --za-deg 0:90:10 --out dipole.fits").succeeds();
    let places = [(1e7, 300.0, 40.0), (1e7, -60.0, 40.0), (1e7, 1020.0, 40.0), (1e7, 0.0, 90.0), (1e7, 0.0, 110.0)];
    let outside = [(1e7, 0.0, 125.0), (20_000_002.0, 0.0, 0.0)];
    let line = |&(hz, az, za): &(f64, f64, f64)| format!("{hz},{},{}\n", az.to_radians(), za.to_radians());
    let table = format!("freq_hz,az_rad,za_rad\n{}", places.iter().chain(&outside).map(line).collect::<String>());
    let (rows, notes) = run_on(&radar, "beam power --beam dipole.fits", &table);
    let wanted = 1.0 - 40f64.to_radians().sin().powi(2) / 4.0;
    for (row, wanted) in rows.iter().zip([wanted, wanted, wanted, 0.0, 0.0]) {
        assert!((number(row, "xx_re") - wanted).abs() < 1e-12, "{row:?}");
    }
    assert!(notes.contains("line 7: the direction is more than two steps outside"), "{notes}");
    assert!(notes.contains("line 8: 20000002 Hz is outside the beam's band of 8000000 to 20000000 Hz"), "{notes}");
    assert!(radar.command("beam efield table.csv --beam dipole.fits").refuses().contains("only power"));
}
