//! The sockets between the stages: protobuf over ZeroMQ, in a private folder.
//!
//! Each process has one [`Inbox`], and an [`Outbox`] for each process that it talks to. Sending never blocks,
//! and messages from one sender arrive in order. Either end may restart; the other reconnects by itself.

use std::fs::File;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::path::Path;
use std::time::Duration;

use australis_protos::{Body, DecodeError};

/// Several times what radar_control has under way when sequences are at their shortest.
const QUEUE_MESSAGES: i32 = 2048;
/// A record with many beams is the largest message.
const MAX_MESSAGE_BYTES: i64 = 256 << 20;
const RECONNECT_MS: i32 = 10;

#[derive(Debug, thiserror::Error)]
pub enum IpcError {
    #[error("cannot open the folder for sockets: {0}")]
    Folder(#[from] std::io::Error),
    #[error("socket: {0}")]
    Socket(#[from] zmq::Error),
    #[error(transparent)]
    Decode(#[from] DecodeError),
}

/// Makes the sockets of one process. It must outlive them.
pub struct Exchange {
    context: zmq::Context,
    folder: File,
}

impl Exchange {
    pub fn new(folder: &Path) -> Result<Self, IpcError> {
        Ok(Self { context: zmq::Context::new(), folder: File::open(folder)? })
    }

    /// A socket's path may have only 107 bytes, so it is reached through the open folder.
    fn endpoint(&self, name: &str) -> String {
        format!("ipc:///proc/self/fd/{}/{name}.sock", self.folder.as_raw_fd())
    }

    pub fn inbox(&self, name: &str) -> Result<Inbox, IpcError> {
        self.short_inbox(name, QUEUE_MESSAGES)
    }

    /// An inbox that holds only `queue` messages from each sender.
    pub fn short_inbox(&self, name: &str, queue: i32) -> Result<Inbox, IpcError> {
        let socket = self.context.socket(zmq::PULL)?;
        socket.set_rcvhwm(queue)?;
        socket.set_maxmsgsize(MAX_MESSAGE_BYTES)?;
        socket.bind(&self.endpoint(name))?;
        Ok(Inbox(socket))
    }

    /// An outbox that, when dropped, gives its last messages a moment to leave.
    pub fn outbox(&self, name: &str) -> Result<Outbox, IpcError> {
        self.connect(name, QUEUE_MESSAGES, Duration::from_secs(2))
    }

    /// An outbox for messages that soon go stale: it holds only `queue` of them, and never delays an exit.
    pub fn short_outbox(&self, name: &str, queue: i32) -> Result<Outbox, IpcError> {
        self.connect(name, queue, Duration::ZERO)
    }

    fn connect(&self, name: &str, queue: i32, linger: Duration) -> Result<Outbox, IpcError> {
        let socket = self.context.socket(zmq::PUSH)?;
        socket.set_sndhwm(queue)?;
        socket.set_linger(linger.as_millis() as i32)?;
        socket.set_reconnect_ivl(RECONNECT_MS)?;
        socket.connect(&self.endpoint(name))?;
        Ok(Outbox(socket))
    }
}

pub struct Inbox(zmq::Socket);

impl Inbox {
    /// Waits until there is a message, one of `others` can be read, a signal comes or the time is up.
    pub fn wait(&self, timeout: Duration, others: &[BorrowedFd]) -> Result<(), IpcError> {
        let mut items = vec![self.0.as_poll_item(zmq::POLLIN)];
        items.extend(others.iter().map(|fd| zmq::PollItem::from_fd(fd.as_raw_fd(), zmq::POLLIN)));
        match zmq::poll(&mut items, timeout.as_micros().div_ceil(1000) as i64) {
            Ok(_) | Err(zmq::Error::EINTR) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// The next message, if one is there.
    pub fn take(&self) -> Result<Option<Body>, IpcError> {
        match self.0.recv_msg(zmq::DONTWAIT) {
            Ok(bytes) => Ok(Some(Body::from_bytes(&bytes)?)),
            Err(zmq::Error::EAGAIN | zmq::Error::EINTR) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

pub struct Outbox(zmq::Socket);

impl Outbox {
    /// Queues a message, and says whether there was room for it.
    pub fn send(&self, body: Body) -> bool {
        let bytes = body.into_bytes();
        loop {
            match self.0.send(&bytes, zmq::DONTWAIT) {
                Err(zmq::Error::EINTR) => {}
                sent => return sent.is_ok(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use australis_protos::Acknowledgement;

    fn numbered(sequence_id: u64) -> Body {
        Body::Acknowledgement(Acknowledgement { sequence_id })
    }

    fn next(inbox: &Inbox) -> Result<Option<Body>, IpcError> {
        inbox.wait(Duration::from_secs(60), &[]).unwrap();
        inbox.take()
    }

    #[test]
    fn a_bounded_queue_waits_for_its_reader_in_a_folder_with_a_long_path() {
        let folder = tempfile::Builder::new().prefix(&"long".repeat(40)).tempdir().unwrap();
        let exchange = Exchange::new(folder.path()).unwrap();
        let outbox = exchange.short_outbox("dsp", 3).unwrap();
        let taken: Vec<bool> = (0..5).map(|id| outbox.send(numbered(id))).collect();
        assert_eq!(taken, [true, true, true, false, false]);

        let inbox = exchange.inbox("dsp").unwrap();
        for id in 0..3 {
            assert_eq!(next(&inbox).unwrap(), Some(numbered(id)));
        }
    }

    #[test]
    fn a_corrupt_message_does_not_spoil_the_next() {
        let folder = tempfile::tempdir().unwrap();
        let exchange = Exchange::new(folder.path()).unwrap();
        let (inbox, outbox) = (exchange.inbox("dsp").unwrap(), exchange.outbox("dsp").unwrap());
        outbox.0.send(&[0xff_u8; 9][..], 0).unwrap();
        outbox.send(numbered(1));
        assert!(matches!(next(&inbox), Err(IpcError::Decode(_))));
        assert_eq!(next(&inbox).unwrap(), Some(numbered(1)));
    }
}
