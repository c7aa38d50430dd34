//! The thread that fits each record, for the live stream and the page.

use std::io::{self, Cursor};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use australis_dmap::{Fitacf, Rawacf, Reader};
use australis_protos::Record;

use crate::shared::{Shared, lock};
use crate::stream::Publisher;

const QUEUE_RECORDS: usize = 64;
const BIND_EVERY: Duration = Duration::from_millis(500);

pub struct Fitter {
    running: Option<(SyncSender<Record>, JoinHandle<()>)>,
    shared: Arc<Shared>,
}

impl Fitter {
    pub fn start(endpoint: Option<String>, shared: Arc<Shared>) -> io::Result<Self> {
        let (queue, records) = mpsc::sync_channel(QUEUE_RECORDS);
        let work = Work { endpoint, publisher: None, shared: shared.clone() };
        let thread = thread::Builder::new().name("fit".into()).spawn(move || work.run(&records))?;
        Ok(Self { running: Some((queue, thread)), shared })
    }

    /// Never waits. A record that finds the queue full is counted and left out.
    pub fn offer(&self, record: Record) {
        if self.running.as_ref().is_some_and(|(queue, _)| queue.try_send(record).is_err()) {
            self.shared.fits.skipped.fetch_add(1, Relaxed);
        }
    }
}

impl Drop for Fitter {
    fn drop(&mut self) {
        if let Some((queue, thread)) = self.running.take() {
            drop(queue);
            let _ = thread.join();
        }
    }
}

struct Work {
    endpoint: Option<String>,
    publisher: Option<Publisher>,
    shared: Arc<Shared>,
}

impl Work {
    fn run(mut self, records: &Receiver<Record>) {
        loop {
            self.bind();
            match records.recv_timeout(BIND_EVERY) {
                Ok(record) => self.take(record),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn bind(&mut self) {
        let (Some(endpoint), None) = (&self.endpoint, &self.publisher) else { return };
        let bound =
            Publisher::bind(endpoint).map_err(|cause| format!("cannot publish live fits on {endpoint}: {cause}"));
        *lock(&self.shared.realtime_fault) = bound.as_ref().err().cloned();
        self.publisher = bound.ok();
    }

    fn take(&self, Record { rawacf, first_of_period, .. }: Record) {
        let length = rawacf.len() as u64;
        for beam in Reader::<Rawacf>::new("record".as_ref(), Cursor::new(rawacf), length).into_iter().flatten() {
            match beam {
                Ok(beam) => self.fit(beam, first_of_period),
                Err(cause) => {
                    tracing::warn!("no live fit: {cause}");
                    self.shared.fits.failed.fetch_add(1, Relaxed);
                }
            }
        }
    }

    /// The stream's readers expect one slice of each period, as Borealis sends. The page shows all.
    fn fit(&self, beam: Rawacf, first_of_period: bool) {
        let fit = australis_fitacf::fit(&beam, self.shared.hardware_at(beam.parameters.time));
        lock(&self.shared.history).push(&fit);
        if let Some(publisher) = self.publisher.as_ref().filter(|_| first_of_period) {
            // A file's record gains fields in fitting that the stream's does not.
            publisher.publish(Fitacf { parameters: beam.parameters, algorithm: None, tdiff: None, ..fit });
        }
        self.shared.fits.done.fetch_add(1, Relaxed);
    }
}
