//! The working group's month is refused, or becomes lines that read back as a schedule.
#![no_main]

use australis_fuzz::{shown, source};
use australis_schedule::{Line, Month};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(month) = source(bytes).and_then(|source| shown(Month::parse(&source, "sas"))) else { return };
    for line in month.lines {
        assert_eq!(line.to_string().parse::<Line>().expect("an imported line is valid").start, line.start);
    }
});
