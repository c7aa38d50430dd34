//! The store among its neighbours: readers of the current file, and a disk that fills.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use australis_formats::Product;
use australis_formats::hdf5::Writer;
use australis_testkit::{Finish, python, skip};

use super::made_up::{self, NOON, period};
use super::{files, times};
use crate::{RawacfFormat, Settings, Store};

/// For each line of its input it counts the records in the copy that it has held open, then opens the file anew.
const READER: &str = "
import sys, h5py
def count(file):
    return sum(record['main_acfs'][()].size == 100 for name, record in file.items() if name != 'metadata')
file = None
for path in sys.stdin:
    if file:
        assert count(file) == seen
        file.close()
    file = h5py.File(path.strip(), 'r')
    seen = count(file)
    print(seen, flush=True)
";

#[test]
fn h5py_reads_the_current_file_and_never_stops_the_writer() {
    let mut reader = python!().args(["-c", READER]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut questions, answers) = (reader.stdin.take().unwrap(), BufReader::new(reader.stdout.take().unwrap()));
    let folder = tempfile::tempdir().unwrap();
    let settings = made_up::settings(folder.path(), &[Product::Rawacf]);
    let mut store = Store::open(settings.clone()).unwrap();
    let mut written = 0..;
    let mut write = || {
        let report = store.write(&period(&settings, NOON + f64::from(written.next().unwrap())));
        assert!(report.trouble.is_empty(), "{report:?}");
        (report.written[0].path.clone(), written.start)
    };
    let (path, mut before) = write();
    writeln!(questions, "{}", path.display()).unwrap();
    for answer in answers.lines().take(12) {
        let seen: i32 = answer.unwrap().parse().unwrap();
        assert!(seen >= before, "{seen} after {before} records");
        before = write().1;
        writeln!(questions, "{}", path.display()).unwrap();
        // These are written while it reads.
        (0..2).for_each(|_| drop(write()));
    }
    reader.kill().and_then(|()| reader.wait()).unwrap();
    assert!(store.close().is_empty());
    assert_eq!(times(&path).len(), 37);
}

/// Reads every record of a file, then changes it as users do and reads it again.
const EDITOR: &str = "
import sys, h5py
def times(file):
    return [record['sqn_timestamps'][0] for name, record in file.items() if name != 'metadata']
with h5py.File(sys.argv[1], 'r+') as file:
    before, names = times(file), list(file)
    assert all(file[name]['main_acfs'].dims[2][0][-2] == 3 for name in names[:-1:100])
    del file[names[7]]
    file.create_group('notes')['sqn_timestamps'] = [0]
assert before == sorted(set(before)) and times(h5py.File(sys.argv[1])) == before[:7] + before[8:] + [0]
print(len(before))
";

#[test]
fn h5py_reads_and_edits_a_file_whose_index_has_outgrown_one_node() {
    let (mut python, folder) = (python!(), tempfile::tempdir().unwrap());
    let (settings, path) = (made_up::settings(folder.path(), &[Product::Rawacf]), folder.path().join("long.h5"));
    let (mut writer, mut record) = (Writer::create(&path).unwrap(), period(&settings, NOON).remove(0));
    for index in 0..2100 {
        record.fields.sqn_timestamps[0] = NOON + f64::from(index);
        writer.write(&record).unwrap();
    }
    writer.finish().unwrap();
    assert_eq!(python.args(["-c", EDITOR]).arg(path).succeeds(), "2100\n");
}

/// Names the small file system, in the copy of this test that runs where it is mounted.
const SMALL_DISK: &str = "AUSTRALIS_TEST_SMALL_DISK";

#[test]
fn a_full_file_system_damages_nothing_and_writing_resumes() {
    if let Some(disk) = env::var_os(SMALL_DISK) {
        return [RawacfFormat::Hdf5, RawacfFormat::Dmap]
            .into_iter()
            .for_each(|format| fill_and_free(disk.as_ref(), format));
    }
    let folder = tempfile::tempdir().unwrap();
    let mounted = || {
        let mut command = Command::new("unshare");
        let script = format!("mount -t tmpfs -o size=6m none \"${SMALL_DISK}\" && \"$@\"");
        command.args(["--map-root-user", "--mount", "sh", "-c", &script, "sh"]).env(SMALL_DISK, folder.path());
        command
    };
    if !mounted().arg("true").output().is_ok_and(|output| output.status.success()) {
        return skip("this user may not mount a tmpfs in a namespace of its own");
    }
    let name = std::thread::current().name().unwrap().to_owned();
    assert!(mounted().arg(env::current_exe().unwrap()).args(["--exact", &name]).succeeds().contains(" 1 passed"));
}

fn fill_and_free(disk: &Path, rawacf_format: RawacfFormat) {
    let (data_dir, ballast) = (disk.join("data"), disk.join("ballast"));
    fs::write(&ballast, vec![1; 3 << 20]).unwrap();
    let settings = Settings {
        rawacf_format,
        warn_free_bytes: Some(2_000_000),
        rawacf_reserve_bytes: Some(300_000),
        ..made_up::settings(&data_dir, &[Product::Rawacf, Product::AntennasIq])
    };
    let (mut counted, mut seconds) = (BTreeSet::new(), 0..);
    let mut write = |store: &mut Store| {
        let start = NOON + f64::from(seconds.next().unwrap());
        let report = store.write(&period(&settings, start));
        counted.extend(report.written.iter().map(|written| (written.product, start as i64 * 1_000_000)));
        (report.written.len(), report.trouble.iter().map(|trouble| trouble.name()).collect::<BTreeSet<_>>())
    };
    let mut store = Store::open(settings.clone()).unwrap();
    let mut stages: Vec<_> = (0..1000).map(|_| write(&mut store)).take_while(|(written, _)| *written > 0).collect();
    stages.dedup();
    assert_eq!(stages, [(2, [].into()), (2, ["disk_low"].into()), (1, ["disk_low", "product_paused"].into())]);

    // Another program takes the very last byte, and the radar is restarted.
    let mut rest = fs::File::options().append(true).open(&ballast).unwrap();
    while rest.write_all(&[1; 4096]).is_ok() {}
    drop((rest, store));
    let mut store = Store::open(settings.clone()).unwrap();
    assert_eq!(write(&mut store), (0, ["disk_full", "disk_low", "product_paused"].into()));

    fs::remove_file(ballast).unwrap();
    assert_eq!(write(&mut store), (2, [].into()));
    assert!(store.close().is_empty());
    let product =
        |path: &Path| if path.to_string_lossy().contains("rawacf") { Product::Rawacf } else { Product::AntennasIq };
    let found =
        files(&data_dir).into_iter().flat_map(|path| times(&path).into_iter().map(move |time| (product(&path), time)));
    let mut found: Vec<_> = found.collect();
    found.sort();
    assert!(found.into_iter().eq(counted));
    fs::remove_dir_all(data_dir).unwrap();
}
