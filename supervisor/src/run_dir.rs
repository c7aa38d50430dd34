//! The run directory: a radar's lock and sockets, which only its own user can reach.

use std::fs::{self, DirBuilder, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::process::{Pid, geteuid, test_kill_process};

use crate::Error;

/// Everything is in this folder, so that it is private even where the run directory has other uses.
const PRIVATE: &str = "private";
const LOCK: &str = "lock";
const CONTROL: &str = "control";
/// The writer of a radar whose supervisor was killed holds the lock while it closes its files.
const ORPHANS_FINISH_WITHIN: Duration = Duration::from_secs(10);

#[derive(Debug, Clone)]
pub struct RunDir(PathBuf);

impl RunDir {
    /// The given folder, or else the user's own under `$XDG_RUNTIME_DIR` or the temporary folder.
    pub fn new(given: Option<PathBuf>) -> Self {
        let runtime = std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
        // After `su`, the variable may still name another user's folder.
        let runtime = runtime.filter(|folder| folder.metadata().is_ok_and(|folder| folder.uid() == geteuid().as_raw()));
        let temporary = || std::env::temp_dir().join(format!("australis-{}", geteuid().as_raw()));
        Self(given.or(runtime.map(|folder| folder.join("australis"))).unwrap_or_else(temporary))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn private(&self) -> PathBuf {
        self.0.join(PRIVATE)
    }

    /// Calls `with` on a path to the control socket that is short enough for one, however deep the folder lies.
    pub(crate) fn control_socket<T>(&self, with: impl FnOnce(String) -> io::Result<T>) -> io::Result<T> {
        let folder = File::open(self.private())?;
        with(format!("/proc/self/fd/{}/{CONTROL}", folder.as_raw_fd()))
    }

    /// Makes the folder and locks it. The lock lasts until the returned file and all copies of it are closed.
    pub(crate) fn claim(&self, owner: &str) -> Result<File, Error> {
        let unusable = |cause| Error::Input(format!("cannot use the run directory {}: {cause}", self.0.display()));
        self.make().map_err(unusable)?;
        let path = self.private().join(LOCK);
        let mut lock = File::options().create(true).append(true).open(&path).map_err(unusable)?;
        let began = Instant::now();
        loop {
            match lock.try_lock() {
                Ok(()) => break,
                Err(TryLockError::Error(cause)) => return Err(unusable(cause)),
                Err(TryLockError::WouldBlock) => {}
            }
            let holder = fs::read_to_string(&path).unwrap_or_default();
            let pid = holder.split(' ').nth(1).and_then(|pid| Pid::from_raw(pid.parse::<i32>().ok()?.max(0)));
            if pid.is_some_and(|pid| test_kill_process(pid).is_ok()) || began.elapsed() > ORPHANS_FINISH_WITHIN {
                return Err(Error::Failed(format!(
                    "a radar is already running in {}: {}",
                    self.0.display(),
                    holder.trim()
                )));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        self.clear();
        let signed = lock.set_len(0).and_then(|()| writeln!(lock, "pid {} ({owner})", std::process::id()));
        signed.map(|()| lock).map_err(unusable)
    }

    fn make(&self) -> io::Result<()> {
        if let Some(file) = self.0.ancestors().find(|path| path.is_file()) {
            return Err(io::Error::other(format!("{} is a file", file.display())));
        }
        if let Some(parent) = self.0.parent() {
            fs::create_dir_all(parent)?;
        }
        let me = geteuid().as_raw();
        for folder in [self.0.clone(), self.private()] {
            DirBuilder::new().mode(0o700).recursive(true).create(&folder)?;
            // Whoever owns the folder, or a link to it, could put their own sockets in its place.
            let owners = [folder.symlink_metadata()?.uid(), folder.metadata()?.uid()];
            if let Some(other) = owners.into_iter().find(|&uid| uid != me && uid != 0) {
                return Err(io::Error::other(format!("{} belongs to user {other}", folder.display())));
            }
        }
        fs::set_permissions(self.private(), Permissions::from_mode(0o700))?;
        let shared = self.0.metadata()?.mode() & 0o1000 != 0 || fs::read_dir(&self.0)?.count() > 1;
        if shared { Ok(()) } else { fs::set_permissions(&self.0, Permissions::from_mode(0o700)) }
    }

    /// Removes what a run leaves. The lock stays, since another process may be about to take it.
    pub(crate) fn clear(&self) {
        for entry in fs::read_dir(self.private()).into_iter().flatten().flatten() {
            let is_ours = entry.path().extension().is_some_and(|kind| kind == "sock" || kind == "scd");
            if is_ours || entry.file_name() == CONTROL {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mode(path: &Path) -> u32 {
        path.metadata().unwrap().mode() & 0o777
    }

    #[test]
    fn a_second_claim_is_refused_and_names_the_owner() {
        let folder = tempfile::tempdir().unwrap();
        let run_dir = RunDir::new(Some(folder.path().join("a/b")));
        let lock = run_dir.claim("normalscan").unwrap();
        assert_eq!(mode(run_dir.path()), 0o700);
        let refusal = run_dir.claim("twofsound").unwrap_err().to_string();
        assert!(refusal.contains(&format!("pid {} (normalscan)", std::process::id())), "{refusal}");
        drop(lock);
    }

    #[test]
    fn a_folder_with_other_uses_keeps_its_files_and_permissions() {
        let folder = tempfile::tempdir().unwrap();
        fs::set_permissions(folder.path(), Permissions::from_mode(0o755)).unwrap();
        fs::write(folder.path().join("sas.scd"), "").unwrap();
        let run_dir = RunDir::new(Some(folder.path().into()));
        run_dir.claim("normalscan").unwrap();
        assert_eq!((mode(folder.path()), mode(&run_dir.private())), (0o755, 0o700));
        assert!(folder.path().join("sas.scd").exists());
    }
}
