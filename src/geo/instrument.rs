//! `australis mag supermag` and `mag vorticity`.

use std::io::{self, StdoutLock, Write};
use std::path::PathBuf;

use australis_analytics::boundaries::Scaling;
use australis_analytics::boundaries::instruments::{Conversion, Tally};
use australis_analytics::table::{Error, Words};

use super::circles::BoundaryArg;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The instrument's text file, or - for standard input
    file: PathBuf,
    /// none, normal_evar or normal_curl_evar
    #[arg(long, default_value = "normal_curl_evar")]
    scaling: Scaling,
    #[command(flatten)]
    boundaries: BoundaryArg,
}

impl Args {
    pub fn run(self, convert: fn(&Conversion, Words, StdoutLock) -> Result<Tally, Error>) -> Outcome {
        let (arg, history) = (&self.boundaries, self.boundaries.required()?);
        let unknown = || Failure::input("the boundary file's name does not say north or south, so give --hemisphere");
        let hemisphere = arg.hemisphere(Some(history.file()), None).ok_or_else(unknown)?;
        let cap_at = &|time| Some(arg.adjusted(history.cap(history.file().nearest(time, arg.max_tol_s)?, hemisphere)));
        let conversion = Conversion { hemisphere, scaling: self.scaling, cap_at };
        let tally = convert(&conversion, Words::open(&self.file)?, io::stdout().lock())?;
        let _ = write!(io::stderr(), "{tally}");
        Ok(())
    }
}
