//! `australis beam design`: phases for a wide transmit beam.

use std::io::{self, Write};

use australis_analytics::beams::{Aperture, Complex64, Coverage, Cut, Sector, WideBeam};
use australis_experiment::tabulated_wide_beam;
use australis_site::{Array, Site};
use serde_json::{Value, json};

use super::figure::{self, Panel};
use super::options::{Antennas, ViewArgs};
use crate::failure::{Failure, Outcome, print};
use crate::station::SiteArg;

#[derive(clap::Args)]
#[command(after_help = "Gain is the mean over the sector, against one isotropic antenna fed the whole power. Where a \
    standard table covers the frequency and the antennas, its ripple and gain are the limits unless you give your own.")]
pub struct Args {
    /// The frequency in kHz, or several with commas between
    #[arg(long, value_name = "KHZ", required = true, value_delimiter = ',', value_parser = khz)]
    freq: Vec<u32>,
    /// The sector in degrees: its width about the boresight, or its edges [default: the site's field of view]
    #[arg(long, value_name = "WIDTH|LEFT:RIGHT", value_parser = sector, allow_hyphen_values = true)]
    sector: Option<Sector>,
    #[command(flatten)]
    site: SiteArg,
    /// The main antennas that send, such as 0-7 [default: all that are wired to]
    #[arg(long, value_name = "ANTENNAS")]
    antennas: Option<Antennas>,
    /// Another array than the site's: each antenna's place along a row, in metres
    #[arg(long, value_name = "X,X,…", value_delimiter = ',', allow_hyphen_values = true, conflicts_with = "antennas")]
    positions: Vec<f64>,
    /// Accept no more ripple than this
    #[arg(long, value_name = "DB")]
    max_ripple: Option<f64>,
    /// Accept no less mean gain than this
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    min_gain: Option<f64>,
    #[command(flatten)]
    view: ViewArgs,
    /// Print JSON in place of an experiment's keys
    #[arg(long)]
    json: bool,
}

fn sector(text: &str) -> Result<Sector, &'static str> {
    let numbers: Result<Vec<f64>, _> = text.split([':', ',']).map(|number| number.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[width_deg]) => Ok(Sector::centred(width_deg)),
        Ok(&[left_deg, right_deg]) => Ok(Sector { left_deg, right_deg }),
        _ => Err("give a width such as 60, or two edges such as -10:30"),
    }
}

fn khz(text: &str) -> Result<u32, &'static str> {
    let whole = text.trim().parse().ok().filter(|khz| (1000..=1_000_000).contains(khz));
    whole.ok_or("give a whole number of kHz from 1000 to 1000000, such as 11350")
}

/// One frequency's result, with the standard table's if there is one.
struct Designed {
    freq_khz: u32,
    beam: WideBeam,
    cut: Cut,
    table: Option<(Coverage, Cut)>,
}

pub fn run(mut args: Args) -> Outcome {
    let (site, element, picture) = (args.site.load()?, args.view.element()?, args.view.picture()?);
    let sector = args.sector.unwrap_or(Sector::centred((site.num_beams as f64 * site.beam_sep_deg.abs()).min(180.0)));
    let (row, antennas) = args.array(&site)?;
    let positions_m: Vec<_> = antennas.iter().map(|&antenna| row[antenna]).collect();
    let array = Aperture { positions_m, freq_hz: 0.0, elevation_deg: args.view.elevation, element: &element };
    args.freq.sort_unstable();
    args.freq.dedup();
    let designs = args.freq.iter().map(|&khz| args.design(&array, khz, sector)).collect::<Result<Vec<_>, _>>()?;
    if let Some(picture) = picture {
        let cuts = designs.iter().map(|design| (format!("{} kHz", design.freq_khz), &design.cut)).collect();
        let behind = ("standard table", designs.iter().flat_map(|design| &design.table).map(|(_, cut)| cut).collect());
        let panel = Panel { heading: "Against one antenna with the whole power", cuts, behind, sector: Some(sector) };
        picture.save(&figure::draw(
            &format!("A wide beam from {} antennas", antennas.len()),
            &args.view.describe(),
            &[panel],
        ))?;
    }
    if args.json {
        let entries = designs.iter().map(|design| design.to_json(sector, &antennas));
        return print(format_args!("{:#}", Value::from_iter(entries)));
    }
    print(format_args!(
        "# A wide beam from {:.2} to {:.2} degrees. These keys go in a [[slice]].",
        sector.left_deg, sector.right_deg
    ))?;
    print(format_args!("tx_antennas = {antennas:?}"))?;
    designs.iter().try_for_each(|design| print(design.to_keys(&antennas, row.len())))
}

fn figures(coverage: Coverage) -> String {
    format!("ripple {:.2} dB, mean gain {:.2} dB", coverage.ripple_db, coverage.mean_gain_db)
}

impl Args {
    /// The positions of a whole array, and the numbers of its antennas that send.
    fn array(&self, site: &Site) -> Result<(Vec<[f64; 3]>, Vec<usize>), Failure> {
        if !self.positions.is_empty() {
            return Ok((
                self.positions.iter().map(|&x_m| [x_m, 0.0, 0.0]).collect(),
                (0..self.positions.len()).collect(),
            ));
        }
        let wired = || Antennas(site.tx_channels().iter().map(|channel| channel.antenna.id).collect());
        let chosen = self.antennas.clone().unwrap_or_else(wired);
        chosen.check("--antennas", site)?;
        if let Some(id) = chosen.0.iter().find(|id| id.array != Array::Main) {
            return Err(Failure::input(format!("--antennas: {id} is not of the main array, which alone transmits")));
        }
        Ok((
            site.main.iter().map(|antenna| antenna.position_m).collect(),
            chosen.0.iter().map(|id| id.number.into()).collect(),
        ))
    }

    fn design(&self, array: &Aperture, freq_khz: u32, sector: Sector) -> Result<Designed, Failure> {
        let array = Aperture { freq_hz: f64::from(freq_khz) * 1e3, ..array.clone() };
        let cut = |weights: &[Complex64]| {
            array.cut(&Vec::from_iter(weights.iter().map(|weight| weight / (weights.len() as f64).sqrt())))
        };
        let table = match tabulated_wide_beam(&array.positions_m, freq_khz.into(), sector) {
            Some(weights) => Some((array.coverage(&weights, sector)?, cut(&weights)?)),
            None => None,
        };
        let own = Coverage {
            ripple_db: self.max_ripple.unwrap_or(Coverage::ANY.ripple_db),
            mean_gain_db: self.min_gain.unwrap_or(Coverage::ANY.mean_gain_db),
        };
        let has_own = self.max_ripple.or(self.min_gain).is_some();
        let limits = table.as_ref().filter(|_| !has_own).map_or(own, |(coverage, _)| *coverage);
        let beam = array.design(sector, limits)?;
        if beam.coverage.shortfall_db(limits) > 0.0 {
            let nearest = figures(beam.coverage);
            if has_own {
                return Err(Failure::input(format!(
                    "no design at {freq_khz} kHz meets the limits: the nearest has {nearest}"
                )));
            }
            let _ = writeln!(
                io::stderr(),
                "warning: at {freq_khz} kHz the standard table is not bettered in both ripple and gain"
            );
        }
        Ok(Designed { freq_khz, cut: cut(&beam.weights())?, beam, table })
    }
}

impl Designed {
    fn to_keys(&self, antennas: &[usize], standing: usize) -> String {
        let mut phases_deg = vec![0.0; standing];
        antennas.iter().zip(&self.beam.phases_deg).for_each(|(&antenna, &phase)| phases_deg[antenna] = phase);
        let table = self.table.as_ref().map(|(coverage, _)| format!("; the standard table has {}", figures(*coverage)));
        let (khz, ours, table) = (self.freq_khz, figures(self.beam.coverage), table.unwrap_or_default());
        format!("# {khz} kHz: {ours}{table}\ntx_antenna_pattern.{khz}.phase_deg = [{phases_deg:?}]")
    }

    fn to_json(&self, sector: Sector, antennas: &[usize]) -> Value {
        let table =
            |(table, _): &(Coverage, Cut)| json!({ "ripple_db": table.ripple_db, "mean_gain_db": table.mean_gain_db });
        json!({
            "freq_khz": self.freq_khz,
            "sector_deg": [sector.left_deg, sector.right_deg],
            "antennas": antennas,
            "phase_deg": self.beam.phases_deg,
            "ripple_db": self.beam.coverage.ripple_db,
            "mean_gain_db": self.beam.coverage.mean_gain_db,
            "table": self.table.as_ref().map(table),
        })
    }
}
