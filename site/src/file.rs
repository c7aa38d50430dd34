//! A site file as it is written, and how its gaps are filled to make a [`Site`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use australis_hardware::{Hardware, Station, Tables};
use australis_text::Report;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::check::Problems;
use crate::modes::ModesFile;
use crate::{Antenna, AntennaId, Array, Band, Limits, RadioWiring, RunDefaults, Site, Usrp};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SiteFile {
    pub station: String,
    pub hdw_dir: Option<PathBuf>,
    pub num_beams: Option<u16>,
    pub beam_sep_deg: Option<f64>,
    pub max_duty: Option<f64>,
    pub sequence_gap_us: Option<u32>,
    pub loopback_delay_ns: Option<f64>,
    pub memory_budget_mib: Option<u32>,
    pub ring_s: Option<f64>,
    #[serde(default)]
    pub bands_include_margin: bool,
    /// Required, so that no site goes on the air without having thought of them.
    pub closed_bands_khz: Vec<Numbers<2>>,
    pub radios: Vec<RadioWiring>,
    pub antennas: AntennasFile,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub modes: ModesFile,
    #[serde(default)]
    pub usrp: Usrp,
    #[serde(default)]
    pub run: RunDefaults,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AntennasFile {
    pub main: Vec<Numbers<3>>,
    #[serde(default)]
    pub intf: Vec<Numbers<3>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tx_delay_ns: BTreeMap<AntennaId, f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub rx_delay_ns: BTreeMap<AntennaId, f64>,
}

/// Exactly `N` numbers. A plain array would let the TOML reader drop any further ones, such as a second closed band.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
pub(crate) struct Numbers<const N: usize>(pub [f64; N]);

impl<const N: usize> TryFrom<Vec<f64>> for Numbers<N> {
    type Error = String;

    fn try_from(list: Vec<f64>) -> Result<Self, String> {
        list.try_into().map(Self).map_err(|list: Vec<f64>| format!("expected {N} numbers, found {}", list.len()))
    }
}

impl<const N: usize> From<Numbers<N>> for Vec<f64> {
    fn from(numbers: Numbers<N>) -> Self {
        numbers.0.into()
    }
}

impl SiteFile {
    pub fn resolve(self, folder: &Path) -> Result<Site, Problems> {
        let mut problems = Problems::default();
        problems.check_file(&self);
        let hardware = self.hardware(folder).map_err(|report| problems.add("station", report.summary()));
        let Ok(hardware) = hardware else { return Err(problems) };

        let num_beams = self.num_beams.unwrap_or(hardware.max_beams);
        problems.check_beams(&self.modes, num_beams);
        let bands = self.closed_bands_khz.iter().map(|&Numbers([low_khz, high_khz])| Band { low_khz, high_khz });
        let mut site = Site {
            main: self.antennas.array(Array::Main),
            intf: self.antennas.array(Array::Intf),
            radios: self.radios.into_iter().filter(|radio| !radio.is_spare()).collect(),
            num_beams,
            beam_sep_deg: self.beam_sep_deg.unwrap_or(hardware.beam_sep_deg.abs()),
            closed_bands: bands.collect(),
            bands_include_margin: self.bands_include_margin,
            max_duty: self.max_duty.unwrap_or(0.5),
            sequence_gap_us: self.sequence_gap_us.unwrap_or(1000),
            loopback_delay_ns: self.loopback_delay_ns.unwrap_or(0.0),
            memory_budget_mib: self.memory_budget_mib.unwrap_or(2048),
            ring_s: self.ring_s.unwrap_or(5.0),
            limits: self.limits,
            modes: self.modes.resolve(&self.station, num_beams.max(1)),
            usrp: self.usrp,
            run: self.run,
            station: self.station,
            hardware,
        };
        site.closed_bands.sort_by(|a, b| a.low_khz.total_cmp(&b.low_khz));
        problems.check_site(&site);
        if problems.is_empty() { Ok(site) } else { Err(problems) }
    }

    pub fn hardware(&self, folder: &Path) -> Result<Hardware, Report> {
        let code = table_code(&self.station);
        let station = match &self.hdw_dir {
            Some(tables) => &Station::read(code, &folder.join(tables).join(format!("hdw.dat.{code}")))?,
            None => Tables::built_in().by_code(code)?,
        };
        // A host whose clock is not set yet must still load its site, so that it can say so.
        Ok(station.at(Timestamp::now()).unwrap_or(station.latest()).clone())
    }
}

/// The station whose hardware table a site uses: the laboratory has none of its own.
pub(crate) fn table_code(station: &str) -> &str {
    if station == "lab" { "tst" } else { station }
}

impl AntennasFile {
    pub fn positions(&self, array: Array) -> &[Numbers<3>] {
        if array == Array::Main { &self.main } else { &self.intf }
    }

    fn array(&self, array: Array) -> Vec<Antenna> {
        let antenna = |(number, &Numbers(position_m))| {
            let id = AntennaId { array, number };
            let [tx_delay_ns, rx_delay_ns] =
                [&self.tx_delay_ns, &self.rx_delay_ns].map(|delays| delays.get(&id).copied().unwrap_or(0.0));
            Antenna { id, position_m, tx_delay_ns, rx_delay_ns }
        };
        (0..=u16::MAX).zip(self.positions(array)).map(antenna).collect()
    }
}
