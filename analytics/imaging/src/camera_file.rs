//! A camera as its owner describes it, in TOML.

use std::path::Path;

use australis_geodesy::{Geodetic, Vec3};
use australis_text::{Fault, Report, Source};
use jiff::Timestamp;

use crate::{Camera, Error, Lens, Pointing, j2000_to_ecef};

const MAX_BYTES: u64 = 1 << 20;

#[derive(Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    lat_deg: Option<f64>,
    lon_deg: Option<f64>,
    alt_km: Option<f64>,
    j2000_km: Option<[f64; 3]>,
    time: Option<toml::Value>,
    top_azimuth_deg: Option<f64>,
    azimuth_deg: Option<f64>,
    elevation_deg: Option<f64>,
    ra_deg: Option<f64>,
    dec_deg: Option<f64>,
    roll_deg: Option<f64>,
    lens: Lens,
    fov_deg: Option<f64>,
    focal_px: Option<f64>,
    size_px: Option<[usize; 2]>,
    centre_px: Option<[f64; 2]>,
    #[serde(default)]
    mirrored: bool,
}

/// A camera file, which becomes a [`Camera`] once the image's size and time are known.
///
/// ```
/// use australis_imaging::CameraFile;
/// use australis_text::Source;
/// let text = "lat_deg = 62.82\nlon_deg = -92.11\nlens = 'equidistant'\nfov_deg = 180\n";
/// let camera = CameraFile::parse(Source::new("rank.toml", text))?.camera(Some([256, 256]), None)?;
/// assert!((camera.position().lat_deg - 62.82).abs() < 1e-9);
/// # Ok::<(), australis_text::Report>(())
/// ```
pub struct CameraFile {
    source: Source,
    keys: Keys,
    time: Option<Timestamp>,
}

impl CameraFile {
    pub fn read(path: &Path) -> Result<Self, Report> {
        Self::parse(Source::read(path, MAX_BYTES)?)
    }

    pub fn parse(source: Source) -> Result<Self, Report> {
        let mut file = Self { keys: source.parse_toml()?, source, time: None };
        let text = file.keys.time.as_ref().map(|time| time.as_str().map_or_else(|| time.to_string(), str::to_owned));
        let time = text.map(|text| australis_table::parse_time(&text, None)).transpose();
        file.time = time.map_err(|cause| file.fault("time", format!("the time {cause}")))?;
        Ok(file)
    }

    /// The time of the image, if the file gives one.
    pub fn time(&self) -> Option<Timestamp> {
        self.time
    }

    fn fault(&self, key: &str, message: impl Into<String>) -> Report {
        self.source.report([Fault::new(message).at(self.source.toml_span(key))])
    }

    fn position_km(&self, time: impl Fn(&str) -> Result<Timestamp, Report>) -> Result<Vec3, Report> {
        match self.keys {
            Keys { lat_deg: Some(lat_deg), lon_deg: Some(lon_deg), alt_km, j2000_km: None, .. } => {
                for (key, value, most) in [("lat_deg", lat_deg, 90.0), ("lon_deg", lon_deg, 360.0)] {
                    if !(-most..=most).contains(&value) {
                        return Err(self.fault(key, format!("{key} must be from -{most} to {most}")));
                    }
                }
                Ok(Geodetic::new(lat_deg, lon_deg, alt_km.unwrap_or(0.0)).to_ecef())
            }
            Keys { lat_deg: None, lon_deg: None, alt_km: None, j2000_km: Some([x, y, z]), .. } => {
                Ok(j2000_to_ecef(Vec3::new(x, y, z), time("j2000_km")?))
            }
            _ => Err(self.fault("j2000_km", "give the position either as lat_deg, lon_deg and alt_km, or as j2000_km")),
        }
    }

    fn pointing(&self, time: impl Fn(&str) -> Result<Timestamp, Report>) -> Result<Pointing, Report> {
        let Keys { top_azimuth_deg, azimuth_deg, elevation_deg, ra_deg, dec_deg, roll_deg: roll, .. } = self.keys;
        let roll_deg = roll.unwrap_or(0.0);
        match (top_azimuth_deg, [azimuth_deg, elevation_deg], [ra_deg, dec_deg]) {
            (top, [None, None], [None, None]) if roll.is_none() => {
                Ok(Pointing::Zenith { top_azimuth_deg: top.unwrap_or(0.0) })
            }
            (None, [Some(azimuth_deg), Some(elevation_deg)], [None, None]) => {
                Ok(Pointing::Local { azimuth_deg, elevation_deg, roll_deg })
            }
            (None, [None, None], [Some(ra_deg), Some(dec_deg)]) => {
                Ok(Pointing::Stars { ra_deg, dec_deg, roll_deg, time: time("ra_deg")? })
            }
            _ => Err(self.fault(
                "top_azimuth_deg",
                "give the pointing in one way: top_azimuth_deg alone for the zenith, azimuth_deg with elevation_deg, \
                 or ra_deg with dec_deg",
            )),
        }
    }

    fn focal_px(&self, [width, height]: [usize; 2]) -> Result<f64, Report> {
        let Keys { lens, fov_deg, focal_px, .. } = self.keys;
        match (fov_deg, focal_px) {
            (None, Some(focal_px)) => Ok(focal_px),
            (Some(fov_deg), None) => {
                let across_px = if lens == Lens::Pinhole { width } else { width.min(height) };
                let radius = lens.radius(fov_deg / 2.0).filter(|_| fov_deg > 0.0);
                let unfit =
                    || self.fault("fov_deg", format!("such a lens cannot have a field of view of {fov_deg} degrees"));
                Ok(across_px as f64 / 2.0 / radius.ok_or_else(unfit)?)
            }
            _ => Err(self.fault("fov_deg", "give either fov_deg or focal_px")),
        }
    }

    /// The camera for an image of this width and height, or of the file's `size_px`. A time given here goes before
    /// the file's.
    pub fn camera(&self, size_px: Option<[usize; 2]>, time: Option<Timestamp>) -> Result<Camera, Report> {
        let size_px = match (size_px, self.keys.size_px) {
            (Some([width, height]), Some(stated)) if stated != [width, height] => {
                return Err(self.fault("size_px", format!("the image is {width} by {height} pixels, not this size")));
            }
            (given, stated) => {
                given.or(stated).ok_or_else(|| self.fault("size_px", "without an image, give size_px"))?
            }
        };
        let time =
            |key: &str| time.or(self.time).ok_or_else(|| self.fault(key, format!("{key} needs the image's time")));
        let (position_km, pointing) = (self.position_km(time)?, self.pointing(time)?);
        let camera = Camera::new(position_km, pointing, self.keys.lens, size_px, self.focal_px(size_px)?);
        let camera = camera.map_err(|error| match error {
            Error::OutOfRange { name, .. } if !name.contains(' ') => self.fault(name, error.to_string()),
            _ => self.source.report([Fault::new(error.to_string())]),
        })?;
        if self.keys.centre_px.is_some_and(|[x, y]| !(x + y).is_finite()) {
            return Err(self.fault("centre_px", "centre_px must be finite"));
        }
        let camera = self.keys.centre_px.map_or(camera, |centre_px| camera.centred_at(centre_px));
        Ok(if self.keys.mirrored { camera.mirrored() } else { camera })
    }
}
