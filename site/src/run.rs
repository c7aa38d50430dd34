//! What `australis run` does when its flags do not say. The types parse the flags too.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use australis_text::excerpt;
use serde::{Deserialize, Serialize};

use crate::words::{not_one_of, stored_as_text, words};

words! {
    /// The kind of time that the Scheduling Working Group has allotted.
    SchedulingMode { Common = "common", Special = "special", Discretionary = "discretionary" }
}

words! {
    Dsp { Auto = "auto", Cpu = "cpu", Cuda = "cuda" }
}

words! {
    Product { Rawacf = "rawacf", Bfiq = "bfiq", AntennasIq = "antennas_iq", Rawrf = "rawrf" }
}

impl Product {
    pub const ALL: [Self; 4] = [Self::Rawacf, Self::Bfiq, Self::AntennasIq, Self::Rawrf];
}

words! {
    RawacfFormat { Hdf5 = "hdf5", Dmap = "dmap" }
}

/// `sim`, `usrp` or `replay:FILE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RadioKind {
    Sim,
    Usrp,
    Replay(PathBuf),
}

/// `HOST:PORT`, or `None` for `off`. A port alone is on loopback.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listen(pub Option<String>);

/// A ZeroMQ endpoint, or `None` for `off`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Realtime(pub Option<String>);

/// The `[run]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RunDefaults {
    /// With none, `run` must be told.
    pub radio: Option<RadioKind>,
    pub mode: SchedulingMode,
    pub dsp: Dsp,
    pub products: Vec<Product>,
    pub rawacf_format: RawacfFormat,
    pub data_dir: PathBuf,
    pub run_dir: Option<PathBuf>,
    pub listen: Listen,
    pub realtime: Realtime,
    /// Fill `noise.search` with measured noise.
    pub measure_noise: bool,
    /// A program and its arguments, run for each alarm. Never empty.
    pub alarm_command: Option<Vec<String>>,
    /// Alarm when the data folder's disk has less than this free.
    pub warn_free_gb: Option<f64>,
    /// With less than this free, only rawacf is written.
    pub rawacf_reserve_gb: Option<f64>,
    /// How long each product's files are kept. A product that is not named is never deleted.
    pub keep_days: BTreeMap<Product, u32>,
}

impl Default for RunDefaults {
    fn default() -> Self {
        Self {
            radio: None,
            mode: SchedulingMode::Common,
            dsp: Dsp::Auto,
            products: vec![Product::Rawacf, Product::AntennasIq],
            rawacf_format: RawacfFormat::Hdf5,
            data_dir: "./data".into(),
            run_dir: None,
            listen: Listen(Some("127.0.0.1:9695".into())),
            realtime: Realtime(Some("tcp://127.0.0.1:9696".into())),
            measure_noise: false,
            alarm_command: None,
            warn_free_gb: None,
            rawacf_reserve_gb: None,
            keep_days: BTreeMap::new(),
        }
    }
}

impl FromStr for RadioKind {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match (word, word.strip_prefix("replay:")) {
            ("sim", _) => Ok(Self::Sim),
            ("usrp", _) => Ok(Self::Usrp),
            (_, Some(file)) if !file.is_empty() => Ok(Self::Replay(file.into())),
            _ => Err(not_one_of(word, &["sim", "usrp", "replay:FILE"])),
        }
    }
}

impl fmt::Display for RadioKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sim => out.write_str("sim"),
            Self::Usrp => out.write_str("usrp"),
            Self::Replay(file) => write!(out, "replay:{}", file.display()),
        }
    }
}

impl FromStr for Listen {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
        match port.parse::<u16>() {
            Ok(port) if host.is_empty() => Ok(Self(Some(format!("127.0.0.1:{port}")))),
            Ok(_) if !host.contains(['/', ' ']) => Ok(Self(Some(text.to_owned()))),
            _ if text == "off" => Ok(Self(None)),
            _ => Err(format!("`{}` is neither HOST:PORT nor off", excerpt(text))),
        }
    }
}

impl FromStr for Realtime {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let has_port = |place: &str| {
            place.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
        };
        match text.split_once("://") {
            Some(("tcp", place)) if has_port(place) => Ok(Self(Some(text.to_owned()))),
            Some(("ipc", path)) if !path.is_empty() => Ok(Self(Some(text.to_owned()))),
            _ if text == "off" => Ok(Self(None)),
            _ => Err(format!("`{}` is not tcp://HOST:PORT, ipc://PATH or off", excerpt(text))),
        }
    }
}

impl fmt::Display for Listen {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.as_deref().unwrap_or("off"))
    }
}

impl fmt::Display for Realtime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.as_deref().unwrap_or("off"))
    }
}

stored_as_text!(RadioKind);
stored_as_text!(Listen);
stored_as_text!(Realtime);
