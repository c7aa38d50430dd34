//! An orbit's size and shape, as altitudes or as Keplerian elements.

use australis_geodesy::EARTH_RADIUS_KM;

use crate::{Error, require};

/// G times the Earth's mass, as pysatMissions has them, in km³/min².
const GRAVITY: f64 = 6.6743e-11 * 5.9722e24 * 3600.0 / 1e9;
/// The Earth holds nothing much beyond this.
const MAX_ALT_KM: f64 = 1.5e6;

/// An ellipse that clears a sphere of 6371.2 km.
///
/// ```
/// let transfer = australis_tracks::Shape::from_altitudes(250.0, 35_786.0)?;
/// assert!((transfer.eccentricity() - 0.7285).abs() < 1e-4);
/// # Ok::<(), australis_tracks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    eccentricity: f64,
    mean_motion_rad_min: f64,
}

impl Shape {
    pub fn from_altitudes(periapsis_km: f64, apoapsis_km: f64) -> Result<Self, Error> {
        if periapsis_km < 0.0 {
            return Err(Error::Underground);
        }
        require(
            (periapsis_km..=MAX_ALT_KM).contains(&apoapsis_km),
            "the apoapsis",
            "from the periapsis to 1.5 million km",
        )?;
        let axis_km = EARTH_RADIUS_KM + (periapsis_km + apoapsis_km) / 2.0;
        let eccentricity = (apoapsis_km - periapsis_km) / (2.0 * axis_km);
        Ok(Self { eccentricity, mean_motion_rad_min: (GRAVITY / axis_km.powi(3)).sqrt() })
    }

    pub fn new(eccentricity: f64, mean_motion_rad_min: f64) -> Result<Self, Error> {
        require((0.0..1.0).contains(&eccentricity), "the eccentricity", "from 0 to below 1")?;
        require(mean_motion_rad_min > 0.0, "the mean motion", "above 0")?;
        let shape = Self { eccentricity, mean_motion_rad_min };
        let [periapsis_km, apoapsis_km] = shape.altitudes_km();
        require(apoapsis_km <= MAX_ALT_KM, "the apoapsis", "below 1.5 million km")?;
        if periapsis_km < -1e-6 { Err(Error::Underground) } else { Ok(shape) }
    }

    pub fn eccentricity(self) -> f64 {
        self.eccentricity
    }

    pub fn mean_motion_rad_min(self) -> f64 {
        self.mean_motion_rad_min
    }

    /// Of the periapsis and the apoapsis.
    pub fn altitudes_km(self) -> [f64; 2] {
        let axis_km = (GRAVITY / self.mean_motion_rad_min.powi(2)).cbrt();
        [-1.0, 1.0].map(|side| axis_km * (1.0 + side * self.eccentricity) - EARTH_RADIUS_KM)
    }
}

/// A circle at 400 km.
impl Default for Shape {
    fn default() -> Self {
        Self::from_altitudes(400.0, 400.0).expect("that is a sound orbit")
    }
}
