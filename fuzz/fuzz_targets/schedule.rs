//! A schedule is refused, or resolves to pieces that follow one another.
#![no_main]

use australis_fuzz::{shown, source};
use australis_schedule::Schedule;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(schedule) = source(bytes).and_then(|source| shown(Schedule::parse(source))) else { return };
    let start = schedule.lines().iter().map(|line| line.start).min().expect("a schedule has a line");
    let pieces: Vec<_> = schedule.timeline_from(start).collect();
    assert!(pieces.windows(2).all(|pair| pair[0].end.is_some_and(|end| end <= pair[1].start)));
    schedule.warning(start);
    schedule.relevant(start);
});
