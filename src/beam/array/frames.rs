//! `australis array ecef`, `geodetic`, `enu`, `rotated` and `uvw`: vectors from one frame to another.

use std::f64::consts::FRAC_PI_2;

use australis_analytics::beams::Error;
use australis_analytics::beams::array::{self, Geodetic, Vec3};
use australis_analytics::table::Table;

use super::TwoWayArgs;
use crate::beam::options::EMPTY_CELL;
use crate::failure::Outcome;
use crate::geo::TableArg;

type Names = [&'static str; 3];

const SITE: Names = ["lat_deg", "lon_deg", "alt_m"];
const XYZ: Names = ["x_m", "y_m", "z_m"];
pub const ENU: Names = ["east_m", "north_m", "up_m"];
const ROTATED: Names = ["xr_m", "yr_m", "zr_m"];
const UVW: Names = ["u_m", "v_m", "w_m"];

/// Adds the vector that `change` makes of a row's numbers in the columns `frame`, and its vector in `from`.
fn convert(
    mut table: Table,
    frame: &[&str],
    [from, to]: [Names; 2],
    change: impl Fn(&[f64], Vec3) -> Result<Vec3, Error> + Sync,
) -> Outcome {
    let limit = |name: &str| match name {
        "lat_deg" => 90.0,
        "dec_rad" => FRAC_PI_2 + 1e-4,
        _ => 1e15,
    };
    let columns = frame.iter().chain(&from).map(|name| table.column(name).map(|column| (column, limit(name))));
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    TableArg::append(table, &to, |row, out| {
        let values = columns.iter().map(|&(column, limit)| row.number_in(column, -limit..=limit));
        match &values.collect::<Result<Vec<_>, _>>()?[..] {
            all @ [frame @ .., x, y, z] if !all.iter().any(|value| value.is_nan()) => {
                out.result(change(frame, Vec3::new(*x, *y, *z)).map(Vec3::to_array));
            }
            _ => out.undefined(EMPTY_CELL),
        }
        Ok(())
    })
}

fn site(numbers: &[f64]) -> Geodetic {
    Geodetic::new(numbers[0], numbers[1], numbers[2] / 1e3)
}

pub fn ecef(table: &TableArg) -> Outcome {
    let mut table = table.open(&SITE)?;
    let offsets = ENU.iter().map(|name| table.optional(name)).collect::<Result<Vec<_>, _>>()?;
    if offsets.iter().any(|column| column.exists()) {
        return convert(table, &SITE, [ENU, XYZ], |frame, enu_m| Ok(array::ecef_from_enu(site(frame), enu_m)));
    }
    convert(table, &[], [SITE, XYZ], |_, place| Ok(array::ecef_from_geodetic(site(&place.to_array()))))
}

pub fn geodetic(table: &TableArg) -> Outcome {
    convert(table.open(&XYZ)?, &[], [XYZ, SITE], |_, ecef_m| {
        array::geodetic_from_ecef(ecef_m).map(|place| Vec3::new(place.lat_deg, place.lon_deg, place.alt_km * 1e3))
    })
}

pub fn enu(table: &TableArg) -> Outcome {
    convert(table.open(&XYZ)?, &SITE, [XYZ, ENU], |frame, ecef_m| Ok(array::enu_from_ecef(site(frame), ecef_m)))
}

impl TwoWayArgs {
    fn way(&self, from: Names, to: Names) -> [Names; 2] {
        if self.inverse { [to, from] } else { [from, to] }
    }
}

pub fn rotated(args: &TwoWayArgs) -> Outcome {
    let turn = if args.inverse { array::ecef_from_rotated } else { array::rotated_from_ecef };
    let table = args.table.open(&[XYZ, ROTATED].concat())?;
    convert(table, &["lon_deg"], args.way(XYZ, ROTATED), |frame, vector| Ok(turn(frame[0], vector)))
}

pub fn uvw(args: &TwoWayArgs) -> Outcome {
    let mut table = args.table.open(&[XYZ, ENU, UVW].concat())?;
    if table.optional("lst_rad")?.exists() || (!args.inverse && table.optional(ENU[0])?.exists()) {
        let turn = if args.inverse { array::enu_from_uvw } else { array::uvw_from_enu };
        let frame = ["lat_deg", "lst_rad", "ra_rad", "dec_rad"];
        return convert(table, &frame, args.way(ENU, UVW), |at, vector| Ok(turn(at[0], at[1], at[2], at[3], vector)));
    }
    let turn = if args.inverse { array::xyz_from_uvw } else { array::uvw_from_xyz };
    convert(table, &["ra_rad", "dec_rad"], args.way(XYZ, UVW), |at, vector| Ok(turn(at[0], at[1], vector)))
}
