//! The yardstick: sums of a window's samples that do nothing else, in every way that might be the fastest.
#![allow(unsafe_code)]

use australis_dsp::{Samples, Window};

/// One cache line of samples.
type Line = [u32; 16];

/// Channels read side by side, and how many lines ahead each is prefetched, if at all.
#[derive(Clone, Copy)]
pub struct Way {
    pub abreast: usize,
    pub ahead: usize,
    /// Whether each line is asked for four times, at distances a page apart, as the chain does it.
    pub insistent: bool,
}

impl Way {
    /// Each divides the benchmark's 20 channels.
    pub fn all() -> impl Iterator<Item = Self> {
        let prefetches = [(0, false), (32, false), (96, false), (32, true), (96, true)];
        let ways = move |abreast| prefetches.map(|(ahead, insistent)| Self { abreast, ahead, insistent });
        [1, 2, 4, 5, 10].into_iter().flat_map(ways)
    }

    /// Reads whole cache lines only, so it leaves out up to 30 samples of a channel.
    pub fn sum(self, window: &Window) -> u32 {
        let Samples::Iq16(all) = window.samples else { panic!("the ring holds 16-bit samples") };
        let all: &[u32] = bytemuck::cast_slice(all);
        let before_end = window.len.min(window.ring_len - window.start);
        let part = |(start, len): (usize, usize)| {
            let rows: Vec<&[Line]> = all.chunks(window.channel_stride).map(|row| lines(&row[start..][..len])).collect();
            match self.abreast {
                1 => widest::<1>(&rows, self),
                2 => widest::<2>(&rows, self),
                4 => widest::<4>(&rows, self),
                5 => widest::<5>(&rows, self),
                _ => widest::<10>(&rows, self),
            }
        };
        part((window.start, before_end)) ^ part((0, window.len - before_end))
    }
}

fn lines(samples: &[u32]) -> &[Line] {
    let skip = samples.as_ptr().align_offset(size_of::<Line>()).min(samples.len());
    samples[skip..].as_chunks().0
}

fn widest<const N: usize>(rows: &[&[Line]], way: Way) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512<const N: usize>(rows: &[&[Line]], way: Way) -> u32 {
            sum::<N>(rows, way)
        }
        #[target_feature(enable = "avx2")]
        fn avx2<const N: usize>(rows: &[&[Line]], way: Way) -> u32 {
            sum::<N>(rows, way)
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the feature was just detected.
            return unsafe { avx512::<N>(rows, way) };
        } else if is_x86_feature_detected!("avx2") {
            // SAFETY: the feature was just detected.
            return unsafe { avx2::<N>(rows, way) };
        }
    }
    sum::<N>(rows, way)
}

#[inline(always)]
fn sum<const N: usize>(rows: &[&[Line]], way: Way) -> u32 {
    let mut sums: Line = [0; 16];
    for group in rows.as_chunks::<N>().0 {
        let len = group.iter().map(|row| row.len()).min().unwrap_or(0);
        let group = group.map(|row| &row[..len]);
        for index in 0..len {
            for row in group {
                #[cfg(target_arch = "x86_64")]
                if way.ahead > 0 {
                    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
                    let ahead = row.as_ptr().wrapping_add(index + way.ahead);
                    // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
                    let ask = |lines| unsafe { _mm_prefetch::<_MM_HINT_T1>(ahead.wrapping_add(lines).cast()) };
                    ask(0);
                    if way.insistent {
                        [64, 128, 192].into_iter().for_each(ask);
                    }
                }
                sums = std::array::from_fn(|lane| sums[lane].wrapping_add(row[index][lane]));
            }
            // Keeps the compiler from vectorising across lines, with gathers, when each line is already a vector.
            std::hint::black_box(());
        }
    }
    std::hint::black_box(sums)[0]
}
