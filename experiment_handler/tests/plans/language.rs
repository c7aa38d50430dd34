//! The language around the keys: presets, defaults, arguments, older names, and its limits.

use australis_experiment::{load, load_source, modes};
use australis_plan::{Interfacing, Length, Plan};
use australis_site::Site;
use australis_text::Source;

use crate::{assert_refused, build, file, plan};

#[test]
fn old_names_mean_what_the_new_ones_do() {
    let old = plan(
        "-freq; txfreq = 10800; rxfreq = 10800; -rx_beam_order; -tx_beam_order; beam_order = [2, 1]; wavetype = \"SINE\" | \
         -freq; rxfreq = 12000; -rx_beam_order; -tx_beam_order; beam_order = [0, 1]; interfacing = { 0 = \"PULSE\" } | \
         -freq; clrfrqrange = [12000, 12200]; rx_int_antennas = [1]; interfacing = { 0 = \"INTTIME\" } | \
         interfacing = { 2 = \"INTEGRATION\" }",
    );
    let new = plan(
        "rx_beam_order = [2, 1]; tx_beam_order = [2, 1] | \
         freq = 12000; rxonly = true; -tx_beam_order; rx_beam_order = [0, 1]; interfacing = { 0 = \"CONCURRENT\" } | \
         cfs_range = [12000, 12200]; rx_intf_antennas = [1]; interfacing = { 0 = \"AVEPERIOD\" } | \
         interfacing = { 2 = \"SEQUENCE\" }",
    );
    assert_eq!(old, new);
    assert_eq!(new.slices[3].slice_interfacing(), "{0: 'AVEPERIOD', 1: 'AVEPERIOD', 2: 'SEQUENCE'}");
    assert_eq!((new.num_slices(1), new.num_slices(3)), (2, 2));
}

#[test]
fn a_nearer_key_overrides_a_further_one_and_its_opposite() {
    let text = r#"
        cpid = 9100
        [params]
        freqs = [10500]
        [defaults]
        preset = ["standard", "full_fov"]
        num_ranges = 10
        [[slice]]
        for_each = "{{ params.freqs }}"
        when = "{{ item != 11000 }}"
        freq = "{{ item }}"
        intn = "{{ 5 + index }}"
        rxonly = true
        interfacing = "AVEPERIOD"
    "#;
    let arguments = [("freqs".to_owned(), "10600,11000,12000".to_owned())];
    let plan = load_source(&Source::new("mine.toml", text), &arguments, &Site::demo()).unwrap().plan;
    let seen = plan.slices.iter().map(|slice| (slice.freq_khz(0), slice.length, slice.num_ranges, slice.transmits()));
    assert!(
        seen.eq([(10_600.0, Length::Count { intn: 5 }, 10, false), (12_000.0, Length::Count { intn: 7 }, 10, false)])
    );
    assert_eq!((plan.name.as_str(), &plan.slices[1].interfacing[..]), ("mine", &[(0, Interfacing::AvePeriod)][..]));
}

#[test]
fn a_bad_argument_or_mode_is_named() {
    let refusal = |mode, key: &str, value: &str| {
        load(mode, &[(key.into(), value.into())], &Site::demo()).unwrap_err().to_string()
    };
    assert!(refusal("normalscan", "frq", "1").contains("did you mean `freq`?"));
    assert!(refusal("normalscan", "freq", "high").contains("argument freq: \"high\" is not a number"));
    assert!(refusal("normalscan", "freq", "13400").contains("13400 kHz is in the closed band"));
    assert!(refusal("bistatic_test", "listen_to", "xyz").contains("station `xyz`"));
    assert!(refusal("normalscn", "freq", "1").contains("did you mean `normalscan`?"));
}

#[test]
fn pasted_characters_and_other_code_pages_are_pointed_out() {
    assert_refused("cpid =\u{a0}9100", &Site::demo(), "U+00A0 & test.toml:1");
    let warnings =
        |name: &str| build(&file(&format!("name = '{name}'"), "acf = true"), &Site::demo()).unwrap().warnings;
    assert!(warnings("Òîñà").unwrap().to_string().contains("save the file as UTF-8"));
    assert!(warnings("Hankasalmi ja Þykkvibær, jää").is_none() && warnings("Тоса").is_none());
}

#[test]
fn stages_that_check_prints_can_be_pasted_back() {
    let standard = build(&file("", "acf = true"), &Site::demo()).unwrap();
    let printed = standard.to_json()["parameters"]["decimation_schemes"]["scheme0"].to_string();
    let pasted = plan(&format!("decimation_scheme = {}", printed.replace(':', " = ")));
    assert_eq!(pasted.slices[0].decimation_scheme.stages(), standard.plan.slices[0].decimation_scheme.stages());
}

#[test]
fn input_past_a_limit_is_refused() {
    let site = Site::demo();
    assert_refused(&file("", &["acf = true"; 65].join(" | ")), &site, "more slices than the maximum of 64");
    assert_refused(&file("", "for_each = \"{{ range(1000) }}\""), &site, "for_each & 1000 & maximum of 64");
    let doubling: String = (1..60).map(|n| format!("; x{n} = \"{{{{ x{0} + x{0} }}}}\"", n - 1)).collect();
    assert_refused(&file(&format!("[let]; x0 = [0]{doubling}"), "acf = true"), &site, "limit of 20000 entries");
    let heavy = format!("[defaults]; lag_table = [{}]", "[0, 9], ".repeat(30_000));
    assert_refused(&file(&heavy, "for_each = \"{{ range(64) }}\""), &site, "limit of 1000000 steps");
}

#[test]
fn a_plan_survives_the_journey_between_processes() {
    for name in ["cfs_scan", "full_fov", "impttest"] {
        let plan = load(name, &[], &Site::demo()).unwrap().plan;
        assert_eq!(postcard::from_bytes::<Plan>(&postcard::to_stdvec(&plan).unwrap()).unwrap(), plan);
    }
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_plan_that_can_run() {
    const VALUES: [&str; 18] = [
        "0",
        "-1",
        "1",
        "300",
        "1e308",
        "4294967295",
        "nan",
        "true",
        "[]",
        "[0]",
        "[[0]]",
        "[0, 1]",
        "{}",
        "\"\"",
        "\"wide\"",
        "\"{{ none }}\"",
        "\"{{ 1 / 0 }}\"",
        "[12000, 12100]",
    ];
    const KEYS: &str = "freq intt intn scanbound seqoffset num_ranges first_range pulse_len tau_spacing pulse_sequence \
        cfs_range cfs_fft_n cfs_freq_res rxonly acf continuous tx_antennas rx_intf_antennas rx_antenna_pattern for_each \
        tx_antenna_pattern beam_angle beam_order tx_beam_order pulse_phase_offset lag_table interfacing freq_order preset";
    let (site, mut random) = (Site::demo(), fastrand::Rng::with_seed(3));
    let (modes, keys): (Vec<_>, Vec<_>) = (modes().collect(), KEYS.split_whitespace().collect());
    let mut accepted = 0;
    for _ in 0..600 {
        let mut lines: Vec<_> = random.choice(&modes).unwrap().text.lines().map(String::from).collect();
        let at = random.usize(..lines.len());
        let value = random.choice(VALUES).unwrap();
        match lines[at].split_once(" = ") {
            Some((key, _)) if random.bool() => lines[at] = format!("{key} = {value}"),
            _ => lines.push(format!("{} = {value}", random.choice(&keys).unwrap())),
        }
        let Ok(loaded) = build(&lines.join("\n"), &site) else { continue };
        crate::running::assert_runnable(&loaded, &site);
        accepted += 1;
    }
    assert!(accepted > 30, "only {accepted} damaged files were still good");
}
