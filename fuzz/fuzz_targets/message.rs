//! A message between stages is refused, or survives being passed on.
#![no_main]

use australis_fuzz::shown;
use australis_protos::Body;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(body) = shown(Body::from_bytes(bytes)) else { return };
    let passed_on = Body::from_bytes(&body.clone().into_bytes()).expect("our own message decodes");
    assert_eq!(std::mem::discriminant(&passed_on), std::mem::discriminant(&body));
});
