//! The radar files that a plot is made from.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use australis_formats::dmap::Fitacf;
use australis_formats::{self as formats, beams};
use australis_hardware::Tables;
use rayon::prelude::*;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct HardwareArg {
    /// A folder of hdw.dat files, to use before the built-in ones
    #[arg(long, value_name = "DIR")]
    hdw: Option<PathBuf>,
}

impl HardwareArg {
    pub fn tables(&self) -> Result<Tables, Failure> {
        self.hdw.as_deref().map_or_else(|| Ok(Tables::built_in().clone()), Tables::with_folder).map_err(Failure::input)
    }
}

#[derive(clap::Args)]
pub struct Input {
    /// Radar files, plain or bzip2
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Draw what comes before the damage in a damaged or unfinished file
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    pub hardware: HardwareArg,
}

impl Input {
    /// Every record of every file, each after `slim` has dropped from it what is not needed.
    pub fn read<T: Send, Records: Iterator<Item = Result<T, formats::Error>>>(
        &self,
        open: impl Fn(&Path) -> Result<Records, formats::Error> + Sync,
        slim: impl Fn(&mut T) + Sync,
    ) -> Result<Vec<T>, Failure> {
        let read = |path: &PathBuf| {
            let mut records = Vec::new();
            for record in open(path).map_err(Failure::input)? {
                match record {
                    Ok(mut record) => {
                        slim(&mut record);
                        records.push(record);
                    }
                    Err(error) if records.is_empty() => return Err(Failure::input(error)),
                    Err(error) if self.salvage => {
                        let _ = writeln!(io::stderr(), "warning: {error}");
                        break;
                    }
                    Err(error) => {
                        return Err(Failure::input(format!("{error}\n--salvage draws the records before it")));
                    }
                }
            }
            Ok(records)
        };
        let files: Vec<_> = self.files.par_iter().map(read).collect();
        Ok(files.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    /// Fitted records, with the echoes of only one beam if that is given. A rawacf file is fitted as it is read.
    pub fn fits(&self, tables: &Tables, beam: Option<i16>) -> Result<Vec<Fitacf>, Failure> {
        let slim = |record: &mut Fitacf| {
            record.pwr0 = Vec::new();
            if beam.is_some_and(|beam| beam != record.parameters.bmnum) {
                record.echoes = Vec::new();
            }
        };
        self.read(|path| beams::fits(path, tables), slim)
    }
}
