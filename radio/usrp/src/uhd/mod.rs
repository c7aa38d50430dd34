//! UHD, loaded at run time, behind safe types. Its handles are not thread-safe, so every call takes `&mut self`.

mod api;
mod clock;
mod device;
mod streams;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};

use api::{Api, Code, SensorValue};
use australis_protos::{SECOND_NS, nanoseconds, seconds};
pub use clock::Clock;
pub use device::{Device, Way};
use libloading::Library;
pub use streams::{Event, EventKind, Received, RxStream, TxStream};

type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    code: Code,
    message: String,
}

impl Error {
    /// Whether UHD rejected a name or a value, as against failing to reach a radio.
    pub fn is_bad_setting(&self) -> bool {
        use api::*;
        matches!(self.code, ERROR_INDEX | ERROR_KEY | ERROR_NOT_IMPLEMENTED | ERROR_LOOKUP | ERROR_VALUE)
    }
}

#[derive(Clone, Copy)]
pub struct Uhd(&'static Api);

impl Uhd {
    /// Loads the given library, or else the system's. It is never unloaded: a thread may be left hanging in it.
    pub fn load(path: Option<&Path>) -> std::result::Result<Self, String> {
        let path = path.map_or_else(system_library, Path::to_owned);
        let cannot = |error: libloading::Error| {
            let cause = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
            format!("cannot load UHD: {cause}")
        };
        // SAFETY: the library is UHD, whose initialisers only fill its own tables.
        let library = unsafe { Library::new(&path) }.map_err(cannot)?;
        let api = Api::resolve(Box::leak(Box::new(library))).map_err(cannot)?;
        Ok(Self(Box::leak(Box::new(api))))
    }

    pub fn version(self) -> String {
        // SAFETY: `text` gives a buffer and its length.
        text(|buffer, len| unsafe { (self.0.get_version_string)(buffer, len) })
    }

    /// Gives the calling thread real-time priority.
    pub fn raise_priority(self) -> Result<()> {
        // SAFETY: it takes plain values.
        self.check(unsafe { (self.0.set_thread_priority)(0.5, true) })
    }

    /// Whether the radio at an address answers and is free. Only that address is asked.
    pub fn is_listed(self, args: &str) -> Result<bool> {
        let (api, args, mut count) = (self.0, c_string(args), 0);
        // SAFETY: `make` fills in the handle, which is live for the two calls after it.
        unsafe {
            let mut found = self.make(|out| (api.string_vector_make)(out), api.string_vector_free)?;
            self.check((api.usrp_find)(args.as_ptr(), &mut found.raw))?;
            self.check((api.string_vector_size)(found.raw, &mut count))?;
        }
        Ok(count > 0)
    }

    fn make<T>(self, make: impl FnOnce(*mut *mut T) -> Code, free: Free<T>) -> Result<Handle<T>> {
        let mut raw = std::ptr::null_mut();
        self.check(make(&mut raw))?;
        Ok(Handle { raw, free })
    }

    /// For calls that have no handle to keep their message. Another thread's call may have replaced it.
    fn check(self, code: Code) -> Result<()> {
        // SAFETY: `text` gives a buffer and its length.
        outcome(code, |buffer, len| unsafe { (self.0.get_last_error)(buffer, len) })
    }

    /// A sensor's value as text, which is `true` or `false` for a flag.
    fn sensor(self, read: impl FnOnce(*mut *mut SensorValue) -> Result<()>) -> Result<String> {
        // SAFETY: `make` gives a place for the handle.
        let mut value = self.make(|out| unsafe { (self.0.sensor_value_make)(out) }, self.0.sensor_value_free)?;
        if let Err(error) = read(&mut value.raw) {
            // UHD deletes the old value before it reads the new one, so freeing the handle now would do so twice.
            std::mem::forget(value);
            return Err(error);
        }
        // SAFETY: the handle is live, and `text` gives a buffer and its length.
        Ok(text(|buffer, len| unsafe { (self.0.sensor_value_value)(value.raw, buffer, len) }))
    }
}

/// `libuhd.so` comes only with the development package, and the library's own name changes with each release.
fn system_library() -> PathBuf {
    let multiarch = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    let folders = ["/usr/local/lib", "/usr/local/lib64", &multiarch, "/usr/lib64", "/usr/lib"].map(Path::new);
    let entries = folders.into_iter().flat_map(Path::read_dir).flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| name.starts_with("libuhd.so"));
    let has_plain_name = names.iter().any(|name| name == "libuhd.so");
    names.into_iter().max().filter(|_| !has_plain_name).unwrap_or("libuhd.so".into()).into()
}

type Free<T> = unsafe extern "C" fn(*mut *mut T) -> Code;

/// Something that UHD made, and frees when this is dropped.
struct Handle<T> {
    raw: *mut T,
    free: Free<T>,
}

// SAFETY: UHD's objects belong to no thread; they only must not be used from two at once.
unsafe impl<T> Send for Handle<T> {}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and this is its last use.
        unsafe { (self.free)(&mut self.raw) };
    }
}

fn outcome(code: Code, last_error: impl FnOnce(*mut c_char, usize) -> Code) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    let words = text(last_error).split_whitespace().collect::<Vec<_>>().join(" ");
    Err(Error { code, message: if words.is_empty() || words == "None" { format!("UHD error {code}") } else { words } })
}

fn text(fill: impl FnOnce(*mut c_char, usize) -> Code) -> String {
    let mut buffer = [0u8; 1024];
    // UHD does not end a string that fills the buffer.
    fill(buffer.as_mut_ptr().cast(), buffer.len() - 1);
    CStr::from_bytes_until_nul(&buffer).unwrap_or_default().to_string_lossy().into_owned()
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}

/// As whole seconds and a fraction, which together keep every tick.
fn split(time_ns: i64) -> (i64, f64) {
    (time_ns.div_euclid(SECOND_NS), seconds(time_ns.rem_euclid(SECOND_NS)))
}

/// Clamped to some 140 years, so that sums and differences of wild times cannot overflow.
fn join(whole_s: i64, fraction_s: f64) -> i64 {
    whole_s.saturating_mul(SECOND_NS).saturating_add(nanoseconds(fraction_s)).clamp(0, i64::MAX / 2)
}
