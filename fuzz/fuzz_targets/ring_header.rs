//! A ring's header is refused, or describes samples that fit in its segment.
#![no_main]

use australis_fuzz::shown;
use australis_ring::Header;

libfuzzer_sys::fuzz_target!(|input: ([u8; Header::BYTES], u64)| {
    let (bytes, segment_bytes) = input;
    let Some(header) = shown(Header::parse(&bytes, segment_bytes)) else { return };
    let data_bytes = header.element_bytes * header.channels * header.capacity;
    assert!((1..segment_bytes).contains(&(data_bytes as u64)));
    assert_eq!(header.to_bytes(), bytes);
});
