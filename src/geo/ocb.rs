//! `australis mag ocb`.

use australis_analytics::boundaries::{Polar, PolarCap, Scaling, Undefined};
use australis_analytics::geodesy::{Vec3, hour_of_day};
use australis_analytics::geomag::{Aacgm, Method, Position};
use australis_analytics::table::{Column, Error, Output, Row, Rows, Table};
use jiff::Timestamp;

use super::TableArg;
use super::circles::{BoundaryArg, Circles};
use super::place::{self, LATITUDES, LOCAL_TIMES, LONGITUDES, Latitudes, reason};
use crate::failure::Outcome;

/// In the F region, where radars see their echoes.
const USUAL_ALT_KM: f64 = 350.0;

/// Add polar-cap coordinates: mlat, mlt -> ocb_lat, ocb_mlt, r_corr
///
/// Each row's circle is in its columns phi_cent, r_cent and r, or is the record of --boundaries nearest its time.
/// Optional columns: hemisphere, correction and boundary_lat.
///
/// With --eab, or the columns eab_phi_cent, eab_r_cent and eab_r: mlat, mlt -> ocb_mlat, eab_mlat, dual_lat, dual_mlt.
///
/// In place of mlat and mlt: time, lat, lon (or slt) and optionally alt_km (350).
///
/// With a vector: v_n, v_e and optionally v_z -> ocb_n, ocb_e, ocb_z.
#[derive(clap::Args)]
pub struct Args {
    /// Go back: ocb_lat, ocb_mlt (or dual_lat, dual_mlt) -> mlat, mlt. A table with no other latitude needs no flag
    #[arg(long)]
    inverse: bool,
    /// How to scale the vectors of rows that do not say: none, normal_evar or normal_curl_evar
    #[arg(long, default_value = "none")]
    scaling: Scaling,
    #[command(flatten)]
    latitudes: Latitudes,
    #[command(flatten)]
    table: TableArg,
    #[command(flatten)]
    boundaries: BoundaryArg,
}

impl Args {
    pub fn run(self) -> Outcome {
        let names = ["time", "mlat", "mlt", "lat", "lon", "slt", "ocb_lat", "ocb_mlt", "dual_lat", "dual_mlt"];
        let mut table = self.table.open(&names)?;
        let circles = Circles::new(&self.boundaries, &mut table)?;
        let only_results = !table.has("mlat") && !table.has("lat") && (table.has("ocb_lat") || table.has("dual_lat"));
        if self.inverse || only_results { back(table, &circles) } else { self.forward(table, &circles) }
    }

    fn forward(&self, mut table: Table, circles: &Circles) -> Outcome {
        let points = if table.has("lat") && !table.has("mlat") {
            let by_slt = table.has("slt") && !table.has("lon");
            let place = table.columns(["time", "lat", if by_slt { "slt" } else { "lon" }])?;
            let optional = table.optionals(["alt_km", "coords"])?;
            Points::Geographic(Geographic { place, optional, by_slt, geocentric: self.latitudes.geocentric })
        } else {
            Points::Magnetic(table.columns(["mlat", "mlt"])?)
        };
        // Beside a column `v`, as `fit` writes it, `v_e` is that velocity's error.
        let vector = if table.has("v_n") || table.has("v_e") && !table.has("v") {
            Some((table.columns(["v_n", "v_e"])?, table.optionals(["v_z", "scaling"])?))
        } else {
            None
        };
        let geographic = matches!(points, Points::Geographic(_));
        let groups: [(bool, &[&str]); 4] = [
            (geographic, &["mlat", "mlt"]),
            (!circles.are_paired(), &["ocb_lat", "ocb_mlt", "r_corr"]),
            (circles.are_paired(), &["ocb_mlat", "eab_mlat", "dual_lat", "dual_mlt"]),
            (vector.is_some(), &["ocb_n", "ocb_e", "ocb_z"]),
        ];
        let added: Vec<_> =
            groups.iter().filter(|(wanted, _)| *wanted).flat_map(|(_, names)| *names).copied().collect();
        TableArg::append_batches(table, &added, |rows, out| {
            let mut values = Vec::new();
            for (row, point) in rows.iter().zip(points.read(rows, circles)?) {
                let cap = circles.cap(row, point.as_ref().map_or(f64::NAN, |point| point.lat_deg))?;
                let vector = vector.map(|columns| self.vector(row, columns)).transpose()?;
                values.clear();
                values.extend(point.iter().filter(|_| geographic).flat_map(|point| [point.lat_deg, point.mlt_h]));
                match (point, cap) {
                    (Err(reason), _) => out.undefined(reason),
                    (Ok(point), Err(_)) if point.lat_deg.is_nan() => out.undefined(Undefined::BadPosition),
                    (_, Err(reason)) => out.partial(&values, reason),
                    (Ok(point), Ok(cap)) => match normalise(&cap, point, vector, &mut values) {
                        Ok(()) => out.numbers(&values),
                        Err(cause) => out.partial(&values, cause),
                    },
                }
            }
            Ok(())
        })
    }

    fn vector(&self, row: Row, columns: ([Column; 2], [Column; 2])) -> Result<(Vec3, Scaling), Error> {
        let ([north, east], [vertical, scaling]) = columns;
        let vector = Vec3::new(row.number(north)?, row.number(east)?, row.number(vertical)?);
        Ok((vector, row.parsed(scaling)?.unwrap_or(self.scaling)))
    }
}

/// Adds to `values` as many of a point's results as it has.
fn normalise(
    cap: &PolarCap,
    point: Polar,
    vector: Option<(Vec3, Scaling)>,
    values: &mut Vec<f64>,
) -> Result<(), Undefined> {
    if let Some(eab) = cap.eab {
        values.extend([cap.ocb, eab].map(|boundary| boundary.lat_deg(point.mlt_h).unwrap_or(f64::NAN)));
    }
    let (single, moved) = (cap.ocb.normalise(point)?, cap.normalise(point));
    values.extend([moved.map_or(f64::NAN, |moved| moved.lat_deg), single.mlt_h]);
    values.extend(cap.eab.is_none().then(|| cap.ocb.correction.at_deg(point.mlt_h)));
    if let Some((vector, scaling)) = vector {
        values.extend(cap.ocb.vector(point, vector, scaling)?.to_array());
    }
    moved.map(drop)
}

fn back(mut table: Table, circles: &Circles) -> Outcome {
    let paired = circles.are_paired();
    let [lat, mlt] = table.columns(if paired { ["dual_lat", "dual_mlt"] } else { ["ocb_lat", "ocb_mlt"] })?;
    // What the way out left behind spares a search, and settles which of several points it was.
    let hint = table.optional(if paired { "mlt" } else { "r_corr" })?;
    TableArg::append(table, &["mlat", "mlt"], |row, out: &mut Output| {
        let (point, hint) =
            (Polar::new(row.number_in(lat, LATITUDES)?, row.number_in(mlt, LOCAL_TIMES)?), row.number(hint)?);
        let reverted = circles.cap(row, point.lat_deg)?.map(|cap| match (hint.is_nan(), paired) {
            (true, _) => cap.revert(point),
            (false, true) => cap.revert_at(point, hint),
            (false, false) => cap.ocb.revert_with(point, hint),
        });
        match reverted {
            Ok(point) => out.result(point.map(|point| [point.lat_deg, point.mlt_h])),
            Err(reason) => out.undefined(reason),
        }
        Ok(())
    })
}

enum Points {
    Magnetic([Column; 2]),
    Geographic(Geographic),
}

impl Points {
    /// Each row's AACGM point, or why it has none.
    fn read(&self, rows: &Rows, circles: &Circles) -> Result<Vec<Result<Polar, String>>, Error> {
        let columns = match self {
            Self::Geographic(columns) => columns,
            &Self::Magnetic(columns) => return rows.iter().map(|row| place::polar(row, columns).map(Ok)).collect(),
        };
        let places = rows.iter().map(|row| columns.read(row, circles)).collect::<Result<Vec<_>, _>>()?;
        let times: Vec<_> = places.iter().map(|&(time, _)| time).collect();
        let points = Aacgm::convert_timed(&places, Method::AllowTrace).into_iter().zip(Aacgm::noon_timed(&times));
        let points = points.map(|(point, noon)| Ok(Polar::new(point?.lat_deg, noon?.mlt_h(point?.lon_deg))));
        Ok(points.zip(times).map(|(point, time)| point.map_err(|cause| reason(time, &cause).to_string())).collect())
    }
}

struct Geographic {
    place: [Column; 3],
    optional: [Column; 2],
    by_slt: bool,
    geocentric: bool,
}

impl Geographic {
    fn read(&self, row: Row, circles: &Circles) -> Result<(Timestamp, Position), Error> {
        let ([time, lat, meridian], [alt, coords]) = (self.place, self.optional);
        let geocentric = match &*row.text(coords).to_lowercase() {
            "" => self.geocentric,
            "geocentric" => true,
            "geodetic" => false,
            _ => return Err(row.refuse(coords, "is neither `geodetic` nor `geocentric`")),
        };
        let mut time = place::time(row, time)?;
        let lon_deg = if self.by_slt {
            // A solar local time names a direction from the Sun, which is taken at the boundary's own moment.
            if let Some(Ok(record)) = circles.matcher().map(|matcher| matcher.record(row)).transpose()? {
                time = record.time;
            }
            15.0 * (row.number_in(meridian, LOCAL_TIMES)? - hour_of_day(time))
        } else {
            row.number_in(meridian, LONGITUDES)?
        };
        Ok((
            time,
            place::position(row.number_in(lat, LATITUDES)?, lon_deg, row.number_or(alt, USUAL_ALT_KM)?, geocentric),
        ))
    }
}
