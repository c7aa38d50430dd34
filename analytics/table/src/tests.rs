//! Whole tables, as people save them.

use std::io::Cursor;

use crate::{DateOrder, Error, Options, Table};

/// Adds the latitude doubled and the time in Unix seconds.
fn run(bytes: impl Into<Vec<u8>>, options: &Options) -> Result<String, Error> {
    let mut table = Table::from_reader("in.csv", Cursor::new(bytes.into()), options, &["time", "lat"])?;
    let [time, lat] = table.columns(["time", "lat"])?;
    let mut printed = Vec::new();
    table.append(&["twice", "unix"], &mut printed, |row, out| {
        let twice = 2.0 * row.number(lat)?;
        out.result(row.time(time)?.map(|time| [twice, time.as_second() as f64]).ok_or("no time"));
        Ok(())
    })?;
    Ok(String::from_utf8(printed).unwrap())
}

fn plain(text: &str) -> String {
    run(text, &Options::default()).unwrap()
}

fn refusal(text: &str) -> String {
    run(text, &Options::default()).unwrap_err().to_string()
}

#[test]
fn a_heading_in_another_unit_is_refused_under_any_name() {
    let read = |name: &str, heading: &str| {
        let options = Options { column: vec![(name.into(), heading.into())], ..Options::default() };
        let text = Cursor::new(format!("{heading},x\n1,2\n"));
        Table::from_reader("in.csv", text, &options, &[]).unwrap().column(name).map(drop).map_err(|it| it.to_string())
    };
    for (name, heading) in [("alt_km", "alt (m)"), ("alt_km", "h_ft"), ("lon", "lon (°W)"), ("time", "time [CST]")] {
        assert!(read(name, heading).unwrap_err().contains("convert it first"), "{heading}");
    }
    for (name, heading) in [("alt_km", "h (km)"), ("lat", "lat (geodetic)"), ("time", "t (UT)"), ("time", "t_last")] {
        assert_eq!(read(name, heading), Ok(()));
    }
}

#[test]
fn a_value_that_overrides_a_column_is_noted() {
    let options = Options { set: vec![("lat".into(), "5".into())], ..Options::default() };
    let mut table = Table::from_reader("in.csv", &b"Latitude\n1\n"[..], &options, &["lat"]).unwrap();
    table.column("lat").unwrap();
    let notes = table
        .append(&[], std::io::sink(), |_, out| {
            out.numbers(&[]);
            Ok(())
        })
        .unwrap()
        .to_string();
    assert!(notes.contains("--set gives `lat`"), "{notes}");
}

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let clean = "time,lat,site\n1970-01-02,60.125,Tromsø\n1970-01-03,-1.5,\"a \"\"b\"\"\"\n";
    let expected = "time,lat,site,twice,unix\n1970-01-02,60.125,Tromsø,120.25,86400\n\
                    1970-01-03,-1.5,\"a \"\"b\"\"\",-3,172800\n";
    let german = clean.replace(',', ";").replace('.', ",");
    for text in [
        clean.into(),
        clean.trim_end().into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace(',', "\t"),
        format!("Echoes by time, 5\" dish,,\n\"open\n,,\n# {}", clean.replace('\n', "\n\n,,\n# note\n")),
        format!("sep=;\n{german}"),
        german.replace(';', "\t"),
    ] {
        assert_eq!(plain(&text), expected, "{text}");
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(run(utf16, &Options::default()).unwrap(), expected, "{text}");
    }
}

#[test]
fn headings_match_in_any_case_order_and_common_spelling() {
    assert!(plain("Latitude (deg), UTC \n1,1970-01-01\n").ends_with("1,1970-01-01,2,0\n"));
    assert!(plain("Date,Time,LAT\n2 Jan 1970,00:01,1\n").ends_with(",2,86460\n"));
}

#[test]
fn a_columns_own_unit_may_stand_under_its_heading_or_in_its_cells() {
    let printed = plain("```\ntime,lat\nUTC,[deg]\n1970-01-01,1.5 deg\n```\n");
    assert_eq!(printed, "time,lat,twice,unix\n1970-01-01,1.5 deg,3,0\n");
    assert!(refusal("time,lat\nUTC,rad\n1970-01-01,1.5\n").contains("`rad` is not a number"));
    assert!(refusal("time,lat\n1970-01-01,1.5 S\n").contains("`1.5 S` is not a number"));
}

#[test]
fn other_columns_pass_through_even_when_a_result_has_their_name() {
    let printed = plain("time;lat;Twice;note\n1970-01-01;1;0,50;\" two\nlines \"\n");
    assert_eq!(printed, "time,lat,input_twice,note,twice,unix\n1970-01-01,1,\"0,50\",\" two\nlines \",2,0\n");
}

#[test]
fn faults_name_their_line_and_column() {
    for (text, message) in [
        ("title\n\ntime,lat\n\n\n1970-01-01,x\n", "in.csv: line 6, column 2 (lat): `x` is not a number"),
        ("n,time,lat\n\"a\nb\",,1\nc,1/2/2020,1\n", "line 4, column 2 (time): `1/2/2020` is ambiguous"),
        ("time;lat\n;0,5\n;1.234\n", "line 3, column 2 (lat): `1.234` could be 1.234 or 1234"),
        ("time,lat\n,1,5\n", "line 2: the row has 3 cells but the header has 2"),
        ("time,lat\n1970-01-01\n", "line 2: the row has 1 cells"),
        ("time,lat,note\n,1,\"open\n,2,x\n", "line 2: a quote is never closed"),
        ("time,lat,LAT\n", "columns 2 and 3 are both `lat`"),
        ("time,lta\n", "no column `lat` among: time, lta"),
        ("\n\n", "the table is empty"),
    ] {
        assert!(refusal(text).contains(message), "{}", refusal(text));
    }
    assert!(refusal(&format!("time,lat\n\"{}", "x\n".repeat(1 << 20))).contains("limit of 1 MiB"));
}

#[test]
fn options_supply_what_the_file_lacks() {
    let pair = |name: &str, value: &str| vec![(name.into(), value.into())];
    let mut options = Options { set: pair("time", "02/01/1970"), column: pair("lat", "Y"), ..Options::default() };
    options.date_order = Some(DateOrder::Dmy);
    assert_eq!(run("y\n4\n", &options).unwrap(), "y,twice,unix\n4,8,86400\n");
    let options = Options { why: true, ..Options::default() };
    assert_eq!(run("time,lat\n,4\n", &options).unwrap(), "time,lat,twice,unix,why\n,4,,,no time\n");
    let options = Options { set: pair("lta", "1"), ..Options::default() };
    assert!(run("time,lat\n", &options).unwrap_err().to_string().contains("reads no column `lta`"));
}

#[test]
fn many_batches_keep_their_order() {
    let pad = "x".repeat(500);
    let rows: String = (0..6000).map(|index| format!("1970-01-01T00:00Z,{index},{pad}\n")).collect();
    let printed = plain(&format!("time,lat,pad\n{rows}"));
    let doubled = printed.lines().skip(1).map(|line| line.rsplit(',').nth(1).unwrap().parse::<u32>().unwrap());
    assert!(doubled.eq((0..6000).map(|index| 2 * index)));
}

#[test]
fn damaged_tables_are_read_or_refused_without_a_panic() {
    let mut rng = fastrand::Rng::with_seed(4);
    let read = (0..400).filter(|_| {
        let mut bytes = b"time,lat,note\n2020-01-01 12:00,1.5,\"a,b\"\n2020-01-02,2,c\n".to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.choice(*b",;\"\n\r#.\xC3\xA9\xFF\0 9").unwrap();
        }
        run(bytes, &Options::default()).is_ok()
    });
    assert!((1..400).contains(&read.count()));
}
