//! Telling the world outside: systemd, and the site's alarm command.

use std::collections::VecDeque;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use australis_protos::{Alarm, Status};
use rustix::process::{Pid, Signal, kill_process_group};
use sd_notify::NotifyState;

const COMMAND_PATIENCE: Duration = Duration::from_secs(30);
const MOST_COMMANDS: usize = 4;
const MOST_WAITING: usize = 64;
/// Setting up the radios can take half an hour, and each step has its own deadline.
const START_EXTENSION_US: u32 = 30_000_000;

/// Reports to systemd, if it started the radar.
#[derive(Default)]
pub struct Service {
    ready: bool,
}

impl Service {
    pub fn report(&mut self, status: &Status) {
        let detail = status.reason.as_ref().or(status.experiment.as_ref()).map(|detail| format!(": {detail}"));
        let line = format!("{}{}", status.state, detail.unwrap_or_default()).replace(char::is_control, " ");
        let news = match status.state.as_str() {
            "stopping" => Some(NotifyState::Stopping),
            _ if self.ready => None,
            "starting" => Some(NotifyState::ExtendTimeoutUsec(START_EXTENSION_US)),
            _ => Some(NotifyState::Ready),
        };
        self.ready |= matches!(news, Some(NotifyState::Ready));
        let states: Vec<_> = [NotifyState::Watchdog, NotifyState::Status(&line)].into_iter().chain(news).collect();
        send(&states);
    }
}

/// Never waits: a listener that has stopped reading must not stop the supervisor.
fn send(states: &[NotifyState]) {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    let Ok(name) = std::env::var("NOTIFY_SOCKET") else { return };
    let address =
        name.strip_prefix('@').map_or_else(|| SocketAddr::from_pathname(&name), SocketAddr::from_abstract_name);
    let text: String = states.iter().map(|state| format!("{state}\n")).collect();
    let _ = UnixDatagram::unbound().and_then(|socket| {
        socket.set_nonblocking(true)?;
        socket.send_to_addr(text.as_bytes(), &address?)
    });
}

/// Runs the site's command for each new alarm. The alarm is its last argument and is in its environment, and no
/// shell ever sees it.
pub struct AlarmCommand {
    words: Vec<String>,
    station: String,
    waiting: VecDeque<Alarm>,
    running: Vec<(Child, Instant)>,
}

impl AlarmCommand {
    pub fn new(words: Option<Vec<String>>, station: &str) -> Self {
        Self {
            words: words.unwrap_or_default(),
            station: station.into(),
            waiting: VecDeque::new(),
            running: Vec::new(),
        }
    }

    pub fn raise(&mut self, alarm: Alarm) {
        if self.waiting.len() == MOST_WAITING {
            tracing::warn!("the alarm command is too far behind to be run for {}", alarm.kind);
        } else if !self.words.is_empty() {
            self.waiting.push_back(alarm);
        }
    }

    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.running.is_empty()
    }

    /// Starts and ends commands. Their failures go to the log alone, since an alarm would run them again.
    pub fn tend(&mut self) {
        self.running.retain_mut(|(child, since)| match child.try_wait() {
            Ok(None) => {
                if since.elapsed() > COMMAND_PATIENCE {
                    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
                }
                true
            }
            Ok(Some(status)) if !status.success() => {
                tracing::warn!("the alarm command {}", crate::children::describe(status));
                false
            }
            _ => false,
        });
        while self.running.len() < MOST_COMMANDS
            && let Some(alarm) = self.waiting.pop_front()
        {
            let message = alarm.message.replace(char::is_control, " ");
            let mut command = Command::new(&self.words[0]);
            command.args(&self.words[1..]).arg(format!("{}: {message}", alarm.kind));
            command.env("AUSTRALIS_STATION", &self.station).env("AUSTRALIS_ALARM_KIND", &alarm.kind);
            command.env("AUSTRALIS_ALARM_MESSAGE", &message).env("AUSTRALIS_ALARM_TIME", &alarm.since);
            match command
                .env_remove("NOTIFY_SOCKET")
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .process_group(0)
                .spawn()
            {
                Ok(child) => self.running.push((child, Instant::now())),
                Err(cause) => tracing::warn!("cannot run the alarm command {}: {cause}", self.words[0]),
            }
        }
    }
}

impl Drop for AlarmCommand {
    fn drop(&mut self) {
        for (child, _) in &mut self.running {
            let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
        }
    }
}
