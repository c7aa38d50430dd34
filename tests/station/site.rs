//! `australis site`, and the `--site` option.

use std::fs;
use std::path::Path;

use australis_testkit::{Finish, australis, reference};

#[test]
fn an_imported_site_is_the_site_it_came_from_and_overwrites_nothing() {
    let (config, scratch) = (reference!("sites/rkn_config.ini"), tempfile::tempdir().unwrap());
    let out = scratch.path().join("rkn.toml");
    let (_, note) = australis!("site", "import", &config, "--out", &out).exits(0);
    assert!(note.contains("router_address") && note.contains("log_handlers"), "{note}");
    let settings = |site: &Path| australis!("site", "show", "--json", "--site", site).succeeds();
    assert_eq!(settings(&out), settings(&config));

    fs::write(&out, "mine").unwrap();
    australis!("site", "import", &config, "--out", &out).refuses();
    assert_eq!(fs::read_to_string(&out).unwrap(), "mine");
}

#[test]
fn the_default_site_is_the_demo_and_an_unknown_one_is_refused() {
    let shown = australis!("site", "show").succeeds();
    assert!(shown.contains("tst (number 0)") && shown.contains("radio 4      tx m4   rx m4  i0\n"), "{shown}");
    assert!(australis!("site", "show", "--site", "saskatoon").refuses().contains("`demo`"));
}
