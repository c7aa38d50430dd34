use australis_boundaries::Polar;
use australis_boundaries::luminosity::{Binner, Edges, GridError, Limits, find_edges};

const FULL_WIDTH: f64 = 2.35482;

/// The edges in a noisy image of one meridian, sampled evenly.
fn edges(rng: &mut fastrand::Rng, brightness: impl Fn(f64) -> f64) -> Edges {
    let mut binner = Binner::new(45.0, 1.0, 24.0).unwrap();
    for lat_deg in (0..900).map(|step| 45.025 + 0.05 * f64::from(step)) {
        binner.add(Polar::new(lat_deg, 1.0), brightness(lat_deg) + 40.0 * rng.f64());
    }
    find_edges(&binner.bins(), &Limits::default()).unwrap()[0]
}

#[test]
fn one_oval_or_two_are_found_wherever_they_lie() {
    let mut rng = fastrand::Rng::with_seed(5);
    for case in 0..60 {
        let (centre, sigma, second) = (60.0 + 10.0 * rng.f64(), 1.5 + rng.f64(), f64::from(case % 2));
        let bump = |lat: f64, centre: f64, sigma: f64| (-0.5 * ((lat - centre) / sigma).powi(2)).exp();
        let found = edges(&mut rng, |lat| {
            2.0 * (90.0 - lat) + 1500.0 * bump(lat, centre, sigma) + second * 800.0 * bump(lat, centre + 8.0, 1.5)
        });
        let top = if case % 2 == 1 { centre + 8.0 + FULL_WIDTH * 1.5 } else { centre + FULL_WIDTH * sigma };
        for (edge, truth) in [(found.equatorward, centre - FULL_WIDTH * sigma), (found.poleward, top)] {
            assert!((edge.unwrap().lat_deg - truth).abs() < 0.3, "{case} {centre} {sigma} {found:?}");
        }
    }
}

#[test]
fn a_sky_without_aurora_has_no_edges() {
    let mut rng = fastrand::Rng::with_seed(6);
    for slope in (0..40).map(|case| f64::from(case % 4) * 2.0) {
        let found = edges(&mut rng, |lat| slope * (90.0 - lat));
        assert_eq!((found.equatorward, found.poleward), (None, None), "{slope}");
    }
}

#[test]
fn a_grid_too_fine_or_given_twice_is_refused() {
    assert_eq!(Binner::new(45.0, 1e-9, 1e-9).err(), Some(GridError::TooFine));
    let mut binner = Binner::new(45.0, 45.0, 24.0).unwrap();
    binner.add(Polar::new(-70.0, 0.0), 1.0);
    assert_eq!(find_edges(&binner.bins().repeat(2), &Limits::default()), Err(GridError::Repeated(-67.5, 12.0)));
}
