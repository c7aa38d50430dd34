//! The driver alone, on a radio that only takes notes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use australis_protos::{Body, Burst, MILLISECOND_NS as MS, PeriodOpen, SECOND_NS, Sequence, Tone};
use australis_ring::{Reader, Segment, Writer};
use australis_site::Site;
use num_complex::Complex32;

use crate::testing::{PADDING, TUNING, pulse};
use crate::*;

#[derive(Default)]
struct Notes {
    health: Health,
    bursts: Vec<i64>,
    tunings: Vec<Tuning>,
    captures: VecDeque<Result<u64, Damage>>,
}

struct Notebook(Rc<RefCell<Notes>>);

impl Radio for Notebook {
    fn ahead_of_host_ns(&self) -> Option<i64> {
        Some(0)
    }
    fn notice(&self) -> Notice {
        Notice { least_ns: 5 * MS, most_ns: 100 * MS }
    }
    fn tune(&mut self, _: i64, tuning: Tuning) -> Result<(), RadioError> {
        self.0.borrow_mut().tunings.push(tuning);
        Ok(())
    }
    fn transmit(&mut self, start_ns: i64, _: &Arc<Waveform>) -> Result<(), RadioError> {
        self.0.borrow_mut().bursts.push(start_ns);
        Ok(())
    }
    fn listen(&mut self, _: Window) -> Result<(), RadioError> {
        Ok(())
    }
    fn collect(&mut self) -> Result<Option<Capture>, RadioError> {
        Ok(Some(self.0.borrow_mut().captures.pop_front().unwrap_or(Ok(0)).into()))
    }
    fn health(&mut self, _: i64) -> Health {
        self.0.borrow().health.clone()
    }
}

struct Bench {
    driver: Driver,
    notes: Rc<RefCell<Notes>>,
    ring: Writer<Complex32>,
    now_ns: i64,
}

impl Bench {
    fn new() -> Self {
        let segment = Segment::create::<Complex32>("test", 1, 1 << 21).unwrap();
        let ring = Writer::open(&segment.path()).unwrap();
        let notes = Rc::new(RefCell::new(Notes::default()));
        let radio = Box::new(Notebook(notes.clone()));
        let driver = Driver::new(&Site::demo(), radio, Reader::open(&segment.path()).unwrap(), 0);
        Self { driver, notes, ring, now_ns: SECOND_NS }
    }

    /// A sequence of one burst, 50 ms from now, that declares a tone at `declared_hz`.
    fn sequence(&mut self, waveform: &Waveform, declared_hz: f64) -> Sequence {
        let (ring_index, place) = self.ring.reserve(waveform.samples.len()).unwrap();
        place.copy_from_slice(&waveform.samples);
        let tone =
            Tone { offset_hz: declared_hz, first_sample: PADDING as u32, samples: (waveform.len - 2 * PADDING) as u32 };
        let start_ns = self.now_ns + 50 * MS;
        let bursts = vec![Burst { start_ns, ring_index, samples: waveform.len as u32, tones: vec![tone] }];
        Sequence {
            index: Some(0),
            start_ns,
            window_start_ns: start_ns,
            tuning: Some(TUNING),
            bursts,
            ..Sequence::default()
        }
    }

    fn sound(&mut self) -> Sequence {
        self.sequence(&pulse(&[(-1.5e6, 0.99)], 1500, 16), -1.5e6)
    }

    /// Why the sequence was dropped, if it was.
    fn pass(&mut self, sequence: Sequence) -> Option<String> {
        self.driver.accept(Body::Sequence(sequence));
        let Some(Body::Sequence(passed)) = self.driver.step(self.now_ns).unwrap() else { panic!("it was kept") };
        self.now_ns += 10 * MS;
        assert_eq!(passed.reception.is_some(), passed.dropped_because.is_none());
        passed.dropped_because
    }

    fn assert_refused(&mut self, sequence: Sequence, because: &str) {
        let before = self.notes.borrow().bursts.len();
        let cause = self.pass(sequence).expect("it was sent");
        assert!(cause.contains(because), "{cause}");
        assert_eq!(self.notes.borrow().bursts.len(), before);
    }

    fn alarms(&mut self) -> Vec<String> {
        self.driver.alarms.report().into_iter().map(|alarm| alarm.kind).collect()
    }
}

#[test]
fn a_burst_waits_for_its_time_and_is_never_sent_late() {
    let mut bench = Bench::new();
    let sequence = bench.sound();
    bench.driver.accept(Body::Sequence(sequence.clone()));
    assert_eq!(bench.driver.step(bench.now_ns - 60 * MS).unwrap(), None);
    assert!(bench.notes.borrow().bursts.is_empty());
    assert!(bench.driver.step(bench.now_ns).unwrap().is_some());
    assert_eq!(bench.notes.borrow().bursts, [sequence.start_ns]);

    bench.assert_refused(sequence, "before the one before");
    let late = bench.sound();
    bench.now_ns += 46 * MS;
    bench.assert_refused(late, "after its time");
    let tally = bench.driver.report("test").tallies[0];
    assert_eq!((tally.sent, tally.damaged), (3, 2));
}

#[test]
fn samples_that_were_safe_are_refused_when_a_retune_puts_them_in_a_closed_band() {
    let mut bench = Bench::new();
    let mut sequence = bench.sound();
    assert_eq!(bench.pass(sequence.clone()), None);
    sequence.tuning = Some(Tuning { tx_centre_hz: 11.5e6, ..TUNING });
    sequence.start_ns += 10 * MS;
    sequence.bursts[0].start_ns += 10 * MS;
    bench.assert_refused(sequence, "9790");
    assert_eq!(bench.notes.borrow().tunings, [TUNING]);
    assert!(bench.alarms().contains(&"burst_refused".to_owned()));
}

#[test]
fn the_samples_are_checked_and_not_only_what_they_declare() {
    let mut bench = Bench::new();
    let mut unpadded = pulse(&[(-1.5e6, 0.9)], 1500, 16);
    unpadded.samples[2100 * 5 + 10] = Complex32::ONE * 0.1;
    let mut not_a_number = pulse(&[(-1.5e6, 0.9)], 1500, 16);
    not_a_number.samples[1000].im = f32::NAN;
    for (waveform, because) in [
        (pulse(&[(-1.5e6, 0.995)], 1500, 16), "amplitude"),
        (not_a_number, "amplitude"),
        (pulse(&[(-2e6, 0.9)], 1500, 16), "not the tones"),
        (pulse(&[(-1.502e6, 0.9)], 1500, 16), "not the tones"),
        (unpadded, "not the tones"),
    ] {
        let sequence = bench.sequence(&waveform, -1.5e6);
        bench.assert_refused(sequence, because);
    }
    let shortest = bench.sequence(&pulse(&[(-1.5e6, 0.99)], 500, 16), -1.5e6);
    assert_eq!(bench.pass(shortest), None);
}

#[test]
fn the_duty_limit_holds_over_any_stream_of_bursts() {
    let mut bench = Bench::new();
    let mut sequence = bench.sequence(&pulse(&[(-1.5e6, 0.5)], 45_000, 16), -1.5e6);
    for _ in 0..1000 {
        let cause = bench.pass(sequence.clone());
        assert!(cause.is_none_or(|cause| cause.contains("max_duty")));
        sequence.start_ns += 10 * MS;
        sequence.bursts[0].start_ns += 10 * MS;
    }
    // Half of these ten seconds and of the one in hand, in bursts of 9 ms.
    assert_eq!(bench.notes.borrow().bursts.len(), 610);
}

#[test]
fn nothing_is_sent_without_reception_or_the_right_time() {
    let mut bench = Bench::new();
    for (health, because) in [
        (Health { waiting_for: Some("a GPS lock".into()), ..Health::default() }, "waiting for a GPS lock"),
        (Health { stalled: true, ..Health::default() }, "no samples"),
        (Health { gps_minus_host_ns: -1001 * MS, ..Health::default() }, "differs from the host's by -1.001 s"),
        (Health { radio_minus_gps_ns: i64::MIN, ..Health::default() }, "differs from GPS"),
    ] {
        bench.notes.borrow_mut().health = health;
        let sequence = bench.sound();
        bench.assert_refused(sequence, because);
        assert!(!bench.driver.state().ready);
    }
    assert!(bench.alarms().contains(&"time_jump".to_owned()));
    assert!(bench.driver.report("test").tallies.is_empty());

    bench.notes.borrow_mut().health = Health { gps_locked: true, gps_minus_host_ns: 999 * MS, ..Health::default() };
    let sequence = bench.sound();
    assert_eq!(bench.pass(sequence), None);
    assert!(bench.alarms().is_empty());
}

#[test]
fn a_lost_radio_is_left_out_from_the_next_period() {
    let mut bench = Bench::new();
    bench.notes.borrow_mut().health.unusable.insert(5, Unusable::Lost);
    let sequence = bench.sound();
    assert!(bench.pass(sequence).unwrap().contains("a radio was lost"));

    bench.driver.accept(Body::PeriodOpen(PeriodOpen { id: 1, ..PeriodOpen::default() }));
    let Some(Body::PeriodOpen(open)) = bench.driver.step(bench.now_ns).unwrap() else { panic!() };
    assert_eq!(open.missing.unwrap().tx_antennas, [5]);
    let sequence = bench.sound();
    assert_eq!(bench.pass(sequence), None);
}

#[test]
fn a_corrupt_sequence_is_dropped_or_sound() {
    let mut bench = Bench::new();
    let clean = bench.sound();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut dropped = 0;
    for _ in 0..2000 {
        let start_ns = bench.now_ns + 50 * MS;
        let bursts = vec![Burst { start_ns, ..clean.bursts[0].clone() }];
        let mut bytes =
            Body::Sequence(Sequence { start_ns, window_start_ns: start_ns, bursts, ..clean.clone() }).into_bytes();
        let at = rng.usize(..bytes.len());
        bytes[at] = rng.u8(..);
        let Ok(message) = Body::from_bytes(&bytes) else { continue };
        bench.driver.accept(message);
        while bench.driver.is_busy() {
            let passed = bench.driver.step(bench.now_ns).unwrap();
            dropped += usize::from(matches!(passed, Some(Body::Sequence(s)) if s.dropped_because.is_some()));
            bench.now_ns += 40 * MS;
        }
    }
    assert!(dropped > 200, "{dropped}");
}
