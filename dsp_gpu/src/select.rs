//! The choice between the CPU and a GPU.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::cuda::{Cuda, Oversize};
use crate::{Backend, Cpu, Error};

/// What the operator asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Choice {
    /// The GPU if there is one and it agrees with the CPU, else the CPU.
    #[default]
    Auto,
    Cpu,
    Cuda,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Cuda => "cuda",
        })
    }
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = [Self::Auto, Self::Cpu, Self::Cuda].into_iter().find(|choice| choice.to_string() == text);
        known.ok_or_else(|| "the choices are auto, cpu and cuda".into())
    }
}

/// A back end and the reason for it. It displays as a line for the log.
pub struct Selection {
    pub backend: Box<dyn Backend>,
    pub reason: String,
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "signal processing on {}: {}", self.backend.name(), self.reason)
    }
}

/// Finds the back end for a choice. Only [`Choice::Cuda`] can fail.
///
/// A GPU is used only once it has passed a comparison with the CPU. If it fails later, its chains carry on on the CPU
/// and raise an alarm. Work that does not fit the card is refused under `Cuda`, and goes to the CPU under `Auto`.
pub fn select(choice: Choice) -> Result<Selection, Error> {
    let cpu = |reason| Ok(Selection { backend: Box::new(Cpu::default()), reason });
    let oversize = match choice {
        Choice::Cpu => return cpu("as asked".into()),
        Choice::Auto => Oversize::RunOnCpu,
        Choice::Cuda => Oversize::Refuse,
    };
    match Cuda::open(oversize) {
        Ok((cuda, reason)) => Ok(Selection { reason, backend: Box::new(cuda) }),
        Err(problem) if choice == Choice::Cuda => Err(Error::NoGpu(format!("{problem}; {}", problem.remedy))),
        Err(problem) if problem.absent => cpu(format!("there is no GPU ({problem})")),
        Err(problem) => cpu(format!("the GPU cannot be used ({problem}); {}", problem.remedy)),
    }
}
