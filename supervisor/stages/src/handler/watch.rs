//! Notices that a file has been changed, once its writer has finished with it.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_millis(250);

/// `None` while there is no file.
type Stamp = Option<(u64, u64, i64, i64)>;

pub struct Watch {
    path: PathBuf,
    taken: Stamp,
    seen: Stamp,
    seen_at: Instant,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.ino(), file.size(), file.ctime(), file.ctime_nsec()))
}

impl Watch {
    pub fn new(path: &Path) -> Self {
        let stamp = stamp(path);
        Self { path: path.to_owned(), taken: stamp, seen: stamp, seen_at: Instant::now() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// An editor empties a file before it fills it, so a change counts only when two looks agree.
    pub fn has_changed(&mut self) -> bool {
        if self.seen_at.elapsed() < LOOK_EVERY {
            return false;
        }
        self.seen_at = Instant::now();
        let now = stamp(&self.path);
        std::mem::replace(&mut self.seen, now) == now && std::mem::replace(&mut self.taken, now) != now
    }
}
