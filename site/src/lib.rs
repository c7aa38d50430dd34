//! A radar site: its antennas, radios, limits and habits, from a TOML file or from Borealis's files.
//!
//! ```
//! let site = australis_site::Site::demo();
//! assert_eq!((site.rx_channels().len(), site.tx_channels().len()), (20, 16));
//! assert!(site.check_carrier(10_500.0, 300.0).is_ok());
//! assert!(site.check_carrier(13_400.0, 300.0).is_err());
//! ```

mod antennas;
mod bands;
mod borealis;
mod check;
mod file;
mod limits;
mod modes;
mod run;
#[cfg(test)]
mod tests;
mod usrp;
mod words;

use std::path::Path;

pub use antennas::{Antenna, AntennaId, Array, Channel, RadioWiring};
pub use australis_hardware::Hardware;
use australis_text::{Report, Source};
pub use bands::{Band, CarrierError};
pub use borealis::{Import, import};
pub use limits::Limits;
pub use modes::{Modes, ScanDirection, station_freqs_khz};
pub use run::{Dsp, Listen, Product, RadioKind, RawacfFormat, Realtime, RunDefaults, SchedulingMode};
use serde::{Deserialize, Serialize};
pub use usrp::{Reference, Usrp};

const MAX_FILE_BYTES: u64 = 1 << 20;
const SIMULATED_RING_S: f64 = 1.0;

/// Everything that is known of a site, checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Site {
    /// The three-letter code in file names.
    pub station: String,
    /// The line that held when the site was loaded.
    pub hardware: Hardware,
    /// The antennas that stand, wired or not, by number.
    pub main: Vec<Antenna>,
    pub intf: Vec<Antenna>,
    /// The radios in use, without spares. A radio's number is its place here.
    pub radios: Vec<RadioWiring>,
    pub num_beams: u16,
    pub beam_sep_deg: f64,
    /// In rising order.
    pub closed_bands: Vec<Band>,
    pub bands_include_margin: bool,
    /// The largest share of a sequence for which the transmitters may be on.
    pub max_duty: f64,
    pub sequence_gap_us: u32,
    /// From a sample's time at the transmitter to its time at the receiver, over a cable of no length.
    pub loopback_delay_ns: f64,
    /// What an experiment's buffers may take.
    pub memory_budget_mib: u32,
    /// How much the receive ring holds.
    pub ring_s: f64,
    pub limits: Limits,
    pub modes: Modes,
    pub usrp: Usrp,
    pub run: RunDefaults,
}

impl Site {
    pub fn demo() -> Self {
        let source = Source::new("demo", include_str!("../../config/demo.toml"));
        Self::parse(&source, Path::new(".")).expect("the demo site is sound")
    }

    /// Loads `demo`, a TOML file, or a Borealis `SITE_config.ini`.
    pub fn load(name_or_file: impl AsRef<Path>) -> Result<Self, Report> {
        let path = name_or_file.as_ref();
        if path.as_os_str() == "demo" {
            return Ok(Self::demo());
        }
        if path.extension().is_none() && !path.exists() {
            return Err(Report::new(format!("site {} is not a file, and the built-in site is `demo`", path.display())));
        }
        let source = Source::read(path, MAX_FILE_BYTES)?;
        if borealis::is_config(&source) {
            return Ok(borealis::translate(&source, folder_of(path))?.site);
        }
        Self::parse(&source, folder_of(path))
    }

    /// Parses a TOML site. Its `hdw_dir` and `run_dir` are relative to `folder`.
    pub fn parse(source: &Source, folder: &Path) -> Result<Self, Report> {
        let file: file::SiteFile = source.parse_toml()?;
        let mut site = file.resolve(folder).map_err(|problems| problems.report(source, |key| source.toml_span(key)))?;
        site.run.run_dir = site.run.run_dir.map(|run_dir| folder.join(run_dir));
        Ok(site)
    }

    /// The site as a run with `radio` should see it.
    ///
    /// A simulation or replay of a real site must not write among its data, take its ports, raise its alarms or
    /// delete its files, so those settings go back to their defaults, and the ring is the demo's length.
    pub fn for_radio(mut self, radio: &RadioKind) -> Self {
        let is_real = matches!(self.run.radio, None | Some(RadioKind::Usrp));
        if is_real && *radio != RadioKind::Usrp {
            let RunDefaults { mode, dsp, products, rawacf_format, measure_noise, .. } = self.run;
            self.run = RunDefaults { mode, dsp, products, rawacf_format, measure_noise, ..RunDefaults::default() };
            self.ring_s = self.ring_s.min(SIMULATED_RING_S);
        }
        self.run.radio = Some(radio.clone());
        self
    }

    /// The standard beams' directions, right of the boresight and centred on it.
    pub fn beam_angles_deg(&self) -> Vec<f64> {
        let middle = f64::from(self.num_beams - 1) / 2.0;
        (0..self.num_beams).map(|beam| (f64::from(beam) - middle) * self.beam_sep_deg).collect()
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
