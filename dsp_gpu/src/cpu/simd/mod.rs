//! The few vector operations that the kernels are written in, once for each instruction set.
//!
//! The kernels are generic and safe. All that differs between machines, and all of its `unsafe`, is in this folder.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use num_complex::Complex32;
pub use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

use crate::{FULL_SCALE, Iq16};

/// The widest vector of any instruction set.
pub const MAX_LANES: usize = 16;

/// A vector of complex numbers: the real parts, then the imaginary parts.
pub type Pair<S> = [<S as Simd>::Vector; 2];

/// An instruction set. Holding a value of the type proves that this processor has it.
///
/// Loads and stores use the first [`Self::LANES`] elements of a slice, and panic if there are fewer.
pub trait Simd: Copy + Send + Sync + 'static {
    type Vector: Copy + Send + Sync;
    const LANES: usize;
    const REGISTERS: usize;

    /// Compiles `kernel` with these instructions. It, and all that it calls, must be `#[inline(always)]`, and what it
    /// captures is no constant to the compiler.
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn splat(self, value: f32) -> Self::Vector;
    fn load(self, values: &[f32]) -> Self::Vector;
    fn store(self, vector: Self::Vector, values: &mut [f32]);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `c + a * b`.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// `c - a * b`.
    fn mul_sub(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// The sum over the lanes.
    fn total(self, pair: Pair<Self>) -> Complex32;

    /// Samples times 65,536, since it is cheapest to leave each 16-bit value in the top of its lane.
    fn load_iq16<const REVERSED: bool>(self, samples: &[Iq16]) -> Pair<Self>;
    fn load_complex<const REVERSED: bool>(self, samples: &[Complex32]) -> Pair<Self>;

    #[inline(always)]
    fn zero(self) -> Pair<Self> {
        [self.splat(0.0); 2]
    }

    #[inline(always)]
    fn splat_complex(self, value: Complex32) -> Pair<Self> {
        [self.splat(value.re), self.splat(value.im)]
    }

    #[inline(always)]
    fn add_complex(self, a: Pair<Self>, b: Pair<Self>) -> Pair<Self> {
        [self.add(a[0], b[0]), self.add(a[1], b[1])]
    }

    #[inline(always)]
    fn sub_complex(self, a: Pair<Self>, b: Pair<Self>) -> Pair<Self> {
        [self.sub(a[0], b[0]), self.sub(a[1], b[1])]
    }

    #[inline(always)]
    fn mul_complex(self, a: Pair<Self>, b: Pair<Self>) -> Pair<Self> {
        [self.mul_sub(a[1], b[1], self.mul(a[0], b[0])), self.mul_add(a[1], b[0], self.mul(a[0], b[1]))]
    }

    /// `c + a * b`.
    #[inline(always)]
    fn mul_add_complex(self, a: Pair<Self>, b: Pair<Self>, c: Pair<Self>) -> Pair<Self> {
        [
            self.mul_sub(a[1], b[1], self.mul_add(a[0], b[0], c[0])),
            self.mul_add(a[1], b[0], self.mul_add(a[0], b[1], c[1])),
        ]
    }

    /// A vector whose lanes are `lane(0)`, `lane(1)` and so on.
    #[inline(always)]
    fn gather(self, mut lane: impl FnMut(usize) -> Complex32) -> Pair<Self> {
        let (mut re, mut im) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
        for index in 0..Self::LANES {
            Complex32 { re: re[index], im: im[index] } = lane(index);
        }
        [self.load(&re), self.load(&im)]
    }

    /// Writes as many lanes as `values` has room for.
    #[inline(always)]
    fn scatter(self, pair: Pair<Self>, values: &mut [Complex32]) {
        let (mut re, mut im) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
        self.store(pair[0], &mut re);
        self.store(pair[1], &mut im);
        for (index, value) in values.iter_mut().take(Self::LANES).enumerate() {
            *value = Complex32::new(re[index], im[index]);
        }
    }
}

/// A sample type that the kernels read.
pub trait Source: bytemuck::Pod + Send + Sync {
    /// What turns a loaded value into the sample that it stands for.
    const SCALE: f64;

    fn load<S: Simd, const REVERSED: bool>(simd: S, samples: &[Self]) -> Pair<S>;
}

impl Source for Iq16 {
    const SCALE: f64 = 1.0 / (65536.0 * FULL_SCALE as f64);

    #[inline(always)]
    fn load<S: Simd, const REVERSED: bool>(simd: S, samples: &[Self]) -> Pair<S> {
        simd.load_iq16::<REVERSED>(samples)
    }
}

impl Source for Complex32 {
    const SCALE: f64 = 1.0;

    #[inline(always)]
    fn load<S: Simd, const REVERSED: bool>(simd: S, samples: &[Self]) -> Pair<S> {
        simd.load_complex::<REVERSED>(samples)
    }
}

/// Asks for the cache line at an address, which need not be valid.
///
/// It goes to the second-level cache: the first has too few requests in flight, and its room is needed for the taps.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch neither reads nor faults.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Defines methods that are each one intrinsic, in an `impl Simd` for a type that proves the instructions present.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($($method:ident($($argument:ident),+) = $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self::Vector),+) -> Self::Vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $intrinsic($($argument),+) }
        }
    )+};
}
#[cfg(target_arch = "x86_64")]
use intrinsics;
