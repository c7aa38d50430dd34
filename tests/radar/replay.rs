//! Recorded samples through the whole running radar.

use australis_formats::npy;
use australis_testkit::{radar, reference};
use num_complex::Complex32;

use crate::data::{experiment, records, samples, target};

const SLICE: &str = "freq = 10500; rxctrfreq = 12000; intn = 3";

#[test]
fn a_real_recording_gives_the_reference_samples_on_every_antenna() {
    let expected = npy::read::<Complex32>(&reference!("dsp/one_antenna/two_stage.npy")).unwrap();
    let expected = &expected.data[..expected.shape[1]];
    let radar = radar!();
    std::os::unix::fs::symlink(reference!("dsp/recorded_sequence.npy"), radar.path("recorded.npy")).unwrap();
    radar.write("test.toml", experiment("Test", &[SLICE]));
    // Enough windows to wrap round the ring.
    radar.fast("test.toml --radio replay:recorded.npy --duration 1.4");

    let peak = expected.iter().map(|value| value.norm()).fold(0.0, f32::max);
    let records = records(&radar, "antennas_iq.h5");
    assert_eq!(records.iter().map(|record| samples(record).len()).sum::<usize>(), 15 * 20 * 298);
    for row in records.iter().flat_map(|record| samples(record).chunks(298)) {
        assert!(row.iter().zip(expected).all(|(ours, theirs)| (ours - theirs).norm() < 1e-3 * peak));
    }
}

#[test]
fn our_own_rawrf_replays_to_the_same_data_and_starts_again_at_its_end() {
    let [live, again] = [radar!(), radar!()];
    for radar in [&live, &again] {
        radar.write("test.toml", experiment("Test", &["freq = 10500; intn = 2"]));
    }
    live.write("scene.toml", target(0.0, 100.0));
    live.fast("test.toml --scene scene.toml --products rawrf,antennas_iq --duration 2");
    let original = &records(&live, "antennas_iq.h5")[0];
    let times = &original.fields.sqn_timestamps;
    assert!((times[1] - times[0] - 1.08892).abs() < 1e-6, "with rawrf the radar pauses after each sequence");

    std::os::unix::fs::symlink(&live.files("rawrf.h5")[0], again.path("rawrf.h5")).unwrap();
    again.fast("test.toml --radio replay:rawrf.h5 --duration 0.4");
    let replayed = records(&again, "antennas_iq.h5");
    assert_eq!(replayed.len(), 2);
    assert!(replayed.iter().all(|record| samples(record) == samples(original)));
}
