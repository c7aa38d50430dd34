//! The receive thread. UHD writes straight into the ring, so the driver copies no sample.

use australis_protos::{MILLISECOND_NS, SECOND_NS};
use australis_radio::{Iq16, RxRing};

use crate::rack::Lane;
use crate::state::{Shared, Trouble, steady_ns};
use crate::uhd::{self, Received, RxStream};

const BLOCK_NS: i64 = 2 * MILLISECOND_NS;
const TIMEOUT_S: f64 = 0.1;
/// A stream that gives nothing usable for this long is broken, whatever UHD calls it.
const USELESS_FOR_NS: i64 = SECOND_NS;
/// More than the sockets' buffers hold.
const MOST_DRAINED_BLOCKS: usize = 5000;
const DRAIN_BLOCK: usize = 10_000;

pub struct Receiver {
    pub stream: RxStream,
    pub lanes: Vec<Lane>,
}

impl Receiver {
    /// Fills the ring from a stream that starts at `start_ns`, until it is ended or breaks.
    pub fn run(&mut self, shared: &Shared, ring: &mut RxRing, start_ns: i64, sample_ns: i64) -> Result<(), Trouble> {
        let block = ((BLOCK_NS / sample_ns) as usize).clamp(1, ring.capacity());
        let mut unwired = vec![Iq16::default(); block * self.lanes.iter().filter(|lane| lane.place.is_none()).count()];
        let is_streamed: Vec<bool> =
            (0..ring.channels()).map(|place| self.lanes.iter().any(|lane| lane.place == Some(place))).collect();
        let broken = |cause: &str| Trouble::Broken(cause.to_owned());
        let Some(mut index) = shared.lock().stream.as_ref().map(|stream| stream.coverage.next_index()) else {
            return Ok(());
        };
        let mut useless_since_ns = None;
        loop {
            let len = block.min(ring.capacity() - ring.offset(index));
            let channels = ring.window(index, len).map_err(|error| broken(&error.to_string()))?;
            let buffers = channels.zip(&is_streamed).filter_map(|([buffer, _], &is_streamed)| {
                if !is_streamed {
                    buffer.fill(Iq16::default());
                }
                is_streamed.then_some(buffer)
            });
            let received = self.stream.receive(buffers.chain(unwired.chunks_mut(block)), TIMEOUT_S);

            let mut state = shared.lock();
            let now_ns = state.now_ns();
            let Some(stream) = &mut state.stream else { return Ok(()) };
            let is_useful = match received.map_err(|error| broken(&error.to_string()))? {
                Received::Samples { start_ns, count } => count > 0 && stream.coverage.place(start_ns, count, now_ns),
                // The next timestamp shows the size of the hole.
                Received::Overflow => false,
                Received::Timeout if stream.heard_ns.is_none() => false,
                Received::Timeout => return Err(broken("a radio has gone silent")),
                Received::OutOfStep => return Err(broken("the radios' packets are out of step")),
                Received::LateStart => return Err(Trouble::LateStart),
            };
            if is_useful {
                (stream.heard_ns, useless_since_ns) = (Some(steady_ns()), None);
            } else if now_ns - *useless_since_ns.get_or_insert(now_ns.max(start_ns)) > USELESS_FOR_NS {
                return Err(broken("no samples with a possible time have come for a second"));
            }
            index = stream.coverage.next_index();
        }
    }

    /// Stops the stream, and throws away what is still on its way.
    pub fn stop(&mut self) -> Result<(), uhd::Error> {
        self.stream.stop()?;
        let mut bin = vec![Iq16::default(); DRAIN_BLOCK * self.lanes.len()];
        for _ in 0..MOST_DRAINED_BLOCKS {
            if self.stream.receive(bin.chunks_mut(DRAIN_BLOCK), TIMEOUT_S / 5.0)? == Received::Timeout {
                break;
            }
        }
        Ok(())
    }
}
