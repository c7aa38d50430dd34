//! `australis core-flow`.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::core_flow::Input;
use australis_analytics::maps::Kind;
use australis_analytics::plot::Backdrop;
use serde_json::json;

use super::Picture;
use super::output::{protect, replace};
use crate::failure::{Failure, Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    /// OptimalFlow's input file of nine lines. Its model is a path relative to it, or igrf:YEAR
    #[arg(value_name = "INPUT")]
    input: PathBuf,
    /// The folder for OptimalFlow's output files
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Draw the flow too, as .png or .svg
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// The map's projection, by its name in Basemap
    #[arg(long, value_name = "NAME", default_value = "moll", requires = "map")]
    projection: Kind,
    /// The latitude of the map's centre, for a projection that has one
    #[arg(long, value_name = "DEG", allow_negative_numbers = true, requires = "map")]
    lat_0: Option<f64>,
    /// Its longitude
    #[arg(long, value_name = "DEG", allow_negative_numbers = true, requires = "map")]
    lon_0: Option<f64>,
}

impl Args {
    pub fn run(self) -> Outcome {
        let input = Input::read(&self.input).map_err(Failure::input)?;
        let solution = input.solve().map_err(Failure::input)?;
        let inputs = || input.model_path.iter().chain([&self.input]);
        let files = solution.files(input.arrow_scale);
        files.iter().try_for_each(|(name, _)| protect(&self.out.join(name), inputs()))?;
        let mut backdrop = Backdrop { projection: Some(self.projection), ..Backdrop::default() };
        (backdrop.parameters.lat_0, backdrop.parameters.lon_0) = (self.lat_0, self.lon_0);
        let figure = self.map.as_ref().map(|_| solution.figure(&backdrop)).transpose()?;

        let no_folder = |cause| Failure::input(format!("{}: cannot be made a folder: {cause}", self.out.display()));
        fs::create_dir_all(&self.out).map_err(no_folder)?;
        if let Some((path, figure)) = self.map.as_ref().zip(figure) {
            Picture::create(path, inputs())?.save(&figure)?;
        }
        files.iter().try_for_each(|(name, text)| replace(&self.out.join(name), text.as_bytes()))?;
        if let Some(caveat) = solution.caveat() {
            let _ = writeln!(io::stderr(), "warning: {caveat}");
        }
        let (problem, has_site) = (&solution.problem, solution.problem.quantity.has_site());
        let model_degree = (input.problem.gauss_nt.len() + 1).isqrt() - 1;
        if model_degree < problem.field_degree {
            let _ = writeln!(io::stderr(), "note: the model ends at degree {model_degree}, so the field is 0 above it");
        }
        let summary = json!({
            "quantity": problem.quantity.to_string(),
            "rate": solution.rate,
            "diffusion": solution.diffusion_rate,
            "unit": problem.quantity.unit(),
            "poloidal_percent": solution.poloidal_percent(),
            "colat_deg": has_site.then_some(problem.colat_deg),
            "lon_deg": has_site.then_some(problem.lon_deg),
        });
        print(format!("{summary:#}"))
    }
}
