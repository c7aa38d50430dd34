//! The loop that every stage runs in: take messages, work, prove it with a heartbeat, wait.

use std::fmt::Display;
use std::io::Read;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use australis_ipc::{Exchange, IpcError, Outbox};
use australis_protos::{Alarms, Body, Failure, Heartbeat, Report};
use rustix::process::Signal;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::{Launch, StageName};

/// The name of the supervisor's inbox.
pub const SUPERVISOR: &str = "supervisor";
/// A stage exits with this only when the run has come to its end.
pub const EXIT_FINISHED: u8 = 0;
const EXIT_FAILED: u8 = 1;
const EXIT_TERMINATED: u8 = 3;

pub const HEARTBEAT_EVERY: Duration = Duration::from_millis(100);

/// Why a stage cannot go on.
#[derive(Debug)]
pub struct Stop(Failure);

impl Stop {
    /// A fault that a restart cannot mend.
    pub fn lasting(cause: impl Display) -> Self {
        Self(Failure { cause: cause.to_string(), lasting: true, ..Failure::default() })
    }

    pub fn bad_input(cause: impl Display) -> Self {
        Self(Failure { bad_input: true, ..Self::lasting(cause).0 })
    }
}

impl<E: std::error::Error> From<E> for Stop {
    fn from(cause: E) -> Self {
        Self(Failure { cause: cause.to_string(), ..Failure::default() })
    }
}

pub enum Next {
    /// Wait this long at most for a message.
    Wait(Duration),
    Finished,
}

pub trait Stage: Sized {
    /// How many messages from each sender may wait, if fewer than usual.
    const QUEUE: Option<i32> = None;

    fn start(launch: &Launch, exchange: &Exchange) -> Result<Self, Stop>;

    /// Takes a message. One that is not meant for this stage is ignored.
    fn accept(&mut self, message: Body) -> Result<(), Stop>;

    /// Does a short stretch of whatever is due.
    fn work(&mut self) -> Result<Next, Stop>;

    fn alarms(&mut self) -> &mut Alarms;

    fn report(&mut self) -> Option<Report>;

    /// Whether the report holds something that a kill should not lose by waiting for the next heartbeat.
    fn has_news(&self) -> bool {
        false
    }

    /// Begins to finish, on a signal. `false` means that there is nothing to finish.
    fn terminate(&mut self) -> bool {
        false
    }
}

pub fn run<S: Stage>(name: StageName) -> ExitCode {
    // Started as /proc/self/exe, the process would show in `top` and `pgrep` as `exe`.
    let _ = rustix::thread::set_name(c"australis");
    let connected = || -> Result<_, Stop> {
        let launch = read_launch()?;
        let terminated = follow_supervisor(name, &launch)?;
        let exchange = Exchange::new(&launch.private_dir)?;
        Ok((exchange.outbox(SUPERVISOR)?, exchange, launch, terminated))
    };
    let (supervisor, exchange, launch, terminated) = match connected() {
        Ok(connected) => connected,
        Err(Stop(failure)) => {
            tracing::error!("{}; only `australis run` can start a stage", failure.cause);
            return ExitCode::from(EXIT_FAILED);
        }
    };
    let code = serve::<S>(name, &launch, &exchange, &supervisor, &terminated).unwrap_or_else(|Stop(failure)| {
        supervisor.send(Body::Failure(Failure { stage: name.to_string(), ..failure }));
        EXIT_FAILED
    });
    drop(supervisor);
    ExitCode::from(code)
}

fn read_launch() -> Result<Launch, Stop> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(postcard::from_bytes(&bytes)?)
}

/// Ties this process's life to the supervisor's, and gives the flag that a signal sets.
fn follow_supervisor(name: StageName, launch: &Launch) -> Result<Arc<AtomicBool>, Stop> {
    // Transmission must end at once. Only the writer has anything to put in order.
    let signal = if name == StageName::DataWrite { Signal::TERM } else { Signal::KILL };
    rustix::process::set_parent_process_death_signal(Some(signal))?;
    if std::os::unix::process::parent_id() != launch.supervisor_pid {
        return Err(Stop::lasting("the supervisor has gone"));
    }
    let terminated = Arc::new(AtomicBool::new(false));
    for signal in [SIGTERM, SIGINT, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&terminated))?;
    }
    Ok(terminated)
}

fn serve<S: Stage>(
    name: StageName,
    launch: &Launch,
    exchange: &Exchange,
    supervisor: &Outbox,
    terminated: &AtomicBool,
) -> Result<u8, Stop> {
    let mut stage = S::start(launch, exchange)?;
    let inbox =
        S::QUEUE.map_or_else(|| exchange.inbox(name.as_str()), |queue| exchange.short_inbox(name.as_str(), queue))?;
    let beat = |stage: &mut S| {
        let (report, alarms) = (stage.report(), stage.alarms().report());
        supervisor.send(Body::Heartbeat(Heartbeat {
            stage: name.to_string(),
            pid: std::process::id(),
            alarms,
            report,
        }));
        Instant::now() + HEARTBEAT_EVERY
    };
    let mut beat_due = Instant::now();
    let mut code = EXIT_FINISHED;
    loop {
        let is_terminated = terminated.load(Ordering::Relaxed);
        let batch_ends = Instant::now() + HEARTBEAT_EVERY;
        while code == EXIT_FINISHED && Instant::now() < batch_ends {
            match inbox.take() {
                Ok(Some(message)) => stage.accept(message)?,
                Ok(None) => break,
                Err(IpcError::Decode(cause)) => stage.alarms().event("corrupt_message", "", cause.to_string()),
                Err(broken) => return Err(broken.into()),
            }
        }
        if is_terminated && std::mem::replace(&mut code, EXIT_TERMINATED) == EXIT_FINISHED && !stage.terminate() {
            break;
        }
        let Next::Wait(most) = stage.work()? else { break };
        if Instant::now() >= beat_due || stage.has_news() || stage.alarms().changed() {
            beat_due = beat(&mut stage);
        }
        let most = most.min(beat_due.saturating_duration_since(Instant::now()));
        if code == EXIT_FINISHED { inbox.wait(most, &[])? } else { std::thread::sleep(most) }
    }
    beat(&mut stage);
    Ok(code)
}
