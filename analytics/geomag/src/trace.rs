//! The three journeys along a field line: out to the dipole's equator, back from it, and up to the apex.

use australis_geodesy::{EARTH_RADIUS_KM, wgs84};
use australis_numerics::lanes::Lanes;

use crate::Undefined;
use crate::batch::{Answer, Block, Calculation, Query, dot, scaled};
use crate::field::Model;
use crate::line::{Crowding, Point, Tracer};

/// Enough to be within 1e-4 degrees of the true line.
pub const FINE_STEPS: usize = 48;
/// The mean radius in the definition of quasi-dipole latitude.
const QD_RADIUS_KM: f64 = 6371.009;

/// The latitude whose cosine squared this is, with the sign of `side`.
#[inline(always)]
pub fn latitude_deg<L: Lanes>(cos_squared: L, side: L) -> L {
    let size = (-cos_squared + 1.0).max(L::splat(0.0)).sqrt().atan2_deg(cos_squared.sqrt());
    side.if_negative(-size, size)
}

/// AACGM by its definition.
pub struct ToEquator;

impl Calculation for ToEquator {
    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let model = Model::of(block);
        let tracer = Tracer::new(&model);
        let start = tracer.start(block.place().0);
        let end = tracer.follow(start, -start.q, FINE_STEPS, Crowding::AtEnd);
        let sets_off_down = start.q * dot(start.field, start.direction);
        let ends_lower = end.nearness - start.nearness.min(L::splat(1.0));
        [latitude_deg(end.nearness, start.q), end.w[1].atan2_deg(end.w[0]), sets_off_down, ends_lower]
    }

    fn judge(&self, _: &Query, [lat_deg, lon_deg, sets_off_down, ends_lower]: [f64; 4]) -> Answer {
        let stays_up = sets_off_down <= 0.0 && ends_lower <= 0.0;
        if stays_up { Ok([lat_deg, lon_deg, 0.0]) } else { Err(Undefined::ForbiddenBand) }
    }
}

/// The inverse of [`ToEquator`].
pub struct FromEquator;

impl Calculation for FromEquator {
    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let model = Model::of(block);
        let tracer = Tracer::new(&model);
        let (cos_lat, (sin_lon, cos_lon)) = (block.lat_deg.sin_cos_deg().1, block.lon_deg.sin_cos_deg());
        let radius = block.alt_km * EARTH_RADIUS_KM.recip() + 1.0;
        let side = block.lat_deg.if_negative(L::splat(-1.0), L::splat(1.0));
        let mut here = tracer.point([cos_lat * cos_lon, cos_lat * sin_lon], L::splat(0.0));
        for (leg, steps) in [FINE_STEPS, 5, 3, 2, 2, 1, 1, 1].into_iter().enumerate() {
            // Aim where the local dipole's line comes down to the radius, on the side of its apex that is asked for.
            let (sin_lat, stretch) = here.local_dipole(here.direction);
            let cos_squared_there = (-(sin_lat * sin_lat) + 1.0) * here.nearness * radius;
            let there = side * (-cos_squared_there + 1.0).max(L::splat(0.0)).sqrt() / (radius * radius);
            let change = (there - sin_lat * here.nearness * here.nearness) * stretch;
            let crowding = if leg == 0 { Crowding::AtStart } else { Crowding::None };
            here = tracer.follow(here, change, steps, crowding);
        }
        let [x, y, z] = here.direction;
        [z.atan2_deg((x * x + y * y).sqrt()), y.atan2_deg(x), radius, cos_lat * cos_lat * radius]
    }

    fn judge(&self, query: &Query, [lat_deg, lon_deg, _, over_shell]: [f64; 4]) -> Answer {
        if over_shell <= 1.0 { Ok([lat_deg, lon_deg, query.alt_km]) } else { Err(Undefined::AboveFieldLine) }
    }
}

/// The ellipsoid's normal through a point, and the point's height along it in km.
#[inline(always)]
fn geodetic<L: Lanes>(point: &Point<L>) -> ([L; 3], L) {
    use wgs84::{ECCENTRICITY_SQUARED as E2, EQUATORIAL_RADIUS_KM as A};
    let position_km = scaled(point.direction, point.nearness.recip() * EARTH_RADIUS_KM);
    let (mut normal, mut surface) = (point.direction, L::splat(1.0));
    // Each round gains two digits of the normal, and the height is off only by the square of what is left.
    for _ in 0..3 {
        let [x, y, z] = position_km;
        let from_axis = [x, y, z + normal[2] * (E2 * A) / surface];
        normal = scaled(from_axis, dot(from_axis, from_axis).sqrt().recip());
        surface = (-(normal[2] * normal[2] * E2) + 1.0).sqrt();
    }
    (normal, dot(position_km, normal) - surface * A)
}

/// Quasi-dipole coordinates.
pub struct ToApex {
    /// Steps of the leg that goes most of the way.
    pub steps: usize,
    /// Further legs, each aimed at the apex by the secant rule.
    pub corrections: usize,
}

impl Calculation for ToApex {
    #[inline(always)]
    fn block<L: Lanes>(&self, block: &Block<L>) -> [L; 4] {
        let model = Model::of(block);
        let tracer = Tracer::new(&model);
        let mut here = tracer.start(block.place().0);
        let (up, start_alt_km) = geodetic(&here);
        let (side, stretch) = here.local_dipole(up);
        // A short line peaks where the local dipole's does, and a long one in the plane q = 0.
        let shortness = -(side * side) + 1.0;
        let aim = (here.q - side * stretch * here.nearness * here.nearness) * shortness * shortness * shortness;
        let (mut change, mut past_apex, mut apex_alt_km) = (aim - here.q, L::splat(0.0), start_alt_km);
        for leg in 0..=self.corrections {
            let (steps, crowding) = if leg == 0 { (self.steps, Crowding::AtEnd) } else { (1, Crowding::None) };
            here = tracer.follow(here, change, steps, crowding);
            let (up, alt_km) = geodetic(&here);
            let (sin_lat, stretch) = here.local_dipole(up);
            let before = std::mem::replace(&mut past_apex, sin_lat * stretch * here.nearness * here.nearness);
            let secant = if leg == 0 { L::splat(1.0) } else { change / (past_apex - before) };
            let gain = (secant - 1.5).abs().if_below(L::splat(1.2), secant, L::splat(1.0));
            change = -(past_apex * gain);
            apex_alt_km = alt_km + (alt_km + QD_RADIUS_KM) * sin_lat * sin_lat * gain;
        }
        let [x, y] = here.w_after(change);
        let cos_squared = (start_alt_km + QD_RADIUS_KM) / (apex_alt_km + QD_RADIUS_KM);
        [latitude_deg(cos_squared, side), y.atan2_deg(x), side, side]
    }
}
