//! `australis image intersect`, `mlt`, `dipole` and `j2000`.

use australis_analytics::geodesy::{Geodetic, Vec3};
use australis_analytics::geomag::Igrf;
use australis_analytics::imaging::{Shell, SolarMagnetic, j2000_to_ecef};
use jiff::Timestamp;

use crate::failure::Outcome;
use crate::geo::TableArg;
use crate::picture::{MISSING, vector};

/// The IAU's nominal equatorial radius, which auromat takes for its sphere.
const SPHERE_RADIUS_KM: f64 = 6378.1;

pub fn intersect(file: &TableArg) -> Outcome {
    let (camera, direction) = (["cam_x_km", "cam_y_km", "cam_z_km"], ["dir_x", "dir_y", "dir_z"]);
    let mut table = file.open(&[camera, direction].concat())?;
    let (camera, direction) = (table.columns(camera)?, table.columns(direction)?);
    let (model, inflation) = (table.optional("model")?, table.column("inflation_km")?);
    TableArg::append(table, &["x_km", "y_km", "z_km"], |row, out| {
        let alt_km = row.number_in(inflation, -6000.0..=1e6)?;
        let shell = match &row.text(model).to_lowercase()[..] {
            "" | "wgs84" => Shell::wgs84(alt_km),
            "sphere" => Shell::sphere(SPHERE_RADIUS_KM + alt_km),
            _ => return Err(row.refuse(model, "is neither wgs84 nor sphere")),
        };
        let (from_km, direction) = (vector(row, camera)?, vector(row, direction)?);
        let why = if (from_km + direction * alt_km).is_finite() { "the ray does not meet the shell" } else { MISSING };
        out.result(shell.intersect(from_km, direction).map(Vec3::to_array).ok_or(why));
        Ok(())
    })
}

fn at<T, E: ToString>(time: Option<Timestamp>, model: fn(Timestamp) -> Result<T, E>) -> Result<T, String> {
    model(time.ok_or(MISSING)?).map_err(|cause| cause.to_string())
}

pub fn mlt(file: &TableArg) -> Outcome {
    let read = ["utc", "lat_deg", "lon_deg", "alt_km"];
    let mut table = file.open(&read)?;
    let [time, lat, lon, alt] = table.columns(read)?;
    TableArg::append(table, &["mlat_deg", "mlt_h"], |row, out| {
        let position = Geodetic::new(row.number_in(lat, -90.0..=90.0)?, row.number(lon)?, row.number(alt)?).to_ecef();
        let frame = at(row.time(time)?.filter(|_| position.is_finite()), SolarMagnetic::at);
        out.result(frame.map(|frame| <[f64; 2]>::from(frame.convert(position))));
        Ok(())
    })
}

pub fn dipole(file: &TableArg) -> Outcome {
    let mut table = file.open(&["utc"])?;
    let time = table.column("utc")?;
    TableArg::append(table, &["g10_nt", "g11_nt", "h11_nt", "pole_lat_deg", "pole_lon_deg"], |row, out| {
        out.result(at(row.time(time)?, Igrf::at).map(|igrf| {
            let (gauss_nt, (lat_deg, lon_deg)) = (igrf.gauss_nt(), igrf.dipole().z.lat_lon_deg());
            [gauss_nt[0], gauss_nt[1], gauss_nt[2], lat_deg, lon_deg]
        }));
        Ok(())
    })
}

pub fn j2000(file: &TableArg) -> Outcome {
    let read = ["utc", "x_km", "y_km", "z_km"];
    let mut table = file.open(&read)?;
    let [time, position @ ..] = table.columns(read)?;
    TableArg::append(table, &["ecef_x_km", "ecef_y_km", "ecef_z_km", "lat_deg", "lon_deg"], |row, out| {
        let given = vector(row, position)?;
        let fixed = row.time(time)?.filter(|_| given.is_finite()).map(|time| j2000_to_ecef(given, time));
        let with_place = |it: Vec3| {
            let place = Geodetic::from_ecef(it);
            [it.x, it.y, it.z, place.lat_deg, place.lon_deg]
        };
        out.result(fixed.map(with_place).ok_or(MISSING));
        Ok(())
    })
}
