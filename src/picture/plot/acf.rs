//! `australis plot acf`.

use australis_analytics::plot::radar::Acf;
use australis_formats::beams;

use super::input::Input;
use crate::failure::Outcome;
use crate::picture::output::PictureArgs;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    choices: Acf,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.picture.draw(&self.input.files, || {
            let tables = self.input.hardware.tables()?;
            let records = self.input.read(|path| beams::rawacfs(path, &tables), |record| self.choices.slim(record))?;
            Ok(self.choices.figure(records, &tables)?)
        })
    }
}
