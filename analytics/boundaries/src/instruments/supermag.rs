//! SuperMAG's text format: notes, a rule of `=` signs, then the stations at each time.

use std::io::{BufWriter, Write};

use australis_geodesy::Vec3;
use australis_table::{Error, Words};

use super::{Conversion, MAX_AT_ONE_TIME, TIME_FORMAT, Tally, time};
use crate::{Hemisphere, Polar, Undefined};

const HEADING: &str =
    "#DATE TIME NST STID SML SMU SZA MLAT MLT BMAG BN BE BZ OCB_MLAT OCB_MLT OCB_BMAG OCB_BN OCB_BE OCB_BZ";
const GAP: f64 = 999_999.0;

struct Station {
    code: String,
    field_nt: Vec3,
    point: Polar,
    zenith_deg: f64,
}

impl Station {
    fn read(words: &Words) -> Result<Self, Error> {
        words.expect(8, "a station's line")?;
        let number = |index, name| words.number(index, name).map(|value| if value == GAP { f64::NAN } else { value });
        let point = Polar::new(number(5, "MLAT")?, number(4, "MLT")?);
        if point.lat_deg.abs() > 90.0 {
            return Err(words.refuse(5, "MLAT", "is outside -90 to 90"));
        }
        let field_nt = Vec3::new(number(1, "N")?, number(2, "E")?, number(3, "Z")?);
        Ok(Self { code: words.text(0).into(), field_nt, point, zenith_deg: words.number(7, "zenith angle")? })
    }
}

pub fn convert(conversion: &Conversion, mut words: Words, destination: impl Write) -> Result<Tally, Error> {
    while !words.text(0).starts_with("===") {
        words.advance_to("the line of `=` signs that opens SuperMAG's data")?;
    }
    let (mut destination, mut tally) = (BufWriter::new(destination), Tally::default());
    writeln!(destination, "{HEADING}")?;
    let mut more = words.advance()?;
    while more {
        words.expect(7, "the line that opens a time")?;
        let (hour, minute) = (words.integer(3, "hour", 0..=23)?, words.integer(4, "minute", 0..=59)?);
        let time = time(&words, 3600 * hour + 60 * minute + words.integer(5, "second", 0..=60)?)?;
        let count = words.integer(6, "count of stations", 0..=MAX_AT_ONE_TIME)?;
        more = words.advance()?;
        let mut indices = [GAP; 2];
        while let (2, Some(which)) = (words.count(), ["SML", "SMU"].iter().position(|&name| name == words.text(0))) {
            indices[which] = words.number(1, words.text(0))?;
            more = words.advance()?;
        }
        let mut stations = Vec::new();
        for place in 1..=count {
            if !more {
                return Err(words.error(format_args!("the file ends before station {place} of {count}")));
            }
            match Station::read(&words)? {
                Station { field_nt, point, .. } if (field_nt.norm() + point.lat_deg + point.mlt_h).is_nan() => {
                    tally.undefined += 1;
                }
                station if Hemisphere::of(station.point.lat_deg) == Some(conversion.hemisphere) => {
                    stations.push(station)
                }
                _ => tally.other_hemisphere += 1,
            }
            more = words.advance()?;
        }
        let Some(cap) = (conversion.cap_at)(time) else {
            tally.unmatched += stations.len() as u64;
            continue;
        };
        for &Station { ref code, field_nt, point, zenith_deg } in &stations {
            let moved =
                || Ok::<_, Undefined>((cap.normalise(point)?, cap.ocb.vector(point, field_nt, conversion.scaling)?));
            let Ok(moved) = moved() else {
                tally.undefined += 1;
                continue;
            };
            let (time, [sml, smu]) = (time.strftime(TIME_FORMAT), indices);
            write!(destination, "{time} {} {code} {sml:.0} {smu:.0} {zenith_deg:.2}", stations.len())?;
            for (Polar { lat_deg, mlt_h }, field @ Vec3 { x, y, z }) in [(point, field_nt), moved] {
                write!(destination, " {lat_deg:.2} {mlt_h:.2} {:.2} {x:.2} {y:.2} {z:.2}", field.norm())?;
            }
            writeln!(destination)?;
            tally.written += 1;
        }
    }
    destination.flush()?;
    Ok(tally)
}
