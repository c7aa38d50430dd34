//! Whether a point lies along a satellite's pass, where alone a circle fitted to its two crossings can be trusted.

use crate::{Hemisphere, Polar, Undefined};

/// How far from a pass a point may lie, in degrees of the polar plane.
///
/// ```
/// let wide = australis_boundaries::Corridor { del_y_deg: 3.0, ..Default::default() };
/// assert_eq!((wide.del_x_deg, wide.past_bound_deg), (1.0, 5.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corridor {
    /// Towards dawn or dusk.
    pub del_x_deg: f64,
    /// Towards noon or midnight.
    pub del_y_deg: f64,
    /// Equatorward of the nearer crossing.
    pub past_bound_deg: f64,
    /// Repeats ocbpy, whose corridor narrows as the slope of the pass rises, and then vanishes.
    pub like_ocbpy: bool,
}

impl Default for Corridor {
    fn default() -> Self {
        Self { del_x_deg: 1.0, del_y_deg: 1.0, past_bound_deg: 5.0, like_ocbpy: false }
    }
}

/// The straight line through the two points at which a satellite crossed a boundary.
///
/// ```
/// use australis_boundaries::{Corridor, Hemisphere, Pass, Polar};
/// let pass = Pass { crossings_deg: [[-5.0, -10.0], [5.0, 10.0]] };
/// assert_eq!(pass.covers(Polar::new(90.0, 0.0), Hemisphere::North, Corridor::default()), Ok(true));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    /// Each crossing's distances from the pole towards dawn and towards noon.
    pub crossings_deg: [[f64; 2]; 2],
}

impl Pass {
    /// Whether an AACGM point is on the track.
    pub fn covers(&self, point: Polar, hemisphere: Hemisphere, corridor: Corridor) -> Result<bool, Undefined> {
        let [[x1, y1], [x2, y2]] = self.crossings_deg;
        let (run, rise) = (x2 - x1, y2 - y1);
        if !(point.lat_deg + point.mlt_h + run + rise).is_finite() {
            return Err(Undefined::BadPosition);
        } else if run == 0.0 && rise == 0.0 {
            return Err(Undefined::NoCircle);
        }
        let colat_deg = 90.0 - hemisphere.sign() * point.lat_deg;
        let place = crate::polar::toward(15.0 * (point.mlt_h - 6.0)) * colat_deg;
        let (x, y) = (place.re, place.im);
        // Both sides carry a factor of the run, so that a pass from noon to midnight needs no infinite slope.
        let sideways = if corridor.like_ocbpy { -rise * run.signum() } else { rise.abs() };
        let beside =
            (run * (y - y1) - rise * (x - x1)).abs() <= corridor.del_y_deg * run.abs() + corridor.del_x_deg * sideways;
        let first_is_nearer = (x - x1).hypot(y - y1) <= (x - x2).hypot(y - y2);
        let crossing_deg = if first_is_nearer { x1.hypot(y1) } else { x2.hypot(y2) };
        Ok(beside && colat_deg - crossing_deg <= corridor.past_bound_deg)
    }
}
