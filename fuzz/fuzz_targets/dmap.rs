//! A DMAP file is refused, or gives records that can be written again.
#![no_main]

use std::io::Cursor;

use australis_dmap::{Encode, Fields, Fitacf, Rawacf, Reader, Record};
use australis_fuzz::shown;

fn read<T: Record + Encode>(bytes: &[u8]) {
    let reader = Reader::<T>::new("input".as_ref(), Cursor::new(bytes.to_vec()), bytes.len() as u64);
    for record in shown(reader).into_iter().flatten().filter_map(shown) {
        let mut written = Vec::new();
        record.encode(&mut written);
        Fields::parse(&written).expect("our own record parses");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read::<Rawacf>(bytes);
    read::<Fitacf>(bytes);
});
