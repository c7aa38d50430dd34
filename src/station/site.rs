//! `australis site`: shows a site, or brings one over from Borealis.

use std::io::Write;
use std::path::{Path, PathBuf};

use australis_formats::NewFile;
use australis_site::{AntennaId, Site};

use super::SiteArg;
use crate::failure::{Failure, Outcome, print};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check a site and print what it comes to
    Show {
        #[command(flatten)]
        site: SiteArg,
        /// Print every setting, as JSON
        #[arg(long)]
        json: bool,
    },
    /// Write a Borealis site as a TOML site file
    Import {
        /// SITE_config.ini, with restrict.dat.SITE beside it
        config: PathBuf,
        /// A new file to write, in place of standard output
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Show { site, json: true } => {
                print(serde_json::to_string_pretty(&site.load()?).map_err(Failure::other)?)
            }
            Self::Show { site, json: false } => show(&site.load()?),
            Self::Import { config, out } => import(&config, out.as_deref()),
        }
    }
}

fn show(site: &Site) -> Outcome {
    let (hardware, limits) = (&site.hardware, &site.limits);
    let (latitude, longitude) = (hardware.latitude_deg, hardware.longitude_deg);
    print(format!("station      {} (number {}) at {latitude}, {longitude}", site.station, hardware.station_id))?;
    let (beams, apart, boresight) = (site.num_beams, site.beam_sep_deg, hardware.boresight_deg);
    print(format!("beams        {beams}, {apart} degrees apart, about a boresight of {boresight}"))?;
    print(format!("antennas     {} main, {} interferometer", site.main.len(), site.intf.len()))?;
    print(format!("duty cycle   at most {}", site.max_duty))?;
    let (low, high, common) = (limits.min_freq_khz, limits.max_freq_khz, &site.modes.common_freqs_khz);
    print(format!("frequencies  {low}..{high} kHz; common modes on {common:?}"))?;
    let margin = if site.bands_include_margin { "with the signal's width" } else { "plus the signal's width" };
    for band in &site.closed_bands {
        print(format!("closed       {band}, {margin}"))?;
    }
    let port = |id: Option<AntennaId>| id.map_or("-".into(), |id| id.to_string());
    for (number, radio) in site.radios.iter().enumerate() {
        let ports = format!("tx {:<4} rx {:<4}{:<4}", port(radio.tx), port(radio.rx0), port(radio.rx1));
        print(format!("radio {number:<6} {ports} {}", radio.address.as_deref().unwrap_or_default()).trim_end())?;
    }
    Ok(())
}

fn import(config: &Path, out: Option<&Path>) -> Outcome {
    let import = australis_site::import(config).map_err(Failure::input)?;
    if !import.unused_keys.is_empty() {
        eprintln!("note: these keys have no counterpart: {}", import.unused_keys.join(", "));
    }
    let Some(out) = out else { return print(import.toml.trim_end()) };
    let mut file = NewFile::create(out).map_err(Failure::input)?;
    let written = file.write_all(import.toml.as_bytes());
    written.map_err(|error| Failure::other(format!("cannot write {}: {error}", out.display())))?;
    file.finish().map_err(Failure::other)
}
