//! `plot rti`, `fan`, `acf` and `clusters`.

use australis_formats::dmap::{Echo, Encode, Fitacf, Parameters};
use australis_testkit::{Finish, reference};

use crate::{Folder, read};

const GROUND: &str = "<path fill=\"#9a9a9a\"";

/// Three scans of 16 beams from noon. Gate 20 has ground scatter, and gates 30 to 39 move at 400 m/s.
pub fn scans(stid: i16, rsep: i16) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (scan, bmnum) in (0..3).flat_map(|scan| (0..16).map(move |beam| (scan, beam))) {
        let time = jiff::Timestamp::from_second(1_704_110_400 + 60 * scan + 3 * i64::from(bmnum)).unwrap();
        let (scan, usual) = (i16::from(bmnum == 0), Parameters::default());
        let parameters =
            Parameters { stid, time, bmnum, scan, rsep, frang: 180, nrang: 75, tfreq: 10_500, intt_sc: 3, ..usual };
        let echo = |gate| Echo { gate, qflg: 1, p_l: 20.0, v: 400.0, w_l: 100.0, ..Echo::default() };
        let echoes = [Echo { gflg: 1, v: 3.0, w_l: 5.0, ..echo(20) }].into_iter().chain((30..40).map(echo)).collect();
        Fitacf { parameters, echoes, pwr0: vec![0.0; 75], ..Fitacf::default() }.encode(&mut bytes);
    }
    bytes
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("sas.fitacf", scans(5, 45));
    folder
}

fn svg(folder: &Folder, words: &str) -> String {
    folder.run(words).args(["--out", "out.svg"]).succeeds();
    read(folder.path("out.svg"))
}

#[track_caller]
fn shows(svg: &str, words: &[&str]) {
    words.iter().for_each(|words| assert!(svg.contains(words), "no {words:?}"));
}

/// The first point of the first shape that starts so.
fn first_point(svg: &str, start: &str) -> [f64; 2] {
    let data = svg.split(start).nth(1).unwrap().split(" d=\"M").nth(1).unwrap();
    let mut numbers = data.split([' ', 'l', 'a']).map(|number| number.parse().unwrap());
    [numbers.next().unwrap(), numbers.next().unwrap()]
}

#[test]
fn a_range_time_plot_names_its_quantities_and_units() {
    let folder = folder();
    let all = svg(&folder, "plot rti sas.fitacf --beam 7");
    shows(
        &all,
        &["Saskatoon (sas), beam 7", "Slant range (km)", "Power (dB)", "radar (m/s)", "Time (UTC), 2024-01-01"],
    );
    let one = svg(&folder, "plot rti sas.fitacf --parameter v=-900:900 --range mlat --title Mine");
    shows(&one, &[">Mine<", "AACGM latitude (°)", "Ground scatter"]);
    assert!(!one.contains("Power (dB)"));
}

#[test]
fn a_fan_places_cells_by_each_record_s_gates() {
    let folder = folder();
    folder.write("fine.fitacf", scans(5, 15));
    let from_site = |file: &str| {
        let svg = svg(
            &folder,
            &format!("plot fan {file} --projection aeqd --lat-0 52.16 --lon-0 -106.53 --extent 50,-120,70,-80"),
        );
        let (cell, site) = (first_point(&svg, GROUND), first_point(&svg, "<path fill=\"#1f2328\""));
        (cell[0] - site[0] - 3.0).hypot(cell[1] - site[1])
    };
    // Gate 20 begins at a slant range of 1057 km or of 472 km, which is 991 km or 454 km along the ground.
    let ratio = from_site("sas.fitacf") / from_site("fine.fitacf");
    assert!((ratio - 991.0 / 454.0).abs() < 0.05, "{ratio}");
}

#[test]
fn a_magnetic_fan_takes_several_radars_and_a_boundary() {
    let folder = folder();
    folder.write("pgr.fitacf", scans(6, 45));
    folder.write("ampere_north.ocb", "20240101 12:02 15.0 1.0 -2.0 0.9\n");
    let fan = "plot fan sas.fitacf pgr.fitacf --magnetic --boundaries ampere_north.ocb";
    shows(
        &svg(&folder, &format!("{fan} --time 2024-01-01T12:01")),
        &["2 radars, 2024-01-01 12:01:00", ">sas<", ">pgr<", "06 MLT", "Polar-cap boundary"],
    );
    assert!(
        folder.run(&format!("{fan} --max-tol-s 10 -o x.svg")).refuses().contains("the nearest is at 2024-01-01 12:02")
    );
}

#[test]
fn clusters_come_from_records_or_from_a_table() {
    let folder = folder();
    shows(&svg(&folder, "plot clusters sas.fitacf --beam 7"), &["Method dbscan", "Ionospheric (30)", "Ground (3)"]);
    folder.write("classes.csv", folder.run("classify sas.fitacf").succeeds());
    shows(
        &svg(&folder, "plot clusters classes.csv --beam 7"),
        &["Classes from the table", "Ionospheric (30)", "Ground (3)"],
    );
}

#[test]
fn an_acf_shows_the_fit_of_its_gate() {
    let (folder, file) = (Folder::new(), reference!("recorded/borealis_postprocessors/rawacf.sdarn"));
    folder.run("plot acf --gate 22 -o acf.svg").arg(&file).succeeds();
    shows(&read(folder.path("acf.svg")), &["gate 22 (1170 km)", "velocity 42 ±", "width 102 ±", "Lag (ms)"]);
    assert!(folder.run("plot acf --gate 75 -o acf.svg").arg(&file).refuses().contains("its gates are 0 to 74"));
}

#[test]
fn recorded_files_make_png_pictures() {
    let folder = Folder::new();
    folder.run("plot fan --magnetic -o fan.png").arg(reference!("recorded/pydarn/test_south.fitacf.bz2")).succeeds();
    assert!(std::fs::read(folder.path("fan.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_beam_that_passes_the_pole_says_so() {
    let (folder, file) = (Folder::new(), reference!("recorded/pydarn/test_south.fitacf.bz2"));
    for (range, turns) in [("mlat", true), ("km", false)] {
        folder.run(&format!("plot rti --range {range} -o rti.svg")).arg(&file).succeeds();
        assert_eq!(read(folder.path("rti.svg")).contains("latitude turns back at gate 2"), turns);
    }
}

#[test]
fn bad_input_is_named_and_nothing_is_overwritten() {
    let (folder, sound) = (folder(), scans(5, 45));
    folder.write("cut.fitacf", &sound[..sound.len() - 9]);
    folder.write("empty.fitacf", "");
    folder.write("words.fitacf", "not radar data at all");
    folder.write("data.png", &sound);
    folder.write("pgr.fitacf", scans(6, 45));
    folder.write("drawing.svg", "<svg/>");
    folder.write("frame.png", b"\x89PNG\r\n\x1a\n");
    for name in ["again.png", "again.png", "old.svg"] {
        folder.run(&format!("plot rti pgr.fitacf -o {name}")).succeeds();
    }
    let old = read(folder.path("old.svg"));
    for (words, message) in [
        ("rti cut.fitacf -o old.svg", "record 48 at byte offset"),
        ("fan empty.fitacf -o old.svg", "is empty"),
        ("clusters words.fitacf -o old.svg", "not a DMAP file"),
        ("acf sas.fitacf -o old.svg", "holds fitacf, not rawacf"),
        ("rti data.png -o ./data.png", "is an input"),
        ("rti sas.fitacf -o data.png", "is not a picture"),
        ("rti sas.fitacf -o frame.png", "is not a picture that australis drew"),
        ("rti sas.fitacf -o drawing.svg", "is not a picture that australis drew"),
        ("rti sas.fitacf -o old.pdf", "must end in .png or .svg"),
        ("rti sas.fitacf --beam 16 -o old.svg", "no beam 16"),
        ("rti sas.fitacf pgr.fitacf -o old.svg", "choose one with --radar"),
        ("rti sas.fitacf --from 2024-01-02 -o old.svg", "they run from 2024-01-01 12:00:00"),
        ("fan sas.fitacf --time 2024-01-01T13:00 -o old.svg", "no scan near"),
        ("fan sas.fitacf --scan 3 -o old.svg", "only 0 to 2"),
    ] {
        let complaint = folder.run(&format!("plot {words}")).refuses();
        assert!(complaint.contains(message), "{complaint}");
    }
    assert_eq!((read(folder.path("old.svg")), std::fs::read(folder.path("data.png")).unwrap()), (old, sound));
    assert!(folder.run("plot rti cut.fitacf --salvage --parameter power -o old.svg").exits(0).1.contains("warning"));
    assert!(read(folder.path("old.svg")).contains("Saskatoon"));
}
