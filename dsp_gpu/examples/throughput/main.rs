//! Times the receive chain and a plain read on a ring like the radar's, for `bench/dsp.py`.
//!
//! Prints a line for each measurement, with tabs: case, what ran, bytes in the window, median milliseconds.

mod read;

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use australis_dsp::{
    Backend, Choice, Complex32, Correlations, Cpu, Form, Gates, Input, InstructionSet, Iq16, Lag, Output, Samples,
    Scheme, SliceWork, Spectrum, Weights, Window, Work,
};
use australis_ring::{Reader, Segment, Writer};

const CHANNELS: usize = 20;
/// 560 MB in all. Each measurement takes the window after the last one's, so none finds its samples in a cache.
const RING_LEN: usize = 7_000_000;
/// Between two windows: odd, so that they start at every alignment, and longer than any prefetch reaches.
const GAP: usize = 20_001;
const NORMALSCAN_LEN: usize = 451_500;
const OFFSETS_HZ: [f64; 3] = [-1.5e6, -0.2e6, 0.8e6];
const PULSES: [usize; 7] = [0, 9, 12, 20, 22, 26, 27];

struct Ring(Reader<Iq16>);

impl AsRef<[Iq16]> for Ring {
    fn as_ref(&self) -> &[Iq16] {
        self.0.elements()
    }
}

struct Entrant {
    case: &'static str,
    runner: String,
    run: Box<dyn FnMut(Window)>,
}

impl Entrant {
    fn chain(case: &'static str, backend: &dyn Backend, work: &Work) -> Result<Self, Box<dyn Error>> {
        let (mut chain, mut output) = (backend.load(work)?, Output::new(work));
        let run = Box::new(move |window: Window| {
            chain.run(&Input::new(window), black_box(&mut output)).expect("the window fits the work");
            assert_eq!(chain.take_alarm(), None);
        });
        Ok(Self { case, runner: backend.name(), run })
    }

    fn reads() -> Vec<Self> {
        let entrant = |way: read::Way| Self {
            case: "plain read",
            runner: format!(
                "{} channels abreast, prefetching {} lines ahead{}",
                way.abreast,
                way.ahead,
                if way.insistent { " and beyond" } else { "" }
            ),
            run: Box::new(move |window| _ = black_box(way.sum(&window))),
        };
        read::Way::all().map(entrant).collect()
    }
}

/// A seven-pulse sequence with every product, through to correlations.
fn scan(scheme: &str, frequencies: usize, beams: usize, window_len: usize) -> Result<Work, Box<dyn Error>> {
    let scheme = Scheme::named(scheme, 5e6)?;
    let for_45_km = 1500 / scheme.decimation();
    let pairs = (0..7).flat_map(|a| (a + 1..7).map(move |b| [a, b])).chain([[0, 0], [6, 6]]);
    let lags = pairs.map(|pulses| Lag { pulses, samples: pulses.map(|pulse| PULSES[pulse] * 8 * for_45_km) }).collect();
    let gates = Gates { first_sample: 4 * for_45_km, count: 75 * for_45_km, lags };
    let weights = |antennas| (0..beams * antennas).map(|index| Complex32::cis(index as f32)).collect();
    let slice = |&offset_hz| SliceWork {
        offset_hz,
        main_channels: (0..16).collect(),
        intf_channels: (16..CHANNELS).collect(),
        weights: Weights { main: weights(16), intf: weights(4) },
        antennas_iq: true,
        correlations: Some(Correlations { gates: gates.clone(), main_acfs: true, intf_acfs: true, xcfs: true }),
        ..SliceWork::default()
    };
    Ok(Work { scheme, window_len, channels: CHANNELS, slices: OFFSETS_HZ[..frequencies].iter().map(slice).collect() })
}

fn search(antennas_iq: bool) -> Result<Work, Box<dyn Error>> {
    let slice = SliceWork {
        offset_hz: OFFSETS_HZ[0],
        main_channels: (0..16).collect(),
        weights: Weights { main: vec![Complex32::ONE; 16], intf: Vec::new() },
        antennas_iq,
        spectrum: Some(Spectrum { skip: 100, bins: 512 }),
        ..SliceWork::default()
    };
    let scheme = Scheme::named("clear_frequency", 5e6)?;
    Ok(Work { scheme, window_len: NORMALSCAN_LEN, channels: 16, slices: vec![slice] })
}

/// The entrants take turns in a shuffled order, so that a busy moment or a slow part of memory falls on all alike.
fn race(ring: &Ring, len: usize, rounds: usize, mut entrants: Vec<Entrant>) {
    let samples = Samples::Iq16(ring.as_ref());
    let mut window = Window { samples, channel_stride: RING_LEN, ring_len: RING_LEN, start: 0, len };
    let mut times_ms = vec![Vec::new(); entrants.len()];
    let (mut order, mut rng): (Vec<_>, _) = ((0..entrants.len()).collect(), fastrand::Rng::with_seed(2));
    for _ in 0..rounds {
        rng.shuffle(&mut order);
        for &index in &order {
            window.start = (window.start + len + GAP) % RING_LEN;
            let started = Instant::now();
            (entrants[index].run)(window);
            times_ms[index].push(started.elapsed().as_secs_f64() * 1e3);
        }
    }
    for (Entrant { case, runner, .. }, mut times_ms) in entrants.into_iter().zip(times_ms) {
        times_ms.sort_by(f64::total_cmp);
        let bytes = CHANNELS * len * size_of::<Iq16>();
        println!("{case}\t{runner}\t{bytes}\t{:.4}", times_ms[rounds / 2]);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let segment = Segment::create::<Iq16>("benchmark", CHANNELS, RING_LEN)?;
    let mut writer = Writer::<Iq16>::open(&segment.path())?;
    let mut rng = fastrand::Rng::with_seed(1);
    writer.window(0, RING_LEN)?.flatten().for_each(|part| rng.fill(bytemuck::cast_slice_mut(part)));
    let ring = Arc::new(Ring(Reader::open(&segment.path())?));

    let instruction_sets = InstructionSet::available();
    let cpu = Cpu::new(instruction_sets[0], 1, Form::Cheapest);
    let mut others: Vec<Box<dyn Backend>> = Vec::new();
    others.extend(instruction_sets[1..].iter().map(|&set| Box::new(Cpu::new(set, 1, Form::Cheapest)) as _));
    others.extend((Cpu::default().name() != cpu.name()).then(|| Box::new(Cpu::default()) as _));
    match australis_dsp::select(Choice::Cuda) {
        Ok(gpu) => others.push(gpu.backend),
        Err(cause) => eprintln!("no GPU is timed: {cause}"),
    }

    let (one, three) = (scan("two_stage", 1, 1, NORMALSCAN_LEN)?, scan("two_stage", 3, 1, NORMALSCAN_LEN)?);
    let mut entrants = Entrant::reads();
    for (case, work) in [
        ("one frequency", &one),
        ("three frequencies", &three),
        ("two frequencies", &scan("two_stage", 2, 1, NORMALSCAN_LEN)?),
        ("16 beams", &scan("two_stage", 1, 16, NORMALSCAN_LEN)?),
        ("three frequencies, 16 beams", &scan("two_stage", 3, 16, NORMALSCAN_LEN)?),
        ("15 km gates", &scan("gates_15km", 1, 1, NORMALSCAN_LEN)?),
        ("15 km gates, 16 beams", &scan("gates_15km", 1, 16, NORMALSCAN_LEN)?),
        ("four_stage", &scan("four_stage", 1, 1, NORMALSCAN_LEN)?),
        ("search, beam only", &search(false)?),
        ("search, 16 antennas kept", &search(true)?),
    ] {
        entrants.push(Entrant::chain(case, &cpu, work)?);
    }
    for backend in &others {
        backend.attach_ring(ring.clone()).unwrap_or_else(|cause| eprintln!("{cause}"));
        entrants.push(Entrant::chain("one frequency", &**backend, &one)?);
        entrants.push(Entrant::chain("three frequencies", &**backend, &three)?);
    }
    race(&ring, NORMALSCAN_LEN, 101, entrants);

    let mut entrants = Entrant::reads();
    entrants.push(Entrant::chain("ten times the samples", &cpu, &scan("two_stage", 1, 1, 10 * NORMALSCAN_LEN)?)?);
    race(&ring, 10 * NORMALSCAN_LEN, 31, entrants);
    Ok(())
}
