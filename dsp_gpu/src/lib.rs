//! The receive chain: filters, beams and correlations.
//!
//! A [`Work`] says what to do with one kind of sequence. A [`Backend`] loads it into a [`Chain`], which owns every
//! buffer that it needs and turns each [`Input`] into an [`Output`].
//!
//! ```
//! use australis_dsp::{Choice, Complex32, Input, Output, Scheme, SliceWork, Window, Work};
//!
//! let scheme = Scheme::named("two_stage", 5e6)?;
//! let slice = SliceWork { offset_hz: -1.5e6, antennas_iq: true, ..SliceWork::default() };
//! let work = Work { window_len: scheme.window_len(30_000), scheme, channels: 2, slices: vec![slice] };
//! let mut chain = australis_dsp::select(Choice::Cpu)?.backend.load(&work)?;
//!
//! let samples = vec![Complex32::ZERO; work.channels * work.window_len];
//! let mut output = Output::new(&work);
//! chain.run(&Input::new(Window::whole(&samples, work.channels)), &mut output)?;
//! assert_eq!(output.slices[0].antennas_iq.len(), 2 * output.slices[0].samples);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(test)]
mod allocations;
mod backend;
mod beamformer;
#[cfg(test)]
mod cases;
mod correlator;
mod cpu;
mod cuda;
mod error;
mod group;
mod host;
mod input;
mod kaiser;
mod mixer;
mod oracle;
mod output;
mod pass;
mod scheme;
mod select;
mod spectrum;
mod work;

pub use backend::{Backend, Chain, SharedRing, Timings};
pub use beamformer::beamform;
pub use correlator::{Gates, Lag, correlate};
pub use cpu::{Cpu, Form, InstructionSet};
pub use cuda::{GpuProblem, probe_gpu};
pub use error::Error;
pub use input::{FULL_SCALE, Input, Iq16, Sample, Samples, Window};
pub use num_complex::Complex32;
pub use oracle::Oracle;
pub use output::{Output, SliceOutput};
pub use scheme::{Design, Scheme, SchemeError, Stage};
pub use select::{Choice, Selection, select};
pub use spectrum::Spectrum;
pub use work::{Correlations, SliceWork, Weights, Work};
