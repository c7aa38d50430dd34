//! The frequencies, gates and beam orders that the standard modes take from the site.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::words::words;

/// The THEMIS scan ends with these many more periods on its camp beam.
const THEMIS_CLOSING_PERIODS: usize = 6;

words! {
    /// `forward` scans from beam 0 up.
    ScanDirection { Forward = "forward", Reverse = "reverse" }
}

/// The orders are worked out for the site's number of beams.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Modes {
    /// At least two; most modes use the first.
    pub common_freqs_khz: Vec<u32>,
    pub sounding_freqs_khz: Vec<u32>,
    pub num_ranges: u16,
    pub scan_direction: ScanDirection,
    /// Every beam once, in the scan's direction.
    pub beam_order: Vec<u16>,
    pub interleaved_beam_order: Vec<u16>,
    pub themis_freq_khz: u32,
    pub themis_beam_order: Vec<u16>,
    pub rbsp_freq_khz: u32,
    pub rbsp_beam_order: Vec<u16>,
}

/// The `[modes]` table of a site file, or a station's entry in `config/stations.toml`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModesFile {
    common_freqs_khz: Option<Vec<u32>>,
    sounding_freqs_khz: Option<Vec<u32>>,
    num_ranges: Option<u16>,
    scan_direction: Option<ScanDirection>,
    themis_freq_khz: Option<u32>,
    pub themis_camp_beam: Option<u16>,
    rbsp_freq_khz: Option<u32>,
    pub rbsp_camp_beams: Option<Vec<u16>>,
}

/// The common-mode frequencies of another station, if they are built in.
pub fn station_freqs_khz(code: &str) -> Option<Vec<u32>> {
    ModesFile::of_station(code).common_freqs_khz
}

impl ModesFile {
    pub fn of_station(code: &str) -> Self {
        let mut stations: BTreeMap<String, Self> =
            toml::from_str(include_str!("../../config/stations.toml")).expect("the built-in stations are sound");
        stations.remove(code).unwrap_or_default()
    }

    /// Fills the gaps from the station's own values, and then from those for any station.
    pub fn resolve(self, code: &str, num_beams: u16) -> Modes {
        let station = Self::of_station(code);
        let scan_direction = self.scan_direction.or(station.scan_direction).unwrap_or(ScanDirection::Forward);
        let directed = |beam| if scan_direction == ScanDirection::Forward { beam } else { num_beams - 1 - beam };
        let beam_order: Vec<u16> = (0..num_beams).map(directed).collect();
        let interleaved = [0, 2, 1, 3].into_iter().flat_map(|first| (first..num_beams).step_by(4));

        // A station's camp beams are of no use to a site file with too few beams to have them.
        let exists = |beam: &u16| *beam < num_beams;
        let middle = (num_beams - 1) / 2;
        let themis_camp = self.themis_camp_beam.or(station.themis_camp_beam.filter(exists)).unwrap_or(middle);
        let rbsp_camps = self.rbsp_camp_beams.or(station.rbsp_camp_beams.filter(|beams| beams.iter().all(exists)));
        let rbsp_camps = rbsp_camps.unwrap_or([0, 1, 3].map(|step| (middle + step).min(num_beams - 1)).into());
        let themis = beam_order.iter().flat_map(|&beam| [beam, themis_camp]);
        let rbsp = beam_order.iter().zip(rbsp_camps.iter().cycle()).flat_map(|(&beam, &camp)| [beam, camp]);

        let common_freqs_khz = self.common_freqs_khz.or(station.common_freqs_khz).unwrap_or(vec![10_400, 13_200]);
        let first_freq_khz = common_freqs_khz.first().copied().unwrap_or_default();
        let sounding_freqs_khz = self.sounding_freqs_khz.or(station.sounding_freqs_khz);
        Modes {
            common_freqs_khz,
            sounding_freqs_khz: sounding_freqs_khz.unwrap_or(vec![10_600, 11_250, 11_950, 13_150]),
            num_ranges: self.num_ranges.or(station.num_ranges).unwrap_or(75),
            scan_direction,
            interleaved_beam_order: interleaved.map(directed).collect(),
            themis_freq_khz: self.themis_freq_khz.or(station.themis_freq_khz).unwrap_or(first_freq_khz),
            themis_beam_order: themis.chain([themis_camp; THEMIS_CLOSING_PERIODS]).collect(),
            rbsp_freq_khz: self.rbsp_freq_khz.or(station.rbsp_freq_khz).unwrap_or(first_freq_khz),
            rbsp_beam_order: rbsp.take(2 * beam_order.len() - 1).collect(),
            beam_order,
        }
    }
}
