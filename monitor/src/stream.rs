//! Borealis's live stream: a ZeroMQ message for each fitted beam, holding zlib-compressed JSON with fitacf's names.

use std::io::{self, Write};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::Path;

use australis_dmap::{Encode, Field, Fields, Fitacf, origin_time};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use jiff::Timestamp;
use serde_json::{Map, Value, json};

/// What may wait for one subscriber, at up to 8 kB each. One that falls further behind misses messages.
const QUEUE_MESSAGES: i32 = 256;
/// Subscribers have only a topic to send.
const MAX_INCOMING_BYTES: i64 = 1024;
/// How long the last fits may take to leave when the radar stops.
const LINGER_MS: i32 = 200;
const KEEPALIVE_AFTER_S: i32 = 60;

/// What only the interferometer gives, with the stream's names. Without one these are zeros.
const ELEVATION: [(&str, &str); 6] = [
    ("phi0", "phi0"),
    ("phi0_e", "phi0_e"),
    ("elv", "elv"),
    ("elv_error", "elv_low"),
    ("elv_fitted", "elv_high"),
    ("x_sd_phi", "x_sd_phi"),
];
/// FITACF 3 does not fit these, and the stream has them as zeros.
const UNFITTED_FLAGS: [&str; 2] = ["x_qflg", "x_gflg"];
const UNFITTED: [&str; 12] = [
    "x_p_l", "x_p_l_e", "x_p_s", "x_p_s_e", "x_v", "x_v_e", "x_w_l", "x_w_l_e", "x_w_s", "x_w_s_e", "x_sd_l", "x_sd_s",
];

pub struct Publisher(zmq::Socket);

impl Publisher {
    pub fn bind(endpoint: &str) -> io::Result<Self> {
        if let Some(path) = endpoint.strip_prefix("ipc://") {
            check_vacant(path.as_ref())?;
        }
        let socket = zmq::Context::new().socket(zmq::PUB)?;
        socket.set_sndhwm(QUEUE_MESSAGES)?;
        socket.set_maxmsgsize(MAX_INCOMING_BYTES)?;
        socket.set_linger(LINGER_MS)?;
        // A display whose link has gone would otherwise keep its queue for ever.
        socket.set_tcp_keepalive(1)?;
        socket.set_tcp_keepalive_idle(KEEPALIVE_AFTER_S)?;
        socket.set_ipv6(endpoint.contains('['))?;
        // ZeroMQ binds to addresses and interfaces, but looks up no names.
        socket.bind(&endpoint.replace("tcp://localhost:", "tcp://127.0.0.1:"))?;
        Ok(Self(socket))
    }

    pub fn publish(&self, fit: Fitacf) {
        let sent = message(fit).and_then(|bytes| Ok(self.0.send(bytes, zmq::DONTWAIT)?));
        if let Err(cause) = sent {
            tracing::warn!("a live fit was not published: {cause}");
        }
    }
}

/// ZeroMQ would delete whatever is at the path.
fn check_vacant(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if !found.file_type().is_socket() => Err(io::Error::other("a file of that name is in the way")),
        Ok(_) if UnixStream::connect(path).is_ok() => Err(io::ErrorKind::AddrInUse.into()),
        _ => Ok(()),
    }
}

fn message(mut fit: Fitacf) -> io::Result<Vec<u8>> {
    fit.parameters.origin_time = origin_time(Timestamp::now());
    let mut record = Vec::new();
    fit.encode(&mut record);
    let fields = Fields::parse(&record).map_err(io::Error::other)?;
    let mut object: Map<_, _> = fields.iter().map(|field| (field.name(), value(field))).collect();

    let echoes = fit.echoes.len();
    if echoes > 0 {
        let zeros = || json!(vec![0.0; echoes]);
        for (ours, theirs) in ELEVATION {
            let values = object.shift_remove(ours).unwrap_or_else(zeros);
            object.insert(theirs.into(), values);
        }
        object.extend(UNFITTED_FLAGS.map(|name| (name.into(), json!(vec![0; echoes]))));
        object.extend(UNFITTED.map(|name| (name.into(), zeros())));
    }
    let mut compressor = ZlibEncoder::new(Vec::new(), Compression::default());
    compressor.write_all(&serde_json::to_vec(&object)?)?;
    compressor.finish()
}

fn value(field: &Field) -> Value {
    if let Some(text) = field.text() {
        return text.into();
    }
    let number = |number: f64| if field.is_float() { json!(number) } else { json!(number as i64) };
    let mut numbers: Vec<_> = field.numbers().into_iter().map(number).collect();
    match field.shape()[..] {
        [] => numbers.pop().into(),
        [_, row] => numbers.chunks(row).collect(),
        _ => numbers.into(),
    }
}
