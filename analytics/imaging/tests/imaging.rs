//! Cameras against geometry worked by hand, and the vectorised mapping against the plain one.

use australis_geodesy::{Geodetic, Vec3, mean_sidereal_deg, separation_deg};
use australis_imaging::{Camera, CameraFile, Image, Lens, MagneticSystem, Mapping, Pointing, Shell, resample};
use australis_text::Source;

const SITE: Geodetic = Geodetic::new(62.82, -92.11, 0.03);
const UP: Pointing = Pointing::Zenith { top_azimuth_deg: 0.0 };

fn mapping(site: Geodetic, pointing: Pointing, lens: Lens, focal_px: f64) -> Mapping {
    Mapping::new(Camera::new(site.to_ecef(), pointing, lens, [61, 47], focal_px).unwrap(), 110.0, 5.0).unwrap()
}

fn all_sky(site: Geodetic) -> Mapping {
    mapping(site, UP, Lens::Equidistant, 14.0)
}

#[test]
fn an_all_sky_image_has_north_at_the_top_and_east_on_the_left() {
    let out_px = 14.0 * 60f64.to_radians();
    for (point_px, azimuth_deg) in [([30.5, 23.5 - out_px], 0.0), ([30.5 - out_px, 23.5], 90.0)] {
        let hit = Shell::wgs84(110.0).intersect(SITE.to_ecef(), SITE.frame().direction(azimuth_deg, 30.0)).unwrap();
        let (plain, sight) = (Geodetic::from_ecef(hit), all_sky(SITE).locate(point_px).unwrap());
        assert!(separation_deg((plain.lat_deg, plain.lon_deg), (sight.lat_deg, sight.lon_deg)) < 1e-7);
        assert!((sight.elevation_deg - 30.0).abs() < 1e-9);
    }
}

#[test]
fn every_lens_finds_its_own_pixels_again_from_below_and_from_above() {
    let station = Geodetic::new(-50.0, 179.0, 420.0);
    let slanted = |elevation_deg| Pointing::Local { azimuth_deg: 160.0, elevation_deg, roll_deg: 20.0 };
    for lens in [Lens::Pinhole, Lens::Equidistant, Lens::Equisolid, Lens::Stereographic, Lens::Orthographic] {
        for mapping in [mapping(SITE, slanted(35.0), lens, 25.0), mapping(station, slanted(-35.0), lens, 25.0)] {
            let (centres, mut seen) = (mapping.centres(), 0);
            for index in 0..61 * 47 {
                let point_px = [(index % 61) as f64 + 0.5, (index / 61) as f64 + 0.5];
                let Some(sight) = mapping.locate(point_px) else {
                    assert!(centres.lat_deg[index].is_nan() && centres.elevation_deg[index].is_nan());
                    continue;
                };
                assert!((f64::from(centres.lon_deg[index]) - sight.lon_deg).abs() < 1e-4 && sight.elevation_deg >= 5.0);
                if let Some([x, y]) = mapping.pixel_of((sight.lat_deg, sight.lon_deg)) {
                    assert!((x - point_px[0]).hypot(y - point_px[1]) < 1e-3, "{lens:?} {point_px:?}");
                    seen += 1;
                }
            }
            assert!((1000..2700).contains(&seen), "{lens:?} {seen}");
        }
    }
}

#[test]
fn a_roll_turns_the_top_of_the_image_to_the_right() {
    let north = |roll_deg| {
        mapping(SITE, Pointing::Local { azimuth_deg: 0.0, elevation_deg: 45.0, roll_deg }, Lens::Pinhole, 50.0)
    };
    let (right, top) = (north(0.0).locate([40.5, 23.5]).unwrap(), north(90.0).locate([30.5, 13.5]).unwrap());
    assert!(right.lon_deg > SITE.lon_deg && (right.lon_deg - top.lon_deg).abs() < 1e-9);
}

#[test]
fn the_stars_overhead_point_a_camera_at_the_zenith() {
    let time = "2000-01-01T12:00Z".parse().unwrap();
    let stars =
        Pointing::Stars { ra_deg: mean_sidereal_deg(time) + SITE.lon_deg, dec_deg: SITE.lat_deg, roll_deg: 0.0, time };
    let [ours, plain] =
        [mapping(SITE, stars, Lens::Equidistant, 14.0), all_sky(SITE)].map(|it| it.locate([20.0, 30.0]).unwrap());
    assert!(separation_deg((ours.lat_deg, ours.lon_deg), (plain.lat_deg, plain.lon_deg)) < 1e-6);
}

#[test]
fn a_box_crosses_the_date_line_or_takes_in_the_pole() {
    let bounds = |site| all_sky(site).corners().bounding_box(&all_sky(site)).unwrap();
    let pacific = bounds(Geodetic::new(65.0, 179.0, 0.0));
    assert!(pacific.crosses_date_line() && !pacific.contains_pole() && pacific.width_deg() < 40.0);
    let polar = bounds(Geodetic::new(-89.0, 30.0, 2.8));
    assert!(polar.contains_pole() && polar.south_deg == -90.0 && polar.north_deg < -80.0);
}

#[test]
fn a_grid_keeps_every_pixel_and_has_no_holes() {
    for site in [Geodetic::new(65.0, 179.0, 0.0), Geodetic::new(89.5, 0.0, 0.0)] {
        let (mapping, image) = (all_sky(site), Image::new([61, 47], 1, (0..61 * 47).collect()).unwrap());
        let seen =
            (0..).zip(mapping.centres().lat_deg).filter(|(_, lat)| !lat.is_nan()).map(|(value, _)| f64::from(value));
        let cells = resample(&image, &mapping, [0.25, 1.0]).unwrap();
        let total: f64 = cells.iter().map(|cell| cell.values[0] * f64::from(cell.pixels)).sum();
        assert!((total - seen.sum::<f64>()).abs() < 1e-6);
        let column: Vec<_> = cells.iter().filter(|cell| cell.lon_deg == 179.5).collect();
        assert!(column.len() > 15 && column.windows(2).all(|pair| pair[1].lat_deg - pair[0].lat_deg == 0.25));
        assert!(resample(&image, &mapping, [1e-4; 2]).unwrap_err().to_string().contains("larger steps"));
    }
}

#[test]
fn magnetic_layers_follow_the_mask() {
    let (centres, time) = (all_sky(SITE).centres(), "2020-01-01T06:30Z".parse().unwrap());
    for system in [MagneticSystem::Aacgm, MagneticSystem::Dipole] {
        let [mlat_deg, mlt_h] = centres.magnetic(110.0, time, system).unwrap();
        let zenith = 23 * 61 + 30;
        assert!((mlat_deg[zenith] - 71.5).abs() < 1.0 && (mlt_h[zenith] - 12.0).abs() > 11.0, "{system:?}");
        assert!(mlat_deg.iter().zip(&centres.lat_deg).all(|(mlat, lat)| mlat.is_nan() == lat.is_nan()));
    }
}

#[test]
fn a_ray_needs_a_direction() {
    assert_eq!(Shell::wgs84(110.0).intersect(SITE.to_ecef(), Vec3::new(0.0, 0.0, 0.0)), None);
}

#[test]
fn a_camera_file_s_faults_are_named() {
    let site = "lat_deg = 60\nlon_deg = 10\n";
    for (rest, message) in [
        ("lens = 'pinhole'\nfov_deg = 180", "cannot have a field of view of 180"),
        ("lens = 'pinhole'", "either fov_deg or focal_px"),
        ("lens = 'pinhole'\nfocal_px = nan", "focal_px"),
        ("lens = 'pinhole'\nfocal_px = 9\nazimuth_deg = 3", "give the pointing in one way"),
        ("lens = 'pinhole'\nfocal_px = 9\nra_deg = 3\ndec_deg = 4", "needs the image's time"),
        ("lens = 'pinhole'\nfocal_px = 9\nsize_px = [9, 8]", "the image is 8 by 8"),
        ("lens = 'pinhole'\nfocal_px = 9\nalt_km = -50", "altitude"),
        ("lens = 'pinhole'\nfocal = 9", "focal_px"),
    ] {
        let file = CameraFile::parse(Source::new("camera.toml", format!("{site}{rest}")));
        let report = file.and_then(|file| file.camera(Some([8, 8]), None)).unwrap_err().to_string();
        assert!(report.contains(message), "{report}");
    }
    for time in ["2020-01-01T06:30:00Z", "2020-01-01 06:30:00", "'2020-01-01 06:30'"] {
        let file = CameraFile::parse(Source::new("camera.toml", format!("lens = 'all-sky'\ntime = {time}"))).unwrap();
        assert_eq!(file.time(), "2020-01-01T06:30Z".parse().ok());
    }
}
