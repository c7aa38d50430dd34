//! Seeded checks over every latitude, longitude, height and year.

use australis_geodesy::{EARTH_RADIUS_KM, Geocentric, Geodetic, Vec3};
use australis_geomag::{Aacgm, Accuracy, FieldOfView, HeightModel, Igrf, Magnetic, Method, QuasiDipole};
use australis_hardware::{Hardware, Tables};
use australis_numerics::harmonics::{Legendre, Term};
use jiff::{SignedDuration, Timestamp};

use crate::{apart_deg, time};

/// Random points, of which every tenth is at a pole or on the date line.
fn points(seed: u64, count: usize, max_height_km: f64) -> Vec<(Timestamp, Geocentric)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let years = time("1900-01-01T00:00Z").as_second()..time("2030-01-01T00:00Z").as_second();
    let point = |index: usize| {
        let lat_deg = [90.0, -90.0].get(index % 40).copied().unwrap_or(rng.f64() * 180.0 - 90.0);
        let lon_deg = [180.0, -180.0].get((index + 20) % 40).copied().unwrap_or(rng.f64() * 360.0 - 180.0);
        let place = Geocentric::at_height(lat_deg, lon_deg, rng.f64().powi(3) * max_height_km);
        (Timestamp::from_second(rng.i64(years.clone())).unwrap(), place)
    };
    (0..count).map(point).collect()
}

/// The textbook sum, as an Earth-fixed vector.
fn plain_field(gauss_nt: &[f64], position_km: Vec3) -> Vec3 {
    let place = Geocentric::from_ecef(position_km);
    let (cos_colat, sin_colat) = place.lat_deg.to_radians().sin_cos();
    let harmonics = Legendre::new(Igrf::DEGREE, cos_colat, sin_colat).harmonics(place.lon_deg.to_radians());
    let part = |((term, y), g): ((Term, &australis_numerics::harmonics::Harmonic), &f64)| {
        Vec3::new(-y.eastward, y.southward, (term.degree + 1) as f64 * y.value)
            * (g * (EARTH_RADIUS_KM / place.radius_km).powi(term.degree as i32 + 2))
    };
    let local = Term::up_to(Igrf::DEGREE).zip(&harmonics).zip(gauss_nt).map(part).fold(Vec3::default(), |a, b| a + b);
    place.frame().to_ecef(local)
}

/// Cartesian Runge-Kutta steps along the field, to where `ahead`, which is positive against the field, is zero.
fn plain_trace(igrf: &Igrf, mut here_km: Vec3, ahead: impl Fn(Vec3, Vec3) -> f64) -> Vec3 {
    let gauss_nt = igrf.gauss_nt();
    let tangent = |position_km| plain_field(&gauss_nt, position_km).unit();
    let side = ahead(here_km, tangent(here_km)).signum();
    let mut stride = 0.02;
    while stride > 1e-9 {
        let step_km = -side * stride * here_km.norm();
        let k1 = tangent(here_km);
        let k2 = tangent(here_km + k1 * (step_km / 2.0));
        let k3 = tangent(here_km + k2 * (step_km / 2.0));
        let k4 = tangent(here_km + k3 * step_km);
        let next_km = here_km + (k1 + (k2 + k3) * 2.0 + k4) * (step_km / 6.0);
        if ahead(next_km, tangent(next_km)) * side > 0.0 { here_km = next_km } else { stride /= 3.0 }
    }
    here_km
}

#[test]
fn the_vectorised_field_is_the_textbook_sum() {
    let points = points(1, 203, 40_000.0);
    for ((time, place), field) in points.iter().zip(Igrf::field_timed(&points)) {
        let field = field.unwrap();
        let fast = place.frame().to_ecef(Vec3::new(field.east_nt, field.north_nt, field.up_nt));
        assert!((fast - plain_field(&Igrf::at(*time).unwrap().gauss_nt(), place.to_ecef())).norm() < 1e-8, "{place:?}");
    }
}

#[test]
fn tracing_agrees_with_plain_cartesian_steps() {
    for (time, place) in points(2, 24, 8000.0) {
        let (igrf, start_km) = (Igrf::at(time).unwrap(), place.to_ecef());
        let dipole = igrf.dipole();
        if let Ok(traced) = Aacgm::at(time).unwrap().by(Method::Trace).convert(place) {
            let end_km = plain_trace(&igrf, start_km, |here, _| here.dot(dipole.z));
            let lat_deg = (EARTH_RADIUS_KM / end_km.norm()).sqrt().acos().to_degrees().copysign(start_km.dot(dipole.z));
            let miss_deg = apart_deg(traced, Magnetic::new(lat_deg, dipole.convert(end_km).lon_deg));
            assert!(miss_deg < 1e-4, "{place:?} {miss_deg}");
        }
        let apex_km = plain_trace(&igrf, start_km, |here, along| -along.dot(Geodetic::from_ecef(here).frame().up));
        let [from_km, to_km] = [start_km, apex_km].map(|point| 6371.009 + Geodetic::from_ecef(point).alt_km);
        let down = -igrf.field(place.to_geodetic()).unwrap().up_nt;
        let plain =
            Magnetic::new((from_km / to_km).sqrt().acos().to_degrees().copysign(down), dipole.convert(apex_km).lon_deg);
        let miss_deg = apart_deg(QuasiDipole::at(time).unwrap().with(Accuracy::Fine).convert(place).unwrap(), plain);
        assert!(miss_deg < 1e-4, "{place:?} {miss_deg}");
    }
}

/// For each point that has coordinates: its magnetic latitude, and how far from it the round trip ends.
fn round_trips(points: &[(Timestamp, Geocentric)], method: Method) -> Vec<(f64, f64)> {
    let there = points.iter().zip(Aacgm::convert_timed(points, method));
    let (places, magnetic): (Vec<Geocentric>, Vec<_>) =
        there.filter_map(|(&(time, place), point)| Some((place, (time, point.ok()?, place.height_km())))).unzip();
    assert!(places.len() * 10 > points.len() * 9);
    let back = places.iter().zip(&magnetic).zip(Aacgm::invert_timed(&magnetic, method));
    back.map(|((place, (_, point, _)), back)| {
        (point.lat_deg, back.map_or(f64::INFINITY, |back| back.to_ecef().angle_deg(place.to_ecef())))
    })
    .collect()
}

#[test]
fn tracing_round_trips_at_any_height() {
    for (mlat_deg, miss_deg) in round_trips(&points(3, 3000, 60_000.0), Method::Trace) {
        assert!(miss_deg < 1e-3, "{mlat_deg} {miss_deg}");
    }
}

#[test]
fn coefficients_round_trip_and_follow_the_trace_at_high_latitude() {
    let points = points(4, 3000, 2000.0);
    for (mlat_deg, miss_deg) in round_trips(&points, Method::Coefficients) {
        assert!(mlat_deg.abs() < 50.0 || miss_deg < 0.15, "{mlat_deg} {miss_deg}");
    }
    let [fitted, traced] = [Method::Coefficients, Method::Trace].map(|method| Aacgm::convert_timed(&points, method));
    for (fitted, traced) in fitted.into_iter().zip(traced) {
        if let Some(traced) = traced.ok().filter(|point| point.lat_deg.abs() > 50.0) {
            assert!(apart_deg(fitted.unwrap(), traced) < 0.02, "{traced:?}");
        }
    }
}

#[test]
fn the_short_cut_outside_the_equatorial_belt_changes_nothing() {
    let mut points = points(11, 400_000, 1999.0);
    for (index, (_, place)) in points.iter_mut().enumerate() {
        // The belt's edges are whole degrees, and a fault would show first just beyond them.
        let near_deg = (place.lat_deg / 5.0).trunc() + 1e-6f64.copysign(place.lat_deg);
        place.lat_deg = if index % 4 == 0 { place.lat_deg } else { near_deg };
        place.lon_deg += 360.0 * (index % 5) as f64 - 720.0;
        place.radius_km = [EARTH_RADIUS_KM - 99.0, EARTH_RADIUS_KM + 1999.0, place.radius_km][index % 3];
    }
    let [short, whole] =
        [Method::Coefficients, Method::Extrapolate].map(|method| Aacgm::convert_timed(&points, method));
    assert_eq!(points.iter().zip(short.iter().zip(&whole)).find(|(_, (short, whole))| short != whole), None);
}

#[test]
fn fast_quasi_dipole_stays_near_the_fine_one_everywhere() {
    let points = points(5, 4000, 10_000.0);
    let [fast, fine] = [Accuracy::Fast, Accuracy::Fine].map(|accuracy| QuasiDipole::convert_timed(&points, accuracy));
    let worst_deg =
        fast.iter().zip(fine).map(|(fast, fine)| apart_deg(fast.unwrap(), fine.unwrap())).max_by(f64::total_cmp);
    assert!(worst_deg.unwrap() < 0.05, "{worst_deg:?}");
}

/// Every kind of coordinates at a time and place.
fn everything(time: Timestamp, place: Geocentric) -> Vec<Option<Magnetic>> {
    let aacgm = Aacgm::at(time).unwrap();
    let quasi_dipole = QuasiDipole::at(time).unwrap().convert(place);
    vec![aacgm.convert(place).ok(), aacgm.by(Method::Trace).convert(place).ok(), quasi_dipole.ok()]
}

fn assert_alike(a: Vec<Option<Magnetic>>, b: Vec<Option<Magnetic>>) {
    let alike = |pair| match pair {
        (&Some(a), &Some(b)) => apart_deg(a, b) < 1e-7 && a.lon_deg.abs() <= 180.0,
        (a, b) => a == b,
    };
    assert!(a.iter().zip(&b).all(alike), "{a:?} {b:?}");
}

#[test]
fn nothing_jumps_at_a_pole_the_date_line_or_an_epoch() {
    for (year, (time, place)) in (1905..2030).step_by(5).zip(points(6, 25, 2000.0)) {
        let at = |lat_deg, lon_deg| everything(time, Geocentric { lat_deg, lon_deg, ..place });
        assert_alike(at(place.lat_deg, 180.0), at(place.lat_deg, -180.0));
        assert_alike(at(place.lat_deg, place.lon_deg), at(place.lat_deg, place.lon_deg + 360.0));
        let pole_deg = 90f64.copysign(place.lat_deg);
        assert_alike(at(pole_deg, place.lon_deg), at(pole_deg * (1.0 - 1e-12), 0.0));
        let epoch = crate::time(&format!("{year}-01-01T00:00Z"));
        assert_alike(everything(epoch, place), everything(epoch - SignedDuration::from_nanos(1), place));
    }
}

#[test]
fn an_answer_does_not_depend_on_its_neighbours() {
    let points = points(7, 5003, 2400.0);
    let together = Aacgm::convert_timed(&points, Method::AllowTrace);
    for (&(time, place), together) in points.iter().zip(together).step_by(41) {
        assert_eq!(Aacgm::convert_timed(&[(time, place)], Method::AllowTrace)[0], together);
        assert_alike(vec![Aacgm::at(time).unwrap().by(Method::AllowTrace).convert(place).ok()], vec![together.ok()]);
    }
}

#[test]
fn noon_always_exists_and_mlt_round_trips() {
    let (times, places): (Vec<_>, Vec<Geocentric>) = points(8, 20_000, 0.0).into_iter().unzip();
    for (noon, place) in Aacgm::noon_timed(&times).into_iter().zip(places) {
        let (noon, mlon_deg) = (noon.unwrap(), place.lon_deg);
        assert!((0.0..24.0).contains(&noon.mlt_h(mlon_deg)));
        assert!(
            apart_deg(Magnetic::new(0.0, noon.mlon_deg(noon.mlt_h(mlon_deg))), Magnetic::new(0.0, mlon_deg)) < 1e-12
        );
    }
}

#[test]
fn mirrored_magnetic_latitudes_are_the_two_ends_of_one_line() {
    for (time, place) in points(9, 8, 0.0) {
        let (aacgm, mlat_deg) = (Aacgm::at(time).unwrap().by(Method::Trace), 25.0 + place.lat_deg.abs() * 0.6);
        let [north, south] =
            [mlat_deg, -mlat_deg].map(|lat| aacgm.invert(Magnetic::new(lat, place.lon_deg), 100.0).unwrap());
        let end_km = plain_trace(&Igrf::at(time).unwrap(), north.to_ecef(), |here, along| {
            if along.dot(here) < 0.0 { 1.0 } else { here.norm() - south.radius_km }
        });
        assert!(end_km.angle_deg(south.to_ecef()) < 1e-3, "{mlat_deg}");
    }
}

#[test]
fn a_mirrored_radar_sees_mirrored_cells() {
    let mut rng = fastrand::Rng::with_seed(10);
    for hardware in Tables::built_in().stations().iter().flat_map(|station| station.lines()) {
        let mirrored = Hardware {
            latitude_deg: -hardware.latitude_deg,
            boresight_deg: 180.0 - hardware.boresight_deg,
            boresight_shift_deg: -hardware.boresight_shift_deg,
            beam_sep_deg: -hardware.beam_sep_deg,
            ..hardware.clone()
        };
        for model in [HeightModel::Standard, HeightModel::Chisham] {
            let (beam, gate) = (rng.u16(..hardware.max_beams), rng.choice([0, 1, 2, 3, 20, 50, 110]).unwrap());
            let [a, b] = [hardware, &mirrored].map(|line| FieldOfView::new(line, 0.0, 45.0, model).corners(beam, gate));
            for (a, b) in a.unwrap().into_iter().zip(b.unwrap()) {
                let flipped = Geocentric { lat_deg: -b.position.lat_deg, ..b.position };
                assert!((a.position.to_ecef() - flipped.to_ecef()).norm() < 1e-6, "{hardware:?}");
            }
        }
    }
}
