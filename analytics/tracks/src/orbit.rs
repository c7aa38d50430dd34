//! From mean elements to a position, by SGP4.

use australis_geodesy::{Geodetic, Vec3, days_since_j2000, mean_sidereal_deg, wgs84};
use jiff::Timestamp;

use crate::{Error, Shape, require};

const EARTH_TURN_RAD_S: f64 = 7.292_115_146_7e-5;

/// Mean elements in SGP4's sense, as a two-line set has them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Elements {
    pub epoch: Timestamp,
    pub shape: Shape,
    pub inclination_deg: f64,
    /// The right ascension of the ascending node.
    pub raan_deg: f64,
    pub arg_periapsis_deg: f64,
    pub mean_anomaly_deg: f64,
    /// The drag term, per Earth radius.
    pub bstar: f64,
}

/// Where a spacecraft is, and how it moves over the turning Earth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    pub position_km: Vec3,
    pub velocity_km_s: Vec3,
}

impl State {
    pub fn place(&self) -> Geodetic {
        Geodetic::from_ecef(self.position_km)
    }
}

#[derive(Clone, Debug)]
pub struct Orbit {
    epoch: Timestamp,
    constants: sgp4::Constants,
}

fn failed(cause: impl ToString) -> Error {
    Error::Propagation(cause.to_string())
}

impl Orbit {
    pub fn new(elements: &Elements) -> Result<Self, Error> {
        let Elements { epoch, shape, inclination_deg, raan_deg, arg_periapsis_deg, mean_anomaly_deg, bstar } =
            *elements;
        require((0.0..=180.0).contains(&inclination_deg), "the inclination", "from 0 to 180 degrees")?;
        let angles_deg = [inclination_deg, raan_deg, arg_periapsis_deg, mean_anomaly_deg];
        require(angles_deg.iter().all(|angle| angle.abs() <= 360.0), "each angle", "from -360 to 360 degrees")?;
        require(bstar.abs() <= 100.0, "the drag term", "from -100 to 100")?;
        let [inclination, node, periapsis, anomaly] = angles_deg.map(f64::to_radians);
        let (eccentricity, motion) = (shape.eccentricity(), shape.mean_motion_rad_min());
        // Two-line sets are fitted with the constants of WGS72.
        let orbit =
            sgp4::Orbit::from_kozai_elements(&sgp4::WGS72, inclination, node, eccentricity, periapsis, anomaly, motion);
        let (years, sidereal) = (days_since_j2000(epoch) / 365.25, sgp4::iau_epoch_to_sidereal_time);
        let constants = sgp4::Constants::new(sgp4::WGS72, sidereal, years, bstar, orbit.map_err(failed)?);
        Ok(Self { epoch, constants: constants.map_err(failed)? })
    }

    pub fn epoch(&self) -> Timestamp {
        self.epoch
    }

    /// The state at a time. Polar motion and UT1 − UTC are left out, which costs up to half a kilometre.
    pub fn state(&self, time: Timestamp) -> Result<State, Error> {
        let minutes = sgp4::MinutesSinceEpoch(time.duration_since(self.epoch).as_secs_f64() / 60.0);
        require(minutes.0.abs() < 5.3e7, "the time", "within a century of the epoch")?;
        // Propagation fails only where drag has left no ellipse.
        let sgp4::Prediction { position, velocity } =
            self.constants.propagate(minutes).or(Err(Error::Decayed(time)))?;
        let turn_deg = -mean_sidereal_deg(time);
        let [position_km, inertial] = [position, velocity].map(|[x, y, z]| Vec3::new(x, y, z).turned_about_z(turn_deg));
        let state = State { position_km, velocity_km_s: inertial - Vec3::Z.cross(position_km) * EARTH_TURN_RAD_S };
        if position_km.norm() > wgs84::radius_km(position_km) { Ok(state) } else { Err(Error::Decayed(time)) }
    }

    /// Checks that the spacecraft stays up from the epoch to a time. Past its fall, SGP4 gives orbits again.
    pub fn lasts_until(&self, time: Timestamp) -> Result<(), Error> {
        const STEPS: i32 = 512;
        let step = time.duration_since(self.epoch) / STEPS;
        (0..=STEPS).try_for_each(|count| self.state(self.epoch + step * count).map(drop))
    }
}
