//! Vorticity from crossed SuperDARN beams: a time, a count, then three lines for each cell.

use std::io::{BufWriter, Write};

use australis_table::{Error, Words};

use super::{Conversion, MAX_AT_ONE_TIME, TIME_FORMAT, Tally, time};
use crate::{Hemisphere, Polar, Undefined};

/// A cell's centre and its vorticity.
fn cell(words: &mut Words, place: i32, count: i32) -> Result<(Polar, f64), Error> {
    let next = |words: &mut Words, fields, what| {
        words.advance_to(format_args!("the end of cell {place} of {count}"))?;
        words.expect(fields, what)
    };
    next(words, 7, "a cell's first line")?;
    let (vorticity, mlt_h) = (words.number(5, "vorticity")?, words.number(6, "MLT")?);
    next(words, 11, "a cell's geographic line")?;
    next(words, 11, "a cell's AACGM line")?;
    Ok((Polar::new(words.number_in(1, "latitude", -90.0..=90.0)?, mlt_h), vorticity))
}

pub fn convert(conversion: &Conversion, mut words: Words, destination: impl Write) -> Result<Tally, Error> {
    words.advance_to("its first time")?;
    let (mut destination, mut tally) = (BufWriter::new(destination), Tally::default());
    writeln!(destination, "#DATE TIME OCB_LAT OCB_MLT NORM_VORT")?;
    loop {
        words.expect(4, "the line that opens a time")?;
        // An hour that stands for a whole second may be stored just below it.
        let seconds = (words.number_in(3, "hour", 0.0..=24.0)? * 3600.0 + 1e-6).floor();
        if seconds.is_nan() {
            return Err(words.refuse(3, "hour", "is not a number"));
        }
        let time = time(&words, seconds as i32)?;
        words.advance_to("the count of cells")?;
        words.expect(1, "the count of cells")?;
        let (count, cap) = (words.integer(0, "count of cells", 0..=MAX_AT_ONE_TIME)?, (conversion.cap_at)(time));
        for place in 1..=count {
            let (point, vorticity) = cell(&mut words, place, count)?;
            let moved = cap.map(|cap| {
                Ok::<_, Undefined>((
                    cap.normalise(point)?,
                    vorticity * cap.ocb.factor(point.mlt_h, conversion.scaling)?,
                ))
            });
            match moved {
                _ if Hemisphere::of(-point.lat_deg) == Some(conversion.hemisphere) => tally.other_hemisphere += 1,
                None => tally.unmatched += 1,
                Some(Ok((Polar { lat_deg, mlt_h }, scaled))) if !scaled.is_nan() => {
                    writeln!(destination, "{} {lat_deg:.2} {mlt_h:.6} {scaled:.6}", time.strftime(TIME_FORMAT))?;
                    tally.written += 1;
                }
                Some(_) => tally.undefined += 1,
            }
        }
        if !words.advance()? {
            destination.flush()?;
            return Ok(tally);
        }
    }
}
