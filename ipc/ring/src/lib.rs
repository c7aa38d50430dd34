//! Rings of samples in memory that processes share.
//!
//! A ring has one or more channels of equal length, one after another. A place in it is an *index*, which
//! counts elements since the ring was made; element `i` of a channel sits at `i % capacity`. The one writer
//! never waits. It says how far it is about to write, and a reader checks afterwards that its window was spared.
//!
//! The memory is an anonymous file, so it goes when the last process that holds it does, however that ends.
//!
//! ```
//! use australis_ring::{Reader, Segment, Writer};
//!
//! let segment = Segment::create::<u32>("example", 1, 8)?;
//! let mut writer = Writer::<u32>::open(&segment.path())?;
//! let reader = Reader::<u32>::open(&segment.path())?;
//! let (index, place) = writer.reserve(3)?;
//! place.copy_from_slice(&[7, 8, 9]);
//! assert_eq!(reader.get(index, 3)?, [7, 8, 9]);
//! reader.check(index)?;
//! # Ok::<(), australis_ring::RingError>(())
//! ```

mod header;
#[allow(unsafe_code)]
mod mapping;

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{Ordering, fence};

use bytemuck::Pod;
use rustix::fs::{MemfdFlags, SealFlags};

pub use header::Header;
use mapping::Mapping;

#[derive(Debug, thiserror::Error)]
pub enum RingError {
    #[error("shared memory: {0}")]
    Io(#[from] io::Error),
    #[error("corrupt ring header: {0}")]
    Header(&'static str),
    #[error("{len} elements at index {index} are not in the ring, which holds {capacity}")]
    OutOfRange { index: u64, len: usize, capacity: usize },
    #[error("the samples were overwritten before they had been read")]
    Overwritten,
}

/// The memory of a ring. Whoever makes it keeps it alive for writers and readers that come and go.
#[derive(Debug)]
pub struct Segment(File);

impl Segment {
    pub fn create<T: Pod>(name: &str, channels: usize, capacity: usize) -> Result<Self, RingError> {
        let header = Header { element_bytes: size_of::<T>(), channels, capacity };
        let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
        let file = File::from(rustix::fs::memfd_create(format!("australis-{name}"), flags).map_err(io::Error::from)?);
        file.set_len(header.segment_bytes()? as u64)?;
        // A file that shrank under a mapping would kill its readers with SIGBUS.
        rustix::fs::fcntl_add_seals(&file, SealFlags::SHRINK | SealFlags::GROW).map_err(io::Error::from)?;
        file.write_all_at(&header.to_bytes(), 0)?;
        Ok(Self(file))
    }

    /// Opens the ring in this process, and in a child that inherits the descriptor.
    pub fn path(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.0.as_raw_fd()).into()
    }
}

impl AsFd for Segment {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// A view of a ring for reading.
#[derive(Debug)]
pub struct Reader<T> {
    mapping: Mapping,
    header: Header,
    element: PhantomData<T>,
}

impl<T: Pod> Reader<T> {
    pub fn open(path: &Path) -> Result<Self, RingError> {
        Self::map(path, false)
    }

    fn map(path: &Path, writable: bool) -> Result<Self, RingError> {
        let file = File::options().read(true).write(writable).open(path)?;
        let mut bytes = [0; Header::BYTES];
        file.read_exact_at(&mut bytes, 0)?;
        let header = Header::parse(&bytes, file.metadata()?.len())?;
        if header.element_bytes != size_of::<T>() {
            return Err(RingError::Header("it holds another kind of sample"));
        }
        Ok(Self { mapping: Mapping::new(&file, header.segment_bytes()?, writable)?, header, element: PhantomData })
    }

    pub fn channels(&self) -> usize {
        self.header.channels
    }

    /// Elements in each channel, which is also the distance from one channel to the next.
    pub fn capacity(&self) -> usize {
        self.header.capacity
    }

    /// Where an index sits within a channel.
    pub fn offset(&self, index: u64) -> usize {
        (index % self.capacity() as u64) as usize
    }

    /// The index up to which the writer has written, or is writing.
    pub fn claimed(&self) -> u64 {
        self.mapping.claimed().load(Ordering::Acquire)
    }

    /// Every channel, one after another. Trust what was read only after [`Reader::check`].
    pub fn elements(&self) -> &[T] {
        bytemuck::cast_slice(&self.mapping.data()[..self.header.data_bytes()])
    }

    /// One channel's part of a window that the ring [holds](Reader::holds): up to the ring's end, and after it.
    pub fn window(&self, channel: usize, index: u64, len: usize) -> [&[T]; 2] {
        let (before, from) =
            self.elements()[channel * self.capacity()..][..self.capacity()].split_at(self.offset(index));
        let first_len = len.min(from.len());
        [&from[..first_len], &before[..len - first_len]]
    }

    /// What [`Writer::reserve`] placed at `index`. Trust it only after [`Reader::check`].
    pub fn get(&self, index: u64, len: usize) -> Result<&[T], RingError> {
        self.holds(index, len)?;
        let first_channel = &self.elements()[..self.capacity()];
        first_channel[self.offset(index)..].get(..len).ok_or(self.out_of_range(index, len))
    }

    /// Checks that a window has been written and is still there.
    pub fn holds(&self, index: u64, len: usize) -> Result<(), RingError> {
        match index.checked_add(len as u64) {
            Some(end) if end <= self.claimed() && len <= self.capacity() => self.check(index),
            _ => Err(self.out_of_range(index, len)),
        }
    }

    /// Checks, after reading, that the writer has not come round to `index` again.
    pub fn check(&self, index: u64) -> Result<(), RingError> {
        // The reads of the samples must not move after the read of the counter.
        fence(Ordering::Acquire);
        if self.claimed().saturating_sub(index) > self.capacity() as u64 { Err(RingError::Overwritten) } else { Ok(()) }
    }

    /// Keeps the ring out of swap. This fails where the locked-memory limit is below the ring's size.
    pub fn lock(&self) -> io::Result<()> {
        self.mapping.lock()
    }

    fn out_of_range(&self, index: u64, len: usize) -> RingError {
        RingError::OutOfRange { index, len, capacity: self.capacity() }
    }
}

/// The one writer of a ring. After a restart it carries on from [`Reader::claimed`].
#[derive(Debug)]
pub struct Writer<T>(Reader<T>);

impl<T: Pod> Writer<T> {
    pub fn open(path: &Path) -> Result<Self, RingError> {
        Reader::map(path, true).map(Self)
    }

    /// Announces a write of `len` elements at `index`, and gives that window of each channel in turn.
    /// A window that wraps has a second part.
    pub fn window(&mut self, index: u64, len: usize) -> Result<impl Iterator<Item = [&mut [T]; 2]>, RingError> {
        let (capacity, offset) = (self.capacity(), self.offset(index));
        let end = index.checked_add(len as u64).filter(|_| len <= capacity).ok_or(self.out_of_range(index, len))?;
        // Readers would never learn of a write that far back.
        self.check(index)?;
        self.0.mapping.claimed().fetch_max(end, Ordering::AcqRel);
        // The writes of the samples must not move before the write of the counter.
        fence(Ordering::Release);

        let data_bytes = self.header.data_bytes();
        let elements: &mut [T] = bytemuck::cast_slice_mut(&mut self.0.mapping.data_mut()[..data_bytes]);
        Ok(elements.chunks_exact_mut(capacity).map(move |channel| {
            let (before, from) = channel.split_at_mut(offset);
            let first_len = len.min(from.len());
            [&mut from[..first_len], &mut before[..len - first_len]]
        }))
    }

    /// Takes the next `len` elements of the first channel in one piece, skipping the ring's end if need be.
    pub fn reserve(&mut self, len: usize) -> Result<(u64, &mut [T]), RingError> {
        let next = self.claimed();
        let room = self.capacity() - self.offset(next);
        let index = if len <= room { next } else { next.saturating_add(room as u64) };
        let [place, _] = self.window(index, len)?.next().expect("a ring has a channel");
        Ok((index, place))
    }
}

impl<T> std::ops::Deref for Writer<T> {
    type Target = Reader<T>;

    fn deref(&self) -> &Reader<T> {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(channels: usize, capacity: usize) -> (Segment, Writer<u32>, Reader<u32>) {
        let segment = Segment::create::<u32>("test", channels, capacity).unwrap();
        let path = segment.path();
        (segment, Writer::open(&path).unwrap(), Reader::open(&path).unwrap())
    }

    #[test]
    fn a_window_wraps_within_its_own_channel() {
        let (_segment, mut writer, reader) = ring(2, 4);
        for (channel, parts) in writer.window(3, 3).unwrap().enumerate() {
            for (element, value) in parts.into_iter().flatten().zip(1..) {
                *element = 10 * channel as u32 + value;
            }
        }
        assert_eq!(reader.elements(), [2, 3, 0, 1, 12, 13, 0, 11]);
        assert_eq!(reader.window(1, 3, 3), [&[11][..], &[12, 13]]);
    }

    #[test]
    fn a_reader_learns_that_the_writer_came_round() {
        let (_segment, mut writer, reader) = ring(1, 10);
        let (first, _) = writer.reserve(4).unwrap();
        writer.reserve(6).unwrap();
        assert!(reader.check(first).is_ok());
        writer.reserve(1).unwrap();
        assert!(matches!(reader.check(first), Err(RingError::Overwritten)));
    }

    #[test]
    fn a_reservation_is_in_one_piece_and_a_new_writer_carries_on() {
        let (segment, mut writer, reader) = ring(1, 10);
        writer.reserve(7).unwrap();
        let mut restarted = Writer::<u32>::open(&segment.path()).unwrap();
        let (index, place) = restarted.reserve(5).unwrap();
        place.fill(9);
        assert_eq!((index, reader.get(index, 5).unwrap()), (10, &[9; 5][..]));
    }

    #[test]
    fn places_outside_the_ring_are_errors() {
        let (segment, mut writer, reader) = ring(1, 10);
        assert!(writer.reserve(11).is_err());
        writer.reserve(8).unwrap();
        for (index, len) in [(0, 9), (8, 1), (u64::MAX, 2), (0, usize::MAX)] {
            assert!(reader.get(index, len).is_err());
        }
        assert!(Reader::<u64>::open(&segment.path()).is_err());
    }
}
