//! The transmit thread. It reads the radios' reports too, because UHD's C API writes to the streamer's handle in
//! both calls.

use std::time::Duration;

use australis_radio::Damage;

use crate::acks::Acks;
use crate::ledger::Burst;
use crate::rack::Lane;
use crate::state::Shared;
use crate::uhd::{self, TxStream};

const SEND_TIMEOUT_S: f64 = 0.05;
const LOOK_EVERY: Duration = Duration::from_millis(2);
const IDLE_FOR: Duration = Duration::from_millis(10);

pub struct Transmitter {
    pub stream: TxStream,
    pub lanes: Vec<Lane>,
}

impl Transmitter {
    /// Sends the ledger's bursts until the receive stream is ended.
    pub fn run(&mut self, shared: &Shared) -> Result<(), uhd::Error> {
        let mut acks = Acks::new(self.lanes.len());
        loop {
            let mut state = shared.lock();
            if state.stream.is_none() {
                return Ok(());
            }
            let (now_ns, is_receiving) = (state.now_ns(), state.is_receiving());
            let mut timeout = LOOK_EVERY;
            match state.ledger.take_burst(now_ns, is_receiving) {
                Some(burst) => {
                    drop(state);
                    timeout = Duration::ZERO;
                    if self.send(shared, &burst)? {
                        acks.expect(burst.sequence, burst.span_ns);
                    } else {
                        shared.lock().ledger.settle(burst.sequence, Err(Damage::BrokenBurst));
                    }
                }
                None if acks.is_idle() => {
                    shared.await_news(state, IDLE_FOR);
                    timeout = Duration::ZERO;
                }
                None => drop(state),
            }

            // UHD keeps only 100 reports, and a sequence brings more, so all are read between two bursts.
            let mut verdicts = Vec::new();
            while let Some(event) = self.stream.event(std::mem::take(&mut timeout).as_secs_f64())? {
                verdicts.extend(acks.hear(event, shared.lock().now_ns()));
            }
            verdicts.extend(acks.expire(now_ns));
            let ledger = &mut shared.lock().ledger;
            verdicts.into_iter().for_each(|(sequence, verdict)| ledger.settle(sequence, verdict));
        }
    }

    /// `false` means that the radios did not take all of it before it should have ended.
    fn send(&mut self, shared: &Shared, burst: &Burst) -> Result<bool, uhd::Error> {
        let (len, samples) = (burst.waveform.len, &burst.waveform.samples);
        let places = || self.lanes.iter().filter_map(|lane| lane.place);
        let from = |sent: usize| places().map(move |place| &samples[place * len..][sent..len]);
        let mut sent = 0;
        while sent < len {
            let taken = self.stream.send(from(sent), (sent == 0).then_some(burst.span_ns.start), SEND_TIMEOUT_S)?;
            if taken == 0 && shared.lock().now_ns() > burst.span_ns.end {
                break;
            }
            sent += taken;
        }
        if sent > 0 {
            self.stream.send(from(len), None, SEND_TIMEOUT_S)?;
        }
        Ok(sent == len)
    }
}
