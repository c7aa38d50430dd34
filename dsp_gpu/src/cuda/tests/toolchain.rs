//! The kernels through NVIDIA's real compilers.

use std::process::Command;

use australis_testkit::Finish;
use australis_testkit::cuda::TestGpu;

use super::rig::load_libraries;
use crate::cuda::compiler::{Target, compile};
use crate::cuda::kernels::NAMES;

#[test]
fn every_kernel_compiles_for_three_generations_without_spills() {
    let Some((gpu, _)) = TestGpu::get().and_then(|gpu| Some((gpu, load_libraries()?))) else { return };
    let folder = tempfile::tempdir().unwrap();
    for architecture in [75, 86, 89] {
        let assembly = compile(Target::Ptx(architecture)).unwrap();
        std::fs::write(folder.path().join("kernels.ptx"), assembly.strip_suffix(&[0]).unwrap()).unwrap();
        let (_, report) = Command::new(gpu.nvidia.join("cuda_nvcc/bin/ptxas"))
            .args(["--verbose", "--warning-as-error", &format!("--gpu-name=sm_{architecture}"), "kernels.ptx"])
            .current_dir(&folder)
            .exits(0);
        for name in NAMES.map(|name| name.to_str().unwrap()) {
            let clean = format!("for {name}\n    0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads");
            assert!(report.contains(&clean), "{name} on sm_{architecture}:\n{report}");
        }
        assert_eq!(report.matches("Compiling entry function").count(), NAMES.len());
    }
}

#[test]
fn a_card_newer_than_nvrtc_gets_assembly() {
    let known = [75, 80, 86, 90];
    assert_eq!(
        [86, 120, 61].map(|card| Target::choose(card, &known)),
        [Some(Target::Cubin(86)), Some(Target::Ptx(90)), None]
    );
}
