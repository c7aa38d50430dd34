//! Bad input gets one message with its file and cause, and nothing is lost or overwritten.

use std::fs;

use australis_testkit::{Finish, australis, reference};

use crate::names;

#[test]
fn each_fault_is_named_and_no_file_is_made_or_changed() {
    let (reference, folder) = (reference!(""), tempfile::tempdir().unwrap());
    let read = |name: &str| fs::read(reference.join(name)).unwrap();
    let sample = |name: &str| read(&format!("formats/samples/20250115.1200.00.sas.{name}"));
    let mut homeless = read("recorded/dmap/test.rawacf");
    let stid = homeless.windows(5).position(|bytes| bytes == b"stid\0").unwrap() + 6;
    homeless[stid..][..2].copy_from_slice(&999i16.to_le_bytes());
    let files = [
        ("empty", Vec::new()),
        ("text", b"rawacf, honestly, and nothing else".to_vec()),
        ("bfiq.h5", sample("0.bfiq.h5")),
        ("rawacf.h5", sample("0.rawacf.h5")),
        ("rawrf.h5", sample("rawrf.h5")),
        ("cut.h5", sample("0.bfiq.h5")[..100_000].to_vec()),
        ("a.rawacf", sample("a.rawacf")),
        ("rawacf.dmap", sample("a.rawacf")),
        ("homeless.rawacf", homeless),
        ("cut.bz2", read("recorded/dmap/test.rawacf.bz2")[..30_000].to_vec()),
        ("a.fitacf", read("recorded/dmap/test.fitacf")),
        ("cut.npy", read("dsp/array/bfiq.npy")[..999].to_vec()),
        ("20250115.1200.00.sas.0.rawacf.h5", b"precious".to_vec()),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let before = names(folder.path());
    for (words, expected) in [
        ("reprocess absent --to rawacf --out .", "absent: cannot be read: No such file"),
        ("reprocess empty --to rawacf --out .", "empty: is empty"),
        ("reprocess a.rawacf --to rawacf --out .", "a.rawacf: is not an HDF5 file"),
        ("reprocess cut.h5 --to dmap --out .", "cut.h5: is truncated: it has 100000 bytes of the 195422"),
        ("reprocess rawacf.h5 --to iqdat --out .", "rawacf.h5: holds rawacf, whose averages cannot"),
        ("reprocess rawrf.h5 --to bfiq --out .", "rawrf.h5: holds rawrf, which needs its experiment"),
        ("reprocess bfiq.h5 --to rawacf --out .", "20250115.1200.00.sas.0.rawacf.h5: already exists"),
        ("reprocess bfiq.h5 --to rawacf --out text", "text: cannot be written: not a directory"),
        ("reprocess bfiq.h5 --to rawacf --out /proc/self", "rawacf.h5: cannot be written"),
        ("fit empty --out b.fitacf", "empty: is empty"),
        ("fit text --out b.fitacf", "text: is text, not a DMAP file"),
        ("fit a.fitacf --out b.fitacf", "a.fitacf: holds fitacf, not rawacf"),
        ("fit bfiq.h5 --out b.csv", "bfiq.h5: holds bfiq; `reprocess --to rawacf`"),
        ("fit cut.bz2 --out b.csv", "cut.bz2: record 1 at byte offset 0 is damaged: the bzip2 stream is truncated"),
        ("fit homeless.rawacf --out b.csv", "homeless.rawacf: no hardware table for station number 999; --hdw"),
        ("fit a.rawacf --out ./a.rawacf --force", "a.rawacf: is an input, and is never overwritten"),
        ("fit rawacf.dmap --out rawacf.dmap --force", "rawacf.dmap: is an input, and is never overwritten"),
        ("fit a.rawacf --out rawacf.dmap --force", "rawacf.dmap: holds radar data, and is never overwritten"),
        ("fit a.rawacf --out a.fitacf", "a.fitacf: already exists, and is not known to be this fit"),
        ("fit a.rawacf --out b.png", "b.png: must end in .fitacf, .fitacf.bz2 or .csv"),
        ("fit a.rawacf --out text/b.csv", "text: cannot be written: not a directory"),
        ("fit a.rawacf --out b.csv --hdw .", "holds no hdw.dat.CODE file"),
        ("info text", "text: is text, not a DMAP file"),
        ("info cut.npy", "cut.npy: is truncated: it has 999 bytes"),
        ("recover absent", "absent: cannot be read: No such file"),
    ] {
        let error = australis!().current_dir(folder.path()).args(words.split(' ')).refuses();
        assert!(error.contains(expected) && error.lines().count() == 1, "{words}: {error}");
    }
    assert_eq!(names(folder.path()), before);
    assert!(files.iter().all(|(name, bytes)| fs::read(folder.path().join(name)).unwrap() == *bytes));
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let (samples, folder) = (reference!("formats/samples"), tempfile::tempdir().unwrap());
    let [bad, good] = ["rawrf.h5", "0.rawacf.h5"].map(|name| samples.join(format!("20250115.1200.00.sas.{name}")));
    australis!("reprocess", &bad, &good, "--to", "dmap", "--out", folder.path()).refuses();
    australis!("fit", &bad, &good, "--out", folder.path()).refuses();
    assert_eq!(names(folder.path()), ["20250115.1200.00.sas.0.fitacf", "20250115.1200.00.sas.a.rawacf"]);
}
