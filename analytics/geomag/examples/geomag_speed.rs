//! Times the conversions for `bench/geomag.py`, and prints a name and seconds a point for each.
//!
//! The argument is a file of little-endian doubles: Unix time, latitude, longitude and altitude for each point.

use std::hint::black_box;
use std::time::Instant;

use australis_geodesy::Geodetic;
use australis_geomag::{Aacgm, Accuracy, Igrf, Magnetic, Method, Noon, QuasiDipole, Undefined};
use jiff::Timestamp;

fn report<R>(name: &str, count: usize, work: impl Fn() -> R) {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    println!("{name} {:e}", (0..3).map(once).fold(f64::INFINITY, f64::min) / count as f64);
}

fn with_mlt(points: Vec<Result<Magnetic, Undefined>>, noon: impl Fn(usize) -> Result<Noon, Undefined>) -> impl Sized {
    let mlt_h = |(index, point): (_, &Result<Magnetic, _>)| Ok(noon(index)?.mlt_h((*point)?.lon_deg));
    let hours = points.iter().enumerate().map(mlt_h).map(|hours: Result<_, Undefined>| hours.unwrap_or(f64::NAN));
    (hours.collect::<Vec<_>>(), points)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("give the file of points")?)?;
    let numbers: Vec<_> = bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let mut timed = Vec::new();
    for &[unix_s, lat_deg, lon_deg, alt_km] in numbers.as_chunks().0 {
        timed.push((Timestamp::from_second(unix_s as i64)?, Geodetic::new(lat_deg, lon_deg, alt_km)));
    }
    let (times, places): (Vec<_>, Vec<_>) = timed.iter().copied().unzip();
    let (all, few) = (places.len(), places.len() / 20);
    let (aacgm, quasi_dipole, igrf) = (Aacgm::at(times[0])?, QuasiDipole::at(times[0])?, Igrf::at(times[0])?);
    let traced = aacgm.clone().by(Method::Trace);

    report("igrf", all, || igrf.field_all(&places));
    report("igrf_timed", all, || Igrf::field_timed(&timed));
    report("aacgm", all, || aacgm.convert_all(&places));
    report("aacgm_timed", all, || Aacgm::convert_timed(&timed, Method::Coefficients));
    report("mlt", all, || with_mlt(aacgm.convert_all(&places), |_| Ok(aacgm.noon())));
    report("mlt_timed", all, || {
        let noons = Aacgm::noon_timed(&times);
        with_mlt(Aacgm::convert_timed(&timed, Method::Coefficients), move |index| noons[index])
    });
    report("trace", few, || traced.convert_all(&places[..few]));
    report("trace_timed", few, || Aacgm::convert_timed(&timed[..few], Method::Trace));
    report("qd", all, || quasi_dipole.convert_all(&places));
    report("qd_timed", all, || QuasiDipole::convert_timed(&timed, Accuracy::Fast));
    report("qd_fine", few, || quasi_dipole.with(Accuracy::Fine).convert_all(&places[..few]));
    Ok(())
}
