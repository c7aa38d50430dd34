//! What all table commands share, seen through `mag aacgm`.

use australis_testkit::Finish;

use crate::sheet::{Pairs, fed, parse};

const CLEAN: &str = "time,lat,lon,alt_km,note\n2020-06-21T18:30:00Z,60.5,-15.25,300,\"Tromsø, east\"\n";

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    let german =
        "Messung 7\r\n\r\nNote;Alt (km);LON;Lat;Time\r\n;;;;\r\nTromsø, east;300;-15,25;60,5;21.06.2020 18:30\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{german}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = parse(&fed("mag aacgm -", CLEAN).succeeds());
    assert_eq!(expected[0].text("note"), "Tromsø, east");
    for saved in [format!("\u{feff}{CLEAN}").into_bytes(), german.into(), utf16] {
        Pairs::new(expected.clone(), &fed("mag aacgm -", saved).succeeds()).same("mlat mlon mlt");
    }
}

#[test]
fn a_doubtful_cell_is_named_by_line_and_column() {
    for (row, message) in [
        ("01/02/2020,60,15,300,", "line 3, column 1 (time): `01/02/2020` is ambiguous"),
        ("2020-01-02,95,15,300,", "line 3, column 2 (lat): `95` is outside -90 to 90"),
        ("2020-01-02,60,15,high,", "line 3, column 4 (alt_km): `high` is not a number"),
    ] {
        let refusal = fed("mag aacgm -", format!("{CLEAN}{row}\n")).refuses();
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn an_undefined_row_says_why_and_spoils_no_other() {
    let rows = "2020-06-01,12,-15,0,\n2020-06-01,60,15,2500,\n2031-01-01,60,15,0,\n,60,15,0,\n2020-06-01,,15,0,\n";
    let printed = parse(&fed("mag aacgm --why -", format!("{CLEAN}{rows}")).succeeds());
    assert!(printed[0].number("mlat") > 50.0 && printed[0].text("why").is_empty());
    for (row, why) in printed[1..].iter().zip(["forbidden band", "too high", "1900 to 2029", "time is", "missing"]) {
        assert!(row.text("mlat").is_empty() && row.text("why").contains(why), "{row:?}");
    }
    assert!(parse(&fed("mag aacgm --allow-trace -", format!("{CLEAN}{rows}")).succeeds())[2].number("mlat") > 60.0);
}

#[test]
fn a_long_table_keeps_its_order() {
    let rows: String = (0..40_000).map(|id| format!("{id},{}\n", id % 360)).collect();
    let printed = parse(&fed("mag mlt --set time=2020-06-01 -", format!("id,mlon\n{rows}")).succeeds());
    assert_eq!(printed.len(), 40_000);
    for (id, row) in printed.iter().enumerate() {
        assert_eq!((row.number("id"), row.text("mlt")), (id as f64, printed[id % 360].text("mlt")));
    }
}
