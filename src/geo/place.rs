//! The columns that say when and where.

use std::ops::RangeInclusive;

use australis_analytics::boundaries::Polar;
use australis_analytics::geodesy::{Geocentric, Geodetic};
use australis_analytics::geomag::{Position, Undefined};
use australis_analytics::table::{Column, Error, Row, Rows, Table};
use jiff::Timestamp;

use super::TableArg;
use crate::failure::Failure;

pub const LATITUDES: RangeInclusive<f64> = -90.0..=90.0;
/// Two turns either way, so that a fill value such as 999 is not taken for a place.
pub const LONGITUDES: RangeInclusive<f64> = -720.0..=720.0;
pub const LOCAL_TIMES: RangeInclusive<f64> = -48.0..=48.0;
pub const NO_TIME: &str = "the time is missing";

/// A row's time. An empty cell gives one that no model covers, so that its row is undefined.
pub fn time(row: Row, column: Column) -> Result<Timestamp, Error> {
    Ok(row.time(column)?.unwrap_or(Timestamp::MIN))
}

/// Why a row with this [`time`] has no result.
pub fn reason(time: Timestamp, cause: &Undefined) -> &dyn std::fmt::Display {
    if time == Timestamp::MIN { &NO_TIME } else { cause }
}

/// A row's magnetic latitude and local time.
pub fn polar(row: Row, [mlat, mlt]: [Column; 2]) -> Result<Polar, Error> {
    Ok(Polar::new(row.number_in(mlat, LATITUDES)?, row.number_in(mlt, LOCAL_TIMES)?))
}

pub fn position(lat_deg: f64, lon_deg: f64, alt_km: f64, geocentric: bool) -> Position {
    if geocentric {
        Geocentric::at_height(lat_deg, lon_deg, alt_km).into()
    } else {
        Geodetic::new(lat_deg, lon_deg, alt_km).into()
    }
}

#[derive(Clone, Copy, clap::Args)]
pub struct Latitudes {
    /// Latitudes are geocentric, and altitudes are above a sphere of 6371.2 km
    #[arg(long)]
    pub geocentric: bool,
}

impl Latitudes {
    /// Latitude, longitude and altitude.
    pub fn spell(self, point: Geocentric) -> [f64; 3] {
        if self.geocentric {
            return [point.lat_deg, point.lon_deg, point.height_km()];
        }
        let Geodetic { lat_deg, lon_deg, alt_km } = point.to_geodetic();
        [lat_deg, lon_deg, alt_km]
    }
}

/// The columns `time`, `lat`, `lon` and `alt_km`.
pub struct Places([Column; 4], Latitudes);

impl Places {
    pub fn open(table: &TableArg, latitudes: Latitudes) -> Result<(Table, Self), Failure> {
        let names = ["time", "lat", "lon", "alt_km"];
        let mut table = table.open(&names)?;
        let columns = table.columns(names)?;
        Ok((table, Self(columns, latitudes)))
    }

    pub fn read(&self, rows: &Rows) -> Result<Vec<(Timestamp, Position)>, Error> {
        let Self([when, lat, lon, alt], Latitudes { geocentric }) = *self;
        let read = |row: Row| {
            let (time, lat_deg) = (time(row, when)?, row.number_in(lat, LATITUDES)?);
            Ok((time, position(lat_deg, row.number_in(lon, LONGITUDES)?, row.number(alt)?, geocentric)))
        };
        rows.iter().map(read).collect()
    }
}
