//! `australis experiments`: lists the standard modes, or prints one's file.

use australis_experiment::{mode_names, modes};
use australis_text::{did_you_mean, excerpt};

use crate::failure::{Failure, Outcome, print};

#[derive(clap::Args)]
pub struct Args {
    /// Print this mode's file, to read or to start your own from
    mode: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    let Some(name) = args.mode else {
        let width = mode_names().map(str::len).max().unwrap_or(0);
        return modes().try_for_each(|mode| {
            print(format_args!(
                "{:width$}  {:5}  {} [{}]",
                mode.name,
                mode.cpid(),
                mode.about(),
                mode.arguments().join(" ")
            ))
        });
    };
    let mode = modes().find(|mode| mode.name == name).ok_or_else(|| {
        let hint = did_you_mean(&name, mode_names()).map(|hint| format!("; {hint}")).unwrap_or_default();
        Failure::input(format_args!("`{}` is not a standard mode{hint}", excerpt(&name)))
    })?;
    print(mode.text.trim_end())
}
