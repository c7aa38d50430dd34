//! A few radios at a low rate, and the means to work them as the driver would.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use australis_radio::{Capture, Damage, Health, Iq16, Radio, RadioError, RxRing, Tuning, Waveform, Window};
use australis_ring::{Reader, Segment};
use australis_site::{Reference, Site};
use australis_testkit::uhd::Rack;
use australis_text::Source;
use australis_usrp::{Patience, Usrp};
use num_complex::Complex32;

pub const MS: i64 = 1_000_000;
pub const SAMPLE_NS: i64 = 4000;
pub const TUNING: Tuning =
    Tuning { tx_centre_hz: 12e6, rx_centre_hz: 12e6, tx_sample_ns: SAMPLE_NS, rx_sample_ns: SAMPLE_NS };
/// More than the test library takes at once.
pub const BURST_SAMPLES: usize = 1600;

pub fn patience() -> Patience {
    let [listing, stragglers, rest] = [1500, 300, 400].map(Duration::from_millis);
    Patience { listing, stragglers, rest, answer: Duration::from_secs(1), ..Patience::default() }
}

pub fn site(rack: &Rack, radios: usize) -> Site {
    let mut site = Site::parse(&Source::new("site", rack.site(radios)), Path::new(".")).unwrap();
    (site.limits.max_rx_rate_hz, site.limits.max_tx_rate_hz) = (250e3, 250e3);
    site
}

/// One radio on its own clock, which starts at once.
pub fn lone_site(rack: &Rack) -> Site {
    let mut site = site(rack, 1);
    (site.usrp.clock_source, site.usrp.time_source) = (Reference::Internal, Reference::Internal);
    site
}

pub fn host_ns() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos() as i64
}

#[track_caller]
pub fn eventually<T>(mut check: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(90), "gave up waiting");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn open(site: &Site, patience: Patience) -> Result<(Usrp, Reader<Iq16>), RadioError> {
    let segment = Segment::create::<Iq16>("test", site.rx_channels().len(), 499_999)?;
    Ok((Usrp::open_with(site, RxRing::open(&segment.path())?, patience)?, Reader::open(&segment.path())?))
}

pub struct Bench {
    pub usrp: Usrp,
    pub ring: Reader<Iq16>,
    tx_channels: usize,
    pub tuning: Tuning,
    /// Whether the radios have been asked for `tuning`.
    pub is_tuned: bool,
}

impl Bench {
    pub fn start(site: &Site, patience: Patience) -> Self {
        let (usrp, ring) = open(site, patience).unwrap();
        Self { usrp, ring, tx_channels: site.tx_channels().len(), tuning: TUNING, is_tuned: false }
    }

    pub fn up(site: &Site) -> Self {
        let mut bench = Self::start(site, patience());
        bench.sound();
        bench
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Health) -> bool) -> Health {
        eventually(|| {
            self.usrp.check().unwrap();
            Some(self.usrp.health(0)).filter(&holds)
        })
    }

    #[track_caller]
    pub fn waits_for(&mut self, words: &str) {
        self.until(|health| health.waiting_for.as_ref().is_some_and(|step| step.contains(words)));
    }

    #[track_caller]
    pub fn failure(&mut self) -> RadioError {
        eventually(|| self.usrp.check().err())
    }

    /// Sends two bursts 20 ms apart, whatever the radios' health. Channel n has the amplitude 0.1 (n + 1).
    pub fn send(&mut self) -> i64 {
        let start_ns = (host_ns() + self.usrp.notice().most_ns) / MS * MS;
        if !std::mem::replace(&mut self.is_tuned, true) {
            self.usrp.tune(start_ns - 2 * MS, self.tuning).unwrap();
        }
        let channel = |number: usize| [Complex32::new(0.1 * (number + 1) as f32, 0.0); BURST_SAMPLES];
        let waveform =
            Arc::new(Waveform { len: BURST_SAMPLES, samples: (0..self.tx_channels).flat_map(channel).collect() });
        for burst_ns in [start_ns, start_ns + 20 * MS] {
            self.usrp.transmit(burst_ns, &waveform).unwrap();
        }
        self.usrp.listen(Window { start_ns, samples: (50 * MS / self.tuning.rx_sample_ns) as usize }).unwrap();
        start_ns
    }

    #[track_caller]
    pub fn sequence(&mut self) -> (i64, Capture) {
        (self.send(), eventually(|| self.usrp.collect().unwrap()))
    }

    /// Sends sequences until one comes out so. A busy machine may spoil any of them.
    #[track_caller]
    pub fn sequence_that(&mut self, is: impl Fn(Result<u64, Damage>) -> bool) -> (i64, Capture) {
        eventually(|| {
            self.until(|health| health.waiting_for.is_none() && !health.stalled);
            Some(self.sequence()).filter(|(_, capture)| is(capture.ring_index))
        })
    }

    #[track_caller]
    pub fn sound(&mut self) -> (i64, Capture) {
        self.sequence_that(|outcome| outcome.is_ok())
    }

    /// A sound sequence's start, its place in the ring, and the first 10,000 samples of each channel.
    #[track_caller]
    pub fn heard(&mut self) -> (i64, u64, Vec<Vec<Complex32>>) {
        eventually(|| {
            let (start_ns, capture) = self.sound();
            let index = capture.ring_index.unwrap();
            let copies: Vec<_> =
                (0..self.ring.channels()).map(|channel| self.ring.window(channel, index, 10_000).concat()).collect();
            self.ring.check(index).ok()?;
            let widen = |copy: Vec<Iq16>| {
                copy.iter().map(|sample| Complex32::new(sample.re.into(), sample.im.into())).collect()
            };
            Some((start_ns, index, copies.into_iter().map(widen).collect()))
        })
    }

    /// For each channel of the ring, the radio and the port that the test library says its samples came from.
    pub fn sources(&mut self) -> Vec<Option<(i32, i32)>> {
        let source = |samples: &Vec<Complex32>| {
            let number = (samples.iter().sum::<Complex32>().re / samples.len() as f32 / 5.0).round() as i32 - 1;
            (number >= 0).then_some((number / 2, number % 2))
        };
        self.heard().2.iter().map(source).collect()
    }
}

/// The places at which an echo begins or ends.
pub fn edges(samples: &[Complex32]) -> Vec<usize> {
    (1..samples.len()).filter(|&at| (samples[at - 1].norm() > 55.0) != (samples[at].norm() > 55.0)).collect()
}
