//! Whether the radar is taking data, which is the one question that `/healthz` answers.

use std::time::Duration;

use crate::shared::Report;

/// Reports come twice a second.
const STALE_AFTER: Duration = Duration::from_secs(5);

/// Alarms under which the radar stores nothing although it runs. Others that stop data make it hold.
const STOPS_DATA: [&str; 2] = ["disk_full", "write_failed"];

/// Why no data are being taken; empty when all is well.
pub fn faults(report: Option<&Report>) -> Vec<String> {
    let Some(Report { status, age }) = report else {
        return vec!["the supervisor has not reported yet".into()];
    };
    if *age > STALE_AFTER {
        return vec![format!("the supervisor last reported {} s ago", age.as_secs())];
    }
    let mut faults = Vec::new();
    if status.state != "running" {
        let reason = status.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
        faults.push(format!("the radar is {}{reason}", status.state));
    }
    let down = status.processes.iter().filter(|(_, process)| process.pid.is_none());
    faults.extend(down.map(|(stage, _)| format!("{stage} is down")));
    let stopping = status.alarms.iter().filter(|alarm| STOPS_DATA.contains(&alarm.kind.as_str()));
    faults.extend(stopping.map(|alarm| format!("{}: {}", alarm.kind, alarm.message)));
    faults
}

#[cfg(test)]
mod tests {
    use australis_protos::{Alarm, ProcessStatus, Status};

    use super::*;

    fn faults_of(age_s: u64, change: impl FnOnce(&mut Status)) -> Vec<String> {
        let mut status = Status { state: "running".into(), ..Status::default() };
        change(&mut status);
        faults(Some(&Report { status: status.into(), age: Duration::from_secs(age_s) }))
    }

    fn alarm(kind: &str) -> Alarm {
        Alarm { kind: kind.into(), message: "trouble".into(), ..Alarm::default() }
    }

    #[test]
    fn a_warning_leaves_the_radar_healthy() {
        assert_eq!(faults_of(1, |status| status.alarms.push(alarm("gps_unlocked"))), [""; 0]);
    }

    #[test]
    fn whatever_stops_data_is_named() {
        assert_eq!(faults(None), ["the supervisor has not reported yet"]);
        assert_eq!(faults_of(9, |_| ()), ["the supervisor last reported 9 s ago"]);
        assert_eq!(faults_of(0, |status| status.alarms.push(alarm("disk_full"))), ["disk_full: trouble"]);
        let holding = |status: &mut Status| (status.state, status.reason) = ("holding".into(), Some("no GPS".into()));
        assert_eq!(faults_of(0, holding), ["the radar is holding: no GPS"]);
        let down = |status: &mut Status| status.processes.extend([("dsp".into(), ProcessStatus::default())]);
        assert_eq!(faults_of(0, down), ["dsp is down"]);
    }
}
