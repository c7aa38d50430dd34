//! What can go wrong in loading or running a chain.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The [`Work`](crate::Work) as a whole cannot be done.
    #[error("{0}")]
    Work(String),
    /// One slice's part cannot be done. `slice` counts within the sequence.
    #[error("slice {slice} of the sequence: {cause}")]
    Slice { slice: usize, cause: String },
    /// The input does not fit the loaded work.
    #[error("{0}")]
    Input(String),
    #[error("the chain cannot take another sequence while {0} are waiting to be collected")]
    Full(usize),
    #[error("there is no submitted sequence to collect")]
    Empty,
    /// There is no GPU to use.
    #[error("cannot use CUDA: {0}")]
    NoGpu(String),
    #[error("the plan needs {} MB on the GPU, which has {} MB free", needed_bytes.div_ceil(1_000_000), free_bytes / 1_000_000)]
    DoesNotFit { needed_bytes: usize, free_bytes: usize },
    /// A call to the CUDA driver failed.
    #[error("{0}")]
    Gpu(String),
    /// The sequence was on the GPU when that failed. The chain goes on working, on the CPU.
    #[error("the sequence was lost when the GPU failed")]
    Lost,
}
