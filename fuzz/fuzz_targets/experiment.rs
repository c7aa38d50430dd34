//! An experiment file is refused or becomes a plan, in bounded time and memory.
#![no_main]

use std::sync::LazyLock;

use australis_fuzz::{shown, source};
use australis_site::Site;

static SITE: LazyLock<Site> = LazyLock::new(Site::demo);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    source(bytes).and_then(|source| shown(australis_experiment::load_source(&source, &[], &SITE)));
});
