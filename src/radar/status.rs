//! `australis status`.

use australis_protos::{Alarm, Status};

use super::Which;
use crate::failure::{Failure, Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    which: Which,
}

impl Args {
    pub fn run(self) -> Outcome {
        let status = self.which.client()?.status()?;
        if self.json {
            return print(serde_json::to_string_pretty(&status).map_err(Failure::other)?);
        }
        rows(&status)
            .into_iter()
            .try_for_each(|(label, text)| print(format_args!("{label:<11}{}", text.replace(char::is_control, " "))))
    }
}

fn rows(status: &Status) -> Vec<(&'static str, String)> {
    let reason = status.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    let simulated = if status.simulated { " (simulated)" } else { "" };
    let up = jiff::SignedDuration::from_secs(status.uptime_s as i64);
    let mut rows = vec![
        ("Radar", format!("{}{simulated} is {}{reason}", status.station, status.state)),
        ("Time", format!("{}, up {up:#}", status.time)),
    ];
    rows.extend(status.current.iter().map(|now| {
        ("Experiment", format!("{} (cpid {}, {} time) since {}", now.source, now.cpid, now.scheduling_mode, now.since))
    }));
    rows.push((
        "Next",
        status.next.as_ref().map_or("nothing is scheduled".into(), |next| format!("{} at {}", next.source, next.at)),
    ));
    rows.extend(status.sequences.iter().map(|count| {
        (
            "Sequences",
            format!(
                "{:.1} a second; {} sent, {} written, {} dropped",
                count.per_second, count.sent, count.written, count.dropped
            ),
        )
    }));
    rows.extend(status.clock.iter().map(|clock| {
        let lock = if clock.gps_locked { "locked" } else { "NOT locked" };
        let (gps_s, radio_s) = (clock.gps_minus_host_s, clock.radio_minus_gps_s);
        ("Clock", format!("GPS {lock}; GPS less host {gps_s:+.3} s, radios less GPS {radio_s:+.3} s"))
    }));
    rows.extend(status.radio.iter().map(|radio| {
        let usable =
            format!("{} of {} usable ({})", radio.count as usize - radio.unusable.len(), radio.count, radio.kind);
        ("Radios", if radio.unusable.is_empty() { usable } else { format!("{usable}; without {:?}", radio.unusable) })
    }));
    rows.extend(status.dsp.iter().map(|dsp| {
        ("DSP", format!("{}: {:.1} ms a sequence, {:.0}% load", dsp.backend, dsp.sequence_ms, 100.0 * dsp.load))
    }));
    rows.extend(status.disk.iter().map(|disk| {
        let [free_gb, total_gb] = [disk.free_bytes, disk.total_bytes].map(|bytes| bytes as f64 / 1e9);
        (
            "Disk",
            format!("{} records in {}; {free_gb:.1} of {total_gb:.1} GB free", status.records_written, disk.data_dir),
        )
    }));
    let restarted = status.processes.iter().filter(|(_, process)| process.restarts > 0);
    let restarted: Vec<_> = restarted.map(|(name, process)| format!("{name} {}", process.restarts)).collect();
    rows.push(("Restarts", if restarted.is_empty() { "none".into() } else { restarted.join(", ") }));

    let alarm = |alarm: &Alarm| format!("{} since {}: {}", alarm.kind, alarm.since, alarm.message);
    rows.extend(status.alarms.iter().map(|held| ("ALARM", alarm(held))));
    if status.alarms.is_empty() {
        rows.push(("Alarms", "none".into()));
        rows.extend(status.last_alarm.iter().map(|last| ("Last alarm", alarm(last))));
    }
    rows
}
