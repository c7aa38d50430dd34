//! The kernels of `kernels/` as the host sees them: their arguments, and their launch.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::ptr::null_mut;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use cudarc::driver::sys;
use num_complex::Complex32;

use super::device::{Device, Handle, Stream, driver};
use crate::Error;

pub const WARP: usize = 32;
const BLOCK: usize = 8 * WARP;
/// Frequencies that one warp of `mix_filter` takes.
const BATCH: usize = 8;

pub const NAMES: [&CStr; 5] = [c"mix_filter_iq16", c"mix_filter_complex", c"decimate", c"beamform", c"correlate"];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Phase {
    pub first: f64,
    pub step: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Lag {
    pub earlier: usize,
    pub later: usize,
    pub decoder: Complex32,
}

#[repr(C)]
pub struct MixFilter {
    pub window: u64,
    pub taps: u64,
    pub phases: u64,
    pub output: u64,
    pub window_len: usize,
    pub delay: usize,
    pub span: usize,
    pub stride: usize,
    pub output_len: usize,
    pub frequencies: usize,
    pub scale: f64,
}

#[repr(C)]
pub struct Decimate {
    pub input: u64,
    pub taps: u64,
    pub output: u64,
    pub input_len: usize,
    pub span: usize,
    pub stride: usize,
    pub output_len: usize,
}

#[repr(C)]
pub struct Beamform {
    pub antennas_iq: u64,
    pub channels: u64,
    pub weights: u64,
    pub bfiq: u64,
    pub samples: usize,
    pub antennas: usize,
}

#[repr(C)]
pub struct Correlate {
    pub later: u64,
    pub earlier: u64,
    pub lags: u64,
    pub products: u64,
    pub samples: usize,
    pub gates: usize,
    pub lag_count: usize,
}

/// The compiled kernels, on the card.
pub struct Kernels {
    device: Arc<Device>,
    module: Handle<sys::CUmod_st>,
    /// In the order of [`NAMES`].
    functions: [Handle<sys::CUfunc_st>; 5],
}

impl Kernels {
    /// `image` is from the compiler.
    pub fn load(device: &Arc<Device>, image: &[u8]) -> Result<Self, Error> {
        let mut module = null_mut();
        // SAFETY: the image is a whole cubin or terminated assembly, and the pointer is to a local.
        unsafe { driver!(cuModuleLoadData(&mut module, image.as_ptr().cast())) }?;
        let functions = NAMES.map(|_| Handle(null_mut()));
        let mut kernels = Self { device: Arc::clone(device), module: Handle(module), functions };
        for (function, name) in kernels.functions.iter_mut().zip(NAMES) {
            // SAFETY: the module is live and the name terminated.
            unsafe { driver!(cuModuleGetFunction(&mut function.0, module, name.as_ptr())) }?;
        }
        Ok(kernels)
    }

    pub fn mix_filter(&self, stream: &Stream, job: MixFilter, iq16: bool, channels: usize) -> Result<(), Error> {
        let threads = [job.output_len * WARP, channels, job.frequencies.div_ceil(BATCH)];
        self.launch(if iq16 { 0 } else { 1 }, stream, threads, job)
    }

    pub fn decimate(&self, stream: &Stream, job: Decimate, channels: usize, frequencies: usize) -> Result<(), Error> {
        self.launch(2, stream, [job.output_len * WARP, channels, frequencies], job)
    }

    pub fn beamform(&self, stream: &Stream, job: Beamform, beams: usize) -> Result<(), Error> {
        self.launch(3, stream, [job.samples, beams, 1], job)
    }

    pub fn correlate(&self, stream: &Stream, job: Correlate, beams: usize) -> Result<(), Error> {
        self.launch(4, stream, [job.gates * job.lag_count, beams, 1], job)
    }

    fn launch<J>(&self, kernel: usize, stream: &Stream, threads: [usize; 3], mut job: J) -> Result<(), Error> {
        if threads.contains(&0) {
            return Ok(());
        }
        // A grid too large to count is refused by the driver like any other that is too large.
        let [x, y, z] = [threads[0].div_ceil(BLOCK), threads[1], threads[2]].map(|n| n.try_into().unwrap_or(u32::MAX));
        let (function, mut arguments) = (self.functions[kernel].0, [(&raw mut job).cast()]);
        let (block, stream, arguments) = (BLOCK as u32, stream.handle.0, arguments.as_mut_ptr());
        // SAFETY: the callers above pair each kernel with its one argument, which the driver copies during the call.
        // Kernels touch only the card's memory.
        unsafe { driver!(cuLaunchKernel(function, x, y, z, block, 1, 1, 0, stream, arguments, null_mut())) }
    }
}

impl Drop for Kernels {
    fn drop(&mut self) {
        if self.device.may_release() {
            // SAFETY: the module is live, and every chain that used it has finished its streams.
            unsafe { sys::cuModuleUnload(self.module.0) };
        }
    }
}
