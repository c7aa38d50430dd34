//! The patterns of slices against the textbook, and wide beams where no table reaches.

use australis_beams::{Aperture, Beam, Cut, Element, Lobes, Sector};
use australis_experiment::radiation::{Pattern, StepPatterns, View};
use australis_experiment::{load, tabulated_wide_beam};
use australis_plan::Plan;
use australis_site::Site;

use crate::{assert_refused, file, plan, plan_at};

fn plain() -> View {
    View { element: Element::uniform(), elevation_deg: 0.0, without: Vec::new(), interferometer: false }
}

fn patterns(view: &View, plan: &Plan, step: usize) -> StepPatterns {
    view.patterns(plan, &Site::demo(), 0, step).unwrap()
}

fn lobes(pattern: &Option<Pattern>) -> Lobes {
    pattern.clone().unwrap().lobes.unwrap()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found} against {wanted}");
}

#[test]
fn a_steered_row_has_the_textbook_width_and_sidelobes_whatever_its_cables() {
    let mut site = Site::demo();
    (site.main[5].tx_delay_ns, site.main[9].rx_delay_ns) = (30.0, -25.0);
    let step = plain().patterns(&plan_at(&site, "beam_angle = [-20, 0, 3]"), &site, 0, 0).unwrap();
    let (sent, both) = (lobes(&step.transmit), lobes(&step.beams[0].two_way));
    let width_deg = (0.886 * 299_792.458 / 10_800.0 / (16.0 * 15.24) / 20f64.to_radians().cos()).to_degrees();
    assert_near(sent.pointing_deg, -20.0, 0.001);
    assert_near(sent.width_deg, width_deg, 0.02);
    assert_near(sent.sidelobe.unwrap().level_db, -13.15, 0.01);
    assert_near(both.sidelobe.unwrap().level_db, -26.3, 0.02);
    assert_near(both.peak_db, 0.0, 1e-4);
    assert!(sent.grating_lobes.is_empty());
}

#[test]
fn a_grating_lobe_is_found_and_an_element_holds_it_down() {
    let plan = plan("freq = 18000; beam_angle = [24.3, 25, 26]");
    let at_deg = (24.3f64.to_radians().sin() - 299_792.458 / 18_000.0 / 15.24).asin().to_degrees();
    let [lobe] = lobes(&patterns(&plain(), &plan, 0).transmit).grating_lobes[..] else { panic!("not one lobe") };
    assert_near(lobe.azimuth_deg, at_deg, 0.05);
    assert_near(lobe.level_db, 0.0, 0.001);
    let dipoles = View { element: Element::new(Beam::open("short_dipole").unwrap()), ..plain() };
    let held_db = 20.0 * (at_deg.to_radians().cos() / 24.3f64.to_radians().cos()).log10();
    assert_near(lobes(&patterns(&dipoles, &plan, 0).transmit).grating_lobes[0].level_db, held_db, 0.06);
}

#[test]
fn dead_antennas_shared_power_and_elevation_each_have_their_cost() {
    let (plan, shared) =
        (plan("beam_angle = [20, 21, 22]"), plan("acf = true | freq = 12000; interfacing = \"CONCURRENT\""));
    let two_way = |view: View, plan: &Plan| lobes(&patterns(&view, plan, 0).beams[0].two_way);
    let without = ["m3", "m7"].map(|id| id.parse().unwrap()).into();
    assert_near(two_way(View { without, ..plain() }, &plan).peak_db, 30.0 * (14.0f64 / 16.0).log10(), 1e-4);
    assert_near(two_way(View { interferometer: true, ..plain() }, &plan).peak_db, -6.021, 0.001);
    assert_near(two_way(plain(), &shared).peak_db, -6.021, 0.001);
    let coned_deg = (20f64.to_radians().sin() / 30f64.to_radians().cos()).asin().to_degrees();
    assert_near(two_way(View { elevation_deg: 30.0, ..plain() }, &plan).pointing_deg, coned_deg, 0.002);
    let all_dead = View { without: Site::demo().main.iter().map(|antenna| antenna.id).collect(), ..plain() };
    assert!(patterns(&all_dead, &plan, 0).beams[0].receive.lobes.is_none());
}

fn ripple_db(plan: &Plan, step: usize, left_deg: f64, right_deg: f64) -> f64 {
    let cut = patterns(&plain(), plan, step).transmit.unwrap().cut;
    let inside = Cut::azimuths_deg().zip(cut.gains_db()).filter(|(deg, _)| (left_deg..=right_deg).contains(deg));
    let (low, high) = inside.fold((f64::MAX, f64::MIN), |(low, high), (_, db)| (low.min(db), high.max(db)));
    high - low
}

#[test]
fn a_wide_beam_is_designed_for_any_frequency_antennas_or_sector() {
    let mode = |name, key: &str, value: &str| load(name, &[(key.into(), value.into())], &Site::demo()).unwrap().plan;
    assert!(ripple_db(&mode("full_fov", "freq", "11350"), 0, -25.9, 25.9) < 2.5);
    assert!(ripple_db(&mode("full_fov", "tx_antennas", "0-2,4-15"), 0, -25.9, 25.9) < 3.5);
    assert!(ripple_db(&mode("full_fov_60deg", "freq1", "11350"), 0, -30.0, 30.0) < 3.0);
    let aside = "tx_beam_order = [0, 0, 0]; tx_antenna_pattern = { sector_deg = [5, 35] }";
    let stepped = plan(&format!("{aside}; freq = [10800, 12000]; freq_order = [0, 1, 1]"));
    assert!(ripple_db(&stepped, 0, 5.0, 35.0) < 3.5 && ripple_db(&stepped, 1, 5.0, 35.0) < 3.5);
    let greedy =
        format!("{aside}; freq = \"{{{{ range(11000, 11033) }}}}\"; freq_order = [0, 0, 0]; tx_antennas = [0, 1]");
    assert_refused(&file("", &greedy), &Site::demo(), "tx_antenna_pattern & limit of 32 designs");
}

#[test]
fn a_design_can_match_each_table_in_ripple_and_in_gain_at_once() {
    let freqs_khz = [10_400, 10_500, 10_600, 10_700, 10_800, 10_900, 12_200, 12_300, 12_500, 13_000, 13_100, 13_200];
    let (element, mut misses) = (Element::uniform(), Vec::new());
    for (antennas, width_deg) in [(16, 48.6), (16, 51.84), (16, 60.0), (8, 48.6), (8, 51.84)] {
        for freq_khz in freqs_khz.map(f64::from) {
            let positions_m: Vec<_> = Site::demo().main[..antennas].iter().map(|antenna| antenna.position_m).collect();
            let sector = Sector::centred(width_deg);
            let table = tabulated_wide_beam(&positions_m, freq_khz, sector).unwrap();
            let array = Aperture { positions_m, freq_hz: freq_khz * 1e3, elevation_deg: 0.0, element: &element };
            let limits = array.coverage(&table, sector).unwrap();
            let ours = array.design(sector, limits).unwrap().coverage;
            misses.extend((ours.shortfall_db(limits) > 0.0).then_some((antennas, width_deg, freq_khz, ours, limits)));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
