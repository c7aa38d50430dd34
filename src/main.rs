//! The `australis` command line. Each subcommand has a file; the radar's logic is in the libraries.

mod beam;
mod data;
mod experiment;
mod failure;
mod geo;
mod manuals;
mod picture;
mod radar;
mod scatter;
mod signal;
mod station;

use std::process::ExitCode;

use australis_stages::StageName;
use clap::{CommandFactory, Parser, Subcommand};

/// Runs a SuperDARN radar and analyses its data.
#[derive(Parser)]
#[command(name = "australis", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Radar(radar::Command),
    #[command(flatten)]
    Experiment(experiment::Command),
    #[command(flatten)]
    Station(station::Command),
    #[command(flatten)]
    Signal(signal::Command),
    #[command(flatten)]
    Data(data::Command),
    #[command(flatten)]
    Scatter(scatter::Command),
    #[command(flatten)]
    Picture(picture::Command),
    #[command(flatten)]
    Geo(geo::Command),
    #[command(flatten)]
    Beam(beam::Command),
    /// Write the man pages and shell completions
    #[command(hide = true)]
    Manuals(manuals::Args),
    /// One process of a radar, as `run` starts it
    #[command(hide = true)]
    Stage { name: StageName },
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Radar(command) => command.run(),
        Command::Experiment(command) => command.run(),
        Command::Station(command) => command.run(),
        Command::Signal(command) => command.run(),
        Command::Data(command) => command.run(),
        Command::Scatter(command) => command.run(),
        Command::Picture(command) => command.run(),
        Command::Geo(command) => command.run(),
        Command::Beam(command) => command.run(),
        Command::Manuals(args) => args.run(Cli::command()),
        Command::Stage { name } => return australis_stages::run(name),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
