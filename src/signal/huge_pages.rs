//! Puts samples in huge pages, as the radar's ring is, so that a timing stands for the radar's.
#![allow(unsafe_code)]

const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Linux 6.1 and later; `libc` does not name it for every C library.
const MADV_COLLAPSE: libc::c_int = 25;

/// Only a request: if the kernel refuses, the samples are read a little more slowly.
pub fn request<T>(values: &[T]) {
    let start = values.as_ptr().cast::<libc::c_void>().map_addr(|at| at.next_multiple_of(HUGE_PAGE_BYTES));
    let pages = values.as_ptr_range().end.addr().saturating_sub(start.addr()) / HUGE_PAGE_BYTES;
    // SAFETY: the whole pages lie within `values`, and this advice changes no content.
    unsafe { libc::madvise(start.cast_mut(), pages * HUGE_PAGE_BYTES, MADV_COLLAPSE) };
}
