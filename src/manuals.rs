//! `australis manuals`: the man pages and shell completions that a package installs.

use std::path::PathBuf;

use clap_complete::Shell;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The folder that gets `man/` and `completions/`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Args {
    pub fn run(self, mut cli: clap::Command) -> Outcome {
        let (man, completions) = (self.folder.join("man"), self.folder.join("completions"));
        let mut write = || {
            std::fs::create_dir_all(&man)?;
            std::fs::create_dir_all(&completions)?;
            clap_mangen::generate_to(cli.clone(), &man)?;
            let shells = [Shell::Bash, Shell::Zsh, Shell::Fish];
            shells
                .into_iter()
                .try_for_each(|shell| clap_complete::generate_to(shell, &mut cli, "australis", &completions).map(drop))
        };
        write().map_err(|cause| Failure::input(format!("cannot write in {}: {cause}", self.folder.display())))
    }
}
