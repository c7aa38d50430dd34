//! Positions on the Earth, time scales and the Sun.
//!
//! Angles are degrees and lengths kilometres. Earth-fixed (ECEF) vectors have z towards the north pole and x through
//! Greenwich. Longitudes come back in -180..180.

mod angle;
mod position;
mod sun;
mod time;
mod vector;

pub use angle::{separation_deg, sin_cos_deg, wrap, wrap_hours, wrap_lon_deg};
pub use position::{EARTH_RADIUS_KM, Geocentric, Geodetic, LocalFrame, wgs84};
pub use sun::{subsolar_point, subsolar_points};
pub use time::{days_since_j2000, decimal_year, hour_of_day, mean_sidereal_deg};
pub use vector::Vec3;
