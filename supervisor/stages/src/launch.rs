//! What the supervisor tells a stage when it starts it.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use australis_radio::scene::Scene;
use australis_site::{RadioKind, Site};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

/// In the order in which data flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum StageName {
    ExperimentHandler,
    RadarControl,
    Driver,
    Dsp,
    DataWrite,
    Monitor,
}

impl StageName {
    pub const ALL: [Self; 6] =
        [Self::ExperimentHandler, Self::RadarControl, Self::Driver, Self::Dsp, Self::DataWrite, Self::Monitor];

    pub fn as_str(self) -> &'static str {
        ["experiment_handler", "radar_control", "driver", "dsp", "data_write", "monitor"][self as usize]
    }

    /// Whether data stop while it is away.
    pub fn is_needed_for_data(self) -> bool {
        self == Self::RadarControl || self.carries_sequences()
    }

    /// Whether sequences pass through it after radar_control.
    pub fn carries_sequences(self) -> bool {
        (Self::Driver..=Self::DataWrite).contains(&self)
    }
}

impl fmt::Display for StageName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for StageName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|name| name.as_str() == text).ok_or_else(|| format!("there is no stage `{text}`"))
    }
}

/// Where a stage opens the rings whose descriptors it inherits.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Rings {
    pub tx: PathBuf,
    pub rx: PathBuf,
    pub results: PathBuf,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Launch {
    /// With the command line's choices in its `run` table.
    pub site: Site,
    pub scene: Scene,
    pub schedule: Option<PathBuf>,
    /// Whether every scheduled experiment is embargoed.
    pub embargo: bool,
    /// The idle time between two sequences.
    pub gap_ns: i64,
    /// Whether the clock is virtual.
    pub fast: bool,
    pub start_ns: i64,
    pub end_ns: i64,

    /// The rest is the supervisor's to fill in.
    pub private_dir: PathBuf,
    pub rings: Rings,
    pub supervisor_pid: u32,
    /// Counts every start of any stage in this run.
    pub starts: u64,
    /// The radar's time, as last known.
    pub now_ns: i64,
    /// The experiment that was last on the air, and since when.
    pub on_air: Option<(String, i64)>,
    /// The switch in force, as a message.
    pub switch: Option<Vec<u8>>,
}

impl Launch {
    /// A real-time run from now on, with no end.
    pub fn new(site: Site) -> Self {
        let start_ns = host_ns();
        Self {
            gap_ns: i64::from(site.sequence_gap_us) * australis_protos::MICROSECOND_NS,
            site,
            scene: Scene::default(),
            schedule: None,
            embargo: false,
            fast: false,
            start_ns,
            end_ns: i64::MAX,
            private_dir: PathBuf::new(),
            rings: Rings::default(),
            supervisor_pid: std::process::id(),
            starts: 0,
            now_ns: start_ns,
            on_air: None,
            switch: None,
        }
    }

    pub fn radio(&self) -> &RadioKind {
        self.site.run.radio.as_ref().unwrap_or(&RadioKind::Sim)
    }

    /// Whether the data come from no real antennas.
    pub fn is_simulated(&self) -> bool {
        *self.radio() != RadioKind::Usrp
    }

    /// The first of the ids that this start of a stage may give out. They are above all earlier ones.
    pub fn first_id(&self) -> u64 {
        self.starts << 40
    }
}

/// The host's time.
pub fn host_ns() -> i64 {
    Timestamp::now().as_nanosecond() as i64
}

/// A clock that all processes share and nobody sets.
pub(crate) fn monotonic_ns() -> i64 {
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    now.tv_sec * australis_protos::SECOND_NS + now.tv_nsec
}

pub fn timestamp(time_ns: i64) -> Timestamp {
    Timestamp::from_nanosecond(time_ns.into()).expect("64 bits of nanoseconds are within the calendar")
}
