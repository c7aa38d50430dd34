//! `australis plot rti`.

use australis_analytics::plot::radar::RangeTime;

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
    choices: RangeTime,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.picture.draw(&self.input.files, || {
            let tables = self.input.hardware.tables()?;
            Ok(self.choices.figure(self.input.fits(&tables, self.choices.beam)?, &tables)?)
        })
    }
}
