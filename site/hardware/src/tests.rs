//! The tables against the published ones, and the parser against damage.

use australis_testkit::reference;

use super::*;

const LINE: &str = "900 1 20200101 00:00:00 50 -100 400 20 0 3.24 1 1 0.1 0 0 -100 0 0 10 0 225 16";

#[test]
fn the_built_in_tables_are_the_published_ones() {
    let folder = reference!("sites/hdw");
    assert_eq!(folder.read_dir().unwrap().count(), Tables::built_in().stations().len());
    for station in Tables::built_in().stations() {
        let path = folder.join(format!("hdw.dat.{}", station.code));
        assert_eq!(station, &Station::read(&station.code, &path).unwrap());
    }
}

#[test]
fn a_line_holds_from_its_own_second() {
    let station = Tables::built_in().by_id(5).unwrap();
    let beam_sep = |time: &str| station.at(time.parse().unwrap()).map(|line| line.beam_sep_deg).ok();
    assert_eq!((station.code.as_str(), station.name.as_str()), ("sas", "Saskatoon"));
    assert_eq!(beam_sep("2022-02-01T17:59:59Z"), Some(3.5));
    assert_eq!(beam_sep("2022-02-01T18:00:00Z"), Some(3.24));
    assert_eq!(beam_sep("1990-01-01T00:00:00Z"), None);
}

#[test]
fn a_fixed_line_holds_before_its_date() {
    let station = Station::fixed("new", Tables::built_in().by_id(5).unwrap().latest().clone());
    assert_eq!(station.at(Timestamp::UNIX_EPOCH).unwrap().beam_sep_deg, 3.24);
}

#[test]
fn a_folder_replaces_only_its_own_stations() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("hdw.dat.sas"), LINE).unwrap();
    std::fs::write(folder.path().join("hdw.dat.sas~"), "junk").unwrap();
    let tables = Tables::with_folder(folder.path()).unwrap();
    assert_eq!([tables.by_code("sas").unwrap().id(), tables.by_code("RKN").unwrap().id()], [900, 65]);
}

#[test]
fn a_damaged_column_is_pointed_at() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let mut words: Vec<&str> = LINE.split(' ').collect();
        words[rng.usize(..22)] = rng.choice(["nan", "1e99", "", "é", "1 1"]).unwrap();
        let report = Station::parse("new", &Source::new("f", format!("#\n{}", words.join(" ")))).unwrap_err();
        assert!(report.summary().starts_with("f:2: "), "{report}");
    }
}
