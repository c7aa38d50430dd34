use australis_boundaries::Hemisphere::{North, South};
use australis_boundaries::{Boundary, Circle, Corridor, Kind, Pass, Polar, PolarCap, Scaling, Undefined};
use australis_geodesy::{Vec3, separation_deg};

fn apart_deg(a: Polar, b: Polar) -> f64 {
    separation_deg((a.lat_deg, 15.0 * a.mlt_h), (b.lat_deg, 15.0 * b.mlt_h))
}

/// Northern caps whose EAB lies outside their OCB, each with a point. Some points are at the pole or at midnight.
fn cases(seed: u64) -> impl Iterator<Item = (PolarCap, Polar)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..600).map(move |case| {
        let circle = Circle::new(360.0 * rng.f64(), 4.0 * rng.f64(), 14.0 + 8.0 * rng.f64());
        let names = ["none", "circular:-2", "elliptical:ampere:gaussian", "harmonic:ampere:median", "harmonic:wic:ocb"];
        let ocb = Boundary { correction: names[case % 5].parse().unwrap(), ..Boundary::new(circle, North, Kind::Ocb) };
        let outer = Circle::new(circle.phi_cent_deg + 20.0, circle.r_cent_deg, circle.r_deg + 5.0 + 5.0 * rng.f64());
        let lat_deg = if case % 49 == 0 { 90.0 } else { 50.0 + 40.0 * rng.f64() };
        let mlt_h = [0.0, 24.0].get(case % 31).copied().unwrap_or(24.0 * rng.f64());
        (
            PolarCap { ocb, eab: (case % 2 == 0).then(|| Boundary::new(outer, North, Kind::Eab)) },
            Polar::new(lat_deg, mlt_h),
        )
    })
}

#[test]
fn coordinates_round_trip_with_and_without_the_original_mlt() {
    for (cap, point) in cases(1) {
        let moved = cap.normalise(point).unwrap();
        assert!((0.0..24.0).contains(&moved.mlt_h));
        assert!(apart_deg(cap.revert_at(moved, point.mlt_h).unwrap(), point) < 1e-9, "{cap:?} {point:?}");
        match cap.revert(moved) {
            Ok(back) if point.lat_deg > 85.0 => assert!(apart_deg(cap.normalise(back).unwrap(), moved) < 1e-6),
            Ok(back) => assert!(apart_deg(back, point) < 1e-6, "{cap:?} {point:?} {back:?}"),
            Err(cause) => assert!(cause == Undefined::NoInverse && point.lat_deg > 85.0, "{cap:?} {point:?}"),
        }
    }
}

#[test]
fn boundaries_land_on_their_own_latitudes() {
    for (cap, Polar { mlt_h, .. }) in cases(2) {
        for boundary in [cap.ocb].iter().chain(&cap.eab) {
            let moved = cap.normalise(Polar::new(boundary.lat_deg(mlt_h).unwrap(), mlt_h)).unwrap();
            assert!((moved.lat_deg - boundary.boundary_lat_deg).abs() < 1e-9, "{cap:?}");
        }
    }
}

#[test]
fn the_south_mirrors_the_north() {
    let mirrored = |point: Polar| Polar::new(-point.lat_deg, point.mlt_h);
    let flipped = |vector: Vec3| Vec3 { x: -vector.x, ..vector };
    let southern = |boundary| Boundary { hemisphere: South, ..boundary };
    for (north, point) in cases(3) {
        let (south, vector) =
            (PolarCap { ocb: southern(north.ocb), eab: north.eab.map(southern) }, Vec3::new(30.0, -40.0, 7.0));
        assert_eq!(south.normalise(mirrored(point)), north.normalise(point).map(mirrored));
        assert_eq!(south.normalise(point), Err(Undefined::OtherHemisphere));
        let turned = south.ocb.vector(mirrored(point), flipped(vector), Scaling::Field).unwrap();
        assert!((flipped(turned) - north.ocb.vector(point, vector, Scaling::Field).unwrap()).norm() < 1e-12);
    }
}

#[test]
fn a_lone_vector_is_turned_as_well_as_scaled() {
    let boundary = Boundary::new(Circle::new(4.64, 2.7, 21.0), North, Kind::Ocb);
    let moved = |vector| boundary.vector(Polar::new(75.0, 6.0), vector, Scaling::Field).unwrap();
    assert!((moved(Vec3::new(100.0, 0.0, 0.0)) - Vec3::new(129.078, 23.780, 0.0)).norm() < 1e-3);
    assert_eq!(moved(Vec3::Z * 100.0), Vec3::Z * 131.25);
}

#[test]
fn a_vector_between_the_two_poles_is_reversed() {
    let boundary = Boundary::new(Circle::new(0.0, 5.0, 16.0), North, Kind::Ocb);
    let moved = boundary.vector(Polar::new(88.0, 0.0), Vec3::new(100.0, 0.0, 0.0), Scaling::None);
    assert_eq!(moved, Ok(Vec3::new(-100.0, 0.0, 0.0)));
}

#[test]
fn a_corridor_keeps_its_width_at_any_slope() {
    let covers = |x: f64, point, like_ocbpy| {
        let pass = Pass { crossings_deg: [[-x, -10.0], [x, 10.0]] };
        pass.covers(point, North, Corridor { like_ocbpy, ..Corridor::default() }).unwrap()
    };
    for x in [5.0, 0.0, -5.0] {
        assert!(covers(x, Polar::new(89.1, 6.0), false) && !covers(x, Polar::new(88.0, 6.0), false));
    }
    assert!(covers(5.0, Polar::new(90.0, 0.0), false) && !covers(5.0, Polar::new(90.0, 0.0), true));
}

#[test]
fn a_circle_without_size_or_beside_the_pole_says_so() {
    let boundary = |r_cent_deg, r_deg| Boundary::new(Circle::new(0.0, r_cent_deg, r_deg), North, Kind::Ocb);
    assert_eq!(boundary(0.0, 0.0).normalise(Polar::new(70.0, 0.0)), Err(Undefined::NoCircle));
    assert_eq!(boundary(10.0, 5.0).lat_deg(12.0), Err(Undefined::MissesMeridian));
    assert_eq!(boundary(10.0, 5.0).lat_deg(f64::NAN), Err(Undefined::BadPosition));
}
