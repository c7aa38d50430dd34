//! The six processes of a running radar.
//!
//! Each is a thin shell that owns the sockets, the rings and the clock, around logic that has none of them.
//!
//! ```text
//! experiment_handler -> radar_control -> driver -> dsp -> data_write -> monitor
//! ```

mod control;
mod driver;
mod dsp;
mod handler;
mod launch;
pub mod log;
mod monitor;
mod period;
mod shell;
mod writer;

use std::process::ExitCode;

pub use handler::{Manner, Timetable};
pub use launch::{Launch, Rings, StageName, host_ns, timestamp};
pub use period::check_run;
pub use shell::{EXIT_FINISHED, SUPERVISOR};
pub use writer::check_data_dir;

/// Runs this process as a stage of the radar that the supervisor describes on standard input.
pub fn run(name: StageName) -> ExitCode {
    log::start(name.as_str());
    match name {
        StageName::ExperimentHandler => shell::run::<handler::Handler>(name),
        StageName::RadarControl => shell::run::<control::Control>(name),
        StageName::Driver => shell::run::<driver::DriverStage>(name),
        StageName::Dsp => shell::run::<dsp::Dsp>(name),
        StageName::DataWrite => shell::run::<writer::Writer>(name),
        StageName::Monitor => shell::run::<monitor::MonitorStage>(name),
    }
}
