//! data_write: averages each period, has it written, and acknowledges the sequences that it has finished with.

mod disk;
mod fields;
mod gather;
mod summary;

use std::collections::BTreeSet;
use std::time::Duration;

use australis_data_write::Settings;
use australis_formats::{Data, Product};
use australis_ipc::{Exchange, Outbox};
use australis_protos::{Acknowledgement, Alarms, Body, DiskStatus, PeriodOpen, Record, Report, Sequence, WriterReport};
use australis_ring::Reader;
use australis_site::Site;

use crate::monitor::QUEUE_RECORDS;
use crate::period::Plans;
use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};
use crate::{Launch, StageName};
use disk::{Disk, Job};
use gather::{Finished, Gather, Sources};

const LOOK_EVERY: Duration = Duration::from_millis(2);
/// Nothing is dropped on the virtual clock, so it waits when this many periods do.
const FAST_WAITING_PERIODS: usize = 4;
const SLOW_WRITE: Duration = Duration::from_secs(20);
const HUNG_WRITE: Duration = Duration::from_secs(300);
/// This many periods in a row, each under this share of its sequences, raise an alarm.
const THIN_PERIODS: u32 = 3;
const THIN_SHARE: f64 = 0.8;

/// Checks that the data folder can be written, before anything is transmitted.
pub fn check_data_dir(site: &Site) -> Result<(), String> {
    australis_data_write::check_folder(&site.run.data_dir).map_err(|error| error.to_string())
}

pub struct Writer {
    site: Site,
    simulated: bool,
    fast: bool,
    settings: Settings,
    sources: Sources,
    control: Outbox,
    monitor: Outbox,
    plans: Plans,
    gather: Option<Gather>,
    dropped: u32,
    thin_periods: u32,
    unacknowledged: Option<u64>,
    disk: Disk,
    ending: bool,
    report: WriterReport,
    troubles: BTreeSet<&'static str>,
    alarms: Alarms,
}

impl Writer {
    fn open(&mut self, message: &PeriodOpen) {
        let same = self.gather.as_ref().filter(|gather| gather.opened.message.id == message.id);
        match same.map(Gather::sequences) {
            // It comes again with the frequencies that a search chose, and after another stage restarts.
            Some(0) => {}
            Some(_) => return,
            None => self.close(),
        }
        let gather =
            self.plans.open(message).map(|opened| Gather::new(&self.site, self.simulated, &self.settings, opened));
        self.gather = gather.map_err(|cause| self.alarms.event("corrupt_message", "", cause)).ok();
    }

    fn add(&mut self, sequence: &Sequence) {
        self.unacknowledged = Some(sequence.id);
        let Some(gather) = self.gather.as_mut().filter(|gather| gather.opened.message.id == sequence.period_id) else {
            return;
        };
        if sequence.is_search() || sequence.held {
            return;
        }
        if sequence.dropped_because.is_some() {
            self.dropped += 1;
        } else if let Err(cause) = gather.add(sequence, &mut self.sources) {
            self.dropped += 1;
            self.alarms.event("writer_dropped", "", format!("sequences were dropped: {cause}"));
        }
    }

    /// Finishes the open period.
    fn close(&mut self) {
        let Some(gather) = self.gather.take() else { return };
        let (period_id, counts, sequences) = (gather.opened.message.id, gather.counts(), gather.sequences());
        let rawacf_as_dmap = gather.opened.run.rawacf_as_dmap;
        let source = gather.opened.run.source.clone();
        let slices = gather.finish();

        let firsts: Vec<_> = slices.iter().filter_map(|slice| slice.records.first()).collect();
        if sequences > 0 && firsts.is_empty() {
            let message = format!("{source} has periods that make none of the stored products; add antennas_iq");
            self.alarms.event("nothing_stored", "", message);
        }
        if let Some(line) = summary::line(&firsts, sequences, std::mem::take(&mut self.dropped)) {
            tracing::info!("{line}");
        }
        self.show(&slices);
        if self.disk.is_full() && !self.fast {
            self.alarms.event("disk_slow", "", "records were dropped because the disk does not keep up".into());
            return self.disk.push(Job { period_id, ..Job::default() });
        }
        let records = slices.into_iter().flat_map(|slice| slice.records).collect();
        self.disk.push(Job { period_id, rawacf_as_dmap, records, counts });
    }

    fn show(&self, slices: &[Finished]) {
        if self.site.run.listen.0.is_none() && self.site.run.realtime.0.is_none() {
            return;
        }
        for (place, slice) in slices.iter().enumerate().filter(|(_, slice)| !slice.noise.is_empty()) {
            let rawacf = slice.records.iter().find(|record| matches!(record.data, Data::Rawacf(_)));
            let bytes = rawacf
                .and_then(|record| australis_formats::dmap::rawacf_bytes(record, self.site.hardware.station_id).ok());
            self.monitor.send(Body::Record(Record {
                slice_id: slice.slice_id,
                first_of_period: place == 0,
                rawacf: bytes.unwrap_or_default().into(),
                noise: slice.noise.clone(),
            }));
        }
    }

    fn watch_the_rate(&mut self, sequences: u32, expected: u32) {
        let is_thin = f64::from(sequences) < THIN_SHARE * f64::from(expected);
        self.thin_periods = if is_thin { self.thin_periods.saturating_add(1) } else { 0 };
        let message = || {
            format!(
                "{} periods in a row were short; the last had {sequences} of {expected} sequences",
                self.thin_periods
            )
        };
        self.alarms.set("low_rate", "", (self.thin_periods >= THIN_PERIODS).then(message));
    }

    fn take_note(&mut self, written: &australis_data_write::Report) {
        let disk = self.report.disk.get_or_insert_default();
        (disk.free_bytes, disk.total_bytes) = (written.space.free_bytes, written.space.total_bytes);
        let now = written.trouble.iter().map(|trouble| trouble.name()).collect();
        for kind in std::mem::replace(&mut self.troubles, now).difference(&self.troubles) {
            self.alarms.set(kind, "", None);
        }
        for trouble in &written.trouble {
            self.alarms.set(trouble.name(), "", Some(trouble.to_string()));
        }
    }

    fn end(&mut self) {
        self.close();
        self.disk.close();
        self.ending = true;
    }
}

impl Stage for Writer {
    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop> {
        let settings = Settings::of_run(&launch.site.run, launch.site.hardware.station_id);
        let rx = settings.products.contains(&Product::Rawrf).then(|| Reader::open(&launch.rings.rx)).transpose()?;
        let disk = DiskStatus { data_dir: settings.data_dir.display().to_string(), ..DiskStatus::default() };
        Ok(Self {
            site: launch.site.clone(),
            simulated: launch.is_simulated(),
            fast: launch.fast,
            sources: Sources {
                results: Reader::open(&launch.rings.results)?,
                rx,
                results_copy: Vec::new(),
                rx_copy: Vec::new(),
            },
            control: exchange.short_outbox(StageName::RadarControl.as_str(), 64)?,
            monitor: exchange.short_outbox(StageName::Monitor.as_str(), QUEUE_RECORDS)?,
            plans: Plans::default(),
            gather: None,
            dropped: 0,
            thin_periods: 0,
            unacknowledged: None,
            disk: Disk::open(settings.clone()).map_err(Stop::bad_input)?,
            ending: false,
            report: WriterReport { disk: Some(disk), settlements: Vec::new() },
            troubles: BTreeSet::new(),
            alarms: Alarms::default(),
            settings,
        })
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        match message {
            _ if self.ending => {}
            Body::PeriodOpen(open) => self.open(&open),
            Body::Sequence(sequence) => self.add(&sequence),
            Body::PeriodClose(close) => {
                match self.gather.as_ref().filter(|gather| gather.opened.message.id == close.id) {
                    Some(gather) => {
                        self.watch_the_rate(gather.sequences(), close.expected_sequences);
                        self.close();
                    }
                    None => {
                        self.close();
                        self.disk.push(Job { period_id: close.id, ..Job::default() });
                    }
                }
            }
            Body::End(_) => self.end(),
            _ => {}
        }
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        let stopped = self.disk.has_stopped();
        while let Some(done) = self.disk.take_done() {
            self.report.settlements.push(done.settlement);
            done.report.iter().for_each(|report| self.take_note(report));
        }
        let busy_for = self.disk.busy_for();
        self.alarms.set(
            "disk_slow",
            "write",
            (busy_for > SLOW_WRITE).then(|| format!("a write has taken {} s", busy_for.as_secs())),
        );
        if stopped && self.ending {
            return Ok(Next::Finished);
        }
        if stopped || busy_for > HUNG_WRITE {
            return Err(std::io::Error::other("the thread that writes the files has stopped").into());
        }
        let holds_back = self.fast && (self.disk.waiting() >= FAST_WAITING_PERIODS || self.disk.is_full());
        if let Some(sequence_id) = self.unacknowledged.take_if(|_| !holds_back) {
            self.control.send(Body::Acknowledgement(Acknowledgement { sequence_id }));
        }
        Ok(Next::Wait(if self.disk.waiting() > 0 || self.ending { LOOK_EVERY } else { HEARTBEAT_EVERY }))
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.alarms
    }

    fn report(&mut self) -> Option<Report> {
        let settlements = std::mem::take(&mut self.report.settlements);
        Some(Report::Writer(WriterReport { settlements, ..self.report.clone() }))
    }

    fn has_news(&self) -> bool {
        !self.report.settlements.is_empty()
    }

    fn terminate(&mut self) -> bool {
        self.end();
        true
    }
}
