//! The controller alone, on clocks that the tests set.

use australis_protos::*;
use australis_ring::{Reader, Segment, Writer};
use australis_site::Site;
use australis_testkit::reference;
use num_complex::Complex32;

use crate::*;

/// 2030-01-01T00:00:00Z.
const MINUTE_NS: i64 = 1_893_456_000 * SECOND_NS;
const MS: i64 = MILLISECOND_NS;

const SLICE: &str = "
    pulse_sequence = [0, 9, 12, 20, 22, 26, 27]
    tau_spacing = 2400
    pulse_len = 300
    num_ranges = 75
    first_range = 180
    beam_angle = [0]
    rx_beam_order = [0]
    tx_beam_order = [0]
";

fn mode(name: &str) -> Run {
    let plan = australis_experiment::load(name, &[], &Site::demo()).unwrap().plan;
    Run { source: name.into(), plan: encode_plan(&plan), ..Run::default() }
}

/// An experiment with a slice for each set of further keys.
fn experiment(slices: &[&str]) -> Run {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    let slices: String = slices.iter().map(|keys| format!("[[slice]]{SLICE}{keys}\n")).collect();
    std::fs::write(&file, format!("cpid = 9100\nname = 'Test'\n{slices}")).unwrap();
    mode(file.path().to_str().unwrap())
}

struct Period {
    open: PeriodOpen,
    searches: usize,
    sequences: Vec<Sequence>,
    close: Option<PeriodClose>,
}

struct Desk {
    controller: Controller,
    ring: Reader<Complex32>,
    periods: Vec<Period>,
    /// Each search's levels, by its start and the bin.
    spectrum: fn(i64, usize) -> f32,
}

impl Desk {
    fn new(bookings: &[(i64, Run)], from_ns: i64, until_ns: i64) -> Self {
        Self::resuming(None, bookings, from_ns, until_ns)
    }

    fn resuming(resumes: Option<(String, i64)>, bookings: &[(i64, Run)], from_ns: i64, until_ns: i64) -> Self {
        let segment = Segment::create::<Complex32>("test", 1, 1 << 22).unwrap();
        let settings = Settings {
            transmitters: Transmitters { antennas: (0..16).collect(), amplitude: 0.99, ramp_ns: 10_000 },
            gap_ns: MS,
            loopback_delay_ns: 0,
            origin_ns: MINUTE_NS,
            end_ns: MINUTE_NS + until_ns,
            first_id: 1,
            resumes,
        };
        let mut controller = Controller::new(settings, Writer::open(&segment.path()).unwrap(), MINUTE_NS + from_ns);
        let booking = |(from_ns, run): &(i64, Run)| Booking { from_ns: MINUTE_NS + from_ns, run: Some(run.clone()) };
        controller.follow(Programme {
            id: 1,
            bookings: bookings.iter().map(booking).collect(),
            known_until_ns: i64::MAX,
        });
        Self { controller, ring: Reader::open(&segment.path()).unwrap(), periods: Vec::new(), spectrum: |_, _| 0.0 }
    }

    fn advance(&mut self, now: Now) {
        self.controller.advance(now).unwrap();
        for message in self.controller.take_messages() {
            match (message, self.periods.last_mut()) {
                (Body::PeriodOpen(open), Some(last)) if last.open.id == open.id => last.open = open,
                (Body::PeriodOpen(open), _) => {
                    self.periods.push(Period { open, searches: 0, sequences: vec![], close: None })
                }
                (Body::PeriodClose(close), Some(last)) => last.close = Some(close),
                (Body::Sequence(sequence), Some(last)) => {
                    self.controller.acknowledge(sequence.id);
                    if !sequence.is_search() {
                        last.sequences.push(sequence);
                        continue;
                    }
                    last.searches += 1;
                    let level_db = (0..512).map(|bin| (self.spectrum)(sequence.start_ns - MINUTE_NS, bin)).collect();
                    let searches = vec![Search { level_db, ..Search::default() }];
                    self.controller.hear(Spectra { sequence_id: sequence.id, searches });
                }
                (other, _) => panic!("{other:?}"),
            }
        }
    }

    fn run(mut self) -> Self {
        while !self.controller.is_over(Now::Virtual) {
            self.advance(Now::Virtual);
        }
        self
    }

    fn counts(&self) -> Vec<usize> {
        self.periods.iter().map(|period| period.sequences.len()).collect()
    }

    fn starts_ms(&self) -> Vec<i64> {
        self.periods.iter().map(|period| (period.sequences[0].start_ns - MINUTE_NS) / MS).collect()
    }

    fn samples(&self, burst: &Burst) -> &[Complex32] {
        self.ring.get(burst.ring_index, 16 * burst.samples as usize).unwrap()
    }
}

fn real(at_ns: i64) -> Now {
    Now::Real { now_ns: MINUTE_NS + at_ns, lead_ns: 30 * MS }
}

#[test]
fn normalscan_joins_its_timetable_and_holds_41_sequences_in_each_slot() {
    let desk = Desk::new(&[(0, mode("normalscan"))], 50_000 * MS, 67_400 * MS).run();
    assert_eq!(desk.starts_ms(), [51_800, 55_500, 60_000, 63_700]);
    assert_eq!(desk.counts(), [41; 4]);
    let steps: Vec<_> = desk.periods.iter().map(|period| (period.open.beam_step, period.open.scan_marker)).collect();
    assert_eq!(steps, [(14, false), (15, false), (0, true), (1, false)]);
    let first = &desk.periods[0];
    assert!(first.sequences.windows(2).all(|pair| pair[1].start_ns - pair[0].start_ns == 89_920_000));
    assert_eq!(first.close.unwrap().expected_sequences, 41);
}

#[test]
fn a_restarted_controller_goes_on_with_the_scan_and_does_not_wait_for_another() {
    let run = experiment(&["freq = 10500\nintt = 1000\nscanbound = [0, 40, 80, 100]\nwait_for_first_scanbound = true"]);
    let resumes = Some((run.source.clone(), MINUTE_NS - 10_000 * MS));
    let booked = [(0, run)];
    assert_eq!(Desk::new(&booked, 70_000 * MS, 125_000 * MS).run().starts_ms(), [120_000]);
    assert_eq!(
        Desk::resuming(resumes, &booked, 70_000 * MS, 125_000 * MS).run().starts_ms(),
        [80_000, 100_000, 120_000]
    );
}

#[test]
fn without_a_scanbound_the_last_sequence_overruns_and_intn_counts_all_slices() {
    let timed = Desk::new(&[(0, experiment(&["freq = 10500\nintt = 1000"]))], 0, 2200 * MS).run();
    assert_eq!(timed.counts(), [12, 12]);

    let alternating =
        experiment(&["freq = 10500\nintn = 5", "freq = 10600\nintn = 5\ninterfacing = { 0 = 'SEQUENCE' }"]);
    let counted = Desk::new(&[(0, alternating)], 0, 900 * MS).run();
    for period in &counted.periods {
        assert_eq!(
            period.sequences.iter().map(|sequence| sequence.index.unwrap()).collect::<Vec<_>>(),
            [0, 1, 0, 1, 0]
        );
    }
}

#[test]
fn aligned_sequences_start_on_their_grid() {
    for (grid_ms, stride_ms) in [(10, 90), (50, 100), (100, 100)] {
        let run = experiment(&[&format!("freq = 10500\nintt = 1000\nalign_sequences = true\nalign_ms = {grid_ms}")]);
        let desk = Desk::new(&[(0, run)], 1_234_567, 1000 * MS).run();
        let starts_ns: Vec<_> =
            desk.periods[0].sequences.iter().map(|sequence| sequence.start_ns - MINUTE_NS).collect();
        assert_eq!(starts_ns[..3], [0, 1, 2].map(|count| (grid_ms + count * stride_ms) * MS));
    }
}

#[test]
fn in_real_time_sequences_are_queued_ahead_and_a_freeze_costs_only_its_own_time() {
    let mut desk = Desk::new(&[(-SECOND_NS, mode("normalscan"))], -SECOND_NS, 64_000 * MS);
    for now_ms in (-1000..64_000).step_by(100).filter(|now_ms| !(45_000..55_000).contains(now_ms)) {
        let before: usize = desk.counts().iter().sum();
        desk.advance(real(now_ms * MS));
        for sequence in desk.periods.iter().flat_map(|period| &period.sequences).skip(before) {
            assert!((30 * MS..=400 * MS).contains(&(sequence.start_ns - MINUTE_NS - now_ms * MS)));
        }
    }
    assert_eq!(desk.counts()[..12], [41; 12]);
    assert_eq!(desk.starts_ms()[12..], [44_400, 55_030, 55_500, 60_000, 63_700]);
    assert_eq!(desk.periods[13].open.beam_step, 14);
    assert!(desk.controller.take_delay_ns() > 9 * SECOND_NS);
}

#[test]
fn a_booking_takes_over_at_the_next_period_or_at_its_own_time_if_the_air_is_idle() {
    let free = |freq_khz| experiment(&[&format!("freq = {freq_khz}\nintn = 10")]);
    let bookings =
        [(0, free(10_500)), (1000 * MS, free(13_000)), (2000 * MS, mode("normalscan")), (59_500 * MS, free(10_500))];
    let desk = Desk::new(&bookings, 0, 60_000 * MS).run();
    // The change of centre frequency takes 5 ms, where the usual gap is 1.
    assert_eq!(desk.starts_ms()[..4], [0, 899, 1802, 3700]);
    assert_eq!(desk.periods[2].open.freqs_khz, [13_000.0]);
    assert_eq!(desk.starts_ms().last(), Some(&59_500));
}

#[test]
fn a_refused_experiment_is_tried_once_a_minute_and_gives_way_to_the_next() {
    let refused = mode("normalscan");
    let mut desk = Desk::new(&[(0, refused.clone()), (150_000 * MS, mode("twofsound"))], -1000 * MS, 200_000 * MS);
    let mut answered = 0;
    for now_ms in (-1000..160_000).step_by(10) {
        desk.advance(real(now_ms * MS));
        if desk.periods.get(answered).is_some_and(|period| !period.sequences.is_empty()) {
            desk.controller.refuse(&refused);
            assert_eq!(desk.controller.is_refused(), now_ms < 149_000);
            answered += 1;
        }
    }
    let starts_s: Vec<_> = desk.starts_ms().iter().map(|start_ms| start_ms / 10_000 * 10).collect();
    assert_eq!(starts_s[..4], [0, 60, 120, 150]);
    assert_eq!(desk.counts()[..3], [1; 3]);
    assert!(desk.counts()[4] > 30, "{:?}", desk.counts());
}

#[test]
fn the_virtual_clock_waits_for_acknowledgements_until_a_stage_rejoins() {
    let mut controller = Desk::new(&[(0, mode("normalscan"))], 0, 60_000 * MS).controller;
    let mut kinds = |rejoin: bool| {
        if rejoin {
            controller.rejoin();
        }
        controller.advance(Now::Virtual).unwrap();
        controller.take_messages().iter().map(|message| matches!(message, Body::PeriodOpen(_))).collect::<Vec<_>>()
    };
    assert_eq!(kinds(false), [true, false, false, false]);
    assert!(kinds(false).is_empty());
    assert_eq!(kinds(true), [true, false, false, false]);
}

#[test]
fn a_search_keeps_its_frequency_for_the_stable_time_and_below_the_threshold() {
    let outcome = |keys: &str| {
        let run = experiment(&[&format!("cfs_range = [11000, 11300]\nintt = 1000\n{keys}")]);
        let mut desk = Desk::new(&[(0, run)], 0, 4000 * MS);
        // Bin 100 is the quietest at first. Then bin 300 is, by 2 dB and later by 8.
        desk.spectrum = |at_ns, bin| match (bin, at_ns / SECOND_NS) {
            (100, _) => -10.0,
            (300, 1) => -12.0,
            (300, 2..) => -18.0,
            _ => 0.0,
        };
        desk.run().periods.iter().map(|period| (period.searches, period.open.freqs_khz[0] as u32)).collect::<Vec<_>>()
    };
    let (old, new) = (11_048, 11_179);
    assert_eq!(outcome(""), [(1, old), (1, new), (1, new), (1, new)]);
    assert_eq!(outcome("cfs_pwr_threshold = 5"), [(1, old), (1, old), (1, new), (1, new)]);
    assert_eq!(outcome("cfs_stable_time = 3"), [(1, old), (0, old), (0, old), (1, new)]);
    assert_eq!(outcome("cfs_stable_time = 3\ncfs_always_run = true"), [(1, old), (1, old), (1, old), (1, new)]);
}

#[test]
fn transmit_samples_match_the_reference() {
    for name in ["normalscan", "2multifsound"] {
        let expected =
            australis_formats::npy::read::<Complex32>(&reference!(format!("experiments/tx/{name}_beam3.npy"))).unwrap();
        let desk = Desk::new(&[(0, mode(name))], 0, 12_000 * MS).run();
        let bursts = &desk.periods[3].sequences[0].bursts[..2];
        assert_eq!(bursts[1].start_ns - bursts[0].start_ns, 21_600 * MICROSECOND_NS);
        let samples: Vec<_> = bursts.iter().flat_map(|burst| desk.samples(burst)).collect();
        assert_eq!(samples.len(), expected.data.len());
        let worst =
            samples.iter().zip(&expected.data).map(|(&ours, theirs)| (ours - theirs).norm()).fold(0.0, f32::max);
        assert!(worst < 1e-6, "{name}: {worst}");
    }
}

#[test]
fn the_pulses_of_a_sequence_are_pieces_of_one_carrier() {
    let desk = Desk::new(&[(0, experiment(&["freq = 10801\nintn = 1"]))], 0, 100 * MS).run();
    let bursts = &desk.periods[0].sequences[0].bursts;
    let phase_deg =
        |burst: &Burst| (desk.samples(burst)[1000] / desk.samples(&bursts[0])[1000]).arg().to_degrees().round();
    assert_eq!(bursts.iter().map(phase_deg).collect::<Vec<_>>(), [0.0, -144.0, -72.0, 0.0, -72.0, 144.0, -72.0]);
}
