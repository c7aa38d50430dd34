//! An iqdat record: one beam's samples of every sequence, as 16-bit integers.

use jiff::Timestamp;

use crate::encode::Encoder;
use crate::{Encode, Parameters};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Iqdat {
    pub parameters: Parameters,
    /// Arrays: the main one, and perhaps the interferometer.
    pub chnnum: i32,
    /// Samples of one array in one sequence.
    pub smpnum: i32,
    /// Samples before the first gate.
    pub skpnum: i32,
    /// When each sequence began.
    pub times: Vec<Timestamp>,
    /// `[sequence][array][sample][real, imaginary]`
    pub data: Vec<i16>,
}

impl Encode for Iqdat {
    fn encode(&self, out: &mut Vec<u8>) {
        let (sequences, size) = (self.times.len(), 2 * self.chnnum * self.smpnum);
        let each = |value: fn(&Timestamp) -> i32| self.times.iter().map(value).collect::<Vec<_>>();
        let mut out = Encoder::new(out);
        self.parameters.encode_scalars(&mut out);
        out.text("combf", &self.parameters.combf);
        out.number("iqdata.revision.major", 1i32);
        out.number("iqdata.revision.minor", 0i32);
        out.number("seqnum", sequences as i32);
        out.number("chnnum", self.chnnum);
        out.number("smpnum", self.smpnum);
        out.number("skpnum", self.skpnum);
        self.parameters.encode_tables(&mut out);
        out.array("tsc", &[], &each(|time| time.as_second() as i32));
        out.array("tus", &[], &each(|time| time.subsec_microsecond()));
        out.array("tatten", &[], &vec![0i16; sequences]);
        out.array("tnoise", &[], &vec![0f32; sequences]);
        out.array("toff", &[], &(0..sequences as i32).map(|sequence| sequence * size).collect::<Vec<_>>());
        out.array("tsze", &[], &vec![size; sequences]);
        out.array("data", &[], &self.data);
        out.finish();
    }
}
