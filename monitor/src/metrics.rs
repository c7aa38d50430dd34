//! The status as Prometheus metrics. Their names are a promise to users, listed in docs/monitoring.md.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use australis_protos::Status;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, NoLabelSet, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

use crate::health;
use crate::shared::{FitCounts, Shared, lock};

pub const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

const STATES: [&str; 4] = ["starting", "running", "holding", "stopping"];

pub fn render(shared: Arc<Shared>) -> Result<String, fmt::Error> {
    let mut registry = Registry::with_prefix("australis");
    registry.register_collector(Box::new(Snapshot(shared)));
    let mut page = String::new();
    text::encode(&mut page, &registry)?;
    Ok(page)
}

struct Snapshot(Arc<Shared>);

impl fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Snapshot")
    }
}

impl Collector for Snapshot {
    fn encode(&self, encoder: DescriptorEncoder) -> fmt::Result {
        let out = &mut Page(encoder);
        let report = self.0.report();
        out.gauge("healthy", "1 while data are being taken", health::faults(report.as_ref()).is_empty())?;
        let noise = lock(&self.0.noise).clone();
        let levels = noise.iter().map(|noise| ([noise.antenna.to_string()], noise.level_dbfs));
        out.gauges("antenna_noise_dbfs", "Median power in the slice's band", ["antenna"], levels)?;
        let FitCounts { done, failed, skipped } = &self.0.fits;
        out.counter("live_fits", "Beams fitted for the page and the stream", done.load(Relaxed))?;
        out.counter("live_fits_failed", "Records that could not be read", failed.load(Relaxed))?;
        out.counter("live_records_skipped", "Records that came faster than they were fitted", skipped.load(Relaxed))?;
        let Some(report) = report else { return Ok(()) };
        out.gauge("status_age_seconds", "Time since the supervisor reported", report.age.as_secs_f64())?;
        operation(out, &report.status)?;
        equipment(out, &report.status)
    }
}

fn operation(out: &mut Page, status: &Status) -> fmt::Result {
    let about = [status.version.clone(), status.station.clone(), status.simulated.to_string()];
    out.gauges("info", "What is running", ["version", "station", "simulated"], [(about, 1)])?;
    let states = STATES.map(|state| ([state.to_owned()], state == status.state));
    out.gauges("state", "1 for the state that the radar is in", ["state"], states)?;
    out.gauge("uptime_seconds", "Time since the run began", status.uptime_s)?;
    let current =
        status.current.iter().map(|it| ([it.name.clone(), it.cpid.to_string(), it.scheduling_mode.clone()], 1));
    out.gauges("experiment_info", "The experiment on the air", ["name", "cpid", "mode"], current)?;

    let sequences = status.sequences.unwrap_or_default();
    out.counter("sequences_sent", "Sequences put on the air", sequences.sent)?;
    out.counter("sequences_written", "Sequences in records that are safely on disk", sequences.written)?;
    out.counter("sequences_dropped", "Sequences sent but not stored", sequences.dropped)?;
    out.gauge("sequence_rate_hertz", "Sequences a second, over ten seconds", sequences.per_second)?;
    out.counter("records_written", "Records that are safely on disk", status.records_written)?;

    let up = status.processes.iter().map(|(stage, process)| ([stage.clone()], process.pid.is_some() && process.ready));
    out.gauges("stage_up", "1 while the stage runs and is ready", ["stage"], up)?;
    let mut family = out.0.encode_descriptor("stage_restarts", "Restarts of the stage", None, MetricType::Counter)?;
    for (stage, process) in &status.processes {
        let labels = [("stage", stage.as_str())];
        family.encode_family(&labels)?.encode_counter::<NoLabelSet, _, u64>(&u64::from(process.restarts), None)?;
    }

    out.gauge("alarms", "Alarms that hold now", status.alarms.len() as f64)?;
    // Two stages may raise the same alarm, and Prometheus refuses a series that appears twice.
    let held: BTreeMap<_, _> = status.alarms.iter().map(|it| ([it.kind.clone(), it.subject.clone()], 1)).collect();
    out.gauges("alarm", "1 for each alarm that holds", ["kind", "subject"], held)
}

fn equipment(out: &mut Page, status: &Status) -> fmt::Result {
    if let Some(clock) = &status.clock {
        out.gauge("gps_locked", "1 while the clock is locked to GPS", clock.gps_locked)?;
        out.gauge("gps_minus_host_seconds", "GPS time less the computer's", clock.gps_minus_host_s)?;
        out.gauge("radio_minus_gps_seconds", "The radios' time less GPS time", clock.radio_minus_gps_s)?;
    }
    if let Some(radio) = &status.radio {
        out.gauge("radios", "Radios of the site", radio.count)?;
        out.gauge("radios_unusable", "Radios that are out of use", radio.unusable.len() as f64)?;
    }
    if let Some(dsp) = &status.dsp {
        out.gauge("dsp_load_ratio", "Processing time over air time", dsp.load)?;
        out.gauge("dsp_sequence_seconds", "Processing time of a sequence", dsp.sequence_ms / 1e3)?;
        out.gauge("dsp_copy_seconds", "The part of that spent copying to a GPU", dsp.copy_ms / 1e3)?;
    }
    if let Some(disk) = &status.disk {
        out.gauge("disk_free_bytes", "Space left for data", disk.free_bytes as f64)?;
        out.gauge("disk_size_bytes", "Size of the data's file system", disk.total_bytes as f64)?;
    }
    Ok(())
}

struct Page<'a>(DescriptorEncoder<'a>);

impl Page<'_> {
    fn counter(&mut self, name: &str, help: &str, value: u64) -> fmt::Result {
        let mut metric = self.0.encode_descriptor(name, help, None, MetricType::Counter)?;
        metric.encode_counter::<NoLabelSet, _, u64>(&value, None)
    }

    fn gauge(&mut self, name: &str, help: &str, value: impl Into<f64>) -> fmt::Result {
        self.0.encode_descriptor(name, help, None, MetricType::Gauge)?.encode_gauge(&value.into())
    }

    fn gauges<const N: usize>(
        &mut self,
        name: &str,
        help: &str,
        keys: [&str; N],
        series: impl IntoIterator<Item = ([String; N], impl Into<f64>)>,
    ) -> fmt::Result {
        let mut family = self.0.encode_descriptor(name, help, None, MetricType::Gauge)?;
        for (values, value) in series {
            let labels: Vec<_> = keys.into_iter().zip(values).collect();
            family.encode_family(&labels)?.encode_gauge(&value.into())?;
        }
        Ok(())
    }
}
