//! `project` and `plot map`.

use australis_testkit::{Finish, australis, reference};

use crate::{Folder, read, rows};

#[test]
fn the_reference_tables_pass_through() {
    for (file, flags) in [("maps/sphere.csv", &[][..]), ("maps/wgs84.csv", &["--wgs84"])] {
        for row in rows(&australis!("project", reference!(file)).args(flags).succeeds()) {
            match row.text("status") {
                "ok" => row.matches(&["x_m", "y_m"], 1e-3 + 1e-9 * row.expected("x_m").hypot(row.expected("y_m"))),
                "none" | "singular" => assert!(row.number("x_m").is_nan(), "{row:?}"),
                _ => {}
            }
        }
    }
    for row in rows(&australis!("project", reference!("maps/basemap_frames.csv")).succeeds()) {
        row.matches(&["x", "y", "width", "height"], 0.05);
    }
}

#[test]
fn options_define_a_map_in_both_directions() {
    let folder = Folder::new();
    folder.write("places.csv", "lat,lon\n52.16,-106.53\n-43.4,147.2\n");
    let map = "--projection ortho --lat-0 50 --lon-0 -100";
    let (table, notes) = folder.run(&format!("project places.csv {map}")).exits(0);
    assert!(notes.contains("no image on this map"), "{notes}");
    folder.write("points.csv", table);
    let back = rows(&folder.run(&format!("project points.csv --inverse {map}")).succeeds());
    assert!((back[0].number("lon_deg") + 106.53).abs() < 1e-9 && back[1].number("lat_deg").is_nan());
    assert!(folder.run("project places.csv --projection lcc").refuses().contains("needs lat_1"));
    assert!(folder.run("project places.csv").refuses().contains("--projection"));
}

#[test]
fn a_map_takes_night_great_circles_marks_and_radars() {
    let folder = Folder::new();
    let map =
        "plot map --projection ortho --night --great-circle 52,-106,69,20 --mark 69,20,<Tromsø> --radar sas -o map.svg";
    assert!(folder.run(map).refuses().contains("--night needs a time"));
    folder.run(map).args(["--time", "2024-01-01T06:00"]).succeeds();
    let svg = read(folder.path("map.svg"));
    assert!(svg.contains(">&lt;Tromsø&gt;<") && svg.contains(">sas<") && svg.contains("stroke=\"#d55e00\""));
}
