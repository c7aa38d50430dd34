//! Deletes old files of the products that the site has given a lifetime, and no others.

use std::fs;

use australis_formats::{Error, Problem, Product};
use jiff::Timestamp;

use crate::Settings;
use crate::disk::exists;
use crate::name::{FileName, SPAN_S};

/// Deletes the station's files whose every record is past its product's lifetime, and says what would not go.
pub(crate) fn prune(settings: &Settings, station: &str, now: Timestamp) -> Option<Error> {
    let data_dir = &settings.data_dir;
    let has_expired = |name: &FileName| {
        let age_s = now.as_second() - name.time.as_second() - SPAN_S;
        // The radar writes no iqdat, so one here is somebody's work.
        let is_ours = name.station == station && (!name.dmap || name.product == Product::Rawacf);
        is_ours && settings.keep_days.get(&name.product).is_some_and(|&days| age_s > 86_400 * i64::from(days))
    };
    let mut failure = None;
    for day in data_dir.read_dir().into_iter().flatten().flatten() {
        if !day.file_type().is_ok_and(|kind| kind.is_dir()) {
            continue;
        }
        let files = day.path().read_dir().into_iter().flatten().flatten();
        let names = files.filter_map(|file| FileName::parse(file.file_name().to_str()?)).filter(has_expired);
        for name in names.filter(|name| name.folder(data_dir) == day.path() && !exists(&name.journal(data_dir))) {
            let path = name.path(data_dir);
            match fs::remove_file(&path) {
                // The folder goes only once it is empty.
                Ok(()) => drop(fs::remove_dir(day.path())),
                Err(cause) => failure = Some(Problem::Invalid(cause.to_string()).at(&path)),
            }
        }
    }
    failure
}
