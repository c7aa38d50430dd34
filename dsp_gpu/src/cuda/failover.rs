//! A chain that runs on the GPU until that fails, and then on the CPU.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::DEPTH;
use super::chain::GpuChain;
use crate::{Chain, Error, Input, Output, Timings, Weights};

pub struct Failover {
    gpu: Option<GpuChain>,
    /// Loaded from the start and kept tuned, so that it takes over without missing a sequence.
    cpu: Box<dyn Chain>,
    /// Shared by all chains of a back end: most CUDA errors spoil the whole context.
    failed: Arc<AtomicBool>,
    in_flight: usize,
    /// How many of the oldest in flight went down with the GPU.
    lost: usize,
    alarm: Option<String>,
}

impl Failover {
    /// `cpu` has the GPU's depth.
    pub fn new(gpu: Option<Result<GpuChain, Error>>, cpu: Box<dyn Chain>, failed: Arc<AtomicBool>) -> Self {
        let mut chain = Self { gpu: None, cpu, failed, in_flight: 0, lost: 0, alarm: None };
        match gpu {
            Some(Ok(gpu)) => chain.gpu = Some(gpu),
            Some(Err(Error::Gpu(cause))) => chain.fail(&cause),
            Some(Err(cause)) => chain.alarm = Some(format!("{cause}; it runs on the CPU")),
            None => {}
        }
        chain
    }

    fn fail(&mut self, cause: &str) {
        if !self.failed.swap(true, Ordering::Relaxed) {
            self.alarm = Some(format!("the GPU failed ({cause}); the CPU has taken over until the radar is restarted"));
        }
        self.leave_gpu();
    }

    fn leave_gpu(&mut self) {
        self.lost += self.gpu.take().map_or(0, |gpu| gpu.in_flight());
    }

    /// `None` if the GPU is out of use, or has just failed.
    fn on_gpu<T>(&mut self, call: impl FnOnce(&mut GpuChain) -> Result<T, Error>) -> Option<Result<T, Error>> {
        if self.failed.load(Ordering::Relaxed) {
            self.leave_gpu();
        }
        match call(self.gpu.as_mut()?) {
            Err(Error::Gpu(cause)) => {
                self.fail(&cause);
                None
            }
            outcome => Some(outcome),
        }
    }
}

impl Chain for Failover {
    fn retune(&mut self, slice: usize, offset_hz: f64) -> Result<(), Error> {
        self.cpu.retune(slice, offset_hz)?;
        self.gpu.as_mut().map_or(Ok(()), |gpu| gpu.retune(slice, offset_hz))
    }

    fn steer(&mut self, slice: usize, weights: &Weights) -> Result<(), Error> {
        self.cpu.steer(slice, weights)?;
        self.gpu.as_mut().map_or(Ok(()), |gpu| gpu.steer(slice, weights))
    }

    fn depth(&self) -> usize {
        DEPTH
    }

    fn submit(&mut self, input: &Input) -> Result<(), Error> {
        if self.in_flight == DEPTH {
            return Err(Error::Full(DEPTH));
        }
        self.on_gpu(|gpu| gpu.submit(input)).unwrap_or_else(|| self.cpu.submit(input))?;
        self.in_flight += 1;
        Ok(())
    }

    fn collect(&mut self, output: &mut Output) -> Result<Timings, Error> {
        self.in_flight = self.in_flight.checked_sub(1).ok_or(Error::Empty)?;
        self.on_gpu(|gpu| gpu.collect(output)).unwrap_or_else(|| {
            let Some(still_lost) = self.lost.checked_sub(1) else { return self.cpu.collect(output) };
            self.lost = still_lost;
            Err(Error::Lost)
        })
    }

    fn run(&mut self, input: &Input, output: &mut Output) -> Result<Timings, Error> {
        if self.in_flight > 0 {
            return Err(Error::Full(self.in_flight));
        }
        self.submit(input)?;
        match self.collect(output) {
            Err(Error::Lost) => self.cpu.run(input, output),
            outcome => outcome,
        }
    }

    fn take_alarm(&mut self) -> Option<String> {
        self.alarm.take()
    }
}
