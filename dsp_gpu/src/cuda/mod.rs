//! The CUDA back end. NVIDIA's libraries are loaded at run time, so one binary serves machines with and without them.

mod beams;
mod chain;
mod compiler;
mod device;
mod failover;
mod filters;
mod kernels;
mod memory;
#[cfg(test)]
mod tests;
mod trial;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use self::chain::GpuChain;
use self::device::Device;
use self::failover::Failover;
use self::kernels::Kernels;
use self::memory::PinnedRing;
use crate::{Backend, Chain, Cpu, Error, SharedRing, Work};

/// Sequences in flight: one being copied, one in the kernels, and one waiting to be collected.
const DEPTH: usize = 3;

/// Why no GPU can be used, and what to do about it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct GpuProblem {
    /// There is no card or no driver, which is no fault in a radar that is meant to run on its CPU.
    pub absent: bool,
    pub cause: String,
    pub remedy: &'static str,
}

impl GpuProblem {
    fn absent(cause: &str, remedy: &'static str) -> Self {
        Self { absent: true, cause: cause.into(), remedy }
    }

    fn faulty(cause: impl Into<String>, remedy: &'static str) -> Self {
        Self { absent: false, cause: cause.into(), remedy }
    }
}

impl From<Error> for GpuProblem {
    fn from(cause: Error) -> Self {
        Self::faulty(
            cause.to_string(),
            "see that nvidia-smi works and shows free memory; after a driver update, reboot",
        )
    }
}

/// Tries the GPU as a radar would at start-up, and describes it in a line.
pub fn probe_gpu() -> Result<String, GpuProblem> {
    Cuda::open(Oversize::Refuse).map(|(cuda, summary)| format!("{}: {summary}", cuda.gpu.device.name))
}

/// What the chains of one back end share.
struct Gpu {
    device: Arc<Device>,
    kernels: Kernels,
    ring: RwLock<Option<PinnedRing>>,
}

impl Gpu {
    fn ring(&self) -> RwLockReadGuard<'_, Option<PinnedRing>> {
        self.ring.read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What becomes of work that does not fit the card.
#[derive(Clone, Copy, PartialEq)]
pub enum Oversize {
    Refuse,
    RunOnCpu,
}

pub struct Cuda {
    gpu: Arc<Gpu>,
    cpu: Cpu,
    oversize: Oversize,
    failed: Arc<AtomicBool>,
}

impl Cuda {
    /// Gives the back end only if it has passed the comparison with the CPU, and with it a line about the card.
    pub fn open(oversize: Oversize) -> Result<(Self, String), GpuProblem> {
        let cuda = Self::untried(oversize)?;
        let ((free, total), architecture) = (cuda.gpu.device.memory()?, cuda.gpu.device.architecture);
        let difference = trial::compare(&cuda.gpu, &cuda.cpu)?;
        let summary = format!(
            "compute capability {}.{}, {} of {} MB free, agrees with the CPU to {difference:.0e}",
            architecture / 10,
            architecture % 10,
            free / 1_000_000,
            total / 1_000_000,
        );
        Ok((cuda, summary))
    }

    fn untried(oversize: Oversize) -> Result<Self, GpuProblem> {
        let device = Device::open()?;
        let kernels = Kernels::load(&device, &compiler::image(device.architecture)?)?;
        let gpu = Arc::new(Gpu { device, kernels, ring: RwLock::new(None) });
        Ok(Self { gpu, cpu: Cpu::default(), oversize, failed: Arc::default() })
    }

    fn has_failed(&self) -> bool {
        self.failed.load(Ordering::Relaxed)
    }
}

impl Backend for Cuda {
    fn name(&self) -> String {
        if self.has_failed() { self.cpu.name() } else { format!("cuda ({})", self.gpu.device.name) }
    }

    fn load(&self, work: &Work) -> Result<Box<dyn Chain>, Error> {
        match (!self.has_failed()).then(|| GpuChain::new(&self.gpu, work)) {
            Some(Err(cause @ Error::DoesNotFit { .. })) if self.oversize == Oversize::Refuse => Err(cause),
            gpu => Ok(Box::new(Failover::new(gpu, self.cpu.load_deep(work, DEPTH)?, Arc::clone(&self.failed)))),
        }
    }

    fn attach_ring(&self, ring: SharedRing) -> Result<(), Error> {
        if self.has_failed() {
            return Ok(());
        }
        let mut pinned = self.gpu.ring.write().unwrap_or_else(PoisonError::into_inner);
        // The old one goes first, since it may be the same memory.
        *pinned = None;
        *pinned = Some(self.gpu.device.bind().and_then(|()| PinnedRing::new(&self.gpu.device, ring))?);
        Ok(())
    }
}
