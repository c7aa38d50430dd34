//! Which file a record goes into, and which files may be deleted.

use std::fs;

use australis_formats::{FileFields, Product};

use super::made_up::{self, NOON, file_fields, period, period_of};
use super::{files, listing};
use crate::{RawacfFormat, Settings, Store, Trouble, check_folder, retention};

/// The files left by periods that start so many seconds after noon.
fn after(format: RawacfFormat, periods: Vec<(f64, FileFields)>) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let settings = Settings { rawacf_format: format, ..made_up::settings(folder.path(), &[Product::Rawacf]) };
    let mut store = Store::open(settings.clone()).unwrap();
    for (seconds, file) in periods {
        assert_eq!(store.write(&period_of(&settings, file, NOON + seconds)).written.len(), 1);
    }
    assert!(store.close().is_empty());
    listing(folder.path())
}

fn slice(slice_id: u32) -> FileFields {
    FileFields { slice_id, ..file_fields() }
}

#[test]
fn every_slice_turns_over_with_the_first_record_after_an_even_hour() {
    let times = [(39_599.9, 0), (43_190.0, 1), (43_200.0, 0), (43_203.7, 1), (43_207.4, 0), (46_800.5, 0)];
    let expected = [
        "20250115/20250115.2259.59.tst.a.rawacf 2",
        "20250115/20250115.2359.50.tst.b.rawacf 1",
        "20250116/20250116.0000.03.tst.a.rawacf 2",
        "20250116/20250116.0000.03.tst.b.rawacf 1",
    ];
    assert_eq!(after(RawacfFormat::Dmap, times.map(|(seconds, id)| (seconds, slice(id))).to_vec()), expected);
}

#[test]
fn other_file_fields_or_a_clock_set_back_start_a_new_file_under_a_free_name() {
    let lost_radio = || FileFields { rx_intf_antennas: Vec::new(), ..file_fields() };
    let periods = vec![(0.1, file_fields()), (0.5, lost_radio()), (4.0, lost_radio()), (2.0, lost_radio())];
    let expected = ["00.tst.0.rawacf.h5 1", "01.tst.0.rawacf.h5 2", "02.tst.0.rawacf.h5 1"];
    assert_eq!(after(RawacfFormat::Hdf5, periods), expected.map(|end| format!("20250115/20250115.1200.{end}")));
}

#[test]
fn another_experiment_starts_new_files_and_what_dmap_cannot_hold_is_kept_as_hdf5() {
    let other = FileFields { experiment_name: "Other".into(), ..file_fields() };
    let slow = FileFields { tau_spacing_us: 60_000, ..other.clone() };
    let expected = ["00.tst.a.rawacf 1", "05.tst.a.rawacf 1", "09.tst.0.rawacf.h5 1"];
    let found = after(RawacfFormat::Dmap, vec![(0.0, file_fields()), (5.0, other), (9.0, slow)]);
    assert_eq!(found, expected.map(|end| format!("20250115/20250115.1200.{end}")));
}

#[test]
fn files_of_others_are_not_overwritten_and_a_deleted_file_is_not_written_on() {
    let folder = tempfile::tempdir().unwrap();
    let settings = made_up::settings(folder.path(), &[Product::Rawacf]);
    let theirs = folder.path().join("20250115/20250115.1200.00.tst.0.rawacf.h5");
    fs::create_dir(theirs.parent().unwrap()).unwrap();
    fs::write(&theirs, "theirs").unwrap();
    let mut store = Store::open(settings.clone()).unwrap();
    fs::remove_file(&store.write(&period(&settings, NOON)).written[0].path).unwrap();
    let report = store.write(&period(&settings, NOON + 4.0));
    assert!(report.trouble.is_empty() && store.close().is_empty());
    assert_eq!(fs::read(&theirs).unwrap(), b"theirs");
    assert_eq!(files(folder.path()), [theirs, report.written[0].path.clone()]);
}

#[test]
fn an_unusable_folder_and_an_impossible_record_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "").unwrap();
    for path in [file.clone(), file.join("below")] {
        assert_eq!(
            check_folder(&path).unwrap_err().to_string(),
            format!("{}: cannot be written: not a directory", path.display())
        );
    }
    let settings = made_up::settings(folder.path(), &[Product::Rawacf]);
    let report = Store::open(settings.clone()).unwrap().write(&period(&settings, f64::NAN));
    assert!(
        matches!(&report.trouble[..], [Trouble::WriteFailed(_, error)] if error.to_string().contains("not a time"))
    );
    assert_eq!(files(folder.path()), [file]);
}

#[test]
fn retention_deletes_only_this_stations_expired_files_of_listed_products() {
    let folder = tempfile::tempdir().unwrap();
    let expired = ["20250101/20250101.0000.00.tst.0.bfiq.h5", "20250112/20250112.0959.00.tst.1.bfiq.h5"];
    let kept = [
        "20250112/20250112.0000.00.sas.0.bfiq.h5",
        "20250112/20250112.0000.00.tst.0.bfiq.h5.saved",
        "20250112/20250112.0000.00.tst.0.rawacf.h5",
        "20250112/20250112.0000.00.tst.a.iqdat",
        "20250112/20250112.1000.03.tst.0.bfiq.h5",
        "event/20250101.0000.00.tst.0.bfiq.h5",
    ];
    for path in expired.iter().chain(&kept).map(|name| folder.path().join(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    let (mut settings, now) = (Settings::new(folder.path()), "2025-01-15T12:00Z".parse().unwrap());
    assert!(retention::prune(&settings, "tst", now).is_none());
    assert_eq!(files(folder.path()).len(), 8);
    settings.keep_days.insert(Product::Bfiq, 3);
    assert!(retention::prune(&settings, "tst", now).is_none());
    assert_eq!(files(folder.path()), kept.map(|name| folder.path().join(name)));
    assert!(!folder.path().join("20250101").exists());
}
