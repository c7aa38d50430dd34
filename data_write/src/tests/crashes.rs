//! Every step that the store takes is made to fail, and is followed by a power cut.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use australis_formats::Product;

use super::files;
use super::made_up::{self, NOON, period};
use super::power_cut::Platter;
use crate::disk::{Disk, Step};
use crate::recovery::recover_on;
use crate::{RawacfFormat, Recovered, Settings, Store, recover};

/// Two periods share a file, and the third turns it over.
const STARTS_S: [f64; 3] = [7190.0, 7195.0, 7201.0];

/// Syncs cost nothing in memory, and these tests make thousands.
fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

fn settings(data_dir: &Path, rawacf_format: RawacfFormat) -> Settings {
    Settings { rawacf_format, ..made_up::settings(data_dir, &[Product::Rawacf]) }
}

/// Runs the periods and closes the store. `count` is told the time of each record that the store vouches for.
fn run(settings: &Settings, disk: Disk, mut count: impl FnMut(i64)) -> usize {
    let (mut store, mut troubles) = (Store::open_on(disk, settings.clone()).unwrap(), 0);
    for start in STARTS_S.map(|seconds| NOON + seconds) {
        let report = store.write(&period(settings, start));
        report.written.iter().for_each(|_| count(start as i64 * 1_000_000));
        troubles += report.trouble.len();
    }
    troubles + store.close().len()
}

/// Most cases leave the very same bytes, and libhdf5 is slow, so each content is read once.
fn times(path: &Path) -> Vec<i64> {
    static READ: Mutex<BTreeMap<(usize, u32), Vec<i64>>> = Mutex::new(BTreeMap::new());
    let bytes = fs::read(path).unwrap();
    let mut read = READ.lock().unwrap();
    read.entry((bytes.len(), crc32fast::hash(&bytes))).or_insert_with(|| super::times(path)).clone()
}

fn is_final(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "h5" || extension == "rawacf")
}

/// Files under their final names open even now. After recovery there are no others, and they hold what was counted.
fn check(data_dir: &Path, counted: &[i64], case: &str) {
    files(data_dir).iter().filter(|path| is_final(path)).for_each(|path| assert!(!times(path).is_empty(), "{case}"));
    for outcome in recover(data_dir) {
        assert!(matches!(outcome, Ok(Recovered::Whole { .. } | Recovered::NeverStarted(_))), "{case}: {outcome:?}");
    }
    let files = files(data_dir);
    assert!(files.iter().all(|path| is_final(path)), "{case}: {files:?}");
    let found: Vec<i64> = files.iter().flat_map(|path| times(path)).collect();
    assert!(found.is_sorted_by(|a, b| a < b), "{case}: a record is there twice in {found:?}");
    assert!(counted.iter().all(|time| found.contains(time)), "{case}: counted {counted:?}, found {found:?}");
}

/// Refuses the steps whose numbers are `failing`. The first, if it is a write, gets half way.
fn failing_disk(failing: std::ops::Range<usize>, steps: Arc<AtomicUsize>) -> Disk {
    Disk(Some(Arc::new(move |step| {
        let number = steps.fetch_add(1, Ordering::Relaxed);
        if let Step::Write { path, offset, bytes } = step
            && number == failing.start
            && bytes.len() > 512
        {
            let file = fs::File::options().write(true).open(path)?;
            std::os::unix::fs::FileExt::write_all_at(&file, &bytes[..bytes.len() / 2], offset)?;
        }
        if failing.contains(&number) { Err(io::Error::other("made to fail")) } else { Ok(()) }
    })))
}

fn fail_every_step(format: RawacfFormat) {
    for step in 0.. {
        // A disk that never works again leaves what a kill would.
        for (failing, least_counted) in [(step..step + 1, STARTS_S.len() - 1), (step..usize::MAX, 0)] {
            let (folder, steps, mut counted) = (scratch(), Arc::<AtomicUsize>::default(), Vec::new());
            let disk = failing_disk(failing.clone(), steps.clone());
            let troubles = run(&settings(folder.path(), format), disk, |time| counted.push(time));
            let case = format!("{format} with steps {failing:?} failing");
            check(folder.path(), &counted, &case);
            if steps.load(Ordering::Relaxed) <= step {
                return assert!(step > 30 && troubles == 0 && counted.len() == STARTS_S.len(), "{case}");
            }
            assert!(troubles > 0 && counted.len() >= least_counted, "{case}: {troubles} troubles, {counted:?}");
        }
    }
}

#[test]
fn hdf5_keeps_every_counted_record_whichever_step_fails() {
    fail_every_step(RawacfFormat::Hdf5);
}

#[test]
fn dmap_keeps_every_counted_record_whichever_step_fails() {
    fail_every_step(RawacfFormat::Dmap);
}

#[test]
fn a_power_cut_before_any_step_keeps_every_counted_record() {
    for format in [RawacfFormat::Hdf5, RawacfFormat::Dmap] {
        let folder = scratch();
        let state = Arc::new(Mutex::new((Platter::new(folder.path()), Vec::new(), fastrand::Rng::with_seed(11), 0)));
        let watched = state.clone();
        let disk = Disk(Some(Arc::new(move |step| {
            let (platter, counted, random, cuts) = &mut *watched.lock().unwrap();
            let after = scratch();
            platter.after_power_cut(after.path(), random);
            check(after.path(), counted, &format!("{format}, cut {cuts}"));
            platter.take(step);
            *cuts += 1;
            Ok(())
        })));
        assert_eq!(run(&settings(folder.path(), format), disk, |time| state.lock().unwrap().1.push(time)), 0);
        let (platter, counted, random, cuts) = &mut *state.lock().unwrap();
        let after = scratch();
        platter.after_power_cut(after.path(), random);
        check(after.path(), counted, "after the close");
        assert!(*cuts > 30 && counted.len() == STARTS_S.len());
    }
}

/// A folder as a killed writer leaves it, with two records counted and part of a third, and the file's journal.
fn interrupted(format: RawacfFormat) -> (tempfile::TempDir, PathBuf, PathBuf) {
    let folder = scratch();
    let settings = settings(folder.path(), format);
    let mut store = Store::open(settings.clone()).unwrap();
    let [_, path] = [0.0, 4.0].map(|seconds| store.write(&period(&settings, NOON + seconds)).written[0].path.clone());
    assert!(matches!(recover(folder.path())[..], [Ok(Recovered::InUse(_))]));
    drop(store);
    fs::write(&path, [fs::read(&path).unwrap(), vec![1; 700]].concat()).unwrap();
    let journal = files(folder.path()).remove(0);
    (folder, path, journal)
}

const COUNTED: [i64; 2] = [NOON as i64 * 1_000_000, (NOON as i64 + 4) * 1_000_000];

#[test]
fn recovery_that_is_itself_cut_off_can_be_repeated() {
    for format in [RawacfFormat::Hdf5, RawacfFormat::Dmap] {
        for step in 0.. {
            let (folder, ..) = interrupted(format);
            let outcome = recover_on(&failing_disk(step..usize::MAX, Arc::default()), folder.path()).remove(0);
            check(folder.path(), &COUNTED, &format!("{format}, step {step}"));
            if let Ok(recovered) = outcome {
                assert!(step > 3 && matches!(recovered, Recovered::Whole { records: 2, cut_bytes: 700, .. }));
                break;
            }
        }
    }
}

#[test]
fn a_rotten_journal_never_costs_a_counted_record() {
    let mut random = fastrand::Rng::with_seed(2);
    for format in [RawacfFormat::Hdf5, RawacfFormat::Dmap] {
        for _ in 0..25 {
            let (folder, path, journal) = interrupted(format);
            let (before, mut bytes) = (fs::read(&path).unwrap(), fs::read(&journal).unwrap());
            let place = random.usize(..bytes.len());
            match random.bool() {
                true => bytes[place..].fill(0),
                false => bytes[place] ^= random.u8(1..),
            }
            fs::write(&journal, bytes).unwrap();
            let outcome = recover(folder.path()).remove(0);
            match files(folder.path()).into_iter().find(|path| is_final(path)) {
                Some(path) => assert_eq!(times(&path), COUNTED, "{outcome:?}"),
                None => assert!(outcome.is_err() && fs::read(&path).unwrap() == before, "{outcome:?}"),
            }
        }
    }
}

#[test]
fn a_file_that_someone_has_changed_is_left_alone() {
    let (folder, path, _) = interrupted(RawacfFormat::Hdf5);
    let theirs = vec![7; 1 << 20];
    fs::write(&path, &theirs).unwrap();
    assert!(matches!(recover(folder.path())[..], [Ok(Recovered::LeftAlone(_))]));
    assert!(fs::read(&path).unwrap() == theirs);
}
