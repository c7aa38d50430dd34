//! The simulator alone: bursts in, and its samples through the default filter.

use std::f64::consts::TAU;

use australis_dsp::Scheme;
use australis_numerics::LIGHT_MPS;
use australis_protos::MICROSECOND_NS as US;
use num_complex::Complex64;

use super::*;
use crate::scene::Target;
use crate::testing::{TUNING, pulse};

const OFFSET_HZ: f64 = -1.499e6;
const FREQ_HZ: f64 = 12e6 + OFFSET_HZ;
const DELAY_NS: i64 = 1500 * US;

struct Probe {
    simulator: Simulator,
    burst: Arc<Waveform>,
    taps: Vec<Complex64>,
}

impl Probe {
    fn new(scene: Scene) -> Self {
        let taps = Scheme::named("two_stage", 5e6).unwrap().collapsed_taps();
        Self {
            simulator: Simulator::new(&Site::demo(), &scene, 0),
            burst: Arc::new(pulse(&[(OFFSET_HZ, 0.99)], 1500, 16)),
            taps: taps
                .iter()
                .zip(0..)
                .map(|(tap, at)| Complex64::from_polar(*tap, -TAU * OFFSET_HZ * f64::from(at) / 5e6))
                .collect(),
        }
    }

    fn with(target: Target) -> Self {
        let range_km = seconds(DELAY_NS) * LIGHT_MPS / 2e3 - target.depth_km / 2.0;
        Self::new(Scene { targets: vec![Target { range_km, ..target }], ..Scene::default() })
    }

    /// Sends a pulse, and gives each channel's filtered sample `after_ns` later, as one carrier would have it.
    fn ping(&mut self, start_ns: i64, after_ns: i64) -> Vec<Complex64> {
        let health = Health::default();
        self.simulator.transmit(start_ns, &self.burst, &TUNING, &health);
        let window = Window { start_ns: start_ns + after_ns + 210 * US - 744 * 200, samples: self.taps.len() };
        let mut samples = vec![Iq16::ZERO; 20 * window.samples];
        let channels = samples.chunks_mut(window.samples).map(|channel| channel.split_at_mut(77).into()).collect();
        self.simulator.receive(window, &TUNING, &health, channels).unwrap();

        let undo = Complex64::cis(TAU * (cycles(FREQ_HZ, start_ns) - cycles(OFFSET_HZ, window.start_ns)));
        let filter = |channel: &[Iq16]| -> Complex64 {
            channel.iter().zip(&self.taps).map(|(iq, tap)| tap * Complex64::new(iq.re.into(), iq.im.into())).sum()
        };
        samples.chunks(window.samples).map(|channel| filter(channel) * undo).collect()
    }

    fn beams(&mut self, pings: i64, every_ns: i64, after_ns: i64) -> Vec<Complex64> {
        (0..pings).map(|ping| self.ping(ping * every_ns, after_ns)[..16].iter().sum()).collect()
    }
}

fn power_db(values: &[Complex64]) -> f64 {
    10.0 * (values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64).log10()
}

fn noise_db() -> f64 {
    let mut empty = Probe::new(Scene::default());
    power_db(&(0..200).flat_map(|ping| empty.ping(ping * 5000 * US, DELAY_NS)).collect::<Vec<_>>())
}

#[test]
fn levels_are_what_the_scene_says() {
    let (antenna_db, array_db) = (noise_db(), 10.0 * 16f64.log10());
    let point = Target { snr_db: 50.0, ..Target::default() };
    let deep = Target { depth_km: 300.0, width_mps: 3000.0, ..point };
    let spread = Target { spread_deg: 60.0, ..deep };
    for (target, within_db) in [(point, 0.3), (deep, 1.0), (spread, 1.0)] {
        let snr_db = power_db(&Probe::with(target).beams(300, 5000 * US, DELAY_NS)) - antenna_db - array_db;
        assert!((snr_db - 50.0).abs() < within_db, "{snr_db} for {target:?}");
    }
    let interferers = vec![Interferer { freq_khz: FREQ_HZ / 1e3, snr_db: 40.0, azimuth_deg: None }];
    let tone_db = power_db(&Probe::new(Scene { interferers, ..Scene::default() }).ping(0, 0)) - antenna_db;
    assert!((tone_db - 40.0).abs() < 0.3, "{tone_db}");
}

#[test]
fn an_echo_is_centred_on_its_range() {
    let level_db =
        |after_ns| power_db(&Probe::with(Target { snr_db: 80.0, ..Target::default() }).beams(1, 0, after_ns));
    let [early, middle, late, next_gate] = [-150, 0, 150, 300].map(|us| level_db(DELAY_NS + us * US));

    // Half a pulse away, the filter covers half of the pulse less its ramp.
    let Probe { burst, taps, .. } = Probe::new(Scene::default());
    let envelope = |at: usize| if at < burst.len { f64::from(burst.samples[at].norm()) } else { 0.0 };
    let gains = Scheme::named("two_stage", 5e6).unwrap().collapsed_taps();
    let first = (burst.len - taps.len()) / 2;
    let heard = |shift: usize| gains.iter().zip(first + shift..).map(|(gain, at)| gain * envelope(at)).sum::<f64>();
    let fall_db = 20.0 * (heard(0) / heard(750)).log10();
    assert!((early - late).abs() < 0.1 && (middle - early - fall_db).abs() < 0.2, "{early} {middle} {late} {fall_db}");
    assert!(middle - next_gate > 25.0, "{middle} {next_gate}");
}

#[test]
fn velocity_and_width_show_in_the_autocorrelation() {
    let target = Target { snr_db: 60.0, velocity_mps: 400.0, width_mps: 200.0, ..Target::default() };
    let beams = Probe::with(target).beams(4000, 2400 * US, DELAY_NS);
    let lag =
        |by: usize| beams.iter().zip(&beams[by..]).map(|(first, second)| second * first.conj()).sum::<Complex64>();
    let per_mps = TAU * FREQ_HZ / LIGHT_MPS * 2400e-6;
    let (velocity_mps, width_mps) = (lag(1).arg() / (2.0 * per_mps), -(lag(1).norm() / lag(0).norm()).ln() / per_mps);
    assert!((velocity_mps - 400.0).abs() < 15.0 && (width_mps - 200.0).abs() < 20.0, "{velocity_mps} {width_mps}");
}

#[test]
fn phases_across_the_arrays_follow_their_geometry_and_tdiff() {
    let target = Target { snr_db: 80.0, azimuth_deg: 2.0, elevation_deg: 20.0, ..Target::default() };
    let antennas = Probe::with(target).ping(0, DELAY_NS);
    let [x, y, _] = direction(2.0, 20.0);
    let error =
        |found: Complex64, path_m: f64| (found * Complex64::cis(-TAU * FREQ_HZ * path_m / LIGHT_MPS)).arg().abs();
    assert!(error(antennas[15] / antennas[0], 15.0 * 15.24 * x) < 0.01);
    assert!(error(antennas[16] / antennas[6], 1.5 * x + 100.0 * y - 0.478e-6 * LIGHT_MPS) < 0.01);
}
