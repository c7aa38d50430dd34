//! What a period's sequences become.

use std::sync::Arc;

use australis_formats::hdf5::{RawrfWindows, Reader};
use australis_formats::{Averaging, Data, FileFields, Product};
use num_complex::Complex32;

use super::made_up::{self, GATES, NOON, SAMPLES};
use crate::{Accumulator, Sequence, Settings, Store};

fn accumulator(file: FileFields) -> Accumulator {
    let fields = made_up::record_fields(&file);
    Accumulator::new(&Settings::new("unused"), Arc::new(file), fields)
}

fn averaged(method: Averaging, values: &[(f32, f32)]) -> Complex32 {
    let mut period = accumulator(FileFields { averaging_method: method, ..made_up::file_fields() });
    for &(re, im) in values {
        period.add(&Sequence { main_acfs: &[Complex32::new(re, im); 2 * GATES * 5], ..Sequence::default() }).unwrap();
    }
    let Data::Rawacf(acfs) = period.finish(1.0).remove(0).data else { panic!("no rawacf") };
    assert!(acfs.intf.is_empty() && acfs.cross.is_empty());
    acfs.main[7]
}

#[test]
fn the_median_takes_real_and_imaginary_parts_separately() {
    let values = [(1.0, 40.0), (100.0, -4.0), (3.0, 2.0), (-4.0, 6.0)];
    assert_eq!(averaged(Averaging::Mean, &values), Complex32::new(25.0, 11.0));
    assert_eq!(averaged(Averaging::Median, &values), Complex32::new(2.0, 4.0));
    assert_eq!(averaged(Averaging::Median, &values[..3]), Complex32::new(3.0, 2.0));
}

#[test]
fn the_alternate_lag_zero_takes_over_where_the_second_pulse_arrives() {
    let Data::Rawacf(acfs) = made_up::period(&Settings::new("unused"), NOON).remove(0).data else {
        panic!("no rawacf")
    };
    // The second pulse is at sample 8 and gate 0 at sample 4, with one sample to spare.
    for (row, lags) in acfs.cross.chunks(5).enumerate() {
        let column = if row % GATES >= 3 { 4 } else { 0 };
        assert_eq!(lags[0], Complex32::new((5 * row + column) as f32, 1.0), "row {row}");
    }
}

#[test]
fn status_is_combined_and_a_misshapen_sequence_is_left_out() {
    assert!(accumulator(made_up::file_fields()).finish(3.0).is_empty());
    let mut period = accumulator(made_up::file_fields());
    let samples = made_up::ramp(3 * SAMPLES, 0);
    for (word, gps_locked, difference) in [(1, true, 0.001), (4, false, -0.003), (1, true, 0.002)] {
        let sequence = Sequence {
            agc_status_word: word,
            gps_locked,
            gps_to_system_time_diff_s: difference,
            ..Sequence::default()
        };
        period.add(&Sequence { antennas_iq: &samples, ..sequence }).unwrap();
    }
    let refusal = period.add(&Sequence { antennas_iq: &samples[3..], lp_status_word: 2, ..Sequence::default() });
    assert!(refusal.unwrap_err().to_string().contains("antennas_iq has 117 values"));
    let [record] = &period.finish(0.3)[..] else { panic!("only antennas_iq had data") };
    let fields = &record.fields;
    assert_eq!((record.num_sequences(), fields.agc_status_word, fields.lp_status_word), (3, 5, 0));
    assert_eq!((fields.gps_locked, fields.gps_to_system_time_diff_s), (false, -0.003));
}

#[test]
fn samples_come_back_from_their_files_in_the_order_of_the_layout() {
    let folder = tempfile::tempdir().unwrap();
    let settings = made_up::settings(folder.path(), &[Product::Bfiq, Product::AntennasIq, Product::Rawrf]);
    let mut store = Store::open(settings.clone()).unwrap();
    store.write(&made_up::period(&settings, NOON));
    let written = store.write(&made_up::period(&settings, NOON + 1.0)).written;
    let first = |index: usize| Reader::open(&written[index].path).unwrap().next().unwrap().unwrap();
    assert_eq!(*first(0).file, made_up::file_fields());
    let (Data::Bfiq(bfiq), Data::AntennasIq(antennas_iq)) = (first(0).data, first(1).data) else {
        panic!("wrong products")
    };
    // Array 1, sequence 2, beam 1, sample 5; then antenna 2, sequence 1, sample 5.
    assert_eq!(bfiq[((3 + 2) * 2 + 1) * SAMPLES + 5], Complex32::new((3 * SAMPLES + 5) as f32, 2.0));
    assert_eq!(antennas_iq[(2 * 3 + 1) * SAMPLES + 5], Complex32::new((2 * SAMPLES + 5) as f32, 1.0));

    let windows = RawrfWindows::open(&written[2].path).unwrap();
    assert_eq!(
        (windows.sample_rate_hz, windows.center_freq_khz, &windows.antennas[..]),
        (5e6, 12_000.0, &[0, 1, 2][..])
    );
    let windows: Vec<_> = windows.map(Result::unwrap).collect();
    assert_eq!((windows.len(), &windows[4].shape[..]), (6, &[3, 100][..]));
    assert_eq!(windows[4].data[250], Complex32::new(2.0, 1.0) / 32_767.0);
}
