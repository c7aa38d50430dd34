//! The driver on the test library, which fails a test if one of UHD's rules is broken.
//!
//! These tests mostly wait for PPS edges, so the first one to be run starts them all, and their waits overlap.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};
use std::thread::{self, JoinHandle};

use australis_testkit::uhd::Rack;

type Test = (&'static str, fn(&Rack));

/// Tests that each get a rack of their own.
macro_rules! together {
    ($(fn $name:ident($rack:ident) $body:block)*) => {
        pub const TESTS: &[crate::Test] = &[$((stringify!($name), |$rack| $body)),*];
        $(
            #[test]
            fn $name() {
                crate::finish(stringify!($name));
            }
        )*
    };
}

mod bench;
mod faults;
mod safety;
mod starting;
mod streaming;

fn finish(name: &str) {
    static RUNNING: LazyLock<Mutex<HashMap<&str, JoinHandle<()>>>> = LazyLock::new(|| {
        let start = |(name, test): Test| {
            (name, thread::Builder::new().name(name.into()).spawn(move || Rack::new().iter().for_each(test)).unwrap())
        };
        let tests = [faults::TESTS, safety::TESTS, starting::TESTS, streaming::TESTS].concat();
        Mutex::new(tests.into_iter().map(start).collect())
    });
    let thread = RUNNING.lock().unwrap().remove(name).unwrap();
    if let Err(panic) = thread.join() {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        panic!("{}; --nocapture shows the line", message.unwrap_or_default());
    }
}
