//! Site files of both kinds, sound and damaged.

use std::fs;

use australis_testkit::reference;
use serde_json::json;

use super::*;

const DEMO: &str = include_str!("../../config/demo.toml");

fn parse(text: &str) -> Result<Site, Report> {
    Site::parse(&Source::new("site.toml", text), Path::new("."))
}

fn edited(old: &str, new: &str) -> Result<Site, Report> {
    assert!(DEMO.contains(old), "{old}");
    parse(&DEMO.replacen(old, new, 1))
}

#[test]
fn the_demo_site_agrees_with_its_hardware_line_and_survives_a_message() {
    let site = Site::demo();
    let middle = |array: &[Antenna], axis: usize| {
        array.iter().map(|antenna| antenna.position_m[axis]).sum::<f64>() / array.len() as f64
    };
    for axis in 0..3 {
        let offset_m = middle(&site.intf, axis) - middle(&site.main, axis);
        assert!((offset_m - site.hardware.intf_offset_m[axis]).abs() < 1e-9);
    }
    assert_eq!(postcard::from_bytes::<Site>(&postcard::to_stdvec(&site).unwrap()).unwrap(), site);
}

#[test]
fn channels_follow_antennas_and_a_spare_renumbers_the_radios() {
    let site = edited(r#"{ tx = "m2", rx0 = "m2" }"#, r#"{ address = "spare" }"#).unwrap();
    let wiring = |channel: &Channel| (channel.antenna.id.to_string(), channel.radio, channel.port);
    let channels: Vec<_> = site.rx_channels().iter().map(wiring).collect();
    assert_eq!([&channels[2], &channels[15]], [&("m3".into(), 2, 0), &("i0".into(), 3, 1)]);
    assert_eq!((site.main.len(), site.tx_channels().len()), (16, 15));
}

#[test]
fn a_pulse_keeps_its_width_from_a_band_that_has_no_margin() {
    let site = edited("margin = true", "margin = false").unwrap();
    assert!(site.check_carrier(13_153.0, 100.0).unwrap_err().to_string().contains("13155..13617"));
    assert!(site.check_carrier(13_145.0, 100.0).is_ok() && site.check_carrier(13_151.0, 300.0).is_ok());
    assert!(site.check_carrier(f64::NAN, 300.0).is_err() && site.check_carrier(10_500.0, 0.0).is_err());
    assert!(Site::demo().check_carrier(13_154.0, 100.0).is_ok());
    assert!(Site::demo().check_carrier(13_155.0, 100.0).is_err());
}

#[test]
fn twenty_four_beams_need_one_key() {
    let site = edited("num_beams = 16", "num_beams = 24").unwrap();
    let angles = site.beam_angles_deg();
    assert_eq!((angles.len(), angles[0], angles[23]), (24, -11.5 * 3.24, 11.5 * 3.24));
    let modes = site.modes;
    for order in [modes.beam_order, modes.interleaved_beam_order, modes.themis_beam_order, modes.rbsp_beam_order] {
        assert!((0..24).all(|beam| order.contains(&beam)), "{order:?}");
    }
}

#[test]
fn faults_are_named_at_their_line() {
    let cases = [
        ("max_duty", "max_dutty", "did you mean `max_duty`?"),
        ("max_duty = 0.5", "max_duty = nan", "must be from 0 to 1"),
        ("\"tst\"", "\"sax\"", "did you mean `sa"),
        ("[9007, 9687]", "[9687, 9007]", "does not rise"),
        ("[9007, 9687]", "[9007, 9687, 9700, 9710]", "expected 2 numbers"),
        ("rx0 = \"m3\"", "rx0 = \"m2\"", "m2 is wired to two receive ports"),
        ("tx = \"m3\"", "tx = \"i0\"", "only main antennas"),
        ("tx = \"m3\"", "tx = \"m16\"", "no antenna m16"),
        ("tx = \"m3\"", "address = \"a,b\"", "not an IP address"),
        ("[antennas]", "[antennas]\nrx_delay_ns = { i4 = 3 }", "no antenna i4"),
        ("[run]", "[usrp]\nagc_mask = 0x60\n[run]", "shares a pin with usrp.tr_mask"),
        ("themis_camp_beam = 6", "themis_camp_beam = 16", "from 0 to 15"),
        ("\"sim\"", "\"sim\"\nlisten = \"everywhere\"", "HOST:PORT"),
    ];
    for (old, new, expected) in cases {
        let shown = edited(old, new).unwrap_err().to_string();
        assert!(shown.contains(expected) && shown.contains("site.toml:"), "{shown}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_usable_site() {
    let mut rng = fastrand::Rng::with_seed(4);
    let words: Vec<&str> = DEMO.split(' ').collect();
    for _ in 0..300 {
        let mut words = words.clone();
        let place = rng.usize(..words.len());
        words[place] = rng.choice(["0\n", "-1,", "inf,", "65535\n", "[]\n", "\"\"", "\"é\",", ""]).unwrap();
        match parse(&words.join(" ")) {
            Ok(site) => assert!(!site.rx_channels().is_empty() && !site.beam_angles_deg().is_empty()),
            Err(report) => assert!(report.summary().starts_with("site.toml"), "{report}"),
        }
    }
}

#[test]
fn a_simulation_leaves_a_real_site_alone() {
    let settings = "data_dir = \"/data\"\nkeep_days = { bfiq = 3 }\nrawacf_format = \"dmap\"\nradio = ";
    let real = edited("radio = \"sim\"", &format!("{settings}\"usrp\"")).unwrap();
    assert_eq!(real.clone().for_radio(&RadioKind::Usrp), real);
    let run = real.for_radio(&RadioKind::Sim).run;
    assert_eq!((run.data_dir, run.keep_days.len(), run.rawacf_format), ("./data".into(), 0, RawacfFormat::Dmap));
    let bench = edited("radio = ", settings).unwrap();
    assert_eq!(bench.clone().for_radio(&RadioKind::Sim), bench);
}

#[test]
fn stations_have_their_published_frequencies_and_beam_orders() {
    let constants = fs::read(reference!("experiments/site_constants.json")).unwrap();
    let constants: serde_json::Value = serde_json::from_slice(&constants).unwrap();
    let of_station = |code: &str| modes::ModesFile::default().resolve(code, 16);
    let stations = constants["sites"].as_object().unwrap().iter().map(|(code, values)| (of_station(code), values));
    for (modes, expected) in stations.chain([(Site::demo().modes, &constants["sites"]["sas"])]) {
        let ours = json!({
            "common_mode_freqs_khz": modes.common_freqs_khz,
            "sounding_freqs_khz": modes.sounding_freqs_khz,
            "num_ranges": modes.num_ranges,
            "scan_direction": modes.scan_direction,
            "themisscan": { "freq_khz": modes.themis_freq_khz, "beam_order": modes.themis_beam_order },
            "rbspscan": { "freq_khz": modes.rbsp_freq_khz, "beam_order": modes.rbsp_beam_order },
            "interleavedscan_beam_order": modes.interleaved_beam_order,
        });
        ours.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(value, &expected[key], "{key}"));
    }
    assert_eq!(json!(of_station("lab").sounding_freqs_khz), constants["other_sites"]["sounding_freqs_khz"]);
}

#[test]
fn borealis_sites_load_as_they_are_and_import_to_the_same() {
    let folder = reference!("sites");
    let [sas, rkn, lab] = ["sas", "rkn", "lab"].map(|code| {
        let path = folder.join(format!("{code}_config.ini"));
        let site = Site::load(&path).unwrap();
        assert_eq!(parse(&import(&path).unwrap().toml).unwrap(), site);
        assert_eq!((site.radios.len(), site.rx_channels().len(), site.ring_s), (16, 20, 5.0));
        assert_eq!((&site.limits, &site.run.radio), (&Limits::default(), &None));
        site
    });
    assert_eq!((&sas.closed_bands, sas.intf[0].position_m), (&Site::demo().closed_bands, [-22.86, -100.0, 0.0]));
    assert_eq!([sas.bands_include_margin, rkn.bands_include_margin], [true, false]);
    assert_eq!([sas.usrp.agc_mask, rkn.usrp.agc_mask], [0x1800, 0x6000]);
    assert_eq!((lab.station.as_str(), lab.hardware), ("lab", Site::demo().hardware));
}

#[test]
fn faults_in_borealis_files_are_named_at_their_line() {
    let (reference, folder) = (reference!("sites"), tempfile::tempdir().unwrap());
    let config = fs::read_to_string(reference.join("sas_config.ini")).unwrap();
    let refusal = |old: &str, new: &str| {
        let path = folder.path().join("sas_config.ini");
        fs::write(&path, config.replacen(old, new, 1)).unwrap();
        Site::load(path).unwrap_err().to_string()
    };
    let cases = [
        ("\"8.0e6\"", "\"8 MHz\"", "min_freq is \"8 MHz\": expected a number"),
        ("\"0.99\"", "\"1.5\"", "must be from 0 to 1"),
        ("\"m3\"", "\"m2\"", "two receive ports"),
        ("10.105", "10.104", "two radios in use"),
        ("-83.82", "-80", "main antenna 2 must be 15.24 m"),
        ("\"16\"", "\"15\"", "has 16"),
        ("\"external\"", "external", "is JSON"),
    ];
    for (old, new, expected) in cases {
        let line = config[..config.find(old).unwrap()].matches('\n').count() + 1;
        let shown = refusal(old, new);
        assert!(shown.contains(expected) && shown.contains(&format!("sas_config.ini:{line}:")), "{shown}");
    }
    assert!(refusal("", "").contains("restrict.dat.sas: No such file"));
    fs::write(folder.path().join("restrict.dat.sas"), "default=13700\n9000\n").unwrap();
    assert!(refusal("{", "# Saskatoon\n{\n  ; Ø").contains("restrict.dat.sas:2:1"));
}
