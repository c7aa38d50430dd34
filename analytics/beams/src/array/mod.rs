//! The bookkeeping of an interferometer: frames, sidereal time, codes, redundant baselines and collapse.

mod baseline;
mod collapse;
mod frames;
mod polarisation;
mod redundancy;
mod sidereal;

pub use australis_geodesy::{Geodetic, Vec3};
pub use baseline::{antennas_of, baseline_number};
pub use collapse::{Collapse, Collapsed};
pub use frames::{
    ecef_from_enu, ecef_from_geodetic, ecef_from_rotated, enu_from_ecef, enu_from_uvw, geodetic_from_ecef,
    rotated_from_ecef, uvw_from_enu, uvw_from_xyz, xyz_from_uvw,
};
pub use polarisation::{Orientation, Polarisation, conjugate_order};
pub use redundancy::{Group, Pair, Redundancy};
pub use sidereal::{apparent_lst_rad, mean_lst_rad};
