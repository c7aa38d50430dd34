//! A journal's entries are passed over, or are just what would have been written.
#![no_main]

use australis_data_write::journal::{HEADER, entries};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // No fuzzer guesses a checksum, so the bytes are also tried as the body of a sound entry.
    let frame = [*b"RECD", (bytes.len() as u32).to_le_bytes(), crc32fast::hash(bytes).to_le_bytes()];
    for journal in [bytes.to_vec(), [HEADER, frame.as_flattened(), bytes].concat()] {
        for entry in entries(&journal).into_iter().flatten() {
            let written = entry.to_bytes();
            assert!(journal.windows(written.len()).any(|found| found == written));
            assert!(entry.commit.patches.iter().all(|it| it.offset + it.bytes.len() as u64 <= entry.commit.end));
        }
    }
});
