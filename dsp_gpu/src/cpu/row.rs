//! One channel's window, read in place although it may wrap round the ring's end.

use num_complex::Complex32;

use super::simd::Source;
use crate::Window;

#[derive(Clone, Copy)]
pub struct Row<'a, X> {
    head: &'a [X],
    tail: &'a [X],
    /// What is likely to be read after this row, for prefetches that run past its end.
    following: &'a [X],
}

impl<'a, X: Source> Row<'a, X> {
    pub fn whole(samples: &'a [X]) -> Self {
        Self { head: samples, tail: &[], following: samples }
    }

    /// `all` is the window's samples, with their type known.
    pub fn of(all: &'a [X], window: &Window, channel: usize) -> Self {
        let [head, tail] = window.parts(channel).map(|part| &all[part]);
        Self { head, tail, following: all.get(window.parts(channel + 1)[0].start..).unwrap_or(head) }
    }

    /// `len` samples from `start`, with zeros past the end of the window. They are copied into `spare` only if they
    /// do not lie side by side.
    #[inline(always)]
    pub fn span<'b>(&self, start: usize, len: usize, spare: &'b mut [Complex32]) -> &'b [X]
    where
        'a: 'b,
    {
        let (part, at) = self.locate(start);
        match part.get(at..at + len) {
            Some(samples) => samples,
            None => self.copy(start, &mut bytemuck::cast_slice_mut(spare)[..len]),
        }
    }

    /// Where a sample is, or would be, for a prefetch.
    #[inline(always)]
    pub fn address(&self, sample: usize) -> *const u8 {
        let beyond = sample.checked_sub(self.head.len() + self.tail.len());
        let (part, at) = beyond.map_or(self.locate(sample), |at| (self.following, at));
        part.as_ptr().wrapping_add(at).cast()
    }

    #[inline(always)]
    fn locate(&self, sample: usize) -> (&'a [X], usize) {
        match sample.checked_sub(self.head.len()) {
            Some(at) if !self.tail.is_empty() => (self.tail, at),
            _ => (self.head, sample),
        }
    }

    #[cold]
    fn copy<'b>(&self, start: usize, to: &'b mut [X]) -> &'b [X] {
        let mut filled = 0;
        for (part, at) in [(self.head, start), (self.tail, start.saturating_sub(self.head.len()))] {
            let rest = part.get(at..).unwrap_or_default();
            let count = rest.len().min(to.len() - filled);
            to[filled..][..count].copy_from_slice(&rest[..count]);
            filled += count;
        }
        to[filled..].fill(X::zeroed());
        to
    }
}
