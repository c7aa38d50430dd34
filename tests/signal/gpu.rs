//! `dsp` and `run` with `--dsp cuda`, on the test GPU.

use australis_dsp::Oracle;
use australis_formats::npy;
use australis_testkit::cuda::{COMPLAINT, TestGpu};
use australis_testkit::{Finish, Radar, START, Signal, australis, radar, reference, signal};

use crate::array::{self, ANTENNAS, LEN, TUNING_ERROR_HZ, assert_close};
use crate::command::tone;

#[test]
fn the_array_case_on_the_gpu_matches_the_oracle() {
    let (reference, folder) = (reference!("dsp"), tempfile::tempdir().unwrap());
    let Some(gpu) = TestGpu::get() else { return };
    let samples = array::rounded(&array::samples(&reference, 0.0));
    npy::write::<i16>(&folder.path().join("in.npy"), &[ANTENNAS, LEN, 2], bytemuck::cast_slice(&samples)).unwrap();
    let mut command =
        australis!("dsp", array::experiment(folder.path(), ""), "in.npy", "--out", "out", "--dsp", "cuda");
    let (_, log) = gpu.serve(&mut command, "").current_dir(&folder).exits(0);
    assert!(log.contains("processing on cuda (Test GPU)") && !log.contains(COMPLAINT), "{log}");

    let output = array::results(&folder.path().join("out/0"));
    assert_close(&output, &crate::kernels::run(&Oracle, &array::work(TUNING_ERROR_HZ), &samples), 1e-5, "GPU, oracle");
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

/// Short sequences, since the test GPU is slow.
const BRIEF: &str = "cpid = 9100
name = 'Brief'
[[slice]]
freq = 10500
pulse_sequence = [0, 1]
tau_spacing = 1500
pulse_len = 300
num_ranges = 10
first_range = 180
intn = 3
beam_angle = [0]
tx_beam_order = [0]
rx_beam_order = [0]
acf = true
";

fn start(gpu: &TestGpu, choice: &str, settings: &str) -> Radar {
    let mut radar = radar!();
    radar.write("brief.toml", BRIEF);
    let mut command = radar.command(&format!("run brief.toml --dsp {choice} --fast --start {START} --products rawacf"));
    gpu.serve(&mut command, settings);
    radar.start_command(command);
    radar
}

/// Waits for a kind of alarm, and gives its message.
fn alarm(radar: &mut Radar, kind: &str) -> String {
    let find =
        |status: &serde_json::Value| status["alarms"].as_array()?.iter().find(|alarm| alarm["kind"] == kind).cloned();
    find(&radar.until(kind, |status| find(status).is_some())).unwrap()["message"].as_str().unwrap().into()
}

/// Waits for three more records, and gives the status.
fn carries_on(radar: &mut Radar) -> serde_json::Value {
    let records = |status: &serde_json::Value| status["records_written"].as_u64().unwrap();
    let before = records(&radar.until("it answers", |_| true));
    radar.until("records are written", |status| records(status) >= before + 3)
}

#[test]
fn a_radar_on_the_gpu_reports_its_timings_and_leaves_nothing_behind() {
    let Some(gpu) = TestGpu::get() else { return };
    let mut radar = start(gpu, "auto", "");
    carries_on(&mut radar);
    let status = radar.until("it has timings", |status| status["dsp"]["copy_ms"].as_f64() > Some(0.0));
    assert_eq!((&status["dsp"]["backend"], &status["sequences"]["dropped"]), (&"cuda (Test GPU)".into(), &0.into()));
    assert!(status["dsp"]["sequence_ms"].as_f64() > status["dsp"]["copy_ms"].as_f64());
    radar.stop();
    let log = radar.log();
    assert!(log.contains("agrees with the CPU") && !log.contains("not pinned") && !log.contains(COMPLAINT), "{log}");
}

#[test]
fn a_radar_whose_gpu_crashes_or_hangs_carries_on_with_an_alarm() {
    let Some(gpu) = TestGpu::get() else { return };
    for (settings, cause) in [("fail_launch=50", "CUDA_ERROR_LAUNCH_FAILED"), ("hang_launch=50", "stopped answering")] {
        let mut radar = start(gpu, "cuda", settings);
        assert!(alarm(&mut radar, "gpu_failed").contains(cause));
        let status = carries_on(&mut radar);
        assert!(status["dsp"]["backend"].as_str().unwrap().starts_with("cpu"), "{status}");
        assert!((1..=3).contains(&status["sequences"]["dropped"].as_u64().unwrap()), "{status}");
        radar.stop();
    }
}

#[test]
fn a_radar_that_must_use_cuda_starts_only_with_it_but_outlives_it() {
    let Some(gpu) = TestGpu::get() else { return };
    let mut radar = radar!();
    let (_, message) = gpu.serve(&mut radar.command("run normalscan --dsp cuda"), "devices=0").exits(1);
    assert!(message.starts_with("error: cannot use CUDA: ") && message.lines().count() == 1, "{message}");

    // The library is found through a link, which goes while the radar runs.
    let library = radar.path("libcuda.so");
    std::os::unix::fs::symlink(&gpu.libcuda, &library).unwrap();
    radar.write("brief.toml", BRIEF);
    let mut command = radar.command(&format!("run brief.toml --dsp cuda --fast --start {START} --products rawacf"));
    TestGpu { libcuda: library.clone(), nvidia: gpu.nvidia.clone() }
        .serve(&mut command, "")
        .env("CUDA_VISIBLE_DEVICES", "");
    radar.start_command(command);
    let pid = carries_on(&mut radar)["processes"]["dsp"]["pid"].as_u64().unwrap();
    std::fs::remove_file(library).unwrap();
    signal(pid as u32, Signal::KILL);
    assert!(alarm(&mut radar, "gpu_failed").contains("the CPU has taken over"));
    carries_on(&mut radar);
    radar.stop();
}

#[test]
fn an_experiment_too_large_for_the_card_is_refused_or_left_to_the_cpu() {
    let Some(gpu) = TestGpu::get() else { return };
    for (choice, kind) in [("cuda", "plan_refused"), ("auto", "gpu_too_small")] {
        let mut radar = start(gpu, choice, "memory_mb=18");
        let message = alarm(&mut radar, kind);
        assert!(message.contains("the plan needs ") && message.contains("which has 18 MB free"), "{message}");
        if choice == "auto" {
            carries_on(&mut radar);
        }
        radar.stop();
    }
}

#[test]
fn a_radar_holds_while_its_experiment_is_refused() {
    let Some(gpu) = TestGpu::get() else { return };
    let mut radar = radar!();
    radar.write("brief.toml", BRIEF);
    let mut command = radar.command("run brief.toml --dsp cuda --products rawacf");
    gpu.serve(&mut command, "memory_mb=18");
    radar.start_command(command);
    let status = radar.until("it holds", |status| status["reason"] == "the experiment cannot be processed");
    assert_eq!(status["state"], "holding");
    radar.stop();
}
