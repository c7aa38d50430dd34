//! The receive chain on real input, and the `dsp` command.

mod array;
mod command;
mod gpu;
mod kernels;
