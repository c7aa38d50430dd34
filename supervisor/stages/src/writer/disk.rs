//! The thread that writes and syncs the files, so that a slow disk never holds up the stream of sequences.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use australis_data_write::{RawacfFormat, Report, Settings, Store};
use australis_formats::{Data, Record};
use australis_protos::Settlement;

/// What may wait for the disk: minutes of the usual modes.
const MOST_WAITING_BYTES: u64 = 256 << 20;
const MOST_WAITING_PERIODS: usize = 1024;
/// Each of these keeps its wide-band samples in a file of its own until it is written.
const MOST_WAITING_RAWRF: u64 = 4;

/// One period's records. An empty job keeps the period's place in the order of settlements.
#[derive(Default)]
pub struct Job {
    pub period_id: u64,
    pub rawacf_as_dmap: bool,
    /// Each slice's most precious product comes first.
    pub records: Vec<Record>,
    /// For each kind of sequence, its slices and how many of it the records hold.
    pub counts: Vec<(Vec<usize>, u32)>,
}

pub struct Done {
    pub settlement: Settlement,
    /// Absent when there was nothing to write.
    pub report: Option<Report>,
    bytes: u64,
}

impl Job {
    fn bytes(&self) -> u64 {
        let held = |record: &Record| match record.data {
            Data::Rawrf(_) => MOST_WAITING_BYTES / MOST_WAITING_RAWRF,
            _ => record.data_bytes(),
        };
        self.records.iter().map(held).sum()
    }

    /// A slice counts as written when its most precious product is.
    fn settle(&self, report: Option<&Report>) -> Settlement {
        let written = report.map_or(&[][..], |report| &report.written);
        let is_written = |&id: &usize| {
            let first = self.records.iter().find(|record| record.file.slice_id as usize == id)?;
            Some(written.iter().any(|done| done.slice_id as usize == id && done.product == first.product()))
        };
        let whole =
            self.counts.iter().filter(|(slice_ids, _)| slice_ids.iter().all(|id| is_written(id) != Some(false)));
        let slices = self.counts.iter().flat_map(|(slice_ids, _)| slice_ids);
        Settlement {
            period_id: self.period_id,
            sequences: whole.map(|(_, count)| count).sum(),
            records: slices.filter(|id| is_written(id) == Some(true)).count() as u32,
        }
    }
}

pub struct Disk {
    jobs: Option<Sender<Job>>,
    done: Receiver<Done>,
    thread: JoinHandle<()>,
    waiting: usize,
    waiting_bytes: u64,
    progress_at: Instant,
}

impl Disk {
    pub fn open(settings: Settings) -> Result<Self, australis_formats::Error> {
        let mut store = Store::open(settings)?;
        for recovered in store.recovered() {
            tracing::info!("{recovered}");
        }
        let ((jobs, inbox), (outbox, done)) = (mpsc::channel::<Job>(), mpsc::channel());
        let thread = std::thread::spawn(move || {
            for job in inbox {
                let report = (!job.records.is_empty()).then(|| {
                    store.set_rawacf_format(if job.rawacf_as_dmap { RawacfFormat::Dmap } else { RawacfFormat::Hdf5 });
                    store.write(&job.records)
                });
                let _ = outbox.send(Done { settlement: job.settle(report.as_ref()), report, bytes: job.bytes() });
            }
            store.close().iter().for_each(|trouble| tracing::error!("{trouble}"));
        });
        Ok(Self { jobs: Some(jobs), done, thread, waiting: 0, waiting_bytes: 0, progress_at: Instant::now() })
    }

    pub fn waiting(&self) -> usize {
        self.waiting
    }

    pub fn is_full(&self) -> bool {
        self.waiting >= MOST_WAITING_PERIODS || self.waiting_bytes >= MOST_WAITING_BYTES
    }

    /// How long the present write has taken so far.
    pub fn busy_for(&self) -> Duration {
        if self.waiting == 0 { Duration::ZERO } else { self.progress_at.elapsed() }
    }

    pub fn push(&mut self, job: Job) {
        if self.waiting == 0 {
            self.progress_at = Instant::now();
        }
        (self.waiting, self.waiting_bytes) = (self.waiting + 1, self.waiting_bytes + job.bytes());
        if let Some(jobs) = &self.jobs {
            let _ = jobs.send(job);
        }
    }

    pub fn take_done(&mut self) -> Option<Done> {
        let done = self.done.try_recv().ok()?;
        (self.waiting, self.waiting_bytes, self.progress_at) =
            (self.waiting - 1, self.waiting_bytes - done.bytes, Instant::now());
        Some(done)
    }

    /// Closes the files once all that waits is written.
    pub fn close(&mut self) {
        self.jobs = None;
    }

    pub fn has_stopped(&self) -> bool {
        self.thread.is_finished()
    }
}
