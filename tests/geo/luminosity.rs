//! The edges of the aurora in the reference's three images.

use australis_testkit::{Finish, reference};

use crate::sheet::{Pairs, fed, parse, read};

#[test]
fn edges_lie_near_the_truth_and_the_south_is_the_north_negated() {
    for case in ["single", "double", "dayglow_gaps"] {
        let grid = std::fs::read_to_string(reference!(format!("boundaries/luminosity/{case}_grid.csv"))).unwrap();
        let peer = read(&reference!(format!("boundaries/luminosity/{case}_boundaries.csv")));
        let pairs = Pairs::new(peer, &fed("mag luminosity -", &grid).succeeds());
        let south = parse(&fed("mag luminosity -", grid.trim_end().replace('\n', "\n-")).succeeds());
        for side in ["eq", "po"] {
            let [lat, uncertainty, truth] =
                ["{}_mlat", "{}_uncert", "true_{}_mlat"].map(|name| name.replace("{}", side));
            let (mut theirs, mut both) = (0, 0);
            for ((peer, ours), south) in pairs.same("mlt").0.iter().zip(&south) {
                assert_eq!(south.text(&lat).strip_prefix('-').unwrap_or(""), ours.text(&lat));
                let [peer_answers, we_answer] = [peer, ours].map(|row| !row.text(&lat).is_empty());
                (theirs, both) = (theirs + u32::from(peer_answers), both + u32::from(peer_answers && we_answer));
                let no_data = case == "dayglow_gaps" && (3.25..=4.25).contains(&peer.number("mlt"));
                let near = (ours.number(&lat) - peer.number(&truth)).abs() <= 0.3;
                assert!(!we_answer || near && !no_data, "{case} {peer:?} {ours:?}");
                let ratio = ours.number(&uncertainty) / peer.number(&uncertainty);
                assert!(!(we_answer && peer_answers) || (0.5..=2.0).contains(&ratio), "{case} {peer:?} {ours:?}");
            }
            assert!(both * 10 >= theirs * 9, "{case} {side}: {both} of {theirs}");
        }
    }
}

#[test]
fn pixels_give_the_edges_that_their_bins_do() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pixel = |_| {
        let (mlat, mlt) = (45.0 + 45.0 * rng.f64(), 24.0 * rng.f64());
        format!("{mlat},{mlt},{}\n", 30.0 + 20.0 * rng.f64() + 1500.0 * (-(mlat - 68.0).powi(2) / 8.0).exp())
    };
    let pixels = format!("mlat,mlt,intensity\n{}", (0..6000).map(pixel).collect::<String>());
    let [edges, bins] =
        ["", "--grid"].map(|flag| fed(&format!("mag luminosity - --mlt-step 6 {flag}"), &pixels).succeeds());
    assert_eq!(fed("mag luminosity -", bins).succeeds(), edges);
    let (printed, notes) = fed("mag luminosity - --why", "mlat,mlt,intensity\n70,1,500\n").exits(0);
    assert!(printed.contains("too few bins") && notes.contains("lack an edge"), "{printed}{notes}");
    assert_eq!(parse(&edges).iter().filter(|row| (row.number("eq_mlat") - 63.29).abs() < 0.2).count(), 4, "{edges}");
}
