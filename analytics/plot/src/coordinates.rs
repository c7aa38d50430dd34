//! What a map's latitudes and longitudes are.

use australis_geodesy::{Geodetic, wgs84, wrap_lon_deg};
use australis_geomag::{Aacgm, Magnetic};
use australis_maps::Place;
use jiff::Timestamp;

use crate::Error;

pub(crate) enum Coordinates {
    Geographic,
    /// AACGM latitude, and 15 degrees for each hour of magnetic local time.
    Magnetic(Aacgm),
}

pub(crate) fn aacgm_at(time: Timestamp) -> Result<Aacgm, Error> {
    Aacgm::at(time).map_err(|cause| Error::Input(format!("no magnetic coordinates for {time}: {cause}")))
}

/// The geographic place of an AACGM latitude and MLT at an altitude.
pub(crate) fn under(aacgm: &Aacgm, mlat_deg: f64, mlt_h: f64, alt_km: f64) -> Option<Place> {
    // The model counts height from a sphere, which lies some 12 km above the ground where these maps are used.
    let ground_km = wgs84::radius_km(australis_geodesy::Vec3::from_lat_lon(mlat_deg, 0.0));
    let height_km = alt_km + ground_km - australis_geodesy::EARTH_RADIUS_KM;
    let point = aacgm.invert(Magnetic::new(mlat_deg, aacgm.noon().mlon_deg(mlt_h)), height_km).ok()?.to_geodetic();
    Some((point.lat_deg, point.lon_deg))
}

impl Coordinates {
    pub fn convert(&self, point: Geodetic) -> Option<Place> {
        match self {
            Self::Geographic => Some((point.lat_deg, point.lon_deg)),
            Self::Magnetic(aacgm) => {
                let Magnetic { lat_deg, lon_deg } = aacgm.convert(point).ok()?;
                Some((lat_deg, wrap_lon_deg(15.0 * aacgm.noon().mlt_h(lon_deg))))
            }
        }
    }

    pub fn geographic(&self, own: Place, alt_km: f64) -> Option<Place> {
        match self {
            Self::Geographic => Some(own),
            Self::Magnetic(aacgm) => under(aacgm, own.0, own.1 / 15.0, alt_km),
        }
    }
}

#[cfg(test)]
mod tests {
    use australis_geodesy::separation_deg;

    use super::*;

    #[test]
    fn a_place_comes_back_from_its_magnetic_coordinates() {
        let magnetic = Coordinates::Magnetic(aacgm_at("2020-06-01T07:00Z".parse().unwrap()).unwrap());
        for (place, alt_km) in [((52.16, -106.53), 0.0), ((69.35, 20.36), 110.0), ((-77.9, 166.7), 300.0)] {
            let own = magnetic.convert(Geodetic::new(place.0, place.1, alt_km)).unwrap();
            assert!(separation_deg(magnetic.geographic(own, alt_km).unwrap(), place) < 0.1, "{place:?}");
        }
        assert_eq!(magnetic.convert(Geodetic::new(12.0, -15.0, 0.0)), None);
    }
}
