//! A Borealis site is refused, or becomes a site file that loads. A zero byte parts the closed bands from the rest.
#![no_main]

use std::fs;

use australis_fuzz::shown;
use australis_site::Site;
use australis_text::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in ["sas_config.ini", "restrict.dat.sas"].into_iter().zip(bytes.splitn(2, |&byte| byte == 0)) {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let Some(import) = shown(australis_site::import(&folder.path().join("sas_config.ini"))) else { return };
    let loaded = Site::parse(&Source::new("sas.toml", import.toml), folder.path()).expect("the written site loads");
    assert_eq!(loaded.closed_bands, import.site.closed_bands);
});
