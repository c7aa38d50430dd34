//! `reprocess`, on Borealis's own files.

use australis_testkit::{python, reference};

use crate::{check, names, reprocessed};

#[test]
fn each_step_of_the_chain_gives_borealiss_own_files() {
    let (samples, folder) = (reference!("formats/samples"), tempfile::tempdir().unwrap());
    let sample = |name: &str| samples.join(format!("20250115.{name}"));
    let steps = |steps: &[(&str, &str, &str)]| -> Vec<_> {
        let step = |&(input, to, expected): &(&str, &str, &str)| {
            let made = reprocessed(&sample(input), to, &folder.path().join(input));
            assert_eq!(made.file_name(), sample(expected).file_name());
            [made, sample(expected)]
        };
        steps.iter().flat_map(step).collect()
    };
    let hdf5 = steps(&[
        ("1200.00.sas.0.antennas_iq.h5", "bfiq", "1200.00.sas.0.bfiq.h5"),
        ("1200.00.sas.0.antennas_iq.h5", "rawacf", "1200.00.sas.0.rawacf.h5"),
        ("1200.00.sas.0.bfiq.h5", "rawacf", "1200.00.sas.0.rawacf.h5"),
        ("1300.00.sas.1.bfiq.h5", "rawacf --averaging median", "1300.00.sas.1.rawacf.h5"),
        ("1300.00.sas.1.bfiq.h5", "bfiq", "1300.00.sas.1.bfiq.h5"),
    ]);
    check(python!(), "same_values", &hdf5);
    let dmap = steps(&[
        ("1200.00.sas.0.rawacf.h5", "dmap", "1200.00.sas.a.rawacf"),
        ("1200.00.sas.0.bfiq.h5", "iqdat", "1200.00.sas.a.iqdat"),
    ]);
    check(python!(), "same_dmap", &dmap);
}

#[test]
fn both_layouts_of_saskatoons_real_bfiq_give_its_rawacf() {
    let (real, folder) = (reference!("recorded/borealis_postprocessors"), tempfile::tempdir().unwrap());
    let made = |name: &str, to| reprocessed(&real.join(name), to, &folder.path().join(name));
    let [a, b, c] = ["bfiq.hdf5", "bfiq.hdf5.site", "rawacf.alt.hdf5"].map(|name| made(name, "rawacf"));
    assert_eq!(names(&folder.path().join("bfiq.hdf5")), ["20211006.2132.00.sas.0.rawacf.h5"]);
    check(python!(), "same_acfs", &[&real.join("rawacf.alt.hdf5.site"), &a, &b, &c]);
    check(python!(), "pydarnio_converts", &[&a, &reprocessed(&a, "dmap", folder.path())]);
}

#[test]
fn old_antennas_iq_is_steered_by_the_site_and_given_the_usual_gates_and_lags() {
    let (samples, folder) = (reference!("formats/samples"), tempfile::tempdir().unwrap());
    let sample = |product| samples.join(format!("20250115.1200.00.sas.0.{product}.h5"));
    let old = ["antennas_iq.hdf5.site", "antennas_iq.hdf5"].map(|name| folder.path().join(name));
    check(python!(), "write_old_antennas_iq", &[&sample("antennas_iq"), &old[0], &old[1]]);
    let [a, b] = old.map(|old| reprocessed(&old, "rawacf", &old.with_added_extension("out")));
    check(python!(), "near_acfs", &[sample("rawacf"), a, b]);
}
