//! Where a radar's range cells lie, by straight rays to a virtual height.

use australis_geodesy::{Geocentric, Geodetic, LocalFrame, Vec3, sin_cos_deg, wgs84};
use australis_hardware::Hardware;

use crate::Undefined;

const KM_PER_US_ROUND_TRIP: f64 = 0.149_896_229;
/// Beyond this slant range Chisham's model takes an echo to have made a hop and a half.
const ONE_AND_A_HALF_HOPS_KM: f64 = 2137.5;

/// How high an echo is taken to come from, given its slant range.
///
/// ```
/// use australis_geomag::HeightModel;
/// assert_eq!(HeightModel::Standard.virtual_height_km(1000.0), 300.0);
/// assert_eq!("Chisham".parse(), Ok(HeightModel::Chisham));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HeightModel {
    /// 115 km at short range and 300 km beyond 800 km.
    #[default]
    Standard,
    /// The empirical model of Chisham, Yeoman and Sofko (2008).
    Chisham,
}

impl HeightModel {
    /// The height at the end of a straight ray. For a hop and a half that is far above the echo itself.
    pub fn virtual_height_km(self, slant_range_km: f64) -> f64 {
        let d = slant_range_km;
        match self {
            Self::Standard => 115.0 * (d / 150.0).min(1.0) + 185.0 * ((d - 600.0) / 200.0).clamp(0.0, 1.0),
            Self::Chisham if d < 115.0 => 112.0 * d / 115.0,
            Self::Chisham if d < 787.5 => 108.974 + d * (0.019_127_1 + d * 6.682_83e-5),
            Self::Chisham if d <= ONE_AND_A_HALF_HOPS_KM => 384.416 + d * (-0.178_640 + d * 1.814_05e-4),
            Self::Chisham => 1098.28 + d * (-0.354_557 + d * 9.399_61e-5),
        }
    }
}

impl std::str::FromStr for HeightModel {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let models = [("standard", Self::Standard), ("chisham", Self::Chisham)];
        let known = models.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known));
        known.map(|(_, model)| model).ok_or("is not a height model: `standard` or `chisham`")
    }
}

/// Where an echo comes from.
///
/// ```
/// use australis_geomag::{FieldOfView, HeightModel};
/// let hardware = australis_hardware::Tables::built_in().by_code("sas").unwrap().latest();
/// let far = FieldOfView::new(hardware, 180.0, 45.0, HeightModel::Chisham).centre(7, 99)?;
/// assert!(far.virtual_height_km > 1400.0 && far.position.to_geodetic().alt_km < 700.0);
/// # Ok::<(), australis_geomag::Undefined>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Echo {
    /// At the height of the last reflection, ready for a conversion to magnetic coordinates.
    pub position: Geocentric,
    pub slant_range_km: f64,
    pub virtual_height_km: f64,
    /// Of the ray as it leaves the radar.
    pub elevation_deg: f64,
}

/// The beams and gates of one radar, each counted from 0.
///
/// ```
/// use australis_geomag::{FieldOfView, HeightModel};
/// let station = australis_hardware::Tables::built_in().by_code("sas").unwrap();
/// let hardware = station.at("2020-06-01T00:00Z".parse()?).unwrap();
/// let view = FieldOfView::new(hardware, 180.0, 45.0, HeightModel::Standard);
/// assert!((view.centre(0, 74)?.position.lat_deg - 82.8357).abs() < 1e-4);
/// assert_eq!(view.corners(0, 74)?[2], view.corners(1, 75)?[0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FieldOfView {
    site_km: Vec3,
    /// Level with the sphere, not the ellipsoid.
    horizon: LocalFrame,
    /// Sine and cosine of the site's geodetic less its geocentric latitude.
    tilt: (f64, f64),
    boresight_deg: f64,
    first_beam_deg: f64,
    beam_sep_deg: f64,
    first_range_km: f64,
    range_sep_km: f64,
    model: HeightModel,
}

impl FieldOfView {
    /// `first_range_km` and `range_sep_km` are a record's `frang` and `rsep`.
    pub fn new(hardware: &Hardware, first_range_km: f64, range_sep_km: f64, model: HeightModel) -> Self {
        let site = Geodetic::new(hardware.latitude_deg, hardware.longitude_deg, 0.0).to_geocentric();
        let middle_beam = (f64::from(hardware.max_beams) - 1.0) / 2.0;
        Self {
            site_km: site.to_ecef(),
            horizon: site.frame(),
            tilt: sin_cos_deg(hardware.latitude_deg - site.lat_deg),
            boresight_deg: hardware.boresight_deg,
            first_beam_deg: hardware.boresight_shift_deg - hardware.beam_sep_deg * middle_beam,
            beam_sep_deg: hardware.beam_sep_deg,
            first_range_km: first_range_km - KM_PER_US_ROUND_TRIP * hardware.rx_rise_us,
            range_sep_km,
            model,
        }
    }

    pub fn centre(&self, beam: u16, gate: u16) -> Result<Echo, Undefined> {
        self.point(beam.into(), gate.into())
    }

    /// Round the cell: near and far on the side of the beam before, then far and near on the side of the next.
    pub fn corners(&self, beam: u16, gate: u16) -> Result<[Echo; 4], Undefined> {
        let corner = |across: f64, along: f64| self.point(f64::from(beam) + across, f64::from(gate) + along);
        Ok([corner(-0.5, -0.5)?, corner(-0.5, 0.5)?, corner(0.5, 0.5)?, corner(0.5, -0.5)?])
    }

    /// Any point of the grid. Whole numbers are the centres of cells, and halves their edges.
    pub fn point(&self, beam: f64, gate: f64) -> Result<Echo, Undefined> {
        self.echo(self.first_beam_deg + beam * self.beam_sep_deg, self.first_range_km + gate * self.range_sep_km)
    }

    /// The echo at a beam angle, right of the boresight, and a slant range. A range below 0 is at the radar.
    pub fn echo(&self, beam_angle_deg: f64, slant_range_km: f64) -> Result<Echo, Undefined> {
        if !(beam_angle_deg.is_finite() && slant_range_km.is_finite()) {
            return Err(Undefined::BadPosition);
        }
        let (range_km, site_radius_km) = (slant_range_km.max(1e-6), self.site_km.norm());
        let virtual_height_km = self.model.virtual_height_km(range_km);
        let mut ground_radius_km = site_radius_km;
        for _ in 0..50 {
            let radius_km = ground_radius_km + virtual_height_km;
            let rise = (radius_km - site_radius_km) * (radius_km + site_radius_km) - range_km * range_km;
            let straight = (rise / (2.0 * site_radius_km * range_km)).asin();
            let (elevation, drop_km) = if self.model == HeightModel::Chisham && range_km > ONE_AND_A_HALF_HOPS_KM {
                let third = (range_km * straight.cos()).atan2(site_radius_km + range_km * straight.sin()) / 3.0;
                let at_top = (3.0 * site_radius_km * third.sin() / range_km).asin();
                let top_km = site_radius_km * third.cos() + range_km / 3.0 * at_top.cos();
                (std::f64::consts::FRAC_PI_2 - third - at_top, virtual_height_km - (top_km - site_radius_km))
            } else {
                (straight, 0.0)
            };
            let end_km = self.site_km + self.ray(beam_angle_deg, elevation, straight) * range_km;
            ground_radius_km = wgs84::radius_km(end_km);
            // RST and pydarn stop at half a kilometre too, so cells agree with theirs.
            if (end_km.norm() - ground_radius_km - virtual_height_km).abs() <= 0.5 {
                let position = Geocentric { radius_km: end_km.norm() - drop_km, ..Geocentric::from_ecef(end_km) };
                let elevation_deg = elevation.to_degrees();
                return Ok(Echo { position, slant_range_km, virtual_height_km, elevation_deg });
            }
        }
        Err(Undefined::OutOfReach)
    }

    /// The direction, `straight` radians up, under the ray that leaves at `elevation` on the beam's cone.
    fn ray(&self, beam_angle_deg: f64, elevation: f64, straight: f64) -> Vec3 {
        let (up, level) = elevation.sin_cos();
        let off_boresight_deg = (sin_cos_deg(beam_angle_deg).0 / level).clamp(-1.0, 1.0).asin().to_degrees();
        let (east, north) = sin_cos_deg(self.boresight_deg + off_boresight_deg);
        let azimuth = (level * east).atan2(level * north * self.tilt.1 + up * self.tilt.0);
        self.horizon.direction(azimuth.to_degrees(), straight.to_degrees())
    }
}
