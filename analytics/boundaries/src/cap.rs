//! Coordinates that follow both edges of the auroral oval (Chisham et al. 2022), or only the OCB if that is all.

use crate::polar::{mlt_h, only_root, toward};
use crate::{Boundary, Polar, Undefined};

/// The boundaries at one time. With an EAB, latitudes are stretched to keep both boundaries in place.
///
/// ```
/// use australis_boundaries::{Boundary, Circle, Hemisphere, Kind, Polar, PolarCap};
/// let about_the_pole = |r_deg, kind| Boundary::new(Circle::new(0.0, 0.0, r_deg), Hemisphere::North, kind);
/// let cap = PolarCap { ocb: about_the_pole(20.0, Kind::Ocb), eab: Some(about_the_pole(24.0, Kind::Eab)) };
/// assert_eq!(cap.normalise(Polar::new(68.0, 6.0))?, Polar::new(69.0, 6.0));
/// assert!((cap.revert(Polar::new(69.0, 6.0))?.lat_deg - 68.0).abs() < 1e-9);
/// # Ok::<(), australis_boundaries::Undefined>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PolarCap {
    pub ocb: Boundary,
    pub eab: Option<Boundary>,
}

/// The sizes of two boundaries' AACGM latitudes at one MLT, and of those that they are moved to. NaN where undefined.
struct Meridian {
    ocb: f64,
    eab: f64,
    new_ocb: f64,
    new_eab: f64,
}

impl PolarCap {
    fn meridian(&self, eab: &Boundary, mlt_h: f64) -> Meridian {
        let [(ocb, new_ocb), (eab, new_eab)] = [&self.ocb, eab]
            .map(|boundary| (boundary.lat_deg(mlt_h).map_or(f64::NAN, f64::abs), boundary.boundary_lat_deg.abs()));
        Meridian { ocb, eab, new_ocb, new_eab }
    }

    /// From AACGM to polar-cap coordinates. The local time is always that of the OCB alone.
    pub fn normalise(&self, point: Polar) -> Result<Polar, Undefined> {
        let single = self.ocb.normalise(point)?;
        let Some(eab) = &self.eab else { return Ok(single) };
        let (Meridian { ocb, eab, new_ocb, new_eab }, sign) =
            (self.meridian(eab, point.mlt_h), self.ocb.hemisphere.sign());
        let size_deg = match point.lat_deg.abs() {
            lat if lat < eab => new_eab * lat / eab,
            lat if eab <= lat && lat < ocb => new_ocb - (new_ocb - new_eab) * (ocb - lat) / (ocb - eab),
            // A point on the OCB must not fall between the rules by rounding.
            _ if sign * single.lat_deg >= new_ocb - 1e-9 => return Ok(single),
            _ => return Err(Undefined::NoRegion),
        };
        Ok(Polar::new(sign * size_deg, single.mlt_h))
    }

    /// The size of the AACGM latitude that goes to `size_deg` at an AACGM MLT, outside the OCB. NaN if none does.
    fn unstretched_deg(&self, eab: &Boundary, size_deg: f64, mlt_h: f64) -> f64 {
        match self.meridian(eab, mlt_h) {
            Meridian { eab, new_eab, .. } if size_deg < new_eab => size_deg * eab / new_eab,
            Meridian { ocb, eab, .. } if eab >= ocb => f64::NAN,
            Meridian { ocb, eab, new_ocb, new_eab } => ocb - (new_ocb - size_deg) * (ocb - eab) / (new_ocb - new_eab),
        }
    }

    /// The EAB, if it has a part in reverting this point.
    fn stretching(&self, point: Polar) -> Result<Option<&Boundary>, Undefined> {
        point.to_plane(self.ocb.hemisphere)?;
        Ok(self.eab.as_ref().filter(|_| point.lat_deg.abs() < self.ocb.boundary_lat_deg.abs()))
    }

    /// From polar-cap coordinates back to AACGM, where only one point has them.
    pub fn revert(&self, point: Polar) -> Result<Polar, Undefined> {
        let Some(eab) = self.stretching(point)? else { return self.ocb.revert(point) };
        // The local time fixes a ray from the OCB's centre.
        let along = |distance_deg: f64| self.ocb.circle.centre() + toward(15.0 * point.mlt_h) * distance_deg;
        let miss = |distance_deg| {
            let place = along(distance_deg);
            90.0 - place.norm() - self.unstretched_deg(eab, point.lat_deg.abs(), mlt_h(place))
        };
        let distance_deg = only_root(0.0, 91.0 + self.ocb.circle.r_cent_deg.abs(), miss)?;
        Ok(Polar::from_plane(along(distance_deg), self.ocb.hemisphere))
    }

    /// [`Self::revert`], given the original point's AACGM MLT.
    pub fn revert_at(&self, point: Polar, mlt_h: f64) -> Result<Polar, Undefined> {
        let Some(eab) = self.stretching(point)? else {
            return self.ocb.revert_with(point, self.ocb.correction.at_deg(mlt_h));
        };
        match self.unstretched_deg(eab, point.lat_deg.abs(), mlt_h) {
            size_deg if size_deg.is_nan() => Err(Undefined::NoInverse),
            size_deg => Ok(Polar::new(self.ocb.hemisphere.sign() * size_deg, mlt_h)),
        }
    }
}
