//! A GPU for tests: the real NVRTC, and a `libcuda.so` that runs the real kernels on the CPU and refuses any misuse.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::{Finish, root, venv_path};

/// How the test library starts each line that reports a broken rule or a leak, on standard error.
pub const COMPLAINT: &str = "test libcuda:";

pub struct TestGpu {
    pub libcuda: PathBuf,
    /// The folder of NVIDIA's packages from PyPI.
    pub nvidia: PathBuf,
}

impl TestGpu {
    /// Builds the library if need be. `None` after a [`skip`](crate::skip).
    pub fn get() -> Option<&'static Self> {
        static GPU: OnceLock<TestGpu> = OnceLock::new();
        let python = files_in(&venv_path("lib")?).pop()?;
        let nvidia = python.join("site-packages/nvidia");
        venv_path(nvidia.join("cuda_nvrtc").to_str()?)?;
        Some(GPU.get_or_init(|| Self { libcuda: build(&nvidia), nvidia }))
    }

    /// Lets a command, and its children, find this GPU before any libraries that it was already given.
    ///
    /// `settings` may be empty, or such as `"memory_mb=100 fail_launch=40"`: see `dsp_gpu/test_libcuda/card.h`.
    pub fn serve<'a>(&self, command: &'a mut Command, settings: &str) -> &'a mut Command {
        let given = command.get_envs().find(|(name, _)| *name == "LD_LIBRARY_PATH").and_then(|(_, value)| value);
        let ours = [self.libcuda.with_file_name(""), self.nvidia.join("cuda_nvrtc/lib")];
        let folders = ours.into_iter().chain(given.into_iter().flat_map(std::env::split_paths));
        let path = std::env::join_paths(folders).expect("the folders have plain names");
        command.env("LD_LIBRARY_PATH", path).env("TEST_LIBCUDA", settings)
    }
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = folder.read_dir().expect("the folder is there").flatten().map(|file| file.path()).collect();
    files.sort();
    files
}

/// The library is kept beside the test programs, in a folder named after its sources.
fn build(nvidia: &Path) -> PathBuf {
    let (kernels, sources) = (root().join("kernels"), files_in(&root().join("dsp_gpu/test_libcuda")));
    let mut hasher = DefaultHasher::new();
    files_in(&kernels).iter().chain(&sources).for_each(|file| std::fs::read(file).ok().hash(&mut hasher));
    let program = std::env::current_exe().expect("the test program has a path");
    let library = program.with_file_name(format!("test-libcuda-{:x}", hasher.finish())).join("libcuda.so");
    if !library.exists() {
        std::fs::create_dir_all(library.with_file_name("")).expect("the build folder can be written");
        let draft = library.with_extension(std::process::id().to_string());
        // The checked `_longjmp` and the shadow stack both forbid a jump to another fiber's stack.
        Command::new("g++")
            .args(["-std=c++17", "-O1", "-shared", "-fPIC", "-Wall", "-Wno-unknown-pragmas", "-U_FORTIFY_SOURCE"])
            .args(["-fcf-protection=none", "-Wl,-soname,libcuda.so,-Bsymbolic,-z,nodelete"])
            .args(is_x86_with_fma().then_some("-mfma"))
            .args([Path::new("-I"), &kernels, Path::new("-I"), &nvidia.join("cuda_runtime/include")])
            .args(sources.iter().filter(|file| file.extension().is_some_and(|extension| extension == "cpp")))
            .arg("-o")
            .arg(&draft)
            .succeeds();
        std::fs::rename(draft, &library).expect("the build folder can be written");
    }
    library
}

/// Without the instruction, the kernels' `fmaf` is a slow library call.
fn is_x86_with_fma() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
