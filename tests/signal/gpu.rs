//! `dsp --dsp cuda`, on the test GPU.

use australis_dsp::Oracle;
use australis_formats::npy;
use australis_testkit::cuda::{COMPLAINT, TestGpu};
use australis_testkit::{Finish, australis, reference};

use crate::array::{self, ANTENNAS, LEN, TUNING_ERROR_HZ, assert_close};
use crate::command::tone;

#[test]
fn the_array_case_on_the_gpu_matches_the_oracle() {
    let (reference, folder) = (reference!("dsp"), tempfile::tempdir().unwrap());
    let Some(gpu) = TestGpu::get() else { return };
    let samples = array::rounded(&array::samples(&reference, TUNING_ERROR_HZ));
    npy::write::<i16>(&folder.path().join("in.npy"), &[ANTENNAS, LEN, 2], bytemuck::cast_slice(&samples)).unwrap();
    let mut command =
        australis!("dsp", array::experiment(folder.path(), ""), "in.npy", "--out", "out", "--dsp", "cuda");
    let (_, log) = gpu.serve(&mut command, "").current_dir(&folder).exits(0);
    assert!(log.contains("processing on cuda (Test GPU)") && !log.contains(COMPLAINT), "{log}");

    let output = array::results(&folder.path().join("out/0"));
    assert_close(&output, &crate::kernels::run(&Oracle, &array::work(TUNING_ERROR_HZ), &samples), 1e-5, "GPU, oracle");
    assert_close(&output, &array::results(&reference.join("array")), 3e-4, "GPU, reference");
}

#[test]
fn with_no_gpu_cuda_fails_in_one_line_and_auto_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let samples = tone(folder.path());
    let command = |choice| {
        let mut command = australis!("dsp", "normalscan", &samples, "--out", "out", "--dsp", choice);
        command.env("CUDA_VISIBLE_DEVICES", "").current_dir(&folder);
        command
    };
    let (_, message) = command("cuda").exits(1);
    assert!(message.starts_with("error: cannot use CUDA: ") && message.lines().count() == 1, "{message}");
    assert!(!folder.path().join("out").exists());
    let (_, log) = command("auto").exits(0);
    assert!(log.contains("processing on cpu") && log.contains("GPU"), "{log}");
}
