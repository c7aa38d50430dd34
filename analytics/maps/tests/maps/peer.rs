//! Every projection against pyproj, on the sphere and on WGS84.

use std::fmt::Write;

use australis_maps::{Earth, Kind, Parameters, Projection};
use australis_testkit::{Finish, python};

const SCRIPT: &str = "
import sys, pyproj
places = [tuple(map(float, place.split())) for place in sys.argv[1].split(';')]
for definition in sys.argv[2:]:
    projection = pyproj.Proj(definition)
    print(*(part for lat, lon in places for part in projection(lon, lat)))
";

/// A projection with every parameter that it takes, and the same in PROJ's words.
fn both(kind: Kind, earth: Earth) -> (Projection, String) {
    let mut parameters = Parameters { earth, ..Parameters::default() };
    let mut words = match kind.pole_deg() {
        Some(pole_deg) => format!("+proj={} +lat_0={pole_deg}", &kind.name()[2..]),
        None if kind == Kind::Rotpole => "+proj=ob_tran +o_proj=longlat".to_owned(),
        None => format!("+proj={kind}"),
    };
    words += if earth == Earth::Wgs84 { " +ellps=WGS84" } else { " +R=6370997" };
    for name in kind.parameters() {
        let (slot, value) = match *name {
            "lat_ts" if kind == Kind::Stere => continue,
            "lat_ts" => (&mut parameters.lat_ts, 60f64.copysign(kind.pole_deg().unwrap_or(1.0))),
            "lat_0" => (&mut parameters.lat_0, 48.0),
            "lon_0" => (&mut parameters.lon_0, -100.0),
            "lat_1" => (&mut parameters.lat_1, 35.0),
            "lon_1" => (&mut parameters.lon_1, -120.0),
            "lat_2" => (&mut parameters.lat_2, 62.0),
            "lon_2" => (&mut parameters.lon_2, -85.0),
            "k_0" => (&mut parameters.k_0, 0.9996),
            "satellite_height" => (&mut parameters.satellite_height, 2e7),
            "o_lat_p" => (&mut parameters.o_lat_p, 40.0),
            _ => (&mut parameters.o_lon_p, 25.0),
        };
        *slot = Some(value);
        write!(words, " +{}={value}", name.replace("satellite_height", "h")).unwrap();
    }
    (Projection::new(kind, &parameters).unwrap(), words)
}

#[test]
fn every_projection_agrees_with_pyproj() {
    let mut rng = fastrand::Rng::with_seed(3);
    let places: Vec<_> = (0..200).map(|_| (176.0 * rng.f64() - 88.0, 360.0 * rng.f64() - 180.0)).collect();
    let kinds = Kind::ALL.into_iter().filter(|kind| *kind != Kind::Cyl);
    let cases: Vec<_> = kinds.flat_map(|kind| [both(kind, Earth::default()), both(kind, Earth::Wgs84)]).collect();
    let listed: Vec<_> = places.iter().map(|(lat, lon)| format!("{lat} {lon}")).collect();
    let output = python!().args(["-c", SCRIPT, &listed.join(";")]).args(cases.iter().map(|case| &case.1)).succeeds();
    assert_eq!(output.lines().count(), cases.len());

    let mut faults = Vec::new();
    for ((projection, words), line) in cases.iter().zip(output.lines()) {
        // pyproj gives rotated coordinates in radians.
        let unit = if projection.kind().in_degrees() { 1f64.to_degrees() } else { 1.0 };
        let numbers: Vec<f64> = line.split(' ').map(|number| unit * number.parse::<f64>().unwrap()).collect();
        let fault = places.iter().zip(numbers.chunks(2)).find(|(place, theirs)| {
            let (kind, from_origin) = (projection.kind(), theirs[0].hypot(theirs[1]));
            let tolerance = if kind.in_degrees() { 1e-9 } else { 1e-3 + 1e-9 * from_origin };
            match projection.forward(**place) {
                Some([x, y]) => !(from_origin.is_finite() && (x - theirs[0]).hypot(y - theirs[1]) <= tolerance),
                // On a sphere PROJ lets a geostationary satellite see through the Earth.
                None if kind == Kind::Geos && words.contains("+R=") => {
                    australis_geodesy::separation_deg(**place, (0.0, -100.0)) < 76.0
                }
                None => from_origin.is_finite(),
            }
        });
        faults.extend(
            fault.map(|(place, theirs)| format!("{words} {place:?}: {:?}, {theirs:?}", projection.forward(*place))),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
