//! The `australis` command line. Each subcommand has a file; the radar's logic is in the libraries.

mod data;
mod experiment;
mod failure;
mod geo;
mod picture;
mod radar;
mod scatter;
mod signal;
mod station;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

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
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
