//! `australis switch`.

use australis_site::{RawacfFormat, SchedulingMode};
use australis_stages::Manner;

use super::Which;
use crate::experiment::ExperimentArgs;
use crate::failure::{Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,

    /// common, special or discretionary [default: as the radar was started]
    #[arg(long)]
    mode: Option<SchedulingMode>,

    /// Negate the cpid in the data files
    #[arg(long)]
    embargo: bool,

    /// hdf5 or dmap [default: as the radar was started]
    #[arg(long, value_name = "FORMAT")]
    rawacf_format: Option<RawacfFormat>,

    #[command(flatten)]
    which: Which,
}

impl Args {
    pub fn run(self) -> Outcome {
        let client = self.which.client()?;
        let (site, usual) = client.site()?;
        let plan = self.experiment.load(&site)?.plan;
        let manner = Manner {
            mode: self.mode.unwrap_or(usual.mode),
            embargo: self.embargo || usual.embargo,
            rawacf_format: self.rawacf_format.unwrap_or(usual.rawacf_format),
        };
        client.switch(&manner.run(&self.experiment.experiment, &plan))?;
        print(format_args!("The radar runs {} from its next averaging period.", self.experiment.experiment))
    }
}
