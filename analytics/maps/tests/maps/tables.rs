//! The reference tables.

use australis_geodesy::separation_deg;
use australis_maps::{BASEMAP_RADIUS_M, Earth, Kind, Parameters, Projection, View};
use australis_testkit::reference;

use crate::rows::{Row, rows};

fn projection(row: &Row, earth: Earth) -> Projection {
    let [lat_0, lon_0, lat_ts, lat_1, lat_2] =
        ["lat_0", "lon_0", "lat_ts", "lat_1", "lat_2"].map(|name| row.optional(name));
    let parameters = Parameters { earth, lat_0, lon_0, lat_ts, lat_1, lat_2, ..Parameters::default() };
    Projection::new(row.text("projection").parse().unwrap(), &parameters).unwrap()
}

fn near(ours: Option<[f64; 2]>, [x, y]: [f64; 2]) -> bool {
    ours.is_some_and(|ours| (ours[0] - x).hypot(ours[1] - y) <= 1e-3 + 1e-9 * x.hypot(y))
}

#[test]
fn the_sphere_and_the_ellipsoid_match_proj() {
    for (file, earth, count) in [("maps/sphere.csv", Earth::default(), 504), ("maps/wgs84.csv", Earth::Wgs84, 198)] {
        let rows = rows(&reference!(file));
        assert_eq!(rows.len(), count);
        for row in rows {
            let (projection, place) = (projection(&row, earth), (row.number("lat_deg"), row.number("lon_deg")));
            let ours = projection.forward(place);
            let listed = || [row.number("x_m"), row.number("y_m")];
            let right = match row.text("status") {
                "ok" => near(ours, listed()),
                "limb" => ours.is_none() || near(ours, listed()),
                "wrong_x" => near(ours, [0.0, listed()[1]]),
                _ => ours.is_none(),
            };
            assert!(right, "{ours:?} for {row:?}");
            if row.text("status") == "ok" {
                let back = projection.inverse(listed());
                let tolerance_deg = if projection.kind() == Kind::Robin { 1e-3 } else { 1e-5 };
                assert!(back.is_some_and(|back| separation_deg(back, place) < tolerance_deg), "{back:?} for {row:?}");
            }
        }
    }
}

#[test]
fn frames_match_basemap() {
    for row in rows(&reference!("maps/basemap_frames.csv")) {
        let projection = projection(&row, Earth::default());
        let view = match row.optional("boundinglat") {
            Some(lat_deg) => View::polar(projection, lat_deg).unwrap(),
            None => View::whole(projection).unwrap(),
        };
        assert!(near(Some(view.size()), [row.number("width"), row.number("height")]), "{:?} for {row:?}", view.size());
        let [left, bottom] = view.basemap_origin();
        let ours = view.projection().forward((row.number("lat_deg"), row.number("lon_deg")));
        assert!(near(ours.map(|[x, y]| [x - left, y - bottom]), [row.number("x"), row.number("y")]), "{row:?}");
    }
}

#[test]
fn robinson_passes_through_its_table() {
    let robinson = Projection::new(Kind::Robin, &Parameters::default()).unwrap();
    for row in rows(&reference!("maps/robinson_table.csv")) {
        let [x, y] = robinson.forward((row.number("lat_deg"), 1f64.to_degrees())).unwrap();
        assert!((x / (0.8487 * BASEMAP_RADIUS_M) - row.number("parallel_length")).abs() < 1e-4, "{row:?}");
        assert!((y / (1.3523 * BASEMAP_RADIUS_M) - row.number("parallel_distance")).abs() < 1e-4, "{row:?}");
    }
}
