//! One boundary, and the coordinates that keep it at one latitude (Chisham 2017).

use std::str::FromStr;

use australis_geodesy::{Vec3, sin_cos_deg, wrap};
use num_complex::Complex64;

use crate::polar::{mlt_h, only_root, toward};
use crate::{Correction, Hemisphere, Polar, Undefined};

/// A circle fitted to a boundary.
///
/// ```
/// use australis_boundaries::Circle;
/// assert_eq!(Circle::about(4.0, 0.0, 16.0), Circle::new(90.0, 4.0, 16.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Circle {
    /// 15 times the MLT of the centre.
    pub phi_cent_deg: f64,
    /// From the AACGM pole to the centre.
    pub r_cent_deg: f64,
    pub r_deg: f64,
}

impl Circle {
    pub const fn new(phi_cent_deg: f64, r_cent_deg: f64, r_deg: f64) -> Self {
        Self { phi_cent_deg, r_cent_deg, r_deg }
    }

    /// By its centre's distances from the pole towards dawn and towards noon.
    pub fn about(dawn_deg: f64, noon_deg: f64, r_deg: f64) -> Self {
        Self::new(wrap(noon_deg.atan2(dawn_deg).to_degrees() + 90.0, 360.0), dawn_deg.hypot(noon_deg), r_deg)
    }

    pub(crate) fn centre(self) -> Complex64 {
        toward(self.phi_cent_deg) * self.r_cent_deg
    }
}

/// Which boundary a circle stands for.
///
/// ```
/// assert_eq!(australis_boundaries::Kind::Eab.boundary_lat_deg(), 64.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The open-closed field-line boundary.
    Ocb,
    /// The equatorward auroral boundary.
    Eab,
}

impl Kind {
    /// Where polar-cap coordinates put this boundary, by custom.
    pub fn boundary_lat_deg(self) -> f64 {
        if self == Self::Ocb { 74.0 } else { 64.0 }
    }
}

/// How a quantity changes with the size of the polar cap.
///
/// ```
/// use australis_boundaries::Scaling;
/// assert_eq!("normal_curl_evar".parse::<Scaling>()?.factor(24.0, 16.0), 2.25);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    None,
    /// `normal_evar`: as an electric field or a drift, under a fixed potential across the cap.
    Field,
    /// `normal_curl_evar`: as a vorticity or a current.
    Curl,
}

impl Scaling {
    /// What a value is multiplied by when the cap's radius is taken from one size to another.
    pub fn factor(self, unscaled_r_deg: f64, scaled_r_deg: f64) -> f64 {
        (unscaled_r_deg / scaled_r_deg).powi(self as i32)
    }
}

impl FromStr for Scaling {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match &*name.to_lowercase() {
            "none" => Ok(Self::None),
            "normal_evar" => Ok(Self::Field),
            "normal_curl_evar" => Ok(Self::Curl),
            _ => Err("is not a scaling: `none`, `normal_evar` or `normal_curl_evar`"),
        }
    }
}

/// A boundary at one time, and the coordinates in which it is a circle of latitude.
///
/// ```
/// use australis_boundaries::{Boundary, Circle, Hemisphere, Kind, Polar};
/// let boundary = Boundary::new(Circle::new(0.0, 4.0, 20.0), Hemisphere::South, Kind::Ocb);
/// assert_eq!(boundary.lat_deg(0.0)?, -66.0);
/// assert_eq!(boundary.normalise(Polar::new(-66.0, 0.0))?, Polar::new(-74.0, 0.0));
/// assert_eq!(boundary.revert(Polar::new(-90.0, 0.0))?, Polar::new(-86.0, 0.0));
/// # Ok::<(), australis_boundaries::Undefined>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Boundary {
    pub circle: Circle,
    pub hemisphere: Hemisphere,
    pub correction: Correction,
    /// Where the new coordinates put the boundary. Its sign does not matter.
    pub boundary_lat_deg: f64,
}

impl Boundary {
    /// With no correction.
    pub fn new(circle: Circle, hemisphere: Hemisphere, kind: Kind) -> Self {
        Self { circle, hemisphere, correction: Correction::NONE, boundary_lat_deg: kind.boundary_lat_deg() }
    }

    /// The corrected radius, for a point at this AACGM MLT.
    pub fn radius_deg(&self, mlt_h: f64) -> Result<f64, Undefined> {
        match self.circle.r_deg + self.correction.at_deg(mlt_h) {
            _ if !mlt_h.is_finite() => Err(Undefined::BadPosition),
            radius_deg if radius_deg > 0.0 && self.circle.centre().is_finite() => Ok(radius_deg),
            _ => Err(Undefined::NoCircle),
        }
    }

    fn scaled_radius_deg(&self) -> f64 {
        90.0 - self.boundary_lat_deg.abs()
    }

    /// The boundary's AACGM latitude at an MLT.
    pub fn lat_deg(&self, mlt_h: f64) -> Result<f64, Undefined> {
        let centre = toward(self.circle.phi_cent_deg - 15.0 * mlt_h) * self.circle.r_cent_deg;
        let colat_deg = centre.re + (self.radius_deg(mlt_h)?.powi(2) - centre.im * centre.im).sqrt();
        if colat_deg >= 0.0 { Ok(self.hemisphere.sign() * (90.0 - colat_deg)) } else { Err(Undefined::MissesMeridian) }
    }

    /// From AACGM to polar-cap coordinates. Nothing is clamped, so the latitude of a far point may pass zero.
    pub fn normalise(&self, point: Polar) -> Result<Polar, Undefined> {
        let from_centre = point.to_plane(self.hemisphere)? - self.circle.centre();
        Ok(Polar::from_plane(from_centre * (self.scaled_radius_deg() / self.radius_deg(point.mlt_h)?), self.hemisphere))
    }

    /// From polar-cap coordinates back to AACGM.
    ///
    /// A correction depends on the MLT that is sought, so it is solved for. Within a few degrees of the AACGM pole
    /// several points can then share their coordinates: use [`Self::revert_with`] there.
    pub fn revert(&self, point: Polar) -> Result<Polar, Undefined> {
        let (least, most) = self.correction.bounds_deg();
        if least == most {
            return self.revert_with(point, least);
        }
        let (centre, unit) = (self.circle.centre(), point.to_plane(self.hemisphere)? / self.scaled_radius_deg());
        let miss = |r_corr: f64| self.correction.at_deg(mlt_h(centre + unit * (self.circle.r_deg + r_corr))) - r_corr;
        self.revert_with(point, only_root(least, most, miss)?)
    }

    /// [`Self::revert`], given the correction at the original point.
    pub fn revert_with(&self, point: Polar, r_corr_deg: f64) -> Result<Polar, Undefined> {
        let unit = point.to_plane(self.hemisphere)? / self.scaled_radius_deg();
        let radius_deg = Self { correction: Correction::circular(r_corr_deg), ..*self }.radius_deg(point.mlt_h)?;
        Ok(Polar::from_plane(self.circle.centre() + unit * radius_deg, self.hemisphere))
    }

    /// What a value measured at an AACGM MLT is multiplied by.
    pub fn factor(&self, mlt_h: f64, scaling: Scaling) -> Result<f64, Undefined> {
        Ok(scaling.factor(self.radius_deg(mlt_h)?, self.scaled_radius_deg()))
    }

    /// Scales a vector measured at an AACGM point, and turns it from the AACGM pole to the circle's centre.
    ///
    /// Its x is towards magnetic north in both hemispheres, its y towards later MLT, and its z vertical.
    pub fn vector(&self, point: Polar, vector: Vec3, scaling: Scaling) -> Result<Vec3, Undefined> {
        point.to_plane(self.hemisphere)?;
        let (sin_lat, cos_lat) = sin_cos_deg(point.lat_deg.abs());
        let centre = Vec3::from_lat_lon(90.0 - self.circle.r_cent_deg, self.circle.phi_cent_deg - 15.0 * point.mlt_h);
        let bearing_deg = centre.y.atan2(cos_lat * centre.z - sin_lat * centre.x + 0.0).to_degrees();
        Ok(vector.turned_about_z(-self.hemisphere.sign() * bearing_deg) * self.factor(point.mlt_h, scaling)?)
    }
}
