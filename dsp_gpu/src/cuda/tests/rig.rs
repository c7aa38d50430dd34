//! Puts the test `libcuda.so` and the real NVRTC into this process, for one test at a time.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use australis_testkit::cuda::TestGpu;
use libloading::Library;

/// As in `card.h`.
#[derive(Debug, Default)]
#[repr(C)]
pub struct Counts {
    pub calls: i64,
    pub launches: i64,
    pub misuses: i64,
    pub live: i64,
    pub pinned_copies: i64,
    pub staged_copies: i64,
    pub most_busy_streams: i64,
}

pub struct Rig {
    libcuda: &'static Library,
    _turn: MutexGuard<'static, ()>,
}

/// A rig with some settings. Without NVIDIA's packages the calling test returns, skipped.
macro_rules! rig {
    ($settings:expr) => {
        match $crate::cuda::tests::rig::Rig::new($settings) {
            Some(rig) => rig,
            None => return,
        }
    };
}
pub(super) use rig;

/// cudarc asks for libraries by name, and is given those of that name that are loaded already.
pub fn load_libraries() -> Option<&'static Library> {
    static LIBRARIES: OnceLock<[Library; 3]> = OnceLock::new();
    let gpu = TestGpu::get()?;
    let nvrtc = |file| gpu.nvidia.join("cuda_nvrtc/lib").join(file);
    let paths = [gpu.libcuda.clone(), nvrtc("libnvrtc-builtins.so.12.9"), nvrtc("libnvrtc.so.12")];
    // SAFETY: the libraries are our own and NVIDIA's, whose initialisers are sound.
    Some(&LIBRARIES.get_or_init(|| paths.map(|path| unsafe { Library::new(&path) }.unwrap()))[0])
}

impl Rig {
    pub fn new(settings: &str) -> Option<Self> {
        static TURN: Mutex<()> = Mutex::new(());
        let rig = Self { libcuda: load_libraries()?, _turn: TURN.lock().unwrap_or_else(PoisonError::into_inner) };
        rig.reset(settings);
        Some(rig)
    }

    pub fn reset(&self, settings: &str) {
        let settings = CString::new(settings).unwrap();
        // SAFETY: this is the function's signature in `context.cpp`, and the text is terminated.
        unsafe {
            self.libcuda.get::<unsafe extern "C" fn(*const c_char)>("test_libcuda_reset").unwrap()(settings.as_ptr())
        }
    }

    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        // SAFETY: this is the function's signature in `context.cpp`.
        unsafe { self.libcuda.get::<unsafe extern "C" fn(&mut Counts)>("test_libcuda_counts").unwrap()(&mut counts) };
        counts
    }

    #[track_caller]
    pub fn assert_clean(&self) {
        let counts = self.counts();
        assert_eq!((counts.misuses, counts.live), (0, 0), "{counts:?}");
    }
}
