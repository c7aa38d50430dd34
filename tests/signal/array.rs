//! The reference's array case: twenty antennas made from one recording, three beams and seven pulses.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use australis_dsp::{Complex32, Correlations, Gates, Iq16, Lag, Output, Scheme, SliceOutput, SliceWork, Weights, Work};
use australis_formats::npy;
use num_complex::Complex64;

pub const ANTENNAS: usize = 20;
pub const LEN: usize = 451_500;
pub const NAMES: [&str; 5] = ["antennas_iq", "bfiq", "main_acfs", "intf_acfs", "xcfs"];
const PULSES: [usize; 7] = [0, 9, 12, 20, 22, 26, 27];
/// How far above 12,000 kHz the radio tunes, on its grid of 100 MHz / 2^32.
pub const TUNING_ERROR_HZ: f64 = 515_396_076.0 * 1e8 / 4_294_967_296.0 - 12e6;

const EXPERIMENT: &str = r#"
cpid = 9100
name = "ArrayCase"

[[slice]]
freq = 10500
rxctrfreq = 12000
pulse_sequence = [0, 9, 12, 20, 22, 26, 27]
tau_spacing = 2400
pulse_len = 300
num_ranges = 75
first_range = 180
intt = 3500
beam_angle = [-24.3, 1.62, 11.34]
tx_beam_order = [0, 1]
rx_beam_order = [[0, 1, 2], [1]]
acf = true
acfint = true
xcf = true
"#;

/// Writes the case as an experiment file, with more lines at its end.
pub fn experiment(folder: &Path, more: &str) -> PathBuf {
    let path = folder.join("array.toml");
    std::fs::write(&path, format!("{EXPERIMENT}{more}\n")).unwrap();
    path
}

pub fn read(path: &Path) -> npy::Array<Complex32> {
    npy::read(path).unwrap()
}

/// The antennas, as a receiver would have them whose centre is `error_hz` too high.
pub fn samples(reference: &Path, error_hz: f64) -> Vec<Complex32> {
    let recorded = read(&reference.join("recorded_sequence.npy")).data;
    let narrow = |value: Complex64| Complex32::new(value.re as f32, value.im as f32);
    let drift: Vec<_> = (0..LEN).map(|n| narrow(Complex64::cis(-TAU * error_hz * n as f64 / 5e6))).collect();
    let mut samples = Vec::with_capacity(ANTENNAS * LEN);
    for antenna in 0..ANTENNAS {
        let gain = narrow(Complex64::from_polar(1.0 + 0.02 * antenna as f64, 0.3 * antenna as f64));
        let (early, late) = recorded.split_at(LEN - 37 * antenna);
        samples.extend(late.iter().chain(early).zip(&drift).map(|(sample, drift)| sample * gain * drift));
    }
    samples
}

pub fn rounded(samples: &[Complex32]) -> Vec<Iq16> {
    let round = |value: f32| (value * 32767.0).round() as i16;
    samples.iter().map(|sample| Iq16::new(round(sample.re), round(sample.im))).collect()
}

/// Made from the reference's description, and not by the planner.
pub fn work(error_hz: f64) -> Work {
    let weights = |antennas: u8| {
        let weight = move |angle_deg: f64, antenna| {
            let x_m = (f64::from(antenna) - f64::from(antennas - 1) / 2.0) * 15.24;
            Complex32::cis((-TAU * 10.5e6 / 299_792_458.0 * x_m * angle_deg.to_radians().sin()) as f32)
        };
        [-24.3, 1.62, 11.34].into_iter().flat_map(|angle| (0..antennas).map(move |a| weight(angle, a))).collect()
    };
    let mut pairs: Vec<_> = (0..7).flat_map(|a| (a + 1..7).map(move |b| [a, b])).chain([[0, 0]]).collect();
    pairs.sort_by_key(|&[a, b]| PULSES[b] - PULSES[a]);
    pairs.push([6, 6]);
    let lags = pairs.into_iter().map(|pulses| Lag { pulses, samples: pulses.map(|pulse| 8 * PULSES[pulse]) });
    let gates = Gates { first_sample: 4, count: 75, lags: lags.collect() };
    let slice = SliceWork {
        offset_hz: -1.5e6 - error_hz,
        main_channels: (0..16).collect(),
        intf_channels: (16..ANTENNAS).collect(),
        weights: Weights { main: weights(16), intf: weights(4) },
        antennas_iq: true,
        correlations: Some(Correlations { gates, main_acfs: true, intf_acfs: true, xcfs: true }),
        ..SliceWork::default()
    };
    Work { scheme: Scheme::named("two_stage", 5e6).unwrap(), window_len: LEN, channels: ANTENNAS, slices: vec![slice] }
}

/// The five results in a folder, for comparison.
pub fn results(folder: &Path) -> Output {
    let [antennas_iq, bfiq, main_acfs, intf_acfs, xcfs] =
        NAMES.map(|name| read(&folder.join(format!("{name}.npy"))).data);
    Output { slices: vec![SliceOutput { antennas_iq, bfiq, main_acfs, intf_acfs, xcfs, ..SliceOutput::default() }] }
}

#[track_caller]
pub fn assert_close(output: &Output, expected: &Output, tolerance: f32, label: &str) {
    let difference = output.difference(expected);
    println!("{label}: {difference:.1e}");
    assert!(difference < tolerance, "{label}: off by {difference:e} of the peak");
}
