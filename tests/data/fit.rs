//! `fit`, from file to file.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use australis_formats::dmap::{Echo, Fitacf, Reader};
use australis_testkit::{Finish, australis, python, reference};

use crate::{check, names, reprocessed};

pub fn fits(path: &Path) -> Vec<Fitacf> {
    Reader::open(path).unwrap().map(Result::unwrap).collect()
}

fn echoes(path: &Path) -> Vec<Echo> {
    fits(path).into_iter().flat_map(|fit| fit.echoes).collect()
}

#[test]
fn darn_dmap_finds_rsts_five_outputs_in_ours_and_pydarn_plots_one() {
    let (reference, folder) = (reference!(""), tempfile::tempdir().unwrap());
    let line = "5 1 19930101 00:00:00 52.16 -106.53 494.0 23.1 2.0 3.24 -1 -1 0.195 0.0 12.0 90.0 5.0 0.0 10 0 225 17";
    fs::write(folder.path().join("hdw.dat.sas"), line).unwrap();
    let pair = |(input, name): (&str, &str)| {
        let ours = folder.path().join(format!("{name}.fitacf"));
        let mut command = australis!("fit", reference.join("recorded").join(input), "--out", &ours);
        if name.ends_with("madeup_site") {
            command.arg("--hdw").arg(folder.path());
        }
        command.succeeds();
        [ours, reference.join(format!("fitacf/{name}.fitacf.bz2"))]
    };
    let pairs = [
        ("pydarn/test.rawacf.bz2", "20180404.0001.00.lyr"),
        ("dmap/test.rawacf", "20210607.1801.00.cly"),
        ("borealis_postprocessors/rawacf.sdarn", "20211006.2132.00.sas"),
        ("borealis/20240912.1905.41.sas.a.rawacf", "20240912.1905.41.sas.a"),
        ("borealis_postprocessors/rawacf.sdarn", "20211006.2132.00.sas.madeup_site"),
    ]
    .map(pair);
    check(python!(), "same_fit", pairs.as_flattened());
    check(python!(), "pydarn_plots", &pairs[0][..1]);
}

#[test]
fn hdf5_gives_the_fit_of_its_dmap_and_every_format_holds_the_same_echoes() {
    let (hdf5, folder) = (reference!("recorded/borealis_postprocessors/rawacf.alt.hdf5"), tempfile::tempdir().unwrap());
    let fitted = |input: &Path, name: &str| {
        australis!("fit", input, "--out", folder.path().join(name)).succeeds();
        folder.path().join(name)
    };
    let expected = echoes(&fitted(&reprocessed(&hdf5, "dmap", folder.path()), "dmap.fitacf"));
    assert!(expected.len() > 70 && echoes(&fitted(&hdf5, "hdf5.fitacf.bz2")) == expected);
    assert!(fs::read(folder.path().join("hdf5.fitacf.bz2")).unwrap().starts_with(b"BZh"));

    let mut table = csv::Reader::from_path(fitted(&hdf5, "hdf5.CSV")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[0]["time"][..20], &*rows[0]["beam"]), (expected.len(), "2021-10-06T21:32:00.", "0"));
    for (row, echo) in rows.iter().zip(expected) {
        let others =
            [("gate", echo.gate.into()), ("velocity", echo.v), ("width", echo.w_l), ("gflg", echo.gflg.into())];
        echo.values().chain(others).for_each(|(name, value)| assert_eq!(row[name].parse(), Ok(value), "{name}"));
    }
}

#[test]
fn a_folder_is_searched_what_is_done_is_skipped_and_what_has_grown_is_fitted_again() {
    let (rawacf, folder) = (fs::read(reference!("recorded/dmap/test.rawacf")).unwrap(), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name);
    fs::create_dir_all(path("data/day")).unwrap();
    for name in ["day/a.rawacf", "b.rawacf", "b.rawacf.bz2", "._b.rawacf", "c.rawacf.part", "notes.txt"] {
        fs::write(path("data").join(name), &rawacf).unwrap();
    }
    let fit = |words: &str| australis!("fit").current_dir(folder.path()).args(words.split(' ')).succeeds();
    for (format, name) in [("fitacf", "fitacf/day/a.fitacf"), ("csv", "csv/day/a.csv")] {
        let words = format!("data --out {format} --to {format}");
        assert_eq!(fit(&words).matches("2 records, 33 echoes").count(), 3);
        let date = path(name).metadata().unwrap().modified().unwrap();
        assert_eq!(fit(&words).matches("skipped").count(), 3);
        assert_eq!(path(name).metadata().unwrap().modified().unwrap(), date);
        assert!(!fit(&format!("{words} --force")).contains("skipped"));
    }
    assert_eq!(names(&path("fitacf")), ["b.rawacf.bz2.fitacf", "b.rawacf.fitacf", "day"]);

    fs::write(path("data/day/a.rawacf"), rawacf.repeat(2)).unwrap();
    File::open(path("data/day/a.rawacf")).unwrap().set_modified(SystemTime::now() + Duration::from_secs(1)).unwrap();
    assert_eq!(fit("data --out fitacf").matches("skipped").count(), 2);
    assert_eq!(fits(&path("fitacf/day/a.fitacf")).len(), 4);
    assert_eq!(fit("data data/b.rawacf --out all.fitacf"), "all.fitacf: 8 records, 132 echoes\n");
}

#[test]
fn the_records_before_damage_are_fitted_and_every_run_reports_its_offset() {
    let (rawacf, folder) = (fs::read(reference!("recorded/dmap/test.rawacf")).unwrap(), tempfile::tempdir().unwrap());
    let mut overwritten = rawacf.repeat(2);
    overwritten[rawacf.len()..][..40].fill(0xff);
    for (name, bytes) in [("cut", &rawacf.repeat(2)[..rawacf.len() + 999]), ("overwritten", &overwritten)] {
        let [input, output] = ["rawacf", "fitacf"].map(|ending| folder.path().join(format!("{name}.{ending}")));
        fs::write(&input, bytes).unwrap();
        for _ in 0..2 {
            let (said, error) = australis!("fit", &input, "--out", &output).exits(2);
            assert!(
                error.contains("record 3 at byte offset 73528 is damaged") && said.contains("INCOMPLETE"),
                "{error}"
            );
            assert_eq!(echoes(&output).len(), 33);
        }
    }
}
