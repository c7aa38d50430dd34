//! `australis array`: the array utilities, as table commands.

mod baseline;
mod collapse;
mod frames;
mod lst;
mod pol;
mod redundant;

use crate::failure::Outcome;
use crate::geo::TableArg;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add x_m, y_m, z_m to lat_deg, lon_deg, alt_m, offset by east_m, north_m, up_m if the table has them
    Ecef(TableArg),
    /// Add lat_deg, lon_deg, alt_m to x_m, y_m, z_m
    Geodetic(TableArg),
    /// Add east_m, north_m, up_m to x_m, y_m, z_m, from the site at lat_deg, lon_deg, alt_m
    Enu(TableArg),
    /// Add xr_m, yr_m, zr_m to x_m, y_m, z_m, in axes turned to lon_deg
    Rotated(TwoWayArgs),
    /// Add u_m, v_m, w_m towards ra_rad, dec_rad to x_m, y_m, z_m; or, with lat_deg and lst_rad, to east_m, north_m, up_m
    Uvw(TwoWayArgs),
    /// Add local sidereal time to utc, lon_deg and, if it is known, ut1_minus_utc_s
    Lst(TableArg),
    /// Add the names of a polarisation's number, the numbers of its text, or the conjugates of a list of pols
    Pol(TableArg),
    /// Add the baseline number to ant1, ant2 and, if they are given, n_antennas and attempt256
    Baseline(TwoWayArgs),
    /// Group the baselines of an array of east_m, north_m, up_m that have the same vector
    Redundant(redundant::Args),
    /// Reduce each row's list of values by its algorithm: mean, absmean, quadmean, or, and
    Collapse(TableArg),
}

#[derive(clap::Args)]
pub struct TwoWayArgs {
    #[command(flatten)]
    table: TableArg,
    /// Go the other way
    #[arg(long)]
    inverse: bool,
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Ecef(table) => frames::ecef(&table),
            Self::Geodetic(table) => frames::geodetic(&table),
            Self::Enu(table) => frames::enu(&table),
            Self::Rotated(args) => frames::rotated(&args),
            Self::Uvw(args) => frames::uvw(&args),
            Self::Lst(table) => lst::run(&table),
            Self::Pol(table) => pol::run(&table),
            Self::Baseline(args) => baseline::run(&args),
            Self::Redundant(args) => redundant::run(&args),
            Self::Collapse(table) => collapse::run(&table),
        }
    }
}
