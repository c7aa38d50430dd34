//! The accumulator and the store together, judged by the files that they leave.

mod averaging;
mod crashes;
mod living;
mod made_up;
mod power_cut;
mod rotation;

use std::path::{Path, PathBuf};

use australis_formats::dmap::{self, Rawacf};
use australis_formats::hdf5::Reader;

/// Every file under a folder, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// The time of each record in a file, in microseconds. All of the file must be sound.
fn times(path: &Path) -> Vec<i64> {
    if path.extension().is_some_and(|extension| extension == "h5") {
        return Reader::open(path).unwrap().map(|record| record.unwrap().time().unwrap().as_microsecond()).collect();
    }
    let beams: Vec<_> = dmap::Reader::<Rawacf>::open(path).unwrap().map(|beam| beam.unwrap().parameters).collect();
    let time = |pair: &[dmap::Parameters]| {
        assert_eq!(pair.iter().map(|beam| beam.bmnum).collect::<Vec<_>>(), [7, 8], "{path:?} has part of a period");
        pair[0].time.as_microsecond()
    };
    beams.chunks(2).map(time).collect()
}

/// Each file's name within the data folder, and how many records it has.
fn listing(data_dir: &Path) -> Vec<String> {
    let line = |path: PathBuf| format!("{} {}", path.strip_prefix(data_dir).unwrap().display(), times(&path).len());
    files(data_dir).into_iter().map(line).collect()
}
