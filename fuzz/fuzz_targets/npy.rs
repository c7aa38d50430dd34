//! A NumPy file is refused, or holds as many elements as its shape says.
#![no_main]

use std::io::Cursor;

use australis_formats::npy::{self, Element};
use australis_fuzz::shown;
use num_complex::Complex32;

fn read<T: Element>(bytes: &[u8]) {
    if let Some(array) = shown(npy::read_from::<T>(Cursor::new(bytes))) {
        assert_eq!(array.shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length)), array.data.len());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read::<i16>(bytes);
    read::<Complex32>(bytes);
});
