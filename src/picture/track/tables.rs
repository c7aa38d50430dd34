//! `australis track attitude`, `project`, `velocity`, `to-keplerian` and `from-keplerian`.

use std::collections::HashMap;
use std::io::{self, Write};

use australis_analytics::geodesy::Vec3;
use australis_analytics::table::{Column, Error, Row};
use australis_analytics::tracks::{Attitude, Shape, velocities_km_s};

use crate::failure::{Failure, Outcome};
use crate::geo::TableArg;
use crate::picture::{MISSING, vector};

pub const POSITION: [&str; 3] = ["px_km", "py_km", "pz_km"];
pub const VELOCITY: [&str; 3] = ["vx_km_s", "vy_km_s", "vz_km_s"];
pub const AXES: [&str; 9] = ["xhat_x", "xhat_y", "xhat_z", "yhat_x", "yhat_y", "yhat_z", "zhat_x", "zhat_y", "zhat_z"];
const ALTITUDES: [&str; 2] = ["alt_periapsis_km", "alt_apoapsis_km"];
const ELEMENTS: [&str; 2] = ["eccentricity", "mean_motion_rad_min"];

pub fn axes(Attitude { x, y, z }: Attitude) -> [f64; 9] {
    [x.x, x.y, x.z, y.x, y.y, y.z, z.x, z.y, z.z]
}

fn attitude_of(row: Row, [position, velocity]: [[Column; 3]; 2]) -> Result<Result<Attitude, &'static str>, Error> {
    let (position, velocity) = (vector(row, position)?, vector(row, velocity)?);
    let why =
        if (position + velocity).is_finite() { "the spacecraft moves only up or down, if at all" } else { MISSING };
    Ok(Attitude::new(position, velocity).ok_or(why))
}

pub fn attitude(file: &TableArg) -> Outcome {
    let mut table = file.open(&[POSITION, VELOCITY].concat())?;
    let state = [table.columns(POSITION)?, table.columns(VELOCITY)?];
    TableArg::append(table, &AXES, |row, out| attitude_of(row, state).map(|it| out.result(it.map(axes))))
}

pub fn project(file: &TableArg) -> Outcome {
    let mut table = file.open(&[POSITION, VELOCITY].concat())?;
    let (state, given) =
        ([table.columns(POSITION)?, table.columns(VELOCITY)?], table.columns(["ecef_x", "ecef_y", "ecef_z"])?);
    TableArg::append(table, &["sc_x", "sc_y", "sc_z"], |row, out| {
        let given = vector(row, given)?;
        let attitude = attitude_of(row, state)?.and_then(|it| given.is_finite().then_some(it).ok_or(MISSING));
        out.result(attitude.map(|attitude| attitude.to_spacecraft(given).to_array()));
        Ok(())
    })
}

pub fn velocity(file: &TableArg) -> Outcome {
    let mut table = file.open(&POSITION)?;
    let (position, track, seconds) = (table.columns(POSITION)?, table.optional("track")?, table.optional("t_s")?);
    let time = if seconds.exists() { seconds } else { table.optional("time")? };
    if !time.exists() {
        return Err(Failure::input("the table needs a column `t_s` or `time`"));
    }
    let rows = table.read_all()?;
    let (mut tracks, mut first_time) = (HashMap::<_, Vec<(f64, Vec3)>>::new(), None);
    for row in rows.iter() {
        let time_s = match seconds.exists() {
            true => row.number(seconds)?,
            false => {
                row.time(time)?.map_or(f64::NAN, |it| it.duration_since(*first_time.get_or_insert(it)).as_secs_f64())
            }
        };
        tracks.entry(row.text(track)).or_default().push((time_s, vector(row, position)?));
    }
    let mut velocities: HashMap<_, _> =
        tracks.into_iter().map(|(name, samples)| (name, velocities_km_s(&samples).into_iter())).collect();
    let summary = rows.print(&VELOCITY, io::stdout().lock(), |row, out| {
        let velocity = velocities.get_mut(row.text(track)).and_then(Iterator::next).flatten();
        out.result(velocity.map(Vec3::to_array).ok_or("it needs a position before it and one after, in order of time"));
        Ok(())
    })?;
    let _ = write!(io::stderr(), "{summary}");
    Ok(())
}

pub fn to_keplerian(file: &TableArg) -> Outcome {
    let mut table = file.open(&ALTITUDES)?;
    let (lowest, highest) = (table.column(ALTITUDES[0])?, table.optional(ALTITUDES[1])?);
    TableArg::append(table, &ELEMENTS, |row, out| {
        let lowest_km = row.number(lowest)?;
        match Shape::from_altitudes(lowest_km, row.number_or(highest, lowest_km)?) {
            _ if lowest_km.is_nan() => out.undefined(MISSING),
            shape => out.result(shape.map(|shape| [shape.eccentricity(), shape.mean_motion_rad_min()])),
        }
        Ok(())
    })
}

pub fn from_keplerian(file: &TableArg) -> Outcome {
    let mut table = file.open(&ELEMENTS)?;
    let [eccentricity, motion] = table.columns(ELEMENTS)?;
    TableArg::append(table, &ALTITUDES, |row, out| {
        out.result(Shape::new(row.number(eccentricity)?, row.number(motion)?).map(Shape::altitudes_km));
        Ok(())
    })
}
