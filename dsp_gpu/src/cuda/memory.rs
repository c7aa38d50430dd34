//! Memory on the card, pinned memory on the host, and the copies between them.
//!
//! Copies only join a stream's queue. Whoever owns these buffers keeps them, and leaves the host's side alone, until
//! the stream has got past the copy; a [`Stream`] that is dropped before them sees to the first.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ptr::null_mut;
use std::sync::Arc;

use bytemuck::Pod;
use cudarc::driver::sys::{self, CUmemorytype};

use super::device::{Device, Handle, Stream, driver};
use crate::{Error, Samples, SharedRing, Window};

/// An array on the card.
pub struct Buffer<T> {
    device: Arc<Device>,
    address: u64,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn new(device: &Arc<Device>, len: usize) -> Result<Self, Error> {
        let mut address = 0;
        // The driver refuses to allocate nothing.
        if len > 0 {
            // SAFETY: the pointer is to a local.
            unsafe { driver!(cuMemAlloc_v2(&mut address, len * size_of::<T>())) }?;
        }
        Ok(Self { device: Arc::clone(device), address, len, element: PhantomData })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The address of an element, for a kernel.
    pub fn at(&self, index: usize) -> u64 {
        assert!(index <= self.len);
        self.address + (index * size_of::<T>()) as u64
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if self.len > 0 && self.device.may_release() {
            // SAFETY: the address came from `cuMemAlloc`, and is not used again.
            unsafe { sys::cuMemFree_v2(self.address) };
        }
    }
}

impl Buffer<u8> {
    /// Queues the copy of a checked window, to lie here as `[channel][sample]`: one copy for all channels, or two if
    /// the window wraps. The caller waits for the stream before it lets go of the window.
    pub fn copy_window(&self, stream: &Stream, window: &Window, channels: usize) -> Result<(), Error> {
        let (bytes, size) = bytes_of(window.samples);
        assert!(channels * window.len * size <= self.len && window.parts(channels - 1)[0].end * size <= bytes.len());
        let mut done = 0;
        for part in window.parts(0).into_iter().filter(|part| !part.is_empty()) {
            let copy = sys::CUDA_MEMCPY2D {
                srcXInBytes: 0,
                srcY: 0,
                srcMemoryType: CUmemorytype::CU_MEMORYTYPE_HOST,
                srcHost: bytes[part.start * size..].as_ptr().cast(),
                srcDevice: 0,
                srcArray: null_mut(),
                srcPitch: window.channel_stride * size,
                dstXInBytes: 0,
                dstY: 0,
                dstMemoryType: CUmemorytype::CU_MEMORYTYPE_DEVICE,
                dstHost: null_mut(),
                dstDevice: self.at(done * size),
                dstArray: null_mut(),
                dstPitch: window.len * size,
                WidthInBytes: part.len() * size,
                Height: channels,
            };
            // SAFETY: the assertion shows both sides in bounds. Unpinned memory is read before the call returns, and
            // pinned memory is kept alive by its `PinnedRing`.
            unsafe { driver!(cuMemcpy2DAsync_v2(&copy, stream.handle.0)) }?;
            done += part.len();
        }
        Ok(())
    }
}

/// The samples as bytes, and the size of one.
pub fn bytes_of(samples: Samples<'_>) -> (&[u8], usize) {
    match samples {
        Samples::Iq16(samples) => (bytemuck::cast_slice(samples), size_of::<crate::Iq16>()),
        Samples::Complex32(samples) => (bytemuck::cast_slice(samples), size_of::<crate::Complex32>()),
    }
}

/// An array on the card with a twin in pinned host memory, which starts as zeros.
pub struct Mirror<T> {
    pub buffer: Buffer<T>,
    host: Handle<T>,
}

impl<T: Pod> Mirror<T> {
    pub fn new(device: &Arc<Device>, len: usize) -> Result<Self, Error> {
        let (buffer, mut host) = (Buffer::new(device, len)?, std::ptr::dangling_mut::<T>().cast());
        if len > 0 {
            // SAFETY: the pointer is to a local, and the zeros fill exactly what was allocated. With no flags the
            // memory is cached, and so quick to read back.
            unsafe {
                driver!(cuMemHostAlloc(&mut host, len * size_of::<T>(), 0))?;
                host.cast::<T>().write_bytes(0, len);
            }
        }
        Ok(Self { buffer, host: Handle(host.cast()) })
    }

    pub fn host(&mut self) -> &mut [T] {
        // SAFETY: the memory is ours, page-aligned and initialised, and any bits are a `T`.
        unsafe { std::slice::from_raw_parts_mut(self.host.0, self.buffer.len) }
    }

    /// Queues a copy of the host's side to the card.
    pub fn upload(&self, stream: &Stream) -> Result<(), Error> {
        let Buffer { address, len, .. } = self.buffer;
        if len == 0 {
            return Ok(());
        }
        // SAFETY: both sides have `len` elements, and outlive the copy as the module's heading says.
        unsafe { driver!(cuMemcpyHtoDAsync_v2(address, self.host.0.cast(), len * size_of::<T>(), stream.handle.0)) }
    }

    /// Queues a copy of the first `len` elements from the card.
    pub fn download(&self, stream: &Stream, len: usize) -> Result<(), Error> {
        assert!(len <= self.buffer.len);
        if len == 0 {
            return Ok(());
        }
        let address = self.buffer.address;
        // SAFETY: both sides have `len` elements, and outlive the copy as the module's heading says.
        unsafe { driver!(cuMemcpyDtoHAsync_v2(self.host.0.cast(), address, len * size_of::<T>(), stream.handle.0)) }
    }
}

impl<T> Drop for Mirror<T> {
    fn drop(&mut self) {
        if self.buffer.len > 0 && self.buffer.device.may_release() {
            // SAFETY: the pointer came from `cuMemHostAlloc`, and is not used again.
            unsafe { sys::cuMemFreeHost(self.host.0.cast()) };
        }
    }
}

/// A ring that the card reads directly, without the driver copying it first.
pub struct PinnedRing {
    device: Arc<Device>,
    start: Handle<std::ffi::c_void>,
    ring: SharedRing,
}

impl PinnedRing {
    pub fn new(device: &Arc<Device>, ring: SharedRing) -> Result<Self, Error> {
        let samples = (*ring).as_ref();
        let (start, bytes) = (samples.as_ptr().cast_mut().cast(), size_of_val(samples));
        // SAFETY: the range is the ring's, which `self` keeps until it is unregistered, and the card only reads it.
        let register = |flags| unsafe { driver!(cuMemHostRegister_v2(start, bytes, flags)) };
        // A read-only mapping needs the flag, and some cards do not know it.
        register(sys::CU_MEMHOSTREGISTER_READ_ONLY).or_else(|_| register(0))?;
        Ok(Self { device: Arc::clone(device), start: Handle(start), ring })
    }
}

impl Drop for PinnedRing {
    fn drop(&mut self) {
        if self.device.may_release() {
            // SAFETY: the address was registered in `new`.
            unsafe { sys::cuMemHostUnregister(self.start.0) };
        } else {
            // The card may yet read it.
            std::mem::forget(Arc::clone(&self.ring));
        }
    }
}
