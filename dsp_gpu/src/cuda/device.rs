//! The card, and the streams and events on it, each released when dropped.
//!
//! These wrap cudarc's raw calls and not its safe layer, which has no registered or read-back pinned memory, no
//! two-dimensional copy, and no way to give up on a card that has stopped answering.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cudarc::driver::sys::{self, CUdevice_attribute, CUresult};

use super::GpuProblem;
use crate::Error;

/// Calls the driver, and names the call if it fails.
macro_rules! driver {
    ($function:ident($($argument:expr),* $(,)?)) => {
        $crate::cuda::device::outcome(stringify!($function), cudarc::driver::sys::$function($($argument),*))
    };
}
pub(super) use driver;

pub fn outcome(function: &str, result: CUresult) -> Result<(), Error> {
    if result == CUresult::CUDA_SUCCESS { Ok(()) } else { Err(Error::Gpu(format!("{function} gave {result:?}"))) }
}

/// A handle of the driver's.
pub struct Handle<T>(pub *mut T);

// SAFETY: the driver's handles are tied to a context and not to a thread, and its calls are thread-safe.
unsafe impl<T> Send for Handle<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Handle<T> {}

/// The first card that the driver shows, with its primary context.
pub struct Device {
    id: sys::CUdevice,
    context: Handle<sys::CUctx_st>,
    pub name: String,
    /// The compute capability: 86 for 8.6.
    pub architecture: i32,
    hung: AtomicBool,
}

impl Device {
    const POLL: Duration = Duration::from_micros(100);
    /// Well before the supervisor would take the whole stage for hung.
    const PATIENCE: Duration = Duration::from_secs(1);
    /// The most that one poll counts for, so that a process that was stopped does not blame the card.
    const LONGEST_POLL: Duration = Duration::from_millis(100);
    const OLDEST_DRIVER: i32 = 12_000;

    pub fn open() -> Result<Arc<Self>, GpuProblem> {
        // SAFETY: this loads NVIDIA's own library, whose initialisers are sound.
        if !unsafe { sys::is_culib_present() } {
            let remedy = "to use a GPU, install NVIDIA's driver, release 525 or later";
            return Err(GpuProblem::absent("libcuda.so was not found", remedy));
        }
        let (mut version, mut id, mut name, mut capability, mut context) = (0, 0, [0_u8; 256], [0; 2], null_mut());
        // SAFETY: the library is there, and each pointer is to a local of the type and size that the call fills.
        unsafe {
            let started = sys::cuInit(0);
            if started == CUresult::CUDA_ERROR_NO_DEVICE {
                let remedy = "to use a GPU, see that nvidia-smi lists one and CUDA_VISIBLE_DEVICES does not hide it";
                return Err(GpuProblem::absent("NVIDIA's driver finds no GPU", remedy));
            }
            outcome("cuInit", started)?;
            driver!(cuDriverGetVersion(&mut version))?;
            if version < Self::OLDEST_DRIVER {
                let cause =
                    format!("the driver supports CUDA {}.{}, and 12.0 is needed", version / 1000, version % 1000 / 10);
                return Err(GpuProblem::faulty(cause, "install NVIDIA's driver, release 525 or later"));
            }
            driver!(cuDeviceGet(&mut id, 0))?;
            driver!(cuDeviceGetName(name.as_mut_ptr().cast(), name.len() as i32 - 1, id))?;
            let [major, minor] = &mut capability;
            driver!(cuDeviceGetAttribute(major, CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, id))?;
            driver!(cuDeviceGetAttribute(minor, CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, id))?;
            driver!(cuDevicePrimaryCtxRetain(&mut context, id))?;
        }
        let device = Self {
            id,
            context: Handle(context),
            name: CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned(),
            architecture: 10 * capability[0] + capability[1],
            hung: AtomicBool::new(false),
        };
        device.bind()?;
        Ok(Arc::new(device))
    }

    /// Lets the calling thread use the card.
    pub fn bind(&self) -> Result<(), Error> {
        // SAFETY: the context is retained for as long as `self` lives.
        unsafe { driver!(cuCtxSetCurrent(self.context.0)) }
    }

    /// Free and total memory, in bytes.
    pub fn memory(&self) -> Result<(usize, usize), Error> {
        let (mut free, mut total) = (0, 0);
        // SAFETY: both pointers are to locals.
        unsafe { driver!(cuMemGetInfo_v2(&mut free, &mut total)) }?;
        Ok((free, total))
    }

    /// Whether something may be released now. Releasing waits for the card, so a hung one keeps what it has.
    pub fn may_release(&self) -> bool {
        let answering = !self.hung.load(Ordering::Relaxed);
        if answering {
            let _ = self.bind();
        }
        answering
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if self.may_release() {
            // SAFETY: this matches the retain in `open`, and all that was made in the context held an `Arc` of it.
            unsafe { sys::cuDevicePrimaryCtxRelease_v2(self.id) };
        }
    }
}

/// A queue of copies and kernels. Dropping it waits for them.
pub struct Stream {
    device: Arc<Device>,
    pub handle: Handle<sys::CUstream_st>,
    /// For waiting with a deadline.
    idle: Event,
}

impl Stream {
    pub fn new(device: &Arc<Device>) -> Result<Self, Error> {
        let (idle, mut handle) = (Event::new(device)?, null_mut());
        // SAFETY: the pointer is to a local.
        unsafe { driver!(cuStreamCreate(&mut handle, sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32)) }?;
        Ok(Self { device: Arc::clone(device), handle: Handle(handle), idle })
    }

    /// Makes `event` happen once all that is queued so far has.
    pub fn record(&self, event: &Event) -> Result<(), Error> {
        // SAFETY: both handles are live.
        unsafe { driver!(cuEventRecord(event.handle.0, self.handle.0)) }
    }

    /// Waits for all that is queued.
    pub fn finish(&self) -> Result<(), Error> {
        self.record(&self.idle)?;
        self.idle.wait()
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // An error may have one cause and a hang another, so the wait that cannot time out comes second.
        let finished = !self.device.may_release() || self.finish().is_ok();
        if self.device.may_release() {
            // SAFETY: the handle is live, and is not used again.
            unsafe {
                if !finished {
                    sys::cuStreamSynchronize(self.handle.0);
                }
                sys::cuStreamDestroy_v2(self.handle.0);
            }
        }
    }
}

pub struct Event {
    device: Arc<Device>,
    handle: Handle<sys::CUevent_st>,
}

impl Event {
    pub fn new(device: &Arc<Device>) -> Result<Self, Error> {
        let mut handle = null_mut();
        // SAFETY: the pointer is to a local.
        unsafe { driver!(cuEventCreate(&mut handle, sys::CUevent_flags::CU_EVENT_DEFAULT as u32)) }?;
        Ok(Self { device: Arc::clone(device), handle: Handle(handle) })
    }

    /// Sleeps until the event has happened. The driver's own wait would spin on a core, and has no deadline.
    pub fn wait(&self) -> Result<(), Error> {
        let mut waited = Duration::ZERO;
        while waited < Device::PATIENCE {
            // SAFETY: the handle is live.
            match unsafe { sys::cuEventQuery(self.handle.0) } {
                CUresult::CUDA_ERROR_NOT_READY => {}
                result => return outcome("cuEventQuery", result),
            }
            let asleep = Instant::now();
            std::thread::sleep(Device::POLL);
            waited += asleep.elapsed().min(Device::LONGEST_POLL);
        }
        self.device.hung.store(true, Ordering::Relaxed);
        Err(Error::Gpu("the GPU has stopped answering".into()))
    }

    /// The time between two events that have happened.
    pub fn since(&self, earlier: &Self) -> Result<Duration, Error> {
        let mut ms = 0.0;
        // SAFETY: both handles are live, and the pointer is to a local.
        unsafe { driver!(cuEventElapsedTime(&mut ms, earlier.handle.0, self.handle.0)) }?;
        Ok(Duration::try_from_secs_f32(ms / 1e3).unwrap_or_default())
    }
}

impl Drop for Event {
    fn drop(&mut self) {
        if self.device.may_release() {
            // SAFETY: the handle is live, and is not used again.
            unsafe { sys::cuEventDestroy_v2(self.handle.0) };
        }
    }
}
