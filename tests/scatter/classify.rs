use std::fs;
use std::path::Path;

use australis_testkit::{Finish, australis, reference};

fn column(table: &str, name: &str) -> Vec<String> {
    let mut lines = table.lines();
    let place = lines.next().unwrap().split(',').position(|heading| heading == name).unwrap();
    lines.map(|line| line.split(',').nth(place).unwrap().to_owned()).collect()
}

/// Six slow echoes side by side and one alone, then `more`.
fn patch(folder: &Path, more: &str) -> std::path::PathBuf {
    let row = |beam, gate| format!("2021-02-05T12:00:00Z,0,{beam},{gate},4.5,9,a\n");
    let rows: String = (0..6).map(|beam| row(beam, 20)).chain([row(0, 60)]).collect();
    let path = folder.join("echoes.csv");
    fs::write(&path, format!("time,scan,beam,gate,velocity,width,channel\n{rows}{more}")).unwrap();
    path
}

#[test]
fn a_table_gets_the_published_labels() {
    let folder = reference!("classify");
    let expected = fs::read_to_string(folder.join("mcm_20210205.output.csv")).unwrap();
    let printed = australis!("classify", folder.join("mcm_20210205.csv"), "--method=grid", "--rule=ribeiro").succeeds();
    assert_eq!(column(&printed, "cluster"), column(&expected, "grid"));
    assert_eq!(column(&printed, "ground"), column(&expected, "grid_ribeiro"));
}

#[test]
fn the_tables_of_classify_and_fit_go_on_to_locate_and_the_polar_cap() {
    let (folder, recorded) = (tempfile::tempdir().unwrap(), reference!("recorded/pydarn"));
    let [classes, fits, places] = ["classes.csv", "fits.csv", "places.csv"].map(|name| folder.path().join(name));
    fs::write(&classes, australis!("classify", recorded.join("test.fitacf.bz2")).succeeds()).unwrap();
    australis!("fit", recorded.join("test.rawacf.bz2"), "--out", &fits).succeeds();
    for table in [classes, fits] {
        let (located, notes) = australis!("locate", table).exits(0);
        assert!(!notes.contains("no column"), "{notes}");
        fs::write(&places, located).unwrap();
        let printed = australis!("mag", "ocb", &places, "--set=phi_cent=0", "--set=r_cent=0", "--set=r=15").succeeds();
        assert!(!column(&printed, "ocb_lat")[0].is_empty() && !printed.contains("ocb_e"));
    }
}

#[test]
fn the_fitacf_files_behind_the_tables_get_the_same_labels() {
    let folder = reference!("");
    for (file, name, channel) in [
        ("recorded/pydarn/test.fitacf.bz2", "han_20180404", Some("--channel=1")),
        ("recorded/pydarn/test_south.fitacf.bz2", "mcm_20210205", None),
        ("fitacf/20180404.0001.00.lyr.fitacf.bz2", "lyr_20180404", Some("--channel=1")),
    ] {
        let expected = fs::read_to_string(folder.join(format!("classify/{name}.output.csv"))).unwrap();
        for method in ["dbscan", "grid"] {
            let printed = australis!("classify", folder.join(file), "--method", method).args(channel).succeeds();
            let measured: String = printed.split_inclusive('\n').filter(|line| !line.ends_with(",,\n")).collect();
            assert_eq!(column(&measured, "scan"), column(&expected, "scan"), "{name}");
            assert_eq!(column(&measured, "cluster"), column(&expected, method), "{name} {method}");
        }
    }
}

#[test]
fn an_undefined_row_or_another_channel_spoils_no_cluster() {
    let folder = tempfile::tempdir().unwrap();
    let more = "2021-02-05T12:00:00Z,0,2,21,,-inf,a\n2021-02-05T12:00:00Z,0,2,20,800,9,b\n";
    let (printed, notes) = australis!("classify", patch(folder.path(), more)).exits(0);
    assert_eq!(column(&printed, "cluster"), ["0", "0", "0", "0", "0", "0", "-1", "", "-1"]);
    assert_eq!(column(&printed, "ground"), ["1", "1", "1", "1", "1", "1", "-1", "", "-1"]);
    assert!(notes.contains("1 of 9 rows undefined, first on line 9"), "{notes}");
}

#[test]
fn bad_input_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let table = patch(folder.path(), "2021-02-05T12:00:00Z,0,-2,21,1,9,a\n");
    assert!(australis!("classify", &table).refuses().contains("line 9, column 3 (beam)"));
    assert!(australis!("classify", &table, "--components=0").refuses().contains("--components must be from 1"));

    let recorded = reference!("recorded/dmap");
    assert!(australis!("classify", recorded.join("test.rawacf")).refuses().contains("holds rawacf, not fitacf"));
    assert!(australis!("classify", recorded.join("test.fitacf"), "--channel=9").refuses().contains("no channel 9"));
    let whole = fs::read(recorded.join("test.fitacf")).unwrap();
    fs::write(&table, &whole[..whole.len() - 10]).unwrap();
    assert!(australis!("classify", &table).refuses().contains("truncated"));
}
