//! What a plan tells the running radar: centres, bursts, weights, windows and the search's choice.

use std::f64::consts::TAU;

use australis_dsp::{Choice, Complex32, Input, Output, Window};
use australis_experiment::{Loaded, summary};
use australis_plan::Plan;
use australis_site::{Band, Site};
use num_complex::Complex64;

use crate::{build, file, plan, plan_at};

/// The receive chain accepts all of a plan's work, and the plan can be shown.
pub fn assert_runnable(loaded: &Loaded, site: &Site) {
    let plan = &loaded.plan;
    for period in plan.periods() {
        let step = period.beam_steps - 1;
        for sequence in &period.sequences {
            plan.work(period, sequence, step, &plan.freqs_khz(step)).check().unwrap();
        }
        if let Some(search) = &period.search {
            plan.search_work(period, search, step).check().unwrap();
        }
    }
    assert!(!summary(plan, site).contains("NaN"));
    assert_eq!(loaded.to_json()["plan"]["order"].as_array().unwrap().len(), 40);
}

fn centres_khz(changes: &str) -> Vec<f64> {
    plan(changes).periods().map(|period| period.rxctrfreq_khz.round()).collect()
}

#[test]
fn a_centre_is_found_whenever_there_is_one() {
    assert_eq!(centres_khz("freq = 19000"), [20_000.0]);
    assert_eq!(centres_khz("acf = true | freq = 12540; interfacing = \"SEQUENCE\""), [12_450.0]);
    assert_eq!(centres_khz("freq = 9700 | freq = 13150; interfacing = \"CONCURRENT\""), [11_450.0]);
    assert_eq!(centres_khz("txctrfreq = 12000 | freq = 17000 | freq = 11000"), [12_000.0, 18_750.0, 12_750.0]);
    assert_eq!(centres_khz("acf = true | freq = 11000; txctrfreq = 12000; interfacing = \"SEQUENCE\""), [12_000.0]);
    assert_eq!(centres_khz("acf = true | cfs_range = [12450, 12650]"), [12_400.0; 2]);
    assert_eq!(centres_khz("freq = [10800, 12560]; freq_order = [0, 1, 0]"), [12_500.0]);
}

#[test]
fn concurrent_slices_keep_their_own_pulse_numbers_and_listeners_stay_off_the_air() {
    let plan = plan(
        "acf = true | freq = 10805; pulse_sequence = [0, 14, 22, 24, 27, 31, 42, 43]; tau_spacing = 1500; \
         interfacing = \"CONCURRENT\" | -tx_beam_order; rxonly = true; seqoffset = 300; interfacing = \"CONCURRENT\"",
    );
    let sequence = plan.home(0).1;
    let last = sequence.bursts.last().unwrap();
    assert_eq!((last.start_us, last.len_us), (64_500, 600));
    assert!(last.parts.iter().map(|part| (part.slice_id, part.pulse)).eq([(1, 7), (0, 6)]));
    assert_eq!(sequence.power_dividers, [(0, 2), (1, 2)]);
    assert_eq!(plan.tx_weights(2, 0, 10_800.0), [Complex32::ZERO; 16]);
}

#[test]
fn the_divider_counts_only_slices_that_are_on_together() {
    let on = |freq, antennas, offset| {
        format!("freq = {freq}; tx_antennas = {antennas}; seqoffset = {offset}; interfacing = \"CONCURRENT\"")
    };
    let plan = plan(
        &[on(10_800, "[0, 1, 2]", 0), on(11_000, "[0]", 0), on(11_200, "[1]", 0), on(11_400, "[0]", 300)].join(" | "),
    );
    assert_eq!(plan.home(0).1.power_dividers, [(0, 2), (1, 2), (2, 2), (3, 1)]);
}

#[test]
fn weights_follow_each_antennas_own_place_and_cable() {
    let mut site = Site::demo();
    site.radios.remove(2);
    (site.main[5].tx_delay_ns, site.main[5].rx_delay_ns, site.intf[0].rx_delay_ns) = (13.0, -7.0, 21.0);
    let plan = plan_at(&site, "freq = [10800, 12000]; freq_order = [0, 0, 1]; tx_beam_order = [1, 1, 0]");
    let khz = plan.slices[0].freq_khz(2);
    let (tx, rx) = (plan.tx_weights(0, 2, khz), plan.rx_weights(0, 2, khz));
    // What reaches the sum, or the air, once the cable has delayed it.
    let error_deg = |weight: Complex32, delay_ns: f64, x_m: f64, angle_deg: f64| {
        let ideal = -TAU * 12e6 * x_m * angle_deg.to_radians().sin() / 299_792_458.0;
        Complex64::cis(f64::from(weight.arg()) - TAU * 12e6 * delay_ns * 1e-9 - ideal).arg().to_degrees().abs()
    };
    assert_eq!((tx[2], rx.main[0].len()), (Complex32::ZERO, 15));
    assert!(error_deg(tx[5], 13.0, -38.1, -3.24) < 1e-3);
    assert!(error_deg(rx.main[0][4], -7.0, -38.1, 3.24) < 1e-3);
    assert!(error_deg(rx.intf[0][0], 21.0, -22.86, 3.24) < 1e-3);
}

#[test]
fn a_pattern_by_frequency_uses_the_nearest() {
    let plan = plan(
        "tx_beam_order = [0, 0, 0]; tx_antenna_pattern.10000.magnitude = \"{{ [[0.5] * 16] }}\"; \
         tx_antenna_pattern.12000 = \"{{ [[[0, 1]] * 16] }}\"",
    );
    assert_eq!([10_900.0, 11_100.0].map(|khz| plan.tx_weights(0, 0, khz)[3]), [Complex32::new(0.5, 0.0), Complex32::I]);
}

const ONE_ANTENNA: &str = "rx_main_antennas = [0]; rx_intf_antennas = []; pulse_sequence = [0, 1]; num_ranges = 9";

/// Runs the first sequence on a signal that is given as a function of the samples since the first time zero.
fn receive(plan: &Plan, time_zero: u64, signal: impl Fn(f64) -> Complex64) -> Output {
    let (period, sequence) = plan.home(0);
    let (mut work, window) = (plan.work(period, sequence, 1, &plan.freqs_khz(1)), plan.window(sequence));
    work.channels = 1;
    let sample = |n| signal((time_zero as i64 + window.start_sample + n as i64) as f64);
    let samples: Vec<_> = (0..window.len).map(sample).map(|x| Complex32::new(x.re as f32, x.im as f32)).collect();
    let (mut output, input) =
        (Output::new(&work), Input { mixer_origin: time_zero, ..Input::new(Window::whole(&samples, 1)) });
    australis_dsp::select(Choice::Cpu).unwrap().backend.load(&work).unwrap().run(&input, &mut output).unwrap();
    output
}

fn tone(plan: &Plan, freq_khz: f64, sample: f64) -> Complex64 {
    Complex64::cis(TAU * (freq_khz - plan.home(0).0.rxctrfreq_khz) * 1e3 * sample / 5e6)
}

#[test]
fn a_delayed_slice_counts_its_gates_from_its_own_pulse() {
    let plan =
        plan(&format!("{ONE_ANTENNA} | {ONE_ANTENNA}; freq = 12000; seqoffset = 450; interfacing = \"CONCURRENT\""));
    // The echo of each slice's first pulse from 6 gates away: 5 samples to a microsecond.
    let echo = |n: f64, khz, offset_us: f64| {
        tone(&plan, khz, n) * f64::from((0.0..300.0).contains(&(n / 5.0 - 60.0 - offset_us - 1800.0)))
    };
    let output = receive(&plan, 0, |n| echo(n, 10_800.0, 0.0) + echo(n, 12_000.0, 450.0));
    for slice in &output.slices {
        let [before, peak, after] = [5, 6, 7].map(|sample| slice.antennas_iq[sample].norm());
        assert!(peak > 0.99e7 && before.max(after) < 0.01 * peak, "{before} {peak} {after}");
    }
    assert_eq!((plan.blanks(0), plan.blanks(1)), (vec![0, 1, 2, 8, 9, 10], vec![0, 6, 7, 8]));
}

#[test]
fn continuous_windows_join_with_no_gap_and_no_step_in_phase() {
    let plan = plan(&format!("{ONE_ANTENNA}; -tx_beam_order; rxonly = true; continuous = true; freq = 10800.37"));
    let stride = plan.home(0).1.stride_samples.unwrap();
    let windows = (0..3).map(|n| receive(&plan, n * stride, |n| tone(&plan, 10_800.5, n)).slices.remove(0).antennas_iq);
    let joined: Vec<_> = windows.flatten().collect();
    assert_eq!(joined.len() as u64 * 1500, 3 * stride);
    for pair in joined.windows(2) {
        assert!((f64::from((pair[1] / pair[0]).arg()) - TAU * 130.0 * 300e-6).abs() < 1e-4);
    }
}

#[test]
fn the_search_never_rounds_its_way_into_a_closed_band() {
    let mut site = Site::demo();
    (site.bands_include_margin, site.closed_bands) = (false, vec![Band { low_khz: 12_020.0, high_khz: 12_030.0 }]);
    let searching = "cfs_range = [12000, 12100]; cfs_freq_res = 400; interfacing = \"CONCURRENT\"";
    let plan = plan_at(&site, &format!("freq = 12060 | {searching} | {searching}"));
    let period = plan.home(0).0;
    let bins = period.search.as_ref().unwrap().fft_n;
    assert_eq!(bins, 833);
    for quiet in 0..bins {
        let levels: Vec<_> = (0..bins).map(|bin| bin.abs_diff(quiet) as f32).collect();
        let choices = plan.choose_frequencies(period, 0, &[&levels, &levels]);
        let [a, b] = [choices[0].freq_khz, choices[1].freq_khz];
        let is_good = |khz: f64| {
            site.check_carrier(khz, 300.0).is_ok()
                && (12_000.0..=12_100.0).contains(&khz)
                && (khz - 12_060.0).abs() > 4.0
        };
        assert!(is_good(a) && is_good(b) && (a - b).abs() > 4.0, "{a} and {b}");
    }
}

#[test]
fn a_period_holds_the_sequences_that_fit() {
    let count = |changes| {
        let plan = plan(changes);
        plan.sequences_per_period(plan.home(0).0, 1000)
    };
    assert_eq!(count("intt = 3700; scanbound = [0, 4]"), 41);
    assert_eq!(count("intt = 3700"), 42);
    assert_eq!(count("intt = 3700; align_ms = 50"), 37);
    let crowded =
        build(&file("", "-intt; intn = 1 | -intt; intn = 1; interfacing = \"SEQUENCE\""), &Site::demo()).unwrap();
    assert!(crowded.warnings.unwrap().to_string().contains("before slice 1 has sent a sequence"));
}
