//! The CPU back end: one generic source, compiled for each instruction set and chosen at run time.

mod cascade;
mod direct;
mod dot;
mod fft;
mod front;
mod polyphase;
mod pool;
mod row;
mod simd;
#[cfg(test)]
mod tests;
mod wide_beam;

use std::fmt;
use std::sync::Arc;

use self::front::SimdFront;
use self::pool::Pool;
use self::simd::Simd;
use crate::host::HostChain;
use crate::{Backend, Chain, Error, Work};

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy)]
pub struct InstructionSet(Token);

#[derive(Clone, Copy)]
enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(simd::Avx2),
    Portable,
}

impl InstructionSet {
    /// All that this processor has, widest first. There is always one.
    pub fn available() -> Vec<Self> {
        let tokens = [
            #[cfg(target_arch = "x86_64")]
            simd::Avx512::detect().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            simd::Avx2::detect().map(Token::Avx2),
            Some(Token::Portable),
        ];
        tokens.into_iter().flatten().map(Self).collect()
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "AVX-512",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "AVX2",
            Token::Portable if cfg!(target_arch = "aarch64") => "NEON",
            Token::Portable => "portable",
        })
    }
}

/// How the filters are worked out. All forms give the same result but for rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Whichever of the others, or mixture of them, is estimated to cost least.
    #[default]
    Cheapest,
    /// All stages as one filter, with a dot product for each output.
    Collapsed,
    /// Stage by stage, with a dot product for each output of each.
    Staged,
    /// By fast convolution.
    Fft,
}

/// The back end that runs on this processor.
#[derive(Clone)]
pub struct Cpu {
    instructions: InstructionSet,
    form: Form,
    pool: Arc<Pool>,
}

impl Cpu {
    /// Cores left to the driver and the other stages.
    const RESERVED_CORES: usize = 2;
    /// More threads than this only wait for memory.
    const MAX_THREADS: usize = 4;

    /// `threads` counts the caller's own.
    pub fn new(instructions: InstructionSet, threads: usize, form: Form) -> Self {
        Self { instructions, form, pool: Arc::new(Pool::new(threads)) }
    }

    /// A chain that holds the results of up to `depth` sequences.
    pub(crate) fn load_deep(&self, work: &Work, depth: usize) -> Result<Box<dyn Chain>, Error> {
        work.check()?;
        Ok(match self.instructions.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(simd) => self.load_with(simd, work, depth),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(simd) => self.load_with(simd, work, depth),
            Token::Portable => self.load_with(simd::Portable::<4>, work, depth),
        })
    }

    fn load_with(&self, simd: impl Simd, work: &Work, depth: usize) -> Box<dyn Chain> {
        Box::new(HostChain::new(work, SimdFront::new(simd, work, self.form, Arc::clone(&self.pool)), depth))
    }
}

impl Default for Cpu {
    /// The widest instructions, and threads for the cores that the rest of the radar leaves free.
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = cores.saturating_sub(Self::RESERVED_CORES).clamp(1, Self::MAX_THREADS);
        Self::new(InstructionSet::available()[0], threads, Form::Cheapest)
    }
}

impl Backend for Cpu {
    fn name(&self) -> String {
        match self.pool.threads() {
            1 => format!("cpu ({})", self.instructions),
            threads => format!("cpu ({}, {threads} threads)", self.instructions),
        }
    }

    fn load(&self, work: &Work) -> Result<Box<dyn Chain>, Error> {
        self.load_deep(work, 1)
    }
}
