//! The header that says what shape a ring has.

use crate::RingError;

const MAGIC: u64 = u64::from_le_bytes(*b"AUSRING1");

/// The writer's counter has a cache line to itself.
pub(crate) const COUNTER_OFFSET: usize = 64;
pub(crate) const DATA_OFFSET: usize = 4096;
pub(crate) const HUGE_PAGE_BYTES: usize = 2 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub element_bytes: usize,
    pub channels: usize,
    pub capacity: usize,
}

impl Header {
    pub const BYTES: usize = 32;

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        bytemuck::cast([MAGIC, self.element_bytes as u64, self.channels as u64, self.capacity as u64])
    }

    /// Reads the header of a segment that is `segment_bytes` long.
    pub fn parse(bytes: &[u8; Self::BYTES], segment_bytes: u64) -> Result<Self, RingError> {
        let [magic, sizes @ ..]: [u64; 4] = bytemuck::pod_read_unaligned(bytes);
        if magic != MAGIC {
            return Err(RingError::Header("this is not a ring"));
        }
        let [element_bytes, channels, capacity] = sizes.map(|size| usize::try_from(size).unwrap_or(usize::MAX));
        let header = Self { element_bytes, channels, capacity };
        if header.segment_bytes()? as u64 != segment_bytes {
            return Err(RingError::Header("its shape does not match its size"));
        }
        Ok(header)
    }

    /// The size of the whole segment, in whole huge pages.
    pub(crate) fn segment_bytes(self) -> Result<usize, RingError> {
        (self.element_bytes.checked_mul(self.channels))
            .and_then(|bytes| bytes.checked_mul(self.capacity))
            .filter(|&bytes| bytes > 0 && bytes < isize::MAX as usize / 2)
            .map(|bytes| (DATA_OFFSET + bytes).next_multiple_of(HUGE_PAGE_BYTES))
            .ok_or(RingError::Header("its shape is empty or too large"))
    }

    pub(crate) fn data_bytes(self) -> usize {
        self.element_bytes * self.channels * self.capacity
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_header_is_refused_or_still_fits_its_segment() {
        let clean = Header { element_bytes: 4, channels: 20, capacity: 5_000_000 };
        let size = clean.segment_bytes().unwrap();
        assert_eq!(Header::parse(&clean.to_bytes(), size as u64).unwrap(), clean);

        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut bytes = clean.to_bytes();
            for _ in 0..rng.usize(1..4) {
                bytes[rng.usize(..Header::BYTES)] = rng.u8(..);
            }
            if let Ok(header) = Header::parse(&bytes, size as u64) {
                assert!(header.capacity > 0 && DATA_OFFSET + header.data_bytes() <= size);
            }
        }
    }
}
