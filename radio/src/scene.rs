//! Scene files: what the simulated radar sees, and what goes wrong with it.

use std::ops::RangeInclusive;
use std::path::Path;

use australis_site::Site;
use australis_text::{Report, Source};
use serde::{Deserialize, Serialize};

use crate::sim::scatter;

const MAX_FILE_BYTES: u64 = 1 << 20;
/// The work for each pulse grows with these.
const MAX_SCATTERERS: usize = 20_000;
const MAX_INTERFERERS: usize = 256;
const MAX_FAULTS: usize = 10_000;
const YEAR_S: f64 = 366.0 * 86_400.0;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    pub seed: u64,
    #[serde(rename = "target")]
    pub targets: Vec<Target>,
    #[serde(rename = "interferer")]
    pub interferers: Vec<Interferer>,
    #[serde(rename = "fault")]
    pub faults: Vec<Fault>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// Slant range.
    pub range_km: f64,
    /// Independent scatterers fill this much further.
    #[serde(default)]
    pub depth_km: f64,
    /// Right of boresight.
    #[serde(default)]
    pub azimuth_deg: f64,
    /// The target's whole width in azimuth. A spread target fades toward its rim.
    #[serde(default)]
    pub spread_deg: f64,
    #[serde(default)]
    pub elevation_deg: f64,
    /// Toward the radar.
    #[serde(default)]
    pub velocity_mps: f64,
    /// How the velocity changes across a spread target.
    #[serde(default)]
    pub shear_mps_per_deg: f64,
    /// Lorentzian; 0 is a steady echo.
    #[serde(default)]
    pub width_mps: f64,
    pub snr_db: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interferer {
    pub freq_khz: f64,
    pub snr_db: f64,
    /// Without one, it is in every beam.
    pub azimuth_deg: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    pub kind: FaultKind,
    /// After the start of the run.
    pub at_s: f64,
    /// Without this, an overflow or a late burst spoils one sequence, and any other fault lasts.
    pub for_s: Option<f64>,
    /// The radio that is lost or unlocked, by its place in the site file.
    #[serde(default)]
    pub radio: usize,
    /// How far GPS time jumps.
    pub offset_s: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FaultKind {
    Overflow,
    LateBurst,
    RadioLost,
    Stall,
    GpsUnlock,
    RefUnlock,
    TimeJump,
}

impl Scene {
    /// Ground scatter, two patches of ionospheric scatter and an interferer.
    pub fn built_in() -> Self {
        Source::new("scene", include_str!("../../config/scene.toml")).parse_toml().expect("the built-in scene is sound")
    }

    pub fn read(path: &Path, site: &Site) -> Result<Self, Report> {
        Self::parse(&Source::read(path, MAX_FILE_BYTES)?, site)
    }

    pub fn parse(source: &Source, site: &Site) -> Result<Self, Report> {
        let scene: Self = source.parse_toml()?;
        let problems = scene.problems(site);
        // Finding a place parses the file again, so only those that a report has room for get one.
        let located =
            problems.into_iter().take(20).map(|(key, why)| australis_text::Fault::new(why).at(source.toml_span(&key)));
        source.check(located.collect()).map(|()| scene)
    }

    /// Each with the dotted path of its key.
    fn problems(&self, site: &Site) -> Vec<(String, String)> {
        let mut problems = Vec::new();
        let mut within = |table: &str, at: usize, key: &str, value: f64, limits: RangeInclusive<f64>| {
            if !limits.contains(&value) {
                let (least, most) = limits.into_inner();
                problems.push((
                    format!("{table}.{at}.{key}"),
                    format!("{key} is {value}, and must be from {least} to {most}"),
                ));
            }
        };
        for (at, target) in self.targets.iter().enumerate() {
            within("target", at, "range_km", target.range_km, 0.0..=40_000.0);
            within("target", at, "depth_km", target.depth_km, 0.0..=10_000.0);
            within("target", at, "azimuth_deg", target.azimuth_deg, -180.0..=180.0);
            within("target", at, "spread_deg", target.spread_deg, 0.0..=360.0);
            within("target", at, "elevation_deg", target.elevation_deg, 0.0..=90.0);
            within("target", at, "velocity_mps", target.velocity_mps, -20_000.0..=20_000.0);
            within("target", at, "shear_mps_per_deg", target.shear_mps_per_deg, -1000.0..=1000.0);
            within("target", at, "width_mps", target.width_mps, 0.0..=20_000.0);
            within("target", at, "snr_db", target.snr_db, -100.0..=120.0);
        }
        for (at, interferer) in self.interferers.iter().enumerate() {
            within("interferer", at, "freq_khz", interferer.freq_khz, 1000.0..=100_000.0);
            within("interferer", at, "snr_db", interferer.snr_db, -100.0..=120.0);
            within("interferer", at, "azimuth_deg", interferer.azimuth_deg.unwrap_or(0.0), -180.0..=180.0);
        }
        for (at, fault) in self.faults.iter().enumerate() {
            within("fault", at, "at_s", fault.at_s, 0.0..=YEAR_S);
            within("fault", at, "for_s", fault.for_s.unwrap_or(0.0), 0.0..=YEAR_S);
            within("fault", at, "radio", fault.radio as f64, 0.0..=site.radios.len().saturating_sub(1) as f64);
            within("fault", at, "offset_s", fault.offset_s.unwrap_or(0.0), -100.0 * YEAR_S..=100.0 * YEAR_S);
        }
        for (at, fault) in self.faults.iter().enumerate() {
            if fault.offset_s.is_some() != (fault.kind == FaultKind::TimeJump) {
                problems.push((
                    format!("fault.{at}.offset_s"),
                    "a time_jump needs offset_s, and no other fault takes it".into(),
                ));
            }
        }
        if problems.is_empty() {
            let scatterers = self.targets.iter().map(scatter::shape).map(|(rows, each)| rows * each).sum();
            let counts = [
                (
                    "target",
                    "scatterers (one for each 15 km of depth and 2.5 degrees of spread)",
                    scatterers,
                    MAX_SCATTERERS,
                ),
                ("interferer", "interferers", self.interferers.len(), MAX_INTERFERERS),
                ("fault", "faults", self.faults.len(), MAX_FAULTS),
            ];
            for (key, what, count, most) in counts.into_iter().filter(|(.., count, most)| count > most) {
                problems.push((key.into(), format!("the scene has {count} {what}; the limit is {most}")));
            }
        }
        problems
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Scene, String> {
        Scene::parse(&Source::new("sky.toml", text), &Site::demo()).map_err(|report| report.to_string())
    }

    #[test]
    fn every_bad_value_is_named_with_its_line() {
        let report =
            parse("[[target]]\nrange_km = -5\nsnr_db = nan\n[[fault]]\nkind = 'radio_lost'\nat_s = 1\nradio = 16")
                .unwrap_err();
        for expected in ["sky.toml:2", "range_km is -5", "snr_db is NaN", "radio is 16, and must be from 0 to 15"] {
            assert!(report.contains(expected), "{report}");
        }
        assert!(parse("[[target]]\nrange_km = 5\nsnr_db = 3\nvelocity_ms = 1").unwrap_err().contains("velocity_mps"));
        assert!(parse("[[fault]]\nkind = 'time_jump'\nat_s = 1").unwrap_err().contains("needs offset_s"));
        let huge = "[[target]]\nrange_km = 5\nsnr_db = 3\ndepth_km = 10000\nspread_deg = 360";
        assert!(parse(huge).unwrap_err().contains("the limit is 20000"));
    }

    #[test]
    fn a_damaged_scene_is_refused_or_within_the_limits() {
        let clean = include_str!("../../config/scene.toml");
        assert_eq!(parse(clean).unwrap(), Scene::built_in());
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (mut text, at) = (clean.to_owned(), rng.usize(..clean.len()));
            text.insert_str(at, rng.choice(["9e9", "-", "inf", "\n", "=", "[", "0"]).unwrap());
            assert!(parse(&text).ok().is_none_or(|scene| scene.problems(&Site::demo()).is_empty()));
        }
    }
}
