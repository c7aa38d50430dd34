//! A rack of radios that exists only inside a test build of `libuhd.so`. `libuhd/rack.h` lists its switches.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use tempfile::TempDir;

use crate::Finish;

static LIBRARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let (folder, sources) = (tempfile::tempdir().unwrap(), crate::root().join("tests/kit/libuhd"));
    let library = folder.path().join("libuhd.so");
    Command::new(sources.join("build")).arg(&library).succeeds();
    fs::read(library).unwrap()
});

/// Whether UHD's headers and library are there. If not, the calling test is [skipped](crate::skip).
pub fn is_installed() -> bool {
    let is_there = ["/usr/include/uhd.h", "/usr/local/include/uhd.h"].iter().any(|header| Path::new(header).exists());
    if !is_there {
        crate::skip("UHD's headers are missing; `make test` installs them");
    }
    is_there
}

/// When it is dropped, the test fails if the library saw one of UHD's rules broken.
pub struct Rack {
    folder: TempDir,
    hosts: AtomicUsize,
}

impl Rack {
    /// `None` after a [skip](crate::skip).
    pub fn new() -> Option<Self> {
        is_installed().then(|| Self { folder: tempfile::tempdir().unwrap(), hosts: AtomicUsize::new(0) })
    }

    /// A new copy of the library, which meets the others as another host on the rack's network would.
    pub fn library(&self) -> PathBuf {
        let path = self.folder.path().join(format!("libuhd.so.{}", self.hosts.fetch_add(1, Ordering::Relaxed)));
        fs::write(&path, &*LIBRARY).unwrap();
        path
    }

    /// The demo site with only its first `radios` radios, which are this rack's, and with its GPS clock.
    pub fn site(&self, radios: usize) -> String {
        let demo = fs::read_to_string(crate::root().join("config/demo.toml")).unwrap();
        let mut numbers = 0..;
        let line = |line: &str| match line.strip_prefix("    { tx").map(|wiring| (numbers.next().unwrap(), wiring)) {
            Some((number, wiring)) if number < radios => format!("    {{ address = 'radio-{number}', tx{wiring}\n"),
            Some(_) => String::new(),
            None => format!("{line}\n"),
        };
        let site: String = demo.lines().map(line).collect();
        let site = site.replace("radio = \"sim\"", "radio = \"usrp\"");
        format!("{site}\n[usrp]\nlibrary = '{}'\nclock_address = 'gps-clock'\n", self.library().display())
    }

    pub fn switch_on(&self, name: &str) {
        self.set(name, "");
    }

    pub fn set(&self, name: &str, value: impl Display) {
        fs::write(self.folder.path().join(name), value.to_string()).unwrap();
    }

    pub fn switch_off(&self, name: &str) {
        fs::remove_file(self.folder.path().join(name)).unwrap();
    }

    /// A fault that happens once is on until it has.
    pub fn is_on(&self, name: &str) -> bool {
        self.folder.path().join(name).exists()
    }

    /// The rest of each line of the log that starts with this word.
    pub fn logged(&self, word: &str) -> Vec<String> {
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
        log.lines().filter_map(|line| Some(line.strip_prefix(word)?.trim_start().to_owned())).collect()
    }
}

impl Drop for Rack {
    fn drop(&mut self) {
        let breaches = self.logged("BREACH");
        assert!(breaches.is_empty() || std::thread::panicking(), "{breaches:#?}");
    }
}
