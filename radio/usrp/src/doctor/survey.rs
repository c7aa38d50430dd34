//! Brings the rack up as a run would, but with no transmit stream, and listens for a moment.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use australis_protos::{MILLISECOND_NS, SECOND_NS};
use australis_radio::{Damage, Health, Iq16, Radio, RadioError, RxRing, Window};
use australis_ring::{Reader, Segment};
use australis_site::Site;

use crate::{Patience, Usrp, resting_tuning};

const WINDOWS: usize = 10;
const WINDOW_NS: i64 = 100 * MILLISECOND_NS;
const RING_NS: i64 = SECOND_NS / 2;
/// Enough of each window for its level.
const MEASURED_SAMPLES: usize = 10_000;

pub struct Survey {
    pub health: Health,
    /// Why radios that were opened then failed.
    pub causes: BTreeMap<usize, String>,
    /// What became of each tenth of a second.
    pub windows: Vec<Result<(), Damage>>,
    /// The root mean square of each receive channel, full scale being 1. Empty if no window was whole.
    pub levels: Vec<f64>,
}

/// `on_step` hears of each thing that is waited for.
pub fn survey(site: &Site, patience: Patience, mut on_step: impl FnMut(&str)) -> Result<Survey, RadioError> {
    let mut site = site.clone();
    site.radios.iter_mut().for_each(|radio| radio.tx = None);
    let sample_ns = resting_tuning(&site).rx_sample_ns;
    let segment = Segment::create::<Iq16>("survey", site.rx_channels().len(), (RING_NS / sample_ns) as usize)?;
    let ring = Reader::<Iq16>::open(&segment.path())?;
    let mut usrp = Usrp::open_with(&site, RxRing::open(&segment.path())?, patience)?;

    let mut last_step = String::new();
    while let Some(step) = usrp.health(0).waiting_for {
        usrp.check()?;
        if step != last_step {
            on_step(&step);
            last_step = step;
        }
        thread::sleep(Duration::from_millis(10));
    }

    let (first, samples) = (usrp.shared.lock().now_ns() / sample_ns, (WINDOW_NS / sample_ns) as usize);
    for number in 0..WINDOWS {
        usrp.listen(Window { start_ns: (first + (number * samples) as i64) * sample_ns, samples })?;
    }
    let (began, mut windows, mut levels) = (Instant::now(), Vec::new(), Vec::new());
    while windows.len() < WINDOWS && began.elapsed() < patience.step {
        usrp.check()?;
        let Some(capture) = usrp.collect()? else {
            thread::sleep(Duration::from_millis(5));
            continue;
        };
        if let Ok(index) = capture.ring_index {
            let level = |channel| level(ring.window(channel, index, samples.min(MEASURED_SAMPLES)));
            levels = (0..ring.channels()).map(level).collect();
        }
        windows.push(capture.ring_index.map(drop));
    }
    windows.resize(WINDOWS, Err(Damage::Stall));
    let causes = usrp.shared.lock().causes.clone();
    Ok(Survey { health: usrp.health(0), causes, windows, levels })
}

fn level(parts: [&[Iq16]; 2]) -> f64 {
    let samples = parts.concat();
    let energy: f64 = samples.iter().map(|sample| f64::from(sample.re).powi(2) + f64::from(sample.im).powi(2)).sum();
    (energy / samples.len() as f64).sqrt() / f64::from(i16::MAX)
}
