//! The messages between the stages, generated from `proto/australis.proto`, and the alarms that they carry.

mod alarms;
mod generated {
    include!(concat!(env!("OUT_DIR"), "/australis.rs"));
}

pub use alarms::Alarms;
pub use generated::envelope::Body;
pub use generated::heartbeat::Report;
pub use generated::*;
pub use prost::Message;
pub use prost::bytes::Bytes;

/// Nanoseconds in a second. Radar time is counted in whole nanoseconds, so pulse times cannot drift.
pub const SECOND_NS: i64 = 1_000_000_000;
pub const MILLISECOND_NS: i64 = 1_000_000;
pub const MICROSECOND_NS: i64 = 1_000;

/// A span in seconds, for people and for formulas.
pub fn seconds(span_ns: i64) -> f64 {
    span_ns as f64 / SECOND_NS as f64
}

/// The nearest whole number of nanoseconds.
pub fn nanoseconds(span_s: f64) -> i64 {
    (span_s * SECOND_NS as f64).round() as i64
}

#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error("corrupt message: {0}")]
    Corrupt(#[from] prost::DecodeError),
    #[error("message of no known kind")]
    Empty,
}

impl Body {
    pub fn into_bytes(self) -> Vec<u8> {
        Envelope { body: Some(self) }.encode_to_vec()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        Envelope::decode(bytes)?.body.ok_or(DecodeError::Empty)
    }
}

impl Tuning {
    /// Whether a radio can go from one to the other without restarting its streams.
    pub fn same_rates(&self, other: &Self) -> bool {
        (self.tx_sample_ns, self.rx_sample_ns) == (other.tx_sample_ns, other.rx_sample_ns)
    }
}

impl Sequence {
    /// Whether this is the listening sequence of a clear frequency search, which is neither counted nor stored.
    pub fn is_search(&self) -> bool {
        self.index.is_none()
    }

    /// Gives the sequence up. The first cause stands.
    pub fn drop_because(&mut self, cause: impl ToString) {
        self.dropped_because.get_or_insert_with(|| cause.to_string());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_message_is_an_error_or_another_message() {
        let burst = Burst { tones: vec![Tone::default()], samples: 2100, ..Burst::default() };
        let sequence = Body::Sequence(Sequence { id: 7, bursts: vec![burst; 7], ..Sequence::default() });
        let clean = sequence.clone().into_bytes();
        assert_eq!(Body::from_bytes(&clean).unwrap(), sequence);

        let mut rng = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..5000 {
            let mut bytes = clean[..rng.usize(1..=clean.len())].to_vec();
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.u8(..);
            refused += usize::from(Body::from_bytes(&bytes).is_err());
        }
        assert!(refused > 4000);
    }
}
