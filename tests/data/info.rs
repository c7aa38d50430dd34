//! `info`, on every kind of file.

use australis_testkit::{Finish, australis, reference};
use serde_json::{Value, json};

#[test]
fn every_kind_of_file_is_summarised() {
    let lyr = json!({"kind": "rawacf", "records": 100, "station": ["lyr"], "channel": [1, 2], "gates": [70], "start": "2018-04-04T00:01:00.053204Z"});
    for (file, expected) in [
        ("recorded/pydarn/test.rawacf.bz2", lyr),
        ("fitacf/20180404.0001.00.lyr.fitacf.bz2", json!({"kind": "fitacf", "format": "DMAP, bzip2", "echoes": 1404})),
        ("recorded/pydarn/test_south.fitacf.bz2", json!({"station": ["mcm"], "pulses": [8], "records": 100})),
        ("recorded/dmap/test.iqdat", json!({"kind": "iqdat", "stid": [65], "range_sep_km": [15]})),
        ("recorded/dmap/test.grid", json!({"kind": "grid", "records": 2})),
        ("recorded/dmap/test.map", json!({"kind": "map", "records": 2})),
        ("recorded/dmap/test.snd", json!({"kind": "snd", "records": 2})),
        (
            "recorded/borealis_postprocessors/bfiq.hdf5",
            json!({"kind": "bfiq", "sequences": [34, 35], "beams": [0, 1, 2]}),
        ),
        ("recorded/borealis_postprocessors/rawacf.hdf5.site", json!({"kind": "rawacf", "freq_khz": [10_500]})),
        ("formats/samples/20250115.1200.00.sas.rawrf.h5", json!({"kind": "rawrf", "samples": [40], "records": 2})),
        ("dsp/recorded_sequence.npy", json!({"kind": "complex64", "shape": [451_500]})),
    ] {
        let facts: Value = serde_json::from_str(&australis!("info", "--json", reference!(file)).succeeds()).unwrap();
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(name, value)| assert_eq!(&facts[name], value, "{file}: {name}"));
    }
    let text = australis!("info", reference!("recorded/pydarn/test.fitacf.bz2")).succeeds();
    assert!(text.contains("station         han\n") && text.contains("beams           0 to 15 (16 values)\n"), "{text}");
}
