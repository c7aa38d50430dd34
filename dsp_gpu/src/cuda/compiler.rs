//! Compiles the kernels at start-up with NVRTC, for the card that is there.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::sync::{Arc, Mutex, PoisonError};

use cudarc::nvrtc::result::{self, NvrtcError};
use cudarc::nvrtc::sys;

use super::GpuProblem;

macro_rules! sources {
    ($($file:literal),+) => {
        concat!($("#line 1 \"", $file, "\"\n", include_str!(concat!("../../../kernels/", $file))),+)
    };
}

const SOURCE: &str = sources!("common.cuh", "mix_filter.cu", "decimate.cu", "beamform.cu", "correlate.cu");

const REMEDY: &str =
    "install NVRTC 12 (the CUDA toolkit, or PyPI's nvidia-cuda-nvrtc-cu12), with its folder on LD_LIBRARY_PATH";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    /// Machine code for a compute capability. A driver loads it even if it is older than NVRTC.
    Cubin(i32),
    /// Assembly, for the driver to finish.
    Ptx(i32),
}

impl Target {
    /// Machine code if NVRTC knows the card, else assembly for the newest older one that it does know.
    pub fn choose(architecture: i32, known: &[i32]) -> Option<Self> {
        let nearest = known.iter().copied().filter(|&known| known <= architecture).max()?;
        Some(if nearest == architecture { Self::Cubin(nearest) } else { Self::Ptx(nearest) })
    }
}

impl From<NvrtcError> for GpuProblem {
    fn from(NvrtcError(cause): NvrtcError) -> Self {
        Self::faulty(format!("NVRTC gave {cause:?}"), REMEDY)
    }
}

/// The kernels for a card, compiled once in a process.
pub fn image(architecture: i32) -> Result<Arc<[u8]>, GpuProblem> {
    static IMAGES: Mutex<BTreeMap<i32, Arc<[u8]>>> = Mutex::new(BTreeMap::new());
    let mut images = IMAGES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(image) = images.get(&architecture) {
        return Ok(Arc::clone(image));
    }
    let target = Target::choose(architecture, &known_architectures()?).ok_or_else(|| {
        let cause =
            format!("NVRTC is too new for a GPU of compute capability {}.{}", architecture / 10, architecture % 10);
        GpuProblem::faulty(cause, REMEDY)
    })?;
    Ok(Arc::clone(images.entry(architecture).or_insert(compile(target)?.into())))
}

fn known_architectures() -> Result<Vec<i32>, GpuProblem> {
    // SAFETY: this loads NVIDIA's own library, whose initialisers are sound.
    if !unsafe { sys::is_culib_present() } {
        return Err(GpuProblem::faulty("libnvrtc.so, which compiles the kernels, was not found", REMEDY));
    }
    let (mut major, mut minor, mut count) = (0, 0, 0);
    // SAFETY: the library is there, the pointers are to locals, and the list has the length that NVRTC asked for.
    unsafe {
        sys::nvrtcVersion(&mut major, &mut minor).result()?;
        if (major, minor) < (11, 2) {
            return Err(GpuProblem::faulty(format!("NVRTC {major}.{minor} is too old"), REMEDY));
        }
        sys::nvrtcGetNumSupportedArchs(&mut count).result()?;
        let mut known = vec![0; count as usize];
        sys::nvrtcGetSupportedArchs(known.as_mut_ptr()).result()?;
        Ok(known)
    }
}

struct Program(sys::nvrtcProgram);

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: the program is live, and is not used again.
        unsafe { sys::nvrtcDestroyProgram(&mut self.0) };
    }
}

/// NVRTC must be present. Assembly ends in a zero byte.
pub fn compile(target: Target) -> Result<Vec<u8>, GpuProblem> {
    let source = CString::new(SOURCE).expect("the sources are text");
    let program = Program(result::create_program(&source, Some(c"australis.cu"))?);
    let architecture = match target {
        Target::Cubin(number) => format!("--gpu-architecture=sm_{number}"),
        Target::Ptx(number) => format!("--gpu-architecture=compute_{number}"),
    };
    // SAFETY: the program is live, and each buffer has the length that NVRTC asked for.
    unsafe {
        if let Err(NvrtcError(cause)) = result::compile_program(program.0, &[architecture.as_str(), "--std=c++17"]) {
            let log: Vec<u8> = bytemuck::cast_slice(&result::get_program_log(program.0)?).to_vec();
            let log = CStr::from_bytes_until_nul(&log).unwrap_or_default().to_string_lossy();
            let first_line = log.lines().next().unwrap_or_default();
            return Err(GpuProblem::faulty(format!("NVRTC gave {cause:?}: {first_line}"), REMEDY));
        }
        if let Target::Ptx(_) = target {
            return Ok(bytemuck::cast_slice(&result::get_ptx(program.0)?).to_vec());
        }
        let mut len = 0;
        sys::nvrtcGetCUBINSize(program.0, &mut len).result()?;
        let mut image = vec![0_u8; len];
        sys::nvrtcGetCUBIN(program.0, image.as_mut_ptr().cast()).result()?;
        Ok(image)
    }
}
