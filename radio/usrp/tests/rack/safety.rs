//! The driver's last checks, on what reaches the radios. `streaming` has those on the time and the receivers.

use australis_protos::{Body, Burst, Sequence, Tone};
use australis_radio::{Driver, Tuning};
use australis_ring::{Reader, Segment, Writer};
use australis_site::Site;
use num_complex::Complex32;

use crate::bench::*;

const PADDING: usize = 15;

struct Station {
    driver: Driver,
    tx_ring: Writer<Complex32>,
}

impl Station {
    fn up(site: &Site) -> Self {
        let segment = Segment::create::<Complex32>("tx", 1, 1 << 20).unwrap();
        let driver = Driver::new(site, Box::new(Bench::up(site).usrp), Reader::open(&segment.path()).unwrap(), 0);
        Self { driver, tx_ring: Writer::open(&segment.path()).unwrap() }
    }

    /// Asks for one pulse on the centre frequency, and gives the reason if it is dropped.
    fn pulse(&mut self, centre_hz: f64, samples: usize) -> Option<String> {
        let (ring_index, place) = self.tx_ring.reserve(samples + 2 * PADDING).unwrap();
        place.fill(Complex32::ZERO);
        place[PADDING..][..samples].fill(Complex32::new(0.5, 0.0));
        let start_ns = (host_ns() / MS + 150) * MS;
        let tones = vec![Tone { offset_hz: 0.0, first_sample: PADDING as u32, samples: samples as u32 }];
        self.driver.accept(Body::Sequence(Sequence {
            index: Some(0),
            start_ns,
            tuning: Some(Tuning { tx_centre_hz: centre_hz, ..TUNING }),
            bursts: vec![Burst { start_ns, ring_index, samples: place.len() as u32, tones }],
            window_start_ns: start_ns,
            window_samples: place.len() as u32,
            ..Sequence::default()
        }));
        match eventually(|| self.driver.step(host_ns()).unwrap()) {
            Body::Sequence(sequence) => sequence.dropped_because,
            other => panic!("{other:?}"),
        }
    }

    fn sends(&mut self, centre_hz: f64, samples: usize) {
        eventually(|| self.pulse(centre_hz, samples).is_none().then_some(()));
    }

    fn refuses(&mut self, centre_hz: f64, samples: usize, reason: &str) {
        eventually(|| self.pulse(centre_hz, samples).expect("it was sent").contains(reason).then_some(()));
    }
}

together! {
    fn no_burst_goes_out_in_a_closed_band_after_a_retune(rack) {
        let mut station = Station::up(&lone_site(rack));
        station.sends(13.0e6, 75);
        station.refuses(13.4e6, 75, "closed band 13155..13617 kHz");
        station.sends(13.7e6, 75);
        let mut centres: Vec<_> =
            rack.logged("burst").iter().map(|burst| burst.split(' ').nth(2).unwrap().to_owned()).collect();
        centres.dedup();
        assert_eq!(centres, ["12000000", "13000000", "13700000"]);
    }

    fn no_burst_goes_out_above_the_duty_limit(rack) {
        let mut station = Station::up(&Site { max_duty: 0.01, ..lone_site(rack) });
        station.sends(12e6, 2400);
        let bursts = rack.logged("burst");
        station.refuses(12e6, 2600, "max_duty of 0.01");
        assert_eq!(rack.logged("burst"), bursts);
    }
}
