//! The rules that a site must keep, whichever kind of file it came from.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use australis_text::{Fault, Report, Source, excerpt};

use crate::file::{AntennasFile, Numbers, SiteFile};
use crate::modes::ModesFile;
use crate::{AntennaId, Array, Limits, RadioWiring, RunDefaults, Site, Usrp};

const MAX_ANTENNAS: usize = 64;
const MAX_BEAMS: u16 = 256;
/// Finding a key's place costs a parse of the file, so a flood of problems is not all placed.
const MAX_PLACED: usize = 20;

/// What is wrong, each with the dotted path of its key in a TOML site.
#[derive(Default)]
pub(crate) struct Problems(Vec<(String, String)>);

impl Problems {
    pub fn add(&mut self, key: &str, message: impl Into<String>) {
        self.0.push((key.to_owned(), message.into()));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn report(self, source: &Source, place: impl Fn(&str) -> Option<Range<usize>>) -> Report {
        let fault = |(index, (key, message)): (usize, (String, String))| {
            Fault::new(message).at((index < MAX_PLACED).then(|| place(&key)).flatten())
        };
        source.report(self.0.into_iter().enumerate().map(fault))
    }

    fn within(&mut self, key: &str, value: impl Into<f64>, range: RangeInclusive<f64>) {
        let value = value.into();
        if !range.contains(&value) {
            self.add(key, format!("{key} is {value}, and must be from {} to {}", range.start(), range.end()));
        }
    }

    pub fn check_file(&mut self, file: &SiteFile) {
        let station = &file.station;
        if station.len() != 3 || !station.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit()) {
            self.add("station", format!("station `{}` is not a code of three small letters", excerpt(station)));
        }
        for (index, &Numbers([low, high])) in file.closed_bands_khz.iter().enumerate() {
            if !is_band(low, high) {
                self.add(&format!("closed_bands_khz.{index}"), format!("the closed band {low}..{high} does not rise"));
            }
        }
        self.check_antennas(&file.antennas);
        self.check_wiring(&file.radios, &file.antennas);
    }

    fn check_antennas(&mut self, antennas: &AntennasFile) {
        for (key, positions, fewest) in [("antennas.main", &antennas.main, 1), ("antennas.intf", &antennas.intf, 0)] {
            let count = positions.len();
            if !(fewest..=MAX_ANTENNAS).contains(&count) {
                self.add(key, format!("{key} has {count} antennas, and must have from {fewest} to {MAX_ANTENNAS}"));
            }
            for (number, Numbers(position_m)) in positions.iter().enumerate() {
                position_m.iter().for_each(|&metres| self.within(&format!("{key}.{number}"), metres, -1e4..=1e4));
            }
        }
        for (table, delays) in [("tx_delay_ns", &antennas.tx_delay_ns), ("rx_delay_ns", &antennas.rx_delay_ns)] {
            for (&id, &delay_ns) in delays {
                let key = format!("antennas.{table}.{id}");
                self.check_stands(&key, id, antennas);
                self.within(&key, delay_ns, -1e4..=1e4);
            }
        }
    }

    fn check_stands(&mut self, key: &str, id: AntennaId, antennas: &AntennasFile) {
        let count = antennas.positions(id.array).len();
        if usize::from(id.number) >= count {
            self.add(key, format!("there is no antenna {id}: its array has {count}, numbered from 0"));
        }
    }

    fn check_wiring(&mut self, radios: &[RadioWiring], antennas: &AntennasFile) {
        let (mut addresses, mut wired) = (BTreeSet::new(), BTreeSet::new());
        for (index, radio) in radios.iter().enumerate().filter(|(_, radio)| !radio.is_spare()) {
            if let Some(address) = &radio.address {
                let key = format!("radios.{index}.address");
                self.check_address(&key, address);
                if !addresses.insert(address) {
                    self.add(&key, format!("two radios in use have the address {}", excerpt(address)));
                }
            }
            for (port, id) in [("tx", radio.tx), ("rx0", radio.rx0), ("rx1", radio.rx1)] {
                let Some(id) = id else { continue };
                let key = format!("radios.{index}.{port}");
                let way = if port == "tx" { "transmit" } else { "receive" };
                self.check_stands(&key, id, antennas);
                if port == "tx" && id.array == Array::Intf {
                    self.add(&key, format!("{id} cannot transmit: only main antennas do"));
                } else if !wired.insert((way, id)) {
                    self.add(&key, format!("antenna {id} is wired to two {way} ports"));
                }
            }
        }
        if !wired.iter().any(|&(way, id)| way == "receive" && id.array == Array::Main) {
            self.add("radios", "no radio receives from a main antenna");
        }
    }

    /// An empty address would have UHD search the network, and a comma would start another argument.
    fn check_address(&mut self, key: &str, address: &str) {
        if address.is_empty() || !address.chars().all(|char| char.is_ascii_alphanumeric() || ".-_".contains(char)) {
            self.add(key, format!("`{}` is not an IP address or a host name", excerpt(address)));
        }
    }

    pub fn check_beams(&mut self, modes: &ModesFile, num_beams: u16) {
        self.within("num_beams", num_beams, 1.0..=MAX_BEAMS.into());
        let beams = 0.0..=f64::from(num_beams.saturating_sub(1));
        if let Some(beam) = modes.themis_camp_beam {
            self.within("modes.themis_camp_beam", beam, beams.clone());
        }
        for (index, &beam) in modes.rbsp_camp_beams.iter().flatten().enumerate() {
            self.within(&format!("modes.rbsp_camp_beams.{index}"), beam, beams.clone());
        }
        if modes.rbsp_camp_beams.as_ref().is_some_and(Vec::is_empty) {
            self.add("modes.rbsp_camp_beams", "modes.rbsp_camp_beams needs at least one beam");
        }
    }

    pub fn check_site(&mut self, site: &Site) {
        self.within("beam_sep_deg", site.beam_sep_deg, 0.01..=90.0);
        if f64::from(site.num_beams.saturating_sub(1)) * site.beam_sep_deg >= 180.0 {
            let (count, apart) = (site.num_beams, site.beam_sep_deg);
            self.add("num_beams", format!("{count} beams {apart} degrees apart span more than the 180 in front"));
        }
        self.within("max_duty", site.max_duty, 0.0..=1.0);
        self.within("sequence_gap_us", site.sequence_gap_us, 0.0..=1e6);
        self.within("loopback_delay_ns", site.loopback_delay_ns, -1e6..=1e6);
        self.within("memory_budget_mib", site.memory_budget_mib, 1.0..=1_048_576.0);
        self.within("ring_s", site.ring_s, 0.25..=60.0);
        self.within("modes.num_ranges", site.modes.num_ranges, 1.0..=1000.0);
        if site.modes.common_freqs_khz.len() < 2 {
            self.add("modes.common_freqs_khz", "modes.common_freqs_khz needs two frequencies");
        }
        if site.modes.sounding_freqs_khz.is_empty() {
            self.add("modes.sounding_freqs_khz", "modes.sounding_freqs_khz needs at least one frequency");
        }
        self.check_limits(&site.limits);
        self.check_usrp(&site.usrp);
        self.check_run(&site.run);
    }

    fn check_limits(&mut self, limits: &Limits) {
        self.within("limits.min_freq_khz", limits.min_freq_khz, 1.0..=1e6);
        self.within("limits.max_freq_khz", limits.max_freq_khz, limits.min_freq_khz.min(1e6)..=1e6);
        self.within("limits.min_pulse_len_us", limits.min_pulse_len_us, 1.0..=1e6);
        self.within("limits.min_tau_spacing_us", limits.min_tau_spacing_us, 0.0..=1e6);
        self.within("limits.min_pulse_separation_us", limits.min_pulse_separation_us, 0.0..=1e6);
        self.within("limits.pulse_ramp_us", limits.pulse_ramp_us, 0.0..=1e3);
        self.within("limits.tr_window_us", limits.tr_window_us, 0.0..=1e4);
        self.within("limits.max_amplitude", limits.max_amplitude, 0.0..=1.0);
        self.within("limits.master_clock_hz", limits.master_clock_hz, 1e6..=1e9);
        self.within("limits.max_tx_rate_hz", limits.max_tx_rate_hz, 1e3..=1e8);
        self.within("limits.max_rx_rate_hz", limits.max_rx_rate_hz, 1e3..=1e8);
        self.within("limits.max_output_rate_hz", limits.max_output_rate_hz, 1.0..=1e8);
        self.within("limits.max_filter_stages", limits.max_filter_stages, 1.0..=64.0);
        self.within("limits.max_taps_per_stage", limits.max_taps_per_stage, 1.0..=1e6);
    }

    fn check_usrp(&mut self, usrp: &Usrp) {
        if let Some(address) = &usrp.clock_address {
            self.check_address("usrp.clock_address", address);
        }
        self.within("usrp.gps_lock_timeout_s", usrp.gps_lock_timeout_s, 1.0..=86_400.0);
        self.within("usrp.status_delay_us", usrp.status_delay_us, 0.0..=1e5);
        if usrp.gpio_bank_high == usrp.gpio_bank_low {
            self.add("usrp.gpio_bank_low", "the high and low GPIO banks must differ");
        }
        let masks = [
            ("usrp.rx_only_mask", usrp.rx_only_mask),
            ("usrp.tx_only_mask", usrp.tx_only_mask),
            ("usrp.tr_mask", usrp.tr_mask),
            ("usrp.idle_mask", usrp.idle_mask),
            ("usrp.low_power_mask", usrp.low_power_mask),
            ("usrp.agc_mask", usrp.agc_mask),
            ("usrp.test_mode_mask", usrp.test_mode_mask),
        ];
        for (index, (key, mask)) in masks.iter().enumerate() {
            if let Some((other, _)) = masks[..index].iter().find(|(_, earlier)| earlier & mask != 0) {
                self.add(key, format!("{key} {mask:#06x} shares a pin with {other}"));
            }
        }
    }

    fn check_run(&mut self, run: &RunDefaults) {
        self.within("run.warn_free_gb", run.warn_free_gb.unwrap_or_default(), 0.0..=1e6);
        self.within("run.rawacf_reserve_gb", run.rawacf_reserve_gb.unwrap_or_default(), 0.0..=1e6);
        for (product, &days) in &run.keep_days {
            self.within(&format!("run.keep_days.{product}"), days, 1.0..=36_500.0);
        }
        if run.alarm_command.as_ref().is_some_and(|words| words.first().is_none_or(String::is_empty)) {
            self.add("run.alarm_command", "run.alarm_command must start with a program");
        }
        if run.data_dir.as_os_str().is_empty() {
            self.add("run.data_dir", "the data folder has no name");
        }
    }
}

pub(crate) fn is_band(low_khz: f64, high_khz: f64) -> bool {
    0.0 <= low_khz && low_khz <= high_khz && high_khz.is_finite()
}
