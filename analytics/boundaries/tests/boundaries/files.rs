use australis_boundaries::instruments::{Conversion, Tally};
use australis_boundaries::{Boundary, BoundaryFile, Circle, Hemisphere, Kind, PolarCap, Scaling, Selection};
use australis_table::{Error, Words};

const AMPERE: &str =
    "Circles of 1 January\n20100101 00:04 16 2 -5 0.2\n20100101 00:00 14 2 -5 0.2\n20100101 00:02 0 0 0 0\n";
const IMAGE: &str = "# OCB\n2000 10724600 5 4.64 2.70 21.00 1.694e+07 0.81 0.74\n";
const DMSP: &str =
    "sc date time r x y fom x_1 y_1 x_2 y_2\n16 2010-12-31 01:19:13 8.5 -2.0 10.4 3.2 -10.5 9.5 6.4 11.4\n";
const SUPERMAG: &str = "Notes\n===\n2000 05 05 13 40 30 3\nSML -195\nA 1 2 3 15 70 24 71\nB 999999 2 3 15 70 24 71\n\
    C 1 2 3 15 -70 24 71\n";
const VORTICITY: &str =
    "2000 5 5 13.650\n1\n0 1 13 14 5532.5 0.001 3.05\n0 1 2 3 4 5 6 7 8 9 9\n1 66 2 3 4 5 6 7 8 9 9\n";

fn words(text: &str) -> Words {
    Words::from_reader("sample", std::io::Cursor::new(text.to_owned()))
}

fn parse(text: &str) -> Result<BoundaryFile, Error> {
    BoundaryFile::parse(words(text), &Selection::default())
}

fn convert(text: &str, supermag: bool) -> Result<Tally, Error> {
    let ocb = Boundary::new(Circle::new(0.0, 3.0, 15.0), Hemisphere::North, Kind::Ocb);
    let cap_at = &|_| Some(PolarCap { ocb, eab: None });
    let (conversion, sink) =
        (Conversion { hemisphere: Hemisphere::North, scaling: Scaling::Curl, cap_at }, std::io::sink());
    if supermag { conversion.supermag(words(text), sink) } else { conversion.vorticity(words(text), sink) }
}

#[test]
fn records_are_matched_whatever_their_order_and_a_tie_goes_to_the_earlier() {
    let file = parse(AMPERE).unwrap();
    let index = |time: &str, tolerance_s| Some(file.nearest(time.parse().unwrap(), tolerance_s)?.index);
    assert_eq!(index("2010-01-01T00:02:00Z", 120.0), Some(1));
    assert_eq!(index("2010-01-01T00:02:01Z", 120.0), Some(0));
    assert_eq!(index("2010-01-01T00:02:00Z", 119.0), None);
}

#[test]
fn what_is_left_out_is_counted() {
    assert_eq!(convert(SUPERMAG, true).unwrap(), Tally { written: 1, other_hemisphere: 1, unmatched: 0, undefined: 1 });
}

#[test]
fn a_fault_is_named_by_its_place() {
    for (error, message) in [
        (parse(&AMPERE.replace("14 2", "14 two")).err(), "line 3, column 4 (x): `two` is not a number"),
        (parse(&AMPERE.replace("00:02 0", "00:62 0")).err(), "line 4, column 2 (time): `00:62` is not a time of day"),
        (parse(&format!("{IMAGE}2000 1 5")).err(), "line 3: an IMAGE record has 9 fields, but this line has 3"),
        (parse("# nothing\n").err(), "line 1: the file ends before its first boundary record"),
        (convert(&SUPERMAG.replace("30 3", "30 4"), true).err(), "line 7: the file ends before station 4 of 4"),
        (
            convert(&VORTICITY.replace("5 5", "2 30"), false).err(),
            "line 1, column 3 (day): `30` is not a day of that month",
        ),
    ] {
        assert_eq!(error.unwrap().to_string(), format!("sample: {message}"));
    }
}

#[test]
fn damage_never_panics() {
    let mut rng = fastrand::Rng::with_seed(4);
    let junk = ["", "nan", "-1", "1e300", "99999999999", "\n", "é", "0", "24", "#", "SMU", "1,2,3"];
    let mut read = 0;
    for round in 0..2000 {
        let mut pieces: Vec<_> = [AMPERE, IMAGE, DMSP, SUPERMAG, VORTICITY][round % 5].split(' ').collect();
        let place = rng.usize(..pieces.len());
        pieces[place] = junk[rng.usize(..junk.len())];
        let text = pieces.join(" ");
        read += usize::from(if round % 5 < 3 { parse(&text).is_ok() } else { convert(&text, round % 5 == 3).is_ok() });
    }
    assert!((200..1800).contains(&read), "{read}");
}
