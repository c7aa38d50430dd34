//! Projections against tables from PROJ and Basemap, against pyproj itself, and by round trips.

mod peer;
mod rows;
mod tables;

use australis_geodesy::separation_deg;
use australis_maps::{Earth, Error, Kind, Parameters, Place, Projection, View};

fn centred(kind: Kind, centre: Place, earth: Earth) -> Projection {
    Projection::centred_on(kind, centre, &Parameters { earth, ..Parameters::default() }).unwrap()
}

#[test]
fn every_projection_inverts_itself() {
    let mut rng = fastrand::Rng::with_seed(7);
    for (kind, earth) in Kind::ALL.into_iter().flat_map(|kind| [(kind, Earth::default()), (kind, Earth::Wgs84)]) {
        for centre in [(52.0, -106.0), (-43.0, 170.0)] {
            let projection = centred(kind, centre, earth);
            // Cassini's series on the ellipsoid holds only near its meridian.
            let reach_deg = if (kind, earth) == (Kind::Cass, Earth::Wgs84) { 3.0 } else { 20.0 };
            let tolerance_deg = if matches!(kind, Kind::Robin | Kind::Cass) { 1e-4 } else { 1e-7 };
            for _ in 0..100 {
                let [north, east] = [(); 2].map(|()| reach_deg * (2.0 * rng.f64() - 1.0));
                let place = (centre.0 + north, centre.1 + east);
                let back = projection.forward(place).and_then(|point| projection.inverse(point));
                let miss_deg = back.map(|back| separation_deg(back, place));
                assert!(miss_deg.is_some_and(|miss| miss < tolerance_deg), "{kind} {earth:?} {place:?}: {back:?}");
            }
        }
    }
}

#[test]
fn a_point_off_the_map_has_no_place() {
    for kind in Kind::ALL {
        let projection = centred(kind, (40.0, 0.0), Earth::default());
        assert_eq!(projection.inverse([f64::NAN, 0.0]), None, "{kind}");
        assert_eq!(projection.forward((91.0, 0.0)), None, "{kind}");
        assert_eq!(projection.forward((0.0, f64::INFINITY)), None, "{kind}");
        let endless = kind.name().ends_with("stere") || matches!(kind, Kind::Gnom | Kind::Lcc);
        assert!(endless || projection.inverse([5e7, 5e7]).is_none(), "{kind}");
    }
}

#[test]
fn world_maps_invert_on_their_edges_and_axes() {
    for kind in [Kind::Eck4, Kind::Gall, Kind::Hammer, Kind::Kav7, Kind::Mbtfpq, Kind::Moll, Kind::Sinu, Kind::Vandg] {
        let projection = centred(kind, (0.0, 150.0), Earth::default());
        for lat_deg in [-90.0, -89.9, -1e-7, 0.0, 30.0, 90.0] {
            for lon_deg in [-30.0, 150.0, 150.000_001, 330.0] {
                let back = projection.inverse(projection.forward((lat_deg, lon_deg)).unwrap());
                let miss_deg = back.map(|back| separation_deg(back, (lat_deg, lon_deg)));
                assert!(miss_deg.is_some_and(|miss| miss < 1e-5), "{kind} {lat_deg} {lon_deg}: {back:?}");
            }
        }
    }
}

#[test]
fn an_outline_encloses_the_area_of_an_equal_area_world() {
    for kind in [Kind::Cea, Kind::Eck4, Kind::Hammer, Kind::Mbtfpq, Kind::Moll, Kind::Sinu] {
        let outline = View::whole(centred(kind, (0.0, 20.0), Earth::Sphere { radius_m: 1.0 })).unwrap().outline();
        let area: f64 = outline.windows(2).map(|pair| 0.5 * (pair[0][0] * pair[1][1] - pair[0][1] * pair[1][0])).sum();
        assert!((area / (4.0 * std::f64::consts::PI) - 1.0).abs() < 1e-3, "{kind}: {area}");
    }
}

#[test]
fn bad_parameters_are_named() {
    let none = Parameters::default();
    for (kind, parameters, message) in [
        (Kind::Lcc, none, "the lcc projection needs lat_1"),
        (Kind::Moll, Parameters { lat_0: Some(10.0), ..none }, "the moll projection has no use for lat_0"),
        (Kind::Ortho, Parameters { lat_0: Some(f64::NAN), ..none }, "lat_0 is NaN, but must be from -90 to 90"),
        (Kind::Aea, Parameters { lat_1: Some(30.0), lat_2: Some(-30.0), ..none }, "a cylinder, not a cone"),
        (Kind::Merc, Parameters { lat_ts: Some(90.0), ..none }, "cannot be true at a pole"),
        (Kind::Geos, Parameters { satellite_height: Some(-1.0), ..none }, "satellite_height is -1"),
    ] {
        let error = Projection::new(kind, &parameters).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert_eq!(View::polar(Projection::new(Kind::Moll, &none).unwrap(), 40.0).unwrap_err(), Error::NotPolar);
}
