//! Starting, watching and stopping the stages of a radar, and answering for it.
//!
//! [`run`] is the whole life of a radar. [`Client`] talks to one that another process runs.

mod announce;
mod children;
mod client;
mod ledger;
mod overview;
mod requests;
mod run_dir;
mod supervise;
mod vitals;

pub use client::Client;
pub use run_dir::RunDir;
pub use supervise::run;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Something that the user gave is at fault.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Failed(String),
}

/// Says what was being done when an error came.
trait Doing<T> {
    fn doing(self, what: impl std::fmt::Display) -> Result<T, Error>;
}

impl<T, E: std::fmt::Display> Doing<T> for Result<T, E> {
    fn doing(self, what: impl std::fmt::Display) -> Result<T, Error> {
        self.map_err(|cause| Error::Failed(format!("cannot {what}: {cause}")))
    }
}
