//! Behaviour that needs no reference: against a plain DBSCAN, on known populations, and on awkward input.

use australis_classify::{Dbscan, Echo, Error, Grid, Method, Mixtures, Rule, Settings, classify};
use clap::ValueEnum;
use jiff::Timestamp;

fn echo(scan: u32, beam: u16, gate: u16) -> Echo {
    let time = Timestamp::from_second(i64::from(scan) * 60 + i64::from(beam) * 3).unwrap();
    Echo { time, scan, beam, gate, velocity_mps: 5.0, width_mps: 10.0 }
}

fn by(method: Method) -> Settings {
    Settings { method, ..Settings::default() }
}

fn clusters(echoes: &[Echo], settings: &Settings) -> Vec<Option<u32>> {
    classify(echoes, settings).unwrap().classes.iter().map(|class| class.map(|class| class.cluster)).collect()
}

/// DBSCAN by comparing every pair.
fn plain_dbscan(echoes: &[Echo], settings: &Dbscan) -> Vec<Option<u32>> {
    let Dbscan { beam_reach, gate_reach, scan_reach, min_points } = *settings;
    let place = |it: &Echo| [it.beam as f64 / beam_reach, it.gate as f64 / gate_reach, it.scan as f64 / scan_reach];
    let near = |a, b| place(a).iter().zip(place(b)).map(|(a, b)| (a - b).powi(2)).sum::<f64>() <= 1.0;
    let reach: Vec<Vec<usize>> =
        echoes.iter().map(|a| (0..echoes.len()).filter(|&b| near(a, &echoes[b])).collect()).collect();
    let (mut labels, mut cluster) = (vec![None; echoes.len()], 0);
    for first in (0..echoes.len()).filter(|&index| reach[index].len() >= min_points) {
        if labels[first].is_some() {
            continue;
        }
        let mut waiting = vec![first];
        while let Some(index) = waiting.pop() {
            if labels[index].is_none() {
                labels[index] = Some(cluster);
                waiting.extend(reach[index].iter().filter(|_| reach[index].len() >= min_points));
            }
        }
        cluster += 1;
    }
    labels
}

#[test]
fn dbscan_equals_a_plain_one_on_unsorted_echoes_with_repeats() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (beam_reach, gate_reach, scan_reach, min_points) in [(3.0, 1.0, 1.0, 5), (2.5, 2.0, 1.5, 9), (1.0, 3.0, 0.5, 3)]
    {
        let echoes: Vec<_> = (0..400).map(|_| echo(rng.u32(..6), rng.u16(..16), rng.u16(..16))).collect();
        let dbscan = Dbscan { beam_reach, gate_reach, scan_reach, min_points };
        let expected = plain_dbscan(&echoes, &dbscan);
        assert!(expected.contains(&None) && expected.contains(&Some(1)));
        assert_eq!(clusters(&echoes, &Settings { dbscan, ..Settings::default() }), expected);
    }
}

#[test]
fn the_grids_reach_in_beams_narrows_with_range() {
    let pairs_of_beams = |gate| [0, 1, 2, 7, 8, 9].map(|beam| echo(0, beam, gate));
    assert_eq!(clusters(&pairs_of_beams(0), &by(Method::Grid)), [Some(1); 6]);
    assert_eq!(clusters(&pairs_of_beams(60), &by(Method::Grid)), [1, 1, 1, 2, 2, 2].map(Some));
}

#[test]
fn a_mixture_parts_slow_from_fast_scatter_in_one_patch() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut echoes = Vec::new();
    for index in 0..800 {
        let (velocity_mps, width_mps) = match index % 2 {
            0 => (20.0 * rng.f64() - 10.0, 20.0 * rng.f64()),
            _ => (300.0 + 200.0 * rng.f64(), 100.0 + 100.0 * rng.f64()),
        };
        echoes.push(Echo { velocity_mps, width_mps, ..echo(index / 160, index as u16 / 10 % 16, index as u16 % 10) });
    }
    for method in [Method::Gmm, Method::DbscanGmm, Method::GridGmm] {
        let settings = Settings { mixtures: Mixtures { starts: Some(3), ..Mixtures::default() }, ..by(method) };
        let found = classify(&echoes, &settings).unwrap();
        assert!(found.classes.iter().enumerate().all(|(index, class)| class.unwrap().ground == (index % 2 == 0)));
        let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        assert_eq!(one_core.install(|| classify(&echoes, &settings)).unwrap(), found);
    }
}

#[test]
fn awkward_echoes_are_classified_by_every_method() {
    let wild = Echo { velocity_mps: 1e9, width_mps: -1e9, ..echo(0, 1, 1) };
    let still = Echo { velocity_mps: 0.0, width_mps: 0.0, ..echo(0, 1, 2) };
    let corner = Echo { scan: u32::MAX, time: Timestamp::MAX, ..echo(0, u16::MAX, u16::MAX) };
    for echoes in [vec![], vec![still], vec![still; 600], [wild, still, corner, echo(0, 0, 0)].repeat(150)] {
        for (&method, box_cox) in Method::value_variants().iter().flat_map(|method| [(method, false), (method, true)]) {
            let mixtures = Mixtures { box_cox, starts: Some(2), split_from: 100, ..Mixtures::default() };
            let found = classify(&echoes, &Settings { mixtures, ..by(method) }).unwrap();
            assert_eq!(found.classes.len(), echoes.len());
            assert!(found.mixtures.iter().all(|fit| fit.mean_log_likelihood.is_finite()), "{method:?}");
        }
    }
}

#[test]
fn blanchards_two_rules_differ_on_wide_slow_scatter() {
    let cluster = [(10.0, 60.0), (-20.0, -80.0), (30.0, 100.0), (900.0, 70.0)].map(|(velocity_mps, width_mps)| Echo {
        velocity_mps,
        width_mps,
        ..echo(0, 0, 0)
    });
    assert!(Rule::BlanchardPaper.is_ground(cluster.iter()));
    assert!(!Rule::BlanchardCode.is_ground(cluster.iter()));
}

#[test]
fn what_cannot_be_classified_is_refused() {
    let failed = Echo { width_mps: f64::NAN, ..echo(0, 0, 0) };
    assert_eq!(classify(&[echo(0, 0, 0), failed], &Settings::default()), Err(Error::Unmeasured { index: 1 }));

    let narrow = Settings { grid: Grid { beams: Some(16), ..Grid::default() }, ..by(Method::Grid) };
    let message = classify(&[echo(0, 20, 0)], &narrow).unwrap_err().to_string();
    assert_eq!(message, "an echo lies in beam 20, but there are only 16 beams, counted from 0");

    let none = Settings { mixtures: Mixtures { components: Some(0), ..Mixtures::default() }, ..by(Method::Gmm) };
    assert_eq!(classify(&[], &none).unwrap_err().to_string(), "--components must be from 1 to 64, not 0");
}
