//! `australis dsp`, as a user runs it.

use std::fs;
use std::path::{Path, PathBuf};

use australis_dsp::Complex32;
use australis_formats::npy;
use australis_testkit::{Finish, australis, reference};

use crate::array::{self, ANTENNAS, LEN, NAMES, TUNING_ERROR_HZ, assert_close, read};

/// One antenna's 16-bit samples of a steady carrier, 1500 kHz below the centre.
pub fn tone(folder: &Path) -> PathBuf {
    let cycle: Vec<_> =
        (0..10_u8).map(|n| Complex32::from_polar(0.1, -0.6 * std::f32::consts::PI * f32::from(n))).collect();
    let (path, samples) = (folder.join("tone.npy"), array::rounded(&cycle).repeat(LEN / 10));
    npy::write::<i16>(&path, &[1, LEN, 2], bytemuck::cast_slice(&samples)).unwrap();
    path
}

#[test]
fn the_array_case_gives_the_references_files() {
    let (reference, folder) = (reference!("dsp"), tempfile::tempdir().unwrap());
    npy::write(&folder.path().join("in.npy"), &[ANTENNAS, LEN], &array::samples(&reference, TUNING_ERROR_HZ)).unwrap();
    let experiment = array::experiment(folder.path(), "");
    australis!("dsp", experiment, "in.npy", "--out", "out", "--dsp", "cpu").current_dir(&folder).succeeds();
    let [ours, theirs] = [folder.path().join("out/0"), reference.join("array")];
    assert_close(&array::results(&ours), &array::results(&theirs), 1e-5, "command");
    for file in NAMES.map(|name| format!("{name}.npy")) {
        assert_eq!(read(&ours.join(&file)).shape, read(&theirs.join(&file)).shape, "{file}");
    }
}

#[test]
fn a_step_picks_its_beams_and_a_code_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = array::experiment(folder.path(), "pulse_phase_offset = [0, 0, 0, 0, 0, 0, 90]");
    let samples = tone(folder.path());
    let [all, one] = ["0", "1"].map(|step| {
        australis!("dsp", &experiment, &samples, "--out", step, "--step", step).current_dir(&folder).succeeds();
        read(&folder.path().join(step).join("0/main_acfs.npy"))
    });
    assert_eq!((&all.shape[..], &one.shape[..]), (&[3, 75, 23][..], &[1, 75, 23][..]));
    assert_eq!(one.data, all.data[75 * 23..][..75 * 23]);
    // A steady carrier has no code, so undoing one turns the lag of the last two pulses back by their difference.
    let turned = one.data[1] / one.data[0];
    assert!((turned + Complex32::I).norm() < 1e-3, "{turned}");
}

#[test]
fn concurrent_slices_get_a_folder_each_and_repeats_are_timed() {
    let folder = tempfile::tempdir().unwrap();
    let (samples, out) = (tone(folder.path()), folder.path().join("new/out"));
    let printed = australis!("dsp", "full_fov_3freq", samples, "--out", &out, "--repeat", "3").succeeds();
    assert!(printed.lines().last().unwrap().contains(" ms a sequence (median of 3;"), "{printed}");
    for slice in 0..3 {
        assert_eq!(read(&out.join(format!("{slice}/bfiq.npy"))).shape, [2, 16, 301]);
    }
}

#[test]
fn bad_samples_are_named_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let zeros = |name, shape: &[usize]| npy::write(&path(name), shape, &vec![Complex32::ZERO; shape.iter().product()]);
    zeros("few.npy", &[3, 10]).unwrap();
    zeros("turned.npy", &[10, 20]).unwrap();
    zeros("short.npy", &[20, 2000]).unwrap();
    zeros("none.npy", &[20, 0]).unwrap();
    npy::write(&path("real.npy"), &[20, 1], &[0.0_f64; 20]).unwrap();
    npy::write(&path("flat.npy"), &[20, 3], &[0_i16; 60]).unwrap();
    let spoilt: Vec<_> = (0..60).map(|at| Complex32::new(0.0, if at == 7 { f32::NAN } else { 0.0 })).collect();
    npy::write(&path("nan.npy"), &[20, 3], &spoilt).unwrap();
    fs::write(path("cut.npy"), &fs::read(tone(folder.path())).unwrap()[..5000]).unwrap();
    fs::write(path("text.npy"), "1, 2, 3, 4\n").unwrap();
    for (file, cause) in [
        ("few.npy", "has 3 antennas, and the site receives on 20"),
        ("turned.npy", "the antenna is the first axis"),
        ("short.npy", "has 2000 samples for each antenna, and the first sequence of Normalscan needs at least 442489"),
        ("none.npy", "has 0 samples"),
        ("real.npy", "holds float64 of shape [20, 1]"),
        ("flat.npy", "holds int16 of shape [20, 3]"),
        ("nan.npy", "sample 1 of antenna 2 is not a finite number"),
        ("cut.npy", "is truncated"),
        ("text.npy", "is not a NumPy .npy file"),
        ("absent.npy", "cannot be read"),
    ] {
        let message = australis!("dsp", "normalscan", file, "--out", "out").current_dir(&folder).refuses();
        assert!(message.contains(file) && message.contains(cause) && message.lines().count() == 1, "{message}");
    }
    let message =
        australis!("dsp", "normalscan", "tone.npy", "--out", "out", "--step", "16").current_dir(&folder).refuses();
    assert!(message.contains("--step is 16, and Normalscan has beam steps 0 to 15"), "{message}");
    assert!(!path("out").exists());
}

#[test]
fn no_file_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let (samples, out) = (tone(folder.path()), folder.path().join("out"));
    let command = |out: &Path, step| australis!("dsp", "normalscan", &samples, "--out", out, "--step", step);
    command(&out, "0").succeeds();
    let first = fs::read(out.join("0/bfiq.npy")).unwrap();
    command(&out, "0").succeeds();
    fs::remove_file(out.join("0/antennas_iq.npy")).unwrap();
    assert!(command(&out, "1").refuses().contains("bfiq.npy: already exists"));
    assert_eq!(fs::read(out.join("0/bfiq.npy")).unwrap(), first);
    assert!(!out.join("0/antennas_iq.npy").exists());
    assert!(command(&samples, "0").refuses().contains("tone.npy/0: cannot be written"));
}
