//! A segment mapped into this process.

use std::fs::File;
use std::io;
use std::ptr;
use std::sync::atomic::AtomicU64;

use rustix::mm::{self, Advice, MapFlags, ProtFlags};

use crate::header::{COUNTER_OFFSET, DATA_OFFSET, HUGE_PAGE_BYTES};

/// Linux 6.1 and later; `libc` does not name it for every C library.
const MADV_COLLAPSE: libc::c_int = 25;

#[derive(Debug)]
pub(crate) struct Mapping {
    /// Address space that is a huge page longer than the segment, so that the segment can start on one.
    reserved: *mut u8,
    start: *mut u8,
    len: usize,
}

// SAFETY: the mapping belongs to this value and is tied to no thread.
unsafe impl Send for Mapping {}
// SAFETY: through `&self` there are only reads and an atomic.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Maps all `len` bytes of `file` and faults them in, so that no page fault delays a sequence.
    pub fn new(file: &File, len: usize, writable: bool) -> io::Result<Self> {
        assert!(len > DATA_OFFSET);
        let private = MapFlags::PRIVATE | MapFlags::NORESERVE;
        // SAFETY: the kernel chooses the address, so nothing that exists is replaced.
        let reserved =
            unsafe { mm::mmap_anonymous(ptr::null_mut(), len + HUGE_PAGE_BYTES, ProtFlags::empty(), private) }?;
        let reserved = reserved.cast::<u8>();
        let mapping = Self { reserved, start: reserved.map_addr(|at| at.next_multiple_of(HUGE_PAGE_BYTES)), len };

        let start = mapping.start.cast();
        let (access, fault_in) = match writable {
            true => (ProtFlags::READ | ProtFlags::WRITE, Advice::LinuxPopulateWrite),
            false => (ProtFlags::READ, Advice::LinuxPopulateRead),
        };
        // SAFETY: the fixed range lies within the reservation just made, and the advice changes no content.
        // It is only advice: an older kernel refuses it, and the ring works all the same.
        unsafe {
            mm::mmap(start, len, access, MapFlags::SHARED | MapFlags::FIXED, file, 0)?;
            if writable {
                // The kernel makes a huge page only where a small one already stands.
                for offset in (0..len).step_by(HUGE_PAGE_BYTES) {
                    let _ = mm::madvise(start.byte_add(offset), 1, fault_in);
                }
            }
            libc::madvise(start, len, MADV_COLLAPSE);
            let _ = mm::madvise(start, len, fault_in);
        }
        Ok(mapping)
    }

    pub fn claimed(&self) -> &AtomicU64 {
        // SAFETY: the counter is aligned, lies within the mapping, and is only ever used atomically.
        unsafe { AtomicU64::from_ptr(self.start.add(COUNTER_OFFSET).cast()) }
    }

    pub fn data(&self) -> &[u8] {
        // SAFETY: the range is mapped for as long as `self` lives. The writer's process may change it
        // meanwhile; every bit pattern is a sample, no sample steers a memory access, and the counter tells
        // readers to discard what changed under them.
        unsafe { std::slice::from_raw_parts(self.start.add(DATA_OFFSET), self.len - DATA_OFFSET) }
    }

    /// Only for a mapping that was made writable.
    pub fn data_mut(&mut self) -> &mut [u8] {
        // SAFETY: as for `data`; `&mut self` excludes other uses of this mapping, and a ring has one writer.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(DATA_OFFSET), self.len - DATA_OFFSET) }
    }

    pub fn lock(&self) -> io::Result<()> {
        // SAFETY: the range is this mapping.
        Ok(unsafe { mm::mlock(self.start.cast(), self.len) }?)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the range is the reservation made in `new`, and every borrow of it has ended.
        let _ = unsafe { mm::munmap(self.reserved.cast(), self.len + HUGE_PAGE_BYTES) };
    }
}
