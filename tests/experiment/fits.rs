//! Beam FITS files, written and read.

use std::process::Command;

use australis_analytics::beams::{Axis, Beam, Grid, Interpolation, Quantity, Tabulated};
use australis_testkit::{Finish, radar, reference_path, root, skip};

fn small(quantity: Quantity) -> Tabulated {
    let axis = |first, step, count| Axis { first, step, count };
    let grid = Grid { freq_hz: axis(1e7, 1e6, 2), za_deg: axis(0.0, 30.0, 4), az_deg: axis(0.0, 90.0, 4) };
    Beam::open("short_dipole").unwrap().tabulate(quantity, grid).unwrap()
}

/// A file with the first card of each key given another value.
fn edited(bytes: &[u8], cards: &[(&str, &str)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (key, value) in cards {
        let card = bytes.chunks_mut(80).find(|card| card.starts_with(format!("{key:8}=").as_bytes())).unwrap();
        card.copy_from_slice(format!("{key:8}= {value:70}").as_bytes());
    }
    bytes
}

#[test]
fn pyuvdata_reads_what_we_write() {
    let (radar, python) = (radar!(), root().join(".venv-pyuvdata/bin/python"));
    if !python.exists() {
        return skip("pyuvdata is missing; `make test` installs it");
    }
    let mut files = Vec::new();
    for (name, option) in [("field.fits", ""), ("power.fits", "--power")] {
        radar
            .command(&format!("beam tabulate short_dipole --az-deg 0:350:10 --za-deg 0:90:5 -o {name} {option}"))
            .succeeds();
        files.push(radar.path(name));
    }
    for name in ["efield.beamfits", "power.beamfits"] {
        let Some(original) = reference_path(&format!("beams/{name}")) else { continue };
        radar.command(&format!("beam tabulate -o {name}")).arg(&original).succeeds();
        files.extend([radar.path(name), original]);
    }
    let said = Command::new(python).arg(root().join("tests/experiment/read_beams.py")).args(&files).succeeds();
    assert_eq!(said.trim(), format!("read {} files", 1 + files.len() / 2));
}

#[test]
fn a_table_comes_back_bit_for_bit_and_never_replaces_a_file() {
    for table in [Quantity::Efield, Quantity::Power].map(small) {
        let back = Tabulated::from_fits(&table.to_fits()).unwrap();
        assert_eq!((back.grid(), back.quantity(), back.values()), (table.grid(), table.quantity(), table.values()));
    }
    let radar = radar!();
    radar.write("kept.fits", "precious");
    assert!(radar.command("beam tabulate uniform -o kept.fits").refuses().contains("kept.fits"));
    assert!(radar.command("beam tabulate uniform -o new.fits --az-deg 0:360:1e-9").refuses().contains("limit"));
    assert_eq!(std::fs::read_dir(radar.path("")).unwrap().count(), 1);
}

#[test]
fn other_units_origins_and_orders_of_feeds_are_understood() {
    let table = small(Quantity::Efield);
    let cards = [
        ("CUNIT3", "'MHz'"),
        ("CRVAL3", "1.1D1"),
        ("CRPIX3", "2 / the second"),
        ("CDELT3", "1"),
        ("FEEDLIST", "'[n, e]'"),
    ];
    let read = Tabulated::from_fits(&edited(&table.to_fits(), &cards)).unwrap();
    assert_eq!(read.grid(), table.grid());
    assert!(read.values().iter().zip(table.values()).all(|(read, &[a, b, c, d])| *read == [c, d, a, b]));
}

#[test]
fn a_broken_file_is_refused_with_the_cause() {
    let (radar, good) = (radar!(), small(Quantity::Efield).to_fits());
    let mut not_a_number = good.clone();
    let data = good.chunks(80).position(|card| card.starts_with(b"END ")).unwrap() * 80 / 2880 * 2880 + 2880;
    not_a_number[data + 8..][..8].copy_from_slice(&f64::NAN.to_be_bytes());
    for (bytes, cause) in [
        (b"freq_hz,az_rad\n".to_vec(), "not a FITS file"),
        (good[..800].to_vec(), "before its END card"),
        (good[..data + 100].to_vec(), "promises 2048 bytes of data, and the file ends after 100"),
        (not_a_number, "zenith angle 0.00 and azimuth 90.00 degrees is infinite or not a number"),
        (edited(&good, &[("NAXIS1", "99999999999")]), "promises"),
        (edited(&good, &[("NAXIS2", "-4")]), "NAXIS2 is `-4`"),
        (edited(&good, &[("CDELT2", "0")]), "zenith angle axis is unsound"),
        (edited(&good, &[("CRVAL3", "'ten'")]), "CRVAL3 is `ten`"),
        (edited(&good, &[("CTYPE1", "'RA'")]), "CTYPE1 is `RA`"),
        (edited(&good, &[("COORDSYS", "'healpix'")]), "only az_za"),
        (edited(&good, &[("FEEDLIST", "'[x]'")]), "FEEDLIST names 1"),
        (edited(&good, &[("EXTNAME", "'OTHER'")]), "BASISVEC"),
    ] {
        radar.write("broken.fits", bytes);
        let message = radar.command("beam efield - --beam broken.fits").refuses();
        assert!(message.contains("broken.fits: ") && message.contains(cause), "`{cause}` is not in {message}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_gives_finite_values() {
    const VALUES: [&str; 12] =
        ["0", "1", "2", "3", "-1", "-32", "8", "1E308", "1E-320", "18446744073709551615", "''", "'"];
    let (files, mut random) =
        ([Quantity::Efield, Quantity::Power].map(|quantity| small(quantity).to_fits()), fastrand::Rng::with_seed(8));
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut bytes = files[random.usize(..2)].clone();
        let cards: Vec<_> = (0..bytes.len()).step_by(80).filter(|&at| bytes[at + 8] == b'=').collect();
        for _ in 0..random.usize(1..3) {
            let (at, anywhere) = (random.choice(&cards).unwrap() + 10, random.usize(..bytes.len()));
            bytes[at..at + 70].copy_from_slice(format!("{:70}", random.choice(VALUES).unwrap()).as_bytes());
            bytes[anywhere] ^= if random.u8(..8) == 0 { random.u8(..) } else { 0 };
        }
        let Ok(table) = Tabulated::from_fits(&bytes) else { continue };
        assert_eq!(Tabulated::from_fits(&table.to_fits()).unwrap().values(), table.values());
        let response = table.at(Quantity::Power, Interpolation::default(), 1.04e7, 1.0, 0.3);
        assert!(response.iter().flatten().all(|value| value.is_finite()));
        accepted += 1;
    }
    assert!((300..2700).contains(&accepted), "{accepted} were accepted");
}
