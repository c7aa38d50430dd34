//! `australis image plot`, and the image under a fan plot.

use std::path::Path;

use australis_analytics::geodesy::Geodetic;
use australis_analytics::imaging::{self, Image, Mapping};
use australis_analytics::plot::radar::clock;
use australis_analytics::plot::{Backdrop, Colour, Map, Scale, Subject};
use jiff::Timestamp;

use super::placing::{Exposure, Placing};
use crate::failure::{Failure, Outcome};
use crate::picture::output::PictureArgs;

#[derive(clap::Args)]
#[command(next_help_heading = "Image")]
pub struct Brightness {
    /// The samples that are drawn black and at full brightness [default: to suit the image]
    #[arg(long, value_name = "LOW:HIGH", value_parser = levels)]
    levels: Option<[u16; 2]>,
}

fn levels(text: &str) -> Result<[u16; 2], &'static str> {
    let parsed = text.split_once(':').and_then(|(low, high)| Some([low.parse().ok()?, high.parse().ok()?]));
    parsed.filter(|[low, high]| low < high).ok_or("give two rising whole numbers up to 65535, such as 2500:9000")
}

/// An image, ready to be drawn on a map.
pub struct Underlay {
    image: Image,
    mapping: Mapping,
    levels: [f64; 2],
    scale: Scale,
    pub time: Option<Timestamp>,
    /// What the camera file says, which a time that is given goes before.
    pub camera_time: Option<Timestamp>,
    /// Points around what it shows.
    pub edge: Vec<Geodetic>,
    pub note: String,
}

impl Underlay {
    pub fn read(
        path: &Path,
        placing: &Placing,
        brightness: &Brightness,
        time: Option<Timestamp>,
    ) -> Result<Self, Failure> {
        let image = Image::read(path)?;
        let camera_file = placing.camera_file()?;
        let (mapping, time) = placing.mapping(&camera_file, Some(image.size_px()), time)?;
        let (centres, alt_km) = (mapping.centres(), mapping.alt_km());
        let edge: Vec<_> = centres.edge().into_iter().map(|place| Geodetic::new(place.0, place.1, alt_km)).collect();
        let [low, high] = brightness
            .levels
            .or_else(|| image.levels(&centres))
            .filter(|_| !edge.is_empty())
            .ok_or(imaging::Error::NothingInView)?;
        let when = time.map(|time| format!(", {}", clock(time))).unwrap_or_default();
        let note = format!("Image at {alt_km} km{when}; black is {low} and full brightness {high}");
        let levels = [low, high].map(f64::from);
        Ok(Self {
            image,
            mapping,
            levels,
            scale: Scale::glow("Brightness (counts)", levels[0], levels[1]),
            time,
            camera_time: camera_file.time(),
            edge,
            note,
        })
    }

    pub fn draw(&self, map: &mut Map) {
        let [low, high] = self.levels;
        let stretched = |sample: u16| (255.0 * (f64::from(sample) - low) / (high - low)) as u8;
        let colour = |place| match self.mapping.pixel_of(place).map(|point| self.image.at(point)) {
            Some(&[red, green, blue]) => Colour([stretched(red), stretched(green), stretched(blue), 255]),
            Some(grey) => self.scale.colour(grey[0].into()),
            None => Colour::CLEAR,
        };
        map.aloft(self.mapping.alt_km(), |map| map.shade(colour));
    }
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    exposure: Exposure,
    #[command(flatten)]
    brightness: Brightness,
    #[command(flatten)]
    backdrop: Backdrop,
}

impl Args {
    pub fn run(self) -> Outcome {
        let Exposure { image, time, placing } = &self.exposure;
        self.picture.draw(placing.camera.iter().chain([image]), || {
            let underlay = Underlay::read(image, placing, &self.brightness, *time)?;
            let camera = underlay.mapping.camera().position();
            let subject = Subject {
                title: image.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                notes: vec![underlay.note.clone()],
                time: underlay.time,
                points: underlay.edge.clone(),
                scale: (underlay.image.channels() == 1).then(|| underlay.scale.clone()),
            };
            let mark = |map: &mut Map| map.mark((camera.lat_deg, camera.lon_deg), "");
            Ok(self.backdrop.figure(subject, |map| underlay.draw(map), mark)?)
        })
    }
}
