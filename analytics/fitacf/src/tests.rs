//! Whole records: RST's outputs, an ideal echo, and records that make no sense.

use std::f64::consts::{PI, TAU};

use australis_dmap::{Reader, Record};
use australis_testkit::reference;
use num_complex::{Complex32, Complex64};

use super::*;

fn read<T: Record>(path: &std::path::Path) -> Vec<T> {
    Reader::open(path).unwrap().map(Result::unwrap).collect()
}

fn line(station: i16) -> Hardware {
    Tables::built_in().by_id(station).unwrap().latest().clone()
}

#[test]
fn all_five_of_rsts_outputs_match() {
    let made_up = Hardware {
        boresight_shift_deg: 2.0,
        beam_sep_deg: 3.24,
        max_beams: 17,
        velocity_sign: -1.0,
        phase_sign: -1.0,
        tdiff_us: [0.195, 0.0],
        intf_offset_m: [12.0, 90.0, 5.0],
        ..line(5)
    };
    for (input, output, hardware, gates) in [
        ("pydarn/test.rawacf.bz2", "20180404.0001.00.lyr", None, 1404),
        ("dmap/test.rawacf", "20210607.1801.00.cly", None, 33),
        ("borealis_postprocessors/rawacf.sdarn", "20211006.2132.00.sas", None, 74),
        ("borealis/20240912.1905.41.sas.a.rawacf", "20240912.1905.41.sas.a", None, 0),
        ("borealis_postprocessors/rawacf.sdarn", "20211006.2132.00.sas.madeup_site", Some(&made_up), 74),
    ] {
        let rawacfs: Vec<Rawacf> = read(&reference!(format!("recorded/{input}")));
        let expected: Vec<Fitacf> = read(&reference!(format!("fitacf/{output}.fitacf.bz2")));
        assert_eq!((rawacfs.len(), gates), (expected.len(), expected.iter().map(|fit| fit.echoes.len()).sum()));
        for (rawacf, rst) in rawacfs.iter().zip(expected) {
            let Parameters { stid, time, .. } = rawacf.parameters;
            let ours = fit(rawacf, hardware.unwrap_or(Tables::built_in().by_id(stid).unwrap().at(time).unwrap()));
            let flags = |fit: &Fitacf| fit.echoes.iter().map(|e| (e.gate, e.nlag, e.qflg, e.gflg)).collect::<Vec<_>>();
            assert_eq!(flags(&ours), flags(&rst), "{output} at {time}");
            let values = |fit: &Fitacf| -> Vec<_> {
                let whole = [("noise.sky", fit.noise_sky), ("tdiff", fit.tdiff.unwrap())];
                let pwr0 = fit.pwr0.iter().map(|&db| ("pwr0", db));
                whole.into_iter().chain(pwr0).chain(fit.echoes.iter().flat_map(|echo| echo.values())).collect()
            };
            assert_eq!(ours.pwr0.len(), rst.pwr0.len());
            for ((name, ours), (_, rst)) in values(&ours).into_iter().zip(values(&rst)) {
                assert!((ours - rst).abs() <= 1e-6 * rst.abs(), "{output} at {time}: {name} is {ours}, not {rst}");
            }
            let Parameters { origin_time, origin_command, .. } = rst.parameters.clone();
            assert_eq!(Parameters { origin_time, origin_command, ..ours.parameters }, rst.parameters);
        }
    }
}

/// Gate 20 holds an echo 30 dB over the noise and 100 m/s wide, from 25 degrees up in beam 7 of the test station.
fn ideal(velocity_mps: f64) -> Rawacf {
    let ptab = vec![0, 9, 12, 20, 22, 26, 27];
    let mut ltab: Vec<[i16; 2]> = ptab.iter().flat_map(|&a| ptab.iter().map(move |&b| [a, b])).collect();
    ltab.retain(|&[a, b]| a < b || (a, b) == (0, 0));
    ltab.sort_by_key(|[a, b]| b - a);
    let (hardware, wavelength_m) = (line(0), LIGHT_MPS / 10.5e6);
    let lag = |&[a, b]: &[i16; 2]| {
        let time_s = f64::from(b - a) * 2400e-6;
        1e5 * (Complex64::new(-TAU * 100.0, 4.0 * PI * velocity_mps) * time_s / wavelength_m).exp()
    };
    let across = (hardware.boresight_shift_deg - hardware.beam_sep_deg / 2.0).to_radians().sin();
    let (up, [x, y, z]) = (25f64.to_radians().sin(), hardware.intf_offset_m);
    let path_m = x * across + y * (1.0 - across * across - up * up).sqrt() + z * up;
    let turn = Complex64::cis(TAU * (path_m / wavelength_m - 10.5 * hardware.tdiff_us[0]));
    let narrow = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
    Rawacf {
        pwr0: (0..75).map(|gate| if gate == 20 { 1e5 } else { 100.0 / 1.374_953_4 }).collect(),
        slist: vec![20],
        acfd: ltab.iter().map(lag).map(narrow).collect(),
        xcfd: ltab.iter().map(|row| narrow(lag(row) * turn)).collect(),
        parameters: Parameters {
            nave: 35,
            lagfr: 1200,
            smsep: 300,
            txpl: 300,
            mpinc: 2400,
            mplgs: ltab.len() as i16,
            nrang: 75,
            xcf: 1,
            tfreq: 10_500,
            bmnum: 7,
            ptab,
            ltab,
            ..Parameters::default()
        },
        ..Rawacf::default()
    }
}

#[test]
fn an_ideal_echo_gives_back_what_it_was_made_from() {
    for velocity_mps in [-900.0, 12.0, 400.0] {
        let [echo] = fit(&ideal(velocity_mps), &line(0)).echoes[..] else { panic!("one echo") };
        let found = [echo.v, echo.w_l, echo.p_l, echo.elv];
        for (found, made) in found.into_iter().zip([velocity_mps as f32, 100.0, 30.0, 25.0]) {
            assert!((found - made).abs() < 0.01, "{echo:?}");
        }
    }
    let echo = fit(&Rawacf { xcfd: Vec::new(), ..ideal(400.0) }, &line(0)).echoes[0];
    assert!((echo.v - 400.0).abs() < 0.01 && echo.elv.is_nan());
}

#[test]
fn a_pulse_blanks_the_lags_of_the_gates_that_it_falls_on() {
    let parameters = ideal(0.0).parameters;
    let blanked = |gate| {
        let rows = parameters.ltab.iter().zip(blanked_lags(&parameters, gate));
        rows.filter_map(|(&row, blanked)| blanked.then_some(row)).collect::<Vec<_>>()
    };
    assert!(blanked(22).is_empty());
    // Gate 4 of the pulse at 26 is sample 212, which is when the pulse at 27 goes out.
    assert_eq!(blanked(4), [[26, 27], [22, 26], [20, 26], [12, 26], [9, 26], [0, 26]]);
}

#[test]
fn records_that_make_no_sense_give_only_finite_velocities() {
    let (mut random, hardware, mut echoes) = (fastrand::Rng::with_seed(5), line(0), 0);
    for _ in 0..1500 {
        let mut rawacf = ideal(400.0);
        let Rawacf { parameters: p, pwr0, slist, acfd, .. } = &mut rawacf;
        let shorts = [&mut p.nave, &mut p.lagfr, &mut p.smsep, &mut p.txpl, &mut p.mpinc, &mut p.mplgs, &mut p.tfreq];
        let tables = p.ptab.iter_mut().chain(p.ltab.as_flattened_mut()).chain(slist);
        for short in shorts.into_iter().chain(tables) {
            *short = *[0, -1, 1, i16::MIN, i16::MAX].get(random.usize(..150)).unwrap_or(short);
        }
        for value in pwr0.iter_mut().chain(acfd.iter_mut().map(|product| &mut product.re)) {
            *value = *[0.0, -1.0, f32::NAN, f32::INFINITY, f32::MAX].get(random.usize(..400)).unwrap_or(value);
        }
        pwr0.truncate(random.usize(..400));
        for echo in fit(&rawacf, &hardware).echoes {
            assert!(echo.v.is_finite(), "{echo:?} from {rawacf:?}");
            echoes += 1;
        }
    }
    assert!(echoes > 300, "{echoes}");
}
