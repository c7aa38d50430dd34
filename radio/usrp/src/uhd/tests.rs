//! Our declarations against the real UHD. No device is opened or searched for.

use std::fmt::Write;
use std::process::Command;

use australis_testkit::{Finish, uhd};

use super::*;

pub type Field = (&'static str, &'static str, usize);

const PRELUDE: &str = "
#include <stddef.h>
#include <uhd.h>
#include <uhd/version.h>
#define SAME(value, ...) _Static_assert(__builtin_types_compatible_p(__typeof__(value), __VA_ARGS__), #value);
#define EQUAL(a, b) _Static_assert((a) == (b), #a);
typedef char c_char; typedef int c_int; typedef unsigned c_uint; typedef void c_void; typedef size_t usize;
typedef int64_t i64; typedef uint32_t u32; typedef float f32; typedef double f64;
typedef struct uhd_usrp Usrp; typedef struct uhd_usrp_clock UsrpClock;
typedef struct uhd_rx_streamer RxStreamer; typedef struct uhd_tx_streamer TxStreamer;
typedef struct uhd_rx_metadata_t RxMetadata; typedef struct uhd_tx_metadata_t TxMetadata;
typedef struct uhd_async_metadata_t AsyncMetadata; typedef struct uhd_sensor_value_t SensorValue;
typedef struct uhd_string_vector_t StringVector; typedef struct uhd_subdev_spec_t SubdevSpec;
typedef uhd_stream_args_t StreamArgs; typedef uhd_stream_cmd_t StreamCmd;
typedef uhd_tune_request_t TuneRequest; typedef uhd_tune_result_t TuneResult;
";

fn in_c(rust_type: &str) -> String {
    match rust_type.trim().strip_prefix('*').and_then(|pointer| pointer.trim().split_once(' ')) {
        Some(("const", target)) => format!("{} const *", in_c(target)),
        Some((_, target)) => format!("{} *", in_c(target)),
        None => rust_type.to_owned(),
    }
}

#[test]
fn every_signature_layout_and_constant_is_that_of_the_headers() -> std::fmt::Result {
    if !uhd::is_installed() {
        return Ok(());
    }
    let mut source = PRELUDE.to_owned();
    for (name, arguments) in api::SIGNATURES {
        let arguments: Vec<_> = arguments.iter().copied().map(in_c).collect();
        writeln!(source, "SAME(uhd_{name}, c_uint({}))", arguments.join(", "))?;
    }
    for (name, size, fields) in api::LAYOUTS {
        writeln!(source, "EQUAL(sizeof({name}), {size})")?;
        for (field, kind, offset) in *fields {
            writeln!(
                source,
                "EQUAL(offsetof({name}, {field}), {offset}) SAME((({name} *)0)->{field}, {})",
                in_c(kind)
            )?;
        }
    }
    for (name, value) in api::CONSTANTS {
        writeln!(source, "EQUAL(UHD_{name}, {value})")?;
    }

    let folder = tempfile::tempdir().unwrap();
    let compiler = |source: &str| {
        std::fs::write(folder.path().join("abi.c"), source).unwrap();
        let mut compiler = Command::new("cc");
        compiler.current_dir(&folder).args(["-fsyntax-only", "abi.c"]);
        compiler
    };
    compiler(&source).succeeds();
    let (_, complaint) = compiler(&source.replace("typedef float f32", "typedef double f32")).exits(1);
    assert!(complaint.contains("uhd_set_thread_priority"), "{complaint}");
    Ok(())
}

#[test]
fn every_symbol_resolves_in_the_real_library() {
    if !uhd::is_installed() {
        return;
    }
    let real = Uhd::load(None).unwrap();
    assert!(real.version().starts_with("4."), "{}", real.version());
    assert_eq!(real.sensor(|_| Ok(())).unwrap(), "false");
}

#[test]
fn a_missing_library_is_named() {
    let error = Uhd::load(Some(Path::new("/nowhere/libuhd.so"))).err().unwrap();
    assert!(error.starts_with("cannot load UHD: /nowhere/libuhd.so"), "{error}");
}

#[test]
fn a_time_keeps_every_nanosecond() {
    for time_ns in [0, 1, 1_893_456_000_999_999_999, 1_893_456_001_000_000_010] {
        let (whole_s, fraction_s) = split(time_ns);
        assert_eq!(join(whole_s, fraction_s), time_ns);
    }
}
