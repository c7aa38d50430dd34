//! Where a camera is, where it points, and how its lens spreads the sky over the pixels.

use australis_geodesy::{Geodetic, LocalFrame, Vec3, sin_cos_deg};
use australis_numerics::lanes::Lanes;
use jiff::Timestamp;

use crate::{Error, j2000_to_ecef, require};

/// How far from the image's centre a ray lands, in focal lengths, for its angle θ from the axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lens {
    /// tan θ
    Pinhole,
    /// θ, as in most all-sky cameras
    #[serde(alias = "all-sky")]
    Equidistant,
    /// 2 sin(θ/2)
    Equisolid,
    /// 2 tan(θ/2)
    Stereographic,
    /// sin θ
    Orthographic,
}

impl Lens {
    /// The distance from the centre, if the lens sees that far from its axis.
    pub fn radius(self, off_axis_deg: f64) -> Option<f64> {
        let angle = off_axis_deg.to_radians();
        match self {
            Self::Pinhole => (off_axis_deg < 90.0).then(|| angle.tan()),
            Self::Equidistant => (off_axis_deg <= 180.0).then_some(angle),
            Self::Equisolid => (off_axis_deg <= 180.0).then(|| 2.0 * (angle / 2.0).sin()),
            Self::Stereographic => (off_axis_deg < 180.0).then(|| 2.0 * (angle / 2.0).tan()),
            Self::Orthographic => (off_axis_deg <= 90.0).then(|| angle.sin()),
        }
    }

    /// For a squared radius, the (s, c) of the ray (s x, s y, c). Where no ray lands, one is NaN.
    #[inline(always)]
    pub(crate) fn ray<L: Lanes>(self, square: L) -> (L, L) {
        let one = L::splat(1.0);
        match self {
            Self::Pinhole => (one, one),
            Self::Equidistant => {
                let radius = square.sqrt() + 1e-30;
                let (sin, cos) = (radius * 1f64.to_degrees()).sin_cos_deg();
                (sin / radius, radius.if_below(L::splat(std::f64::consts::PI), cos, L::splat(f64::NAN)))
            }
            Self::Equisolid => ((one - square * 0.25).sqrt(), one - square * 0.5),
            Self::Stereographic => (one, one - square * 0.25),
            Self::Orthographic => (one, (one - square).sqrt()),
        }
    }
}

/// Where the axis points. A roll turns the camera clockwise, as seen from behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pointing {
    /// Straight up, with the top of the image towards an azimuth. With north at the top, east is on the left.
    Zenith { top_azimuth_deg: f64 },
    /// Without roll the horizon is level.
    Local { azimuth_deg: f64, elevation_deg: f64, roll_deg: f64 },
    /// J2000, as a star solution gives it. Without roll celestial north is at the top.
    Stars { ra_deg: f64, dec_deg: f64, roll_deg: f64, time: Timestamp },
}

impl Pointing {
    /// The Earth-fixed directions of the image's right and bottom, and of the axis.
    fn axes(self, site: LocalFrame) -> Result<[Vec3; 3], Error> {
        let (axis, top, roll_deg) = match self {
            Self::Zenith { top_azimuth_deg } => (site.up, site.direction(top_azimuth_deg, 0.0), 0.0),
            Self::Local { azimuth_deg, elevation_deg, roll_deg } => {
                require(elevation_deg.abs() <= 90.0, "elevation_deg", elevation_deg, "from -90 to 90")?;
                (
                    site.direction(azimuth_deg, elevation_deg),
                    site.direction(azimuth_deg, elevation_deg + 90.0),
                    roll_deg,
                )
            }
            Self::Stars { ra_deg, dec_deg, roll_deg, time } => {
                require(dec_deg.abs() <= 90.0, "dec_deg", dec_deg, "from -90 to 90")?;
                let sky = LocalFrame::at(dec_deg, ra_deg);
                (j2000_to_ecef(sky.up, time), j2000_to_ecef(sky.north, time), roll_deg)
            }
        };
        let (sin, cos) = sin_cos_deg(roll_deg);
        let top = top * cos + axis.cross(top) * sin;
        require(top.is_finite(), "an angle of the pointing", f64::NAN, "a finite number")?;
        Ok([axis.cross(top), top * -1.0, axis])
    }
}

/// A camera at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(crate) position_km: Vec3,
    pub(crate) axes: [Vec3; 3],
    pub(crate) lens: Lens,
    pub(crate) size_px: [usize; 2],
    pub(crate) focal_px: f64,
    pub(crate) centre_px: [f64; 2],
}

impl Camera {
    /// A camera at an Earth-fixed position, whose axis goes through the middle of an image of this width and height.
    pub fn new(
        position_km: Vec3,
        pointing: Pointing,
        lens: Lens,
        size_px: [usize; 2],
        focal_px: f64,
    ) -> Result<Self, Error> {
        let site = Geodetic::from_ecef(position_km);
        require(
            (-1.0..=2e6).contains(&site.alt_km),
            "the camera's altitude in km",
            site.alt_km,
            "from -1 to 2 million",
        )?;
        require(focal_px > 0.0 && focal_px.is_finite(), "focal_px", focal_px, "above 0")?;
        crate::image::check_size(size_px).map_err(Error::Invalid)?;
        let centre_px = size_px.map(|side| side as f64 / 2.0);
        Ok(Self { position_km, axes: pointing.axes(site.frame())?, lens, size_px, focal_px, centre_px })
    }

    /// With the axis through another point of the image.
    pub fn centred_at(self, centre_px: [f64; 2]) -> Self {
        Self { centre_px, ..self }
    }

    /// For an image stored with left and right exchanged.
    pub fn mirrored(self) -> Self {
        Self { axes: [self.axes[0] * -1.0, self.axes[1], self.axes[2]], ..self }
    }

    pub fn position(&self) -> Geodetic {
        Geodetic::from_ecef(self.position_km)
    }

    /// Where an Earth-fixed direction is in the image, if it is.
    pub(crate) fn pixel_of(&self, direction: Vec3) -> Option<[f64; 2]> {
        let [x, y, ahead] = self.axes.map(|axis| axis.dot(direction));
        let aside = x.hypot(y);
        let stretch = self.focal_px * self.lens.radius(aside.atan2(ahead).to_degrees())? / aside.max(1e-300);
        let pixel = [self.centre_px[0] + x * stretch, self.centre_px[1] + y * stretch];
        pixel.iter().zip(self.size_px).all(|(at, side)| (0.0..side as f64).contains(at)).then_some(pixel)
    }
}
