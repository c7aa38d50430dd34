//! `australis plot fan`.

use std::io::{self, Write};
use std::path::PathBuf;

use australis_analytics::boundaries::{Boundary, BoundaryFile, Circle, Hemisphere, Kind, Selection};
use australis_analytics::plot::Map;
use australis_analytics::plot::radar::{Fan, Layers, clock};
use jiff::Timestamp;

use super::input::Input;
use crate::failure::{Failure, Outcome};
use crate::picture::image::{Brightness, Placing, Underlay};
use crate::picture::output::PictureArgs;

#[derive(clap::Args)]
#[command(mut_arg("camera", |camera| camera.required(false).requires("image")))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    choices: Fan,
    #[command(flatten)]
    cap: PolarCap,
    /// An auroral image to draw under the echoes
    #[arg(long, value_name = "FILE", requires = "camera", help_heading = "Image")]
    image: Option<PathBuf>,
    #[command(flatten)]
    placing: Placing,
    #[command(flatten)]
    brightness: Brightness,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Polar cap")]
struct PolarCap {
    /// Draw the polar-cap boundary from a file of IMAGE, AMPERE or DMSP circles
    #[arg(long, value_name = "FILE")]
    boundaries: Option<PathBuf>,
    /// The greatest gap between the scan and the boundary's record
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    max_tol_s: u32,
    /// Draw this circle as the boundary: its radius, and its centre's distance from the AACGM pole and angle from
    /// midnight, in degrees
    #[arg(long, value_name = "R[,R_CENT,PHI_CENT]", value_parser = circle, conflicts_with = "boundaries")]
    circle: Option<Circle>,
}

fn circle(text: &str) -> Result<Circle, &'static str> {
    let numbers: Vec<f64> = text.split(',').map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
    let (r_deg, r_cent_deg, phi_cent_deg) = match numbers[..] {
        [r_deg] => (r_deg, 0.0, 0.0),
        [r_deg, r_cent_deg, phi_cent_deg] => (r_deg, r_cent_deg, phi_cent_deg),
        _ => return Err("give one number or three, such as 16,3,0"),
    };
    let is_sound = r_deg < 90.0 && (0.0..r_deg).contains(&r_cent_deg) && phi_cent_deg.is_finite();
    is_sound
        .then(|| Circle::new(phi_cent_deg, r_cent_deg, r_deg))
        .ok_or("the circle must enclose the pole, with a radius below 90")
}

impl PolarCap {
    fn recorded(&self, file: &BoundaryFile, time: Timestamp, hemisphere: Hemisphere) -> Result<Boundary, String> {
        if file.kind() == Kind::Eab {
            return Err("it is named as an equatorward boundary, not the polar cap's".to_owned());
        }
        if file.hemisphere().is_some_and(|named| named != hemisphere) {
            return Err("it is named for the other hemisphere".to_owned());
        }
        let Some(record) = file.nearest(time, self.max_tol_s.into()) else {
            let nearest = file
                .nearest(time, 1e12)
                .map_or("it has none".to_owned(), |it| format!("the nearest is at {}", clock(it.time)));
            return Err(format!("no good record is within --max-tol-s of {}; {nearest}", clock(time)));
        };
        Ok(file.boundary(record, hemisphere))
    }

    /// The boundary as (AACGM latitude, MLT), every four minutes of MLT.
    fn line(&self, time: Timestamp, north: bool) -> Result<Vec<(f64, f64)>, String> {
        let hemisphere = if north { Hemisphere::North } else { Hemisphere::South };
        let boundary = match &self.boundaries {
            Some(path) => {
                let file = BoundaryFile::read(path, &Selection::default()).map_err(|cause| cause.to_string())?;
                self.recorded(&file, time, hemisphere).map_err(|cause| format!("{}: {cause}", path.display()))?
            }
            None => Boundary::new(self.circle.unwrap_or_default(), hemisphere, Kind::Ocb),
        };
        let line = (0..=360).map(|step| f64::from(step) / 15.0).map(|mlt_h| Ok((boundary.lat_deg(mlt_h)?, mlt_h)));
        line.collect::<Result<_, australis_analytics::boundaries::Undefined>>()
            .map_err(|cause| format!("no boundary to draw: {cause}"))
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = self.input.files.iter().chain(&self.cap.boundaries).chain(&self.image).chain(&self.placing.camera);
        self.picture.draw(inputs, || {
            let tables = self.input.hardware.tables()?;
            let underlay = |image| Underlay::read(image, &self.placing, &self.brightness, self.choices.time);
            let underlay = self.image.as_deref().map(underlay).transpose()?;
            let camera_time = underlay.as_ref().and_then(|underlay| underlay.camera_time);
            if let Some((given, own)) = self.choices.time.zip(camera_time).filter(|(given, own)| given != own) {
                let (given, own) = (clock(given), clock(own));
                let _ =
                    writeln!(io::stderr(), "warning: --time dates the image {given}, but its camera file says {own}");
            }
            let draw = |map: &mut Map| underlay.iter().for_each(|underlay| underlay.draw(map));
            let line = |time, north| self.cap.line(time, north);
            let layers = Layers {
                boundary: (self.cap.boundaries.is_some() || self.cap.circle.is_some()).then_some(&line as _),
                underlay: Some(&draw),
                points: underlay.iter().flat_map(|underlay| underlay.edge.clone()).collect(),
                notes: underlay.iter().map(|underlay| underlay.note.clone()).collect(),
            };
            // An image that knows its time chooses the scan.
            let time = self.choices.time.or(underlay.as_ref().and_then(|underlay| underlay.time));
            let figure = Fan { time, ..self.choices.clone() }.figure(self.input.fits(&tables, None)?, &tables, layers);
            figure.map_err(Failure::from)
        })
    }
}
