//! Antenna positions and baselines in the frames of interferometry. Vectors are in metres.

use australis_geodesy::{Geodetic, LocalFrame, Vec3};

use crate::{Error, ensure};

const M_PER_KM: f64 = 1e3;
/// Far below any ground, and far above the depths where a point has several normals to the ellipsoid.
const LEAST_RADIUS_M: f64 = 3e6;

/// The Earth-fixed position of a place.
///
/// ```
/// use australis_beams::array::{Geodetic, Vec3, ecef_from_enu, ecef_from_geodetic, geodetic_from_ecef};
/// let site = Geodetic::new(52.16, -106.53, 0.494);
/// let overhead = ecef_from_enu(site, Vec3::new(0.0, 0.0, 300e3));
/// assert!(((overhead - ecef_from_geodetic(site)).norm() - 300e3).abs() < 1e-6);
/// assert!((geodetic_from_ecef(overhead)?.alt_km - 300.494).abs() < 1e-9);
/// # Ok::<(), australis_beams::Error>(())
/// ```
pub fn ecef_from_geodetic(place: Geodetic) -> Vec3 {
    place.to_ecef() * M_PER_KM
}

/// The place of an Earth-fixed position, at any height.
pub fn geodetic_from_ecef(ecef_m: Vec3) -> Result<Geodetic, Error> {
    ensure!(
        (LEAST_RADIUS_M..1e15).contains(&ecef_m.norm()),
        "the point is not between 3000 km and 1e15 m from the Earth's centre: is it in metres, and not relative to a site?"
    );
    Ok(Geodetic::from_ecef(ecef_m / M_PER_KM))
}

/// The Earth-fixed position of a point east, north and up from a site.
pub fn ecef_from_enu(site: Geodetic, enu_m: Vec3) -> Vec3 {
    ecef_from_geodetic(site) + site.frame().to_ecef(enu_m)
}

pub fn enu_from_ecef(site: Geodetic, ecef_m: Vec3) -> Vec3 {
    site.frame().to_local(ecef_m - ecef_from_geodetic(site))
}

/// An Earth-fixed vector in axes whose x lies in the meridian of a longitude.
pub fn rotated_from_ecef(lon_deg: f64, ecef_m: Vec3) -> Vec3 {
    ecef_m.turned_about_z(-lon_deg)
}

pub fn ecef_from_rotated(lon_deg: f64, rotated_m: Vec3) -> Vec3 {
    rotated_m.turned_about_z(lon_deg)
}

/// The axes east, north and outward at a point of the sky.
fn facing(ra_rad: f64, dec_rad: f64) -> LocalFrame {
    LocalFrame::at(dec_rad.to_degrees(), ra_rad.to_degrees())
}

/// A baseline in equatorial axes, as it is seen from a source: w is towards the source.
pub fn uvw_from_xyz(ra_rad: f64, dec_rad: f64, xyz_m: Vec3) -> Vec3 {
    facing(ra_rad, dec_rad).to_local(xyz_m)
}

pub fn xyz_from_uvw(ra_rad: f64, dec_rad: f64, uvw_m: Vec3) -> Vec3 {
    facing(ra_rad, dec_rad).to_ecef(uvw_m)
}

/// The same for a baseline on the ground, at a sidereal time. The source's coordinates are apparent ones.
pub fn uvw_from_enu(lat_deg: f64, lst_rad: f64, ra_rad: f64, dec_rad: f64, enu_m: Vec3) -> Vec3 {
    uvw_from_xyz(ra_rad, dec_rad, xyz_from_uvw(lst_rad, lat_deg.to_radians(), enu_m))
}

pub fn enu_from_uvw(lat_deg: f64, lst_rad: f64, ra_rad: f64, dec_rad: f64, uvw_m: Vec3) -> Vec3 {
    uvw_from_xyz(lst_rad, lat_deg.to_radians(), xyz_from_uvw(ra_rad, dec_rad, uvw_m))
}
