//! What the tests give the radar, and how they read what it wrote.

use std::f64::consts::TAU;

use australis_formats::hdf5::Reader;
use australis_formats::{Data, Record};
use australis_testkit::Radar;
use num_complex::Complex32;
use serde_json::Value;

pub const LIGHT_MPS: f64 = 299_792_458.0;
/// The middle of a 45 km gate, and of a 15 km one.
pub const RANGE_KM: f64 = 28.0 * 44.968_868_7;
pub const START_S: f64 = 1_893_456_000.0;

/// A slice with the usual seven pulses, to which `keys` adds a frequency, a length and whatever else.
pub fn slice(keys: &str) -> String {
    let usual = [
        "pulse_sequence = [0, 9, 12, 20, 22, 26, 27]",
        "tau_spacing = 2400",
        "pulse_len = 300",
        "num_ranges = 75",
        "first_range = 180",
        "beam_angle = [0]",
        "rx_beam_order = [0]",
        "tx_beam_order = [0]",
        "acf = true",
        "xcf = true",
    ];
    let keys: Vec<&str> = keys.split(';').map(str::trim).collect();
    let name = |line: &str| line.split(' ').next().unwrap().to_owned();
    let listens = |line: &str| line.starts_with("tx_") && keys.contains(&"rxonly = true");
    let kept = usual.into_iter().filter(|line| !listens(line) && keys.iter().all(|key| name(key) != name(line)));
    format!("[[slice]]\n{}\n", kept.chain(keys.iter().copied()).collect::<Vec<_>>().join("\n"))
}

pub fn experiment(name: &str, slices: &[&str]) -> String {
    format!("cpid = 9100\nname = '{name}'\n{}", slices.iter().map(|keys| slice(keys)).collect::<String>())
}

/// A steady 30 dB target, 20 degrees up, in the middle of the beam that is steered to `beam_deg`.
pub fn target(beam_deg: f64, velocity_mps: f64) -> String {
    let azimuth_deg = (beam_deg.to_radians().sin() / 20f64.to_radians().cos()).asin().to_degrees();
    format!(
        "[[target]]\nrange_km = {RANGE_KM}\nazimuth_deg = {azimuth_deg}\nelevation_deg = 20\n\
         velocity_mps = {velocity_mps}\nsnr_db = 30\n"
    )
}

/// Every record in the files whose names end so, in order of time.
pub fn records(radar: &Radar, ending: &str) -> Vec<Record> {
    let files = radar.files(ending);
    let mut records: Vec<Record> =
        files.iter().flat_map(|file| Reader::open(file).unwrap()).map(Result::unwrap).collect();
    records.sort_by(|a, b| a.fields.sqn_timestamps[0].total_cmp(&b.fields.sqn_timestamps[0]));
    records
}

/// When a record began, from the start of the virtual clock.
pub fn start_s(record: &Record) -> f64 {
    record.fields.sqn_timestamps[0] - START_S
}

pub fn samples(record: &Record) -> &[Complex32] {
    match &record.data {
        Data::AntennasIq(samples) | Data::Bfiq(samples) => samples,
        other => panic!("{other:?}"),
    }
}

pub fn count(status: &Value, pointer: &str) -> u64 {
    status.pointer(pointer).and_then(Value::as_u64).unwrap_or(0)
}

pub fn has_alarm(status: &Value, kind: &str) -> bool {
    status["alarms"].as_array().unwrap().iter().any(|alarm| alarm["kind"] == kind)
}

/// The sequences sent and dropped and the records written, from the last line that `run` prints.
pub fn totals(output: &str) -> [usize; 3] {
    let line = output.lines().rfind(|line| line.contains("sequences sent")).unwrap();
    line.split(' ').filter_map(|word| word.parse().ok()).take(3).collect::<Vec<_>>().try_into().unwrap()
}

/// The strongest gate of one beam.
#[derive(Debug)]
pub struct Echo {
    pub range_km: f64,
    pub snr_db: f64,
    pub velocity_mps: f64,
    pub intf_phase_rad: f64,
    /// The mean size of the other lags against lag 0: 1 for a steady echo.
    pub coherence: f64,
}

impl Echo {
    pub fn of(record: &Record, beam: usize) -> Self {
        let (Data::Rawacf(acfs), file) = (&record.data, &record.file) else { panic!("not a rawacf") };
        let (gates, lags) = (file.num_ranges as usize, file.lag_pulses.len());
        let acf = |gate: usize| &acfs.main[(beam * gates + gate) * lags..][..lags];
        let mut by_power: Vec<usize> = (0..gates).collect();
        by_power.sort_by(|&a, &b| acf(a)[0].re.total_cmp(&acf(b)[0].re));
        let (gate, noise) = (by_power[gates - 1], acf(by_power[gates / 2])[0].re);

        // The first lag tells the whole turns of the others, and a line through them all gives the velocity.
        let points =
            acf(gate).iter().zip(&file.lag_pulses).map(|(value, [a, b])| (f64::from(b - a), f64::from(value.arg())));
        let rough = points.clone().find(|&(lag, _)| lag == 1.0).unwrap().1;
        let unwrapped = points.map(|(lag, phase)| (lag, phase + TAU * ((rough * lag - phase) / TAU).round()));
        let (moment, weight) =
            unwrapped.fold((0.0, 0.0), |sums, (lag, phase)| (sums.0 + lag * phase, sums.1 + lag * lag));
        let doppler_hz = moment / weight / TAU / (f64::from(file.tau_spacing_us) * 1e-6);
        let power = acf(gate)[0].re - noise;
        Self {
            range_km: f64::from(((file.first_range_km / file.range_sep_km).round() + gate as f32) * file.range_sep_km),
            snr_db: f64::from(10.0 * (power / noise).log10()),
            velocity_mps: doppler_hz * LIGHT_MPS / (2e3 * f64::from(record.fields.freq_khz)),
            intf_phase_rad: acfs.cross.get((beam * gates + gate) * lags).map_or(f64::NAN, |value| value.arg().into()),
            coherence: f64::from(
                acf(gate)[1..].iter().map(|value| value.norm()).sum::<f32>() / (lags - 1) as f32 / power,
            ),
        }
    }

    #[track_caller]
    pub fn assert_is(&self, velocity_mps: f64, snr_db: f64) {
        assert!((self.range_km - RANGE_KM).abs() < 1.0, "{self:?}");
        assert!((self.velocity_mps - velocity_mps).abs() < 10.0, "{self:?}");
        assert!((self.snr_db - snr_db).abs() < 2.0, "{self:?}");
        assert!(self.coherence > 0.95, "{self:?}");
    }
}
