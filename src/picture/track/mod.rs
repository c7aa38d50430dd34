//! `australis track`.

mod crossings;
mod flight;
mod orbit;
mod tables;

use crate::failure::Outcome;
use crate::geo::TableArg;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a track: position, velocity, and geographic, AACGM and quasi-dipole coordinates
    Orbit(orbit::Args),
    /// Print the times when a spacecraft's footprint is in radars' fields of view
    Crossings(crossings::Args),
    /// Table: px_km.., vx_km_s.. -> the spacecraft's axes xhat_x .. zhat_z
    Attitude(TableArg),
    /// Table: px_km.., vx_km_s.. and a vector ecef_x.. -> its parts sc_x, sc_y, sc_z along the spacecraft's axes
    #[command(alias = "projection")]
    Project(TableArg),
    /// Table: t_s or time, px_km.. and optionally track -> vx_km_s, vy_km_s, vz_km_s
    Velocity(TableArg),
    /// Table: alt_periapsis_km and optionally alt_apoapsis_km -> eccentricity, mean_motion_rad_min
    ToKeplerian(TableArg),
    /// Table: eccentricity, mean_motion_rad_min -> alt_periapsis_km, alt_apoapsis_km
    FromKeplerian(TableArg),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Orbit(args) => args.run(),
            Self::Crossings(args) => args.run(),
            Self::Attitude(table) => tables::attitude(&table),
            Self::Project(table) => tables::project(&table),
            Self::Velocity(table) => tables::velocity(&table),
            Self::ToKeplerian(table) => tables::to_keplerian(&table),
            Self::FromKeplerian(table) => tables::from_keplerian(&table),
        }
    }
}
