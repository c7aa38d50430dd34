//! `image`.

use australis_analytics::geodesy::{Geodetic, wrap_lon_deg};
use australis_analytics::geomag::Dipole;
use australis_analytics::imaging::SolarMagnetic;
use australis_analytics::plot::{Figure, Format};
use australis_formats::npy;
use australis_testkit::{Finish, australis, reference};

use crate::{Folder, Row, read, rows};

macro_rules! table {
    ($command:literal, $file:literal) => {
        rows(&australis!("image", $command, reference!(concat!("imaging/", $file))).succeeds())
    };
}

#[test]
fn rays_meet_the_shell_whatever_their_length() {
    table!("intersect", "ray_intersection.csv").iter().for_each(|row| row.matches(&["x_km", "y_km", "z_km"], 1e-6));
}

#[test]
fn precession_turns_the_right_way() {
    for row in table!("j2000", "j2000_to_geo.csv") {
        row.matches(&["ecef_x_km", "ecef_y_km", "ecef_z_km"], 0.5);
        row.matches(&["lat_deg"], 0.01);
    }
}

#[test]
fn boxes_match_and_merge_across_the_date_line_and_the_pole() {
    for row in table!("box", "box_properties.csv") {
        row.matches(&["contains_discontinuity", "contains_pole"], 0.0);
        if row.number("east") - row.number("west") > 180.0 && row.number("contains_pole") == 0.0 {
            assert!(row.number("width_km").is_nan());
        } else {
            row.matches(&["center_lat", "center_lon"], 1e-6);
            row.matches(&["width_km", "height_km"], 1e-3);
        }
    }
    for row in table!("box-merge", "box_merge.csv") {
        row.matches(&["south", "west", "north", "east"], 1e-9);
    }
    for row in table!("box-of-points", "box_of_points.csv") {
        row.matches(&["south", "west", "north"], 1e-9);
        assert!(wrap_lon_deg(row.number("east") - row.expected("east")).abs() < 1e-9, "{row:?}");
    }
    table!("pole", "polygon_pole.csv").iter().for_each(|row| row.matches(&["contains_pole"], 0.0));
}

#[test]
fn solar_magnetic_coordinates_match() {
    let dipoles = table!("dipole", "dipole.csv");
    dipoles.iter().for_each(|row| row.matches(&["pole_lat_deg"], 0.15));
    let hours_apart = |ours: f64, row: &Row| wrap_lon_deg(15.0 * (ours - row.expected("mlt_h"))).abs() / 15.0;
    for row in table!("mlt", "mlat_mlt.csv") {
        row.matches(&["mlat_deg"], 0.15);
        let beside_the_pole = row.number("lat_deg") == 80.0;
        assert!(beside_the_pole || hours_apart(row.number("mlt_h"), &row) < 0.05, "{row:?}");

        let dipole = dipoles.iter().find(|dipole| dipole.text("utc") == row.text("utc")).unwrap();
        let [g10, g11, h11] = ["g10_nt", "g11_nt", "h11_nt"].map(|name| dipole.expected(name));
        let frame =
            SolarMagnetic::new(Dipole::from_gauss(g10, g11, h11), format!("{}Z", row.text("utc")).parse().unwrap());
        let (mlat_deg, mlt_h) =
            frame.convert(Geodetic::new(row.number("lat_deg"), row.number("lon_deg"), row.number("alt_km")).to_ecef());
        assert!((mlat_deg - row.expected("mlat_deg")).abs() < 1e-6 && hours_apart(mlt_h, &row) < 2e-3, "{row:?}");
    }
}

/// A white image of 200 by 200 pixels, from an all-sky camera.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("sky.png", Figure::new(100.0, 100.0, "").encode(Format::Png).unwrap());
    let camera = "lat_deg = 62.82\nlon_deg = -92.11\nlens = 'equidistant'\nfov_deg = 180\nsize_px = [200, 200]\n";
    folder.write("rank.toml", format!("{camera}time = 2024-01-01T12:01:10Z\n"));
    folder
}

#[test]
fn an_image_is_located_and_resampled() {
    let (folder, locate) = (folder(), "image locate sky.png --camera rank.toml --magnetic aacgm --out places");
    let summary: serde_json::Value = serde_json::from_str(&folder.run(locate).succeeds()).unwrap();
    let array = |name: &str| npy::read::<f32>(&folder.path(&format!("places/{name}.npy"))).unwrap();
    assert_eq!((array("mlt_h").shape, array("corner_lat_deg").shape), (vec![200, 200], vec![201, 201]));
    assert_eq!(array("corner_lat_deg").data[100 * 201 + 100], 62.82);
    assert!(array("lat_deg").data[0].is_nan() && folder.run(locate).refuses().contains("already exists"));

    folder.write("stars.csv", "x_px,y_px\n60.5,30.5\n0,0\n");
    let sights = rows(&folder.run("image pixels stars.csv --camera rank.toml").succeeds());
    assert_eq!(sights[0].number("lon_deg") as f32, array("lon_deg").data[30 * 200 + 60]);
    assert!(sights[1].number("lat_deg").is_nan());

    let cells = rows(&folder.run("image resample sky.png --camera rank.toml --step-deg 1").succeeds());
    assert_eq!(Some(cells.iter().map(|cell| cell.number("pixels")).sum()), summary["pixels_in_view"].as_f64());
    assert!(cells.iter().all(|cell| cell.number("green") == 255.0));
}

#[test]
fn an_image_goes_under_a_fan_and_chooses_its_scan() {
    let folder = folder();
    folder.write("sas.fitacf", crate::plots::scans(5, 45));
    folder.run("plot fan sas.fitacf --image sky.png --camera rank.toml -o fan.svg").succeeds();
    let svg = read(folder.path("fan.svg"));
    assert!(svg.contains("Image at 110 km") && svg.contains("(sas), 2024-01-01 12:01:00"));
    // The land, the image and the colour bar.
    assert_eq!(svg.matches("<image").count(), 3);
}

#[test]
fn bad_images_and_cameras_are_named() {
    let folder = folder();
    folder.write("cut.png", &std::fs::read(folder.path("sky.png")).unwrap()[..80]);
    folder.write(
        "down.toml",
        "lat_deg = 0\nlon_deg = 0\nazimuth_deg = 0\nelevation_deg = -80\nlens = 'pinhole'\nfov_deg = 20",
    );
    for (words, message) in [
        ("locate cut.png --camera rank.toml", "damaged"),
        ("locate rank.toml --camera rank.toml", "neither a PNG nor a JPEG"),
        ("locate sky.png --camera down.toml", "no pixel looks at"),
        ("locate sky.png --camera rank.toml --alt-km 5000", "from 0 to 2000"),
        ("plot sky.png --camera rank.toml -o sky.png", "is an input"),
    ] {
        let complaint = folder.run(&format!("image {words}")).refuses();
        assert!(complaint.contains(message), "{complaint}");
    }
}
