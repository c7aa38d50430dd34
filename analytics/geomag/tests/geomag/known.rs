//! Single values, most of them where aacgmv2, apexpy, ppigrf or pydarn goes wrong.

use australis_geodesy::{Geocentric, Geodetic};
use australis_geomag::{Aacgm, FieldOfView, HeightModel, Igrf, Magnetic, Method, QuasiDipole, Undefined};
use australis_hardware::Tables;

use crate::{apart_deg, time};

fn june_2020() -> Aacgm {
    Aacgm::at(time("2020-06-01T00:00Z")).unwrap()
}

#[test]
fn the_poles_have_coordinates_at_every_altitude() {
    let aacgm = june_2020();
    let pole = aacgm.convert(Geodetic::new(90.0, 0.0, 294.8)).unwrap();
    assert!(apart_deg(pole, Magnetic::new(84.321_381, 170.414_053)) < 1e-6);
    let places: Vec<_> =
        (0..2000).map(|km| Geodetic::new(if km % 2 == 0 { 90.0 } else { -90.0 }, 0.0, km.into())).collect();
    assert!(aacgm.convert_all(&places).iter().all(Result::is_ok));
}

#[test]
fn one_high_point_spoils_no_other() {
    let results = june_2020().convert_all(&[Geodetic::new(60.0, 15.0, 300.0), Geodetic::new(60.0, 15.0, 2500.0)]);
    assert!(apart_deg(results[0].unwrap(), Magnetic::new(57.584_330_92, 92.901_744_17)) < 1e-8);
    assert_eq!(results[1], Err(Undefined::TooHigh));
}

#[test]
fn a_height_of_minus_one_km_is_like_any_other() {
    let places = [1900.0, -1.0].map(|height_km| Geocentric::at_height(60.0, 15.0, height_km));
    let results = Aacgm::at(time("2020-06-02T00:00Z")).unwrap().convert_all(&places);
    assert!((results[1].unwrap().lat_deg - 56.9224).abs() < 1e-4);
}

#[test]
fn inverse_tracing_returns_from_the_poles_and_the_equator() {
    let (fitted, traced) = (june_2020(), june_2020().by(Method::Trace));
    for mlat_deg in [90.0, -90.0, 89.999, 89.79] {
        let [fitted, traced] =
            [&fitted, &traced].map(|model| model.invert(Magnetic::new(mlat_deg, 40.0), 300.0).unwrap());
        assert!(fitted.to_ecef().angle_deg(traced.to_ecef()) < 0.05, "{mlat_deg}");
    }
    assert!(traced.invert(Magnetic::new(0.0, 40.0), 0.0).unwrap().lat_deg.abs() < 20.0);
}

#[test]
fn a_line_that_meets_the_plane_just_above_its_start_is_defined() {
    let traced = Aacgm::at(time("1991-05-09T05:06:55Z")).unwrap().by(Method::Trace);
    let point = traced.convert(Geodetic::new(5.9392, 111.0559, 799.49)).unwrap();
    assert!(apart_deg(point, Magnetic::new(-19.6058, -177.8070)) < 1e-3, "{point:?}");
}

#[test]
fn noon_does_not_depend_on_the_time_asked_before() {
    let (early, late) = (time("2015-02-01T14:00Z"), time("2015-02-24T14:00:15Z"));
    assert_eq!(Aacgm::noon_timed(&[early, early, late])[2], Aacgm::noon_timed(&[late])[0]);
    let midnight_deg = Aacgm::at(time("2013-11-03T18:00Z")).unwrap().noon().mlon_deg(0.0);
    assert!((midnight_deg - 159.4367).abs() < 0.015);
}

#[test]
fn the_dipole_is_the_published_one_at_an_epoch_and_moves_by_the_hour() {
    let [epoch, later] = ["2020-01-01T00:00Z", "2020-01-01T01:00Z"].map(|text| Igrf::at(time(text)).unwrap());
    assert_eq!(epoch.gauss_nt()[..3], [-29403.41, -1451.37, 4653.35]);
    assert_ne!(epoch.dipole(), later.dipole());
}

#[test]
fn models_of_two_dates_live_side_by_side() {
    let [new, old] = ["2020-06-01T00:00Z", "1950-06-01T00:00Z"].map(|text| QuasiDipole::at(time(text)).unwrap());
    let lon_deg = |model: &QuasiDipole| model.convert(Geodetic::new(60.0, 15.0, 300.0)).unwrap().lon_deg;
    let from_another_thread = std::thread::scope(|scope| scope.spawn(|| lon_deg(&old)).join().unwrap());
    assert!((lon_deg(&new) - 93.0192).abs() < 0.2 && (from_another_thread - 95.3402).abs() < 0.2);
}

#[test]
fn every_refusal_says_why() {
    for text in ["1899-12-31T23:59:59.999999999Z", "2030-01-01T00:00Z"] {
        assert_eq!(Igrf::at(time(text)).err(), Some(Undefined::DateOutOfRange));
        assert_eq!(Aacgm::at(time(text)).err(), Some(Undefined::DateOutOfRange));
        assert_eq!(QuasiDipole::at(time(text)).err(), Some(Undefined::DateOutOfRange));
    }
    assert!(Aacgm::at(time("2029-12-31T23:59:59.999999999Z")).is_ok());
    for aacgm in [june_2020(), june_2020().by(Method::Trace)] {
        assert_eq!(aacgm.convert(Geodetic::new(12.0, -15.0, 0.0)), Err(Undefined::ForbiddenBand));
        assert_eq!(aacgm.convert(Geodetic::new(91.0, 0.0, 0.0)), Err(Undefined::BadPosition));
        assert_eq!(aacgm.convert(Geodetic::new(60.0, f64::NAN, 0.0)), Err(Undefined::BadPosition));
        assert_eq!(aacgm.convert(Geodetic::new(60.0, 0.0, -500.0)), Err(Undefined::TooDeep));
        assert_eq!(aacgm.invert(Magnetic::new(10.0, 0.0), 900.0), Err(Undefined::AboveFieldLine));
    }
}

#[test]
fn cells_are_centred_in_range_and_use_the_hardware_of_their_date() {
    let station = Tables::built_in().by_code("sas").unwrap();
    let then = station.at(time("2020-06-01T00:00Z")).unwrap();
    for (hardware, beam, gate, lat_deg, lon_deg) in [
        (station.latest(), 7, 20, 60.3258, -99.7922),
        (then, 0, 74, 82.8357, -121.9831),
        (station.latest(), 0, 74, 83.0787, -113.7856),
    ] {
        let cell = FieldOfView::new(hardware, 180.0, 45.0, HeightModel::Standard).centre(beam, gate).unwrap().position;
        assert!((cell.lat_deg - lat_deg).abs() < 1e-4 && (cell.lon_deg - lon_deg).abs() < 1e-4, "{cell:?}");
    }
}

#[test]
fn far_chisham_cells_stay_in_the_ionosphere() {
    let hardware = Tables::built_in().by_code("sas").unwrap().latest();
    let view = FieldOfView::new(hardware, 180.0, 45.0, HeightModel::Chisham);
    let far = view.centre(7, 120).unwrap();
    assert!(far.virtual_height_km > 2000.0 && (200.0..900.0).contains(&far.position.to_geodetic().alt_km), "{far:?}");
    assert!(june_2020().convert(far.position).is_ok());
    assert_eq!(view.centre(7, 2000), Err(Undefined::OutOfReach));
}
