//! The antennas, and which port of which radio each is wired to.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Site;
use crate::words::stored_as_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Array {
    Main,
    Intf,
}

/// `m7` or `i2`. Main antennas sort before the interferometer's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AntennaId {
    pub array: Array,
    pub number: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Antenna {
    pub id: AntennaId,
    /// From the main array's middle: toward higher numbers, along the boresight, and up.
    pub position_m: [f64; 3],
    /// How much later than nominal this antenna radiates. Transmit phases must make up for it.
    pub tx_delay_ns: f64,
    /// How much later than nominal its signal reaches the radio, beyond the hardware line's `tdiff`.
    pub rx_delay_ns: f64,
}

/// One radio and the antennas on its ports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RadioWiring {
    /// Only a USRP needs one.
    pub address: Option<String>,
    pub tx: Option<AntennaId>,
    pub rx0: Option<AntennaId>,
    pub rx1: Option<AntennaId>,
}

/// One stream of samples, to or from an antenna.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    pub antenna: Antenna,
    /// A place in [`Site::radios`].
    pub radio: usize,
    /// 0 or 1 on receive, 0 on transmit.
    pub port: usize,
}

impl RadioWiring {
    pub(crate) fn is_spare(&self) -> bool {
        self.tx.or(self.rx0).or(self.rx1).is_none()
    }
}

impl Site {
    pub fn antenna(&self, id: AntennaId) -> Option<&Antenna> {
        match id.array {
            Array::Main => self.main.get(usize::from(id.number)),
            Array::Intf => self.intf.get(usize::from(id.number)),
        }
    }

    /// The receive channels in the order of the ring: main antennas rising, then the interferometer's.
    pub fn rx_channels(&self) -> Vec<Channel> {
        self.channels(|radio| [radio.rx0, radio.rx1])
    }

    /// The transmit channels, main antennas rising.
    pub fn tx_channels(&self) -> Vec<Channel> {
        self.channels(|radio| [radio.tx, None])
    }

    fn channels(&self, ports: fn(&RadioWiring) -> [Option<AntennaId>; 2]) -> Vec<Channel> {
        let mut channels = Vec::new();
        for (radio, wiring) in self.radios.iter().enumerate() {
            for (port, id) in ports(wiring).into_iter().enumerate() {
                channels.extend(id.and_then(|id| self.antenna(id)).map(|&antenna| Channel { antenna, radio, port }));
            }
        }
        channels.sort_by_key(|channel| channel.antenna.id);
        channels
    }
}

impl fmt::Display for AntennaId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.array == Array::Main { 'm' } else { 'i' }, self.number)
    }
}

impl FromStr for AntennaId {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let of = |letter, array| Some(Self { array, number: name.strip_prefix(letter)?.parse().ok()? });
        of('m', Array::Main).or(of('i', Array::Intf)).ok_or_else(|| {
            format!("`{}` is no antenna: m7 is main antenna 7, i2 interferometer 2", australis_text::excerpt(name))
        })
    }
}

stored_as_text!(AntennaId);
