//! What the radios' health means: whether the radar may work, on which antennas, and what to tell the operator.

use australis_protos::{Alarms, ClockStatus, MILLISECOND_NS, Missing, SECOND_NS, seconds};
use australis_site::Site;

use crate::rack::{Port, Rack};
use crate::{Health, Unusable};

/// Beyond this, one of GPS and the host has the wrong second, and nothing says which.
const MOST_GPS_FROM_HOST_NS: i64 = SECOND_NS;
/// The radios count the GPS clock's own ticks, so any real difference is a missed pulse or a restart.
const MOST_RADIO_FROM_GPS_NS: i64 = 100 * MILLISECOND_NS;

impl Health {
    fn time_fault(&self) -> Option<String> {
        let differ = |what: &str, by_ns: i64, most_ns: i64| {
            (by_ns.saturating_abs() > most_ns).then(|| format!("{what} by {:+.3} s", seconds(by_ns)))
        };
        differ("GPS time differs from the host's", self.gps_minus_host_ns, MOST_GPS_FROM_HOST_NS).or_else(|| {
            differ("the radios' time differs from GPS time", self.radio_minus_gps_ns, MOST_RADIO_FROM_GPS_NS)
        })
    }

    /// Why nothing may be sent or recorded, if that is so.
    pub(crate) fn hold(&self, site: &Site) -> Option<String> {
        (self.waiting_for.as_ref().map(|step| format!("waiting for {step}")))
            .or_else(|| self.stalled.then(|| "the radios deliver no samples".to_owned()))
            .or_else(|| self.time_fault())
            .or_else(|| (self.unusable.len() >= site.radios.len()).then(|| "no radio is usable".to_owned()))
    }

    pub(crate) fn missing(&self, rack: &Rack) -> Missing {
        let on_unusable_radios = |ports: &[Port]| {
            ports.iter().filter(|port| self.unusable.contains_key(&port.radio)).map(|port| port.antenna).collect()
        };
        Missing { rx_antennas: on_unusable_radios(&rack.rx), tx_antennas: on_unusable_radios(&rack.tx) }
    }

    pub(crate) fn clock_status(&self) -> ClockStatus {
        ClockStatus {
            gps_locked: self.gps_locked,
            gps_minus_host_s: seconds(self.gps_minus_host_ns),
            radio_minus_gps_s: seconds(self.radio_minus_gps_ns),
        }
    }

    pub(crate) fn set_alarms(&self, site: &Site, alarms: &mut Alarms) {
        let unlocked = !self.gps_locked && self.waiting_for.is_none();
        alarms.set("gps_unlock", "", unlocked.then(|| "the clock has no GPS lock; records are flagged".into()));
        alarms.set("time_jump", "", self.time_fault().map(|fault| format!("{fault}; nothing is sent or recorded")));
        alarms.set("stall", "", self.stalled.then(|| "the radios deliver no samples; nothing is sent".into()));
        for (number, radio) in site.radios.iter().enumerate() {
            let kinds = [
                ("radio_lost", Unusable::Lost, "is lost"),
                ("ref_unlock", Unusable::RefUnlocked, "has lost its 10 MHz reference"),
            ];
            for (kind, state, what) in kinds {
                let message = || {
                    let mut antennas: Vec<_> =
                        [radio.tx, radio.rx0, radio.rx1].iter().flatten().map(ToString::to_string).collect();
                    antennas.dedup();
                    let address = radio.address.as_ref().map(|address| format!(" ({address})")).unwrap_or_default();
                    format!("radio {number}{address} {what}; running without {}", antennas.join(" and "))
                };
                alarms.set(
                    kind,
                    &format!("radio {number}"),
                    (self.unusable.get(&number) == Some(&state)).then(message),
                );
            }
        }
    }
}
