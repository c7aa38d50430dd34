//! The radios and their clock, checked without transmitting.

use std::time::Duration;

use australis_protos::{SECOND_NS, seconds};
use australis_radio::{RadioError, Unusable};
use australis_site::Site;

use super::survey::{Survey, survey};
use super::{Finding, Verdict};
use crate::{Patience, gps_address};

/// Someone is waiting at the terminal, so a cold GPS receiver is reported and not waited for.
const WAIT_S: u32 = 10;
/// A level this far below the middle one of its array suggests a dead antenna, cable or amplifier.
const WEAK_DB: f64 = 20.0;
const CLIPPING_DB: f64 = -10.0;

/// `on_step` hears of each thing that is waited for.
pub fn radios(site: &Site, on_step: impl FnMut(&str)) -> Vec<Finding> {
    let (wait, rest) = (Duration::from_secs(WAIT_S.into()), Duration::from_secs(3600));
    radios_with(site, Patience { listing: wait / 2, step: wait, rest, ..Patience::default() }, on_step)
}

pub fn radios_with(site: &Site, patience: Patience, mut on_step: impl FnMut(&str)) -> Vec<Finding> {
    let mut site = site.clone();
    site.usrp.gps_lock_timeout_s = site.usrp.gps_lock_timeout_s.min(WAIT_S);

    let mut findings = Vec::new();
    let mut outcome = survey(&site, patience, &mut on_step);
    if let (Err(RadioError::Failed(cause)), Some(address)) = (&outcome, gps_address(&site))
        && cause.contains(&format!("clock at {address} "))
    {
        let fix = "check its power, its 10 Mb/s link, its switch and its GPS antenna";
        findings.push(Finding::ok("GPS clock", cause).unless(false, Verdict::Failed, fix));
        site.usrp.clock_address = None;
        outcome = survey(&site, patience, &mut on_step);
    }
    match outcome {
        Ok(survey) => {
            findings.extend(findings.is_empty().then(|| clock(&site, &survey)));
            findings.extend((0..site.radios.len()).map(|number| radio(&site, &survey, number)));
            findings.push(stream(&survey));
        }
        Err(error) => {
            let fix = "stop any radar that is running; check the radios' power, addresses and cables";
            findings.push(Finding::ok("radios", error.to_string()).unless(false, Verdict::Failed, fix));
        }
    }
    findings
}

fn clock(site: &Site, Survey { health, .. }: &Survey) -> Finding {
    if gps_address(site).is_none() {
        let fix = "for a radar on the air, set usrp.clock_address";
        return Finding::ok("GPS clock", "none; the radios take the host's time").unless(false, Verdict::Warning, fix);
    }
    let state = if health.gps_locked { "locked" } else { "not locked" };
    Finding::ok(
        "GPS clock",
        format!("{state}; GPS less the host's time is {:+.3} s", seconds(health.gps_minus_host_ns)),
    )
    .unless(
        health.gps_minus_host_ns.abs() < SECOND_NS / 2,
        Verdict::Failed,
        "one has the wrong time: check NTP, then restart the clock",
    )
    .unless(health.gps_locked, Verdict::Failed, "check its GPS antenna")
}

fn radio(site: &Site, survey: &Survey, number: usize) -> Finding {
    let address = site.radios[number].address.as_deref().unwrap_or_default();
    let finding = |found: &str| Finding::ok(format!("radio {number}"), format!("{address}: {found}"));
    let failed = |found: &str, fix| finding(found).unless(false, Verdict::Failed, fix);
    match (survey.health.unusable.get(&number), survey.causes.get(&number)) {
        (Some(Unusable::Lost), Some(cause)) => return failed(cause, "check its power and cables"),
        (Some(Unusable::Lost), None) => return failed("does not answer", "check its power, network cable and address"),
        (Some(Unusable::RefUnlocked), _) => return failed("not locked to 10 MHz", "check its reference cable"),
        (None, _) => {}
    }

    let channels = site.rx_channels();
    let levels_db = channels.iter().zip(survey.levels.iter().map(|level| 20.0 * level.log10()));
    let (mut found, mut is_weak, mut is_strong) = ("has the time".to_owned(), false, false);
    for (channel, level_db) in levels_db.clone().filter(|(channel, _)| channel.radio == number) {
        let alike = levels_db.clone().filter(|(other, _)| other.antenna.id.array == channel.antenna.id.array);
        let mut alike_db: Vec<f64> = alike.map(|(_, level_db)| level_db).collect();
        alike_db.sort_by(f64::total_cmp);
        is_weak |= level_db <= alike_db[alike_db.len() / 2] - WEAK_DB;
        is_strong |= level_db > CLIPPING_DB;
        found += &format!("; {} at {level_db:.0} dBFS", channel.antenna.id);
    }
    finding(&found)
        .unless(!is_weak, Verdict::Warning, "an input is far weaker than the others: check its antenna and cable")
        .unless(!is_strong, Verdict::Warning, "an input is near clipping: attenuate it")
}

fn stream(survey: &Survey) -> Finding {
    let whole = survey.windows.iter().filter(|window| window.is_ok()).count();
    let damage = survey.windows.iter().find_map(|window| window.err());
    let cause = damage.map(|damage| format!("; {damage}")).unwrap_or_default();
    let found = format!("{whole} of {} windows of 0.1 s came whole{cause}", survey.windows.len());
    Finding::ok("receive stream", found).unless(
        damage.is_none(),
        Verdict::Failed,
        "mend the network checks above; check the switch",
    )
}
