//! A site's antennas as a wave meets them: where each stands, and what delays its signal.

use australis_numerics::LIGHT_MPS;
use australis_site::{Array, Channel, Site};

/// The unit vector along the array, along the boresight and up.
pub fn direction(azimuth_deg: f64, elevation_deg: f64) -> [f64; 3] {
    let (right, ahead) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    [right * level, ahead * level, up]
}

/// One channel's antenna.
pub struct Port {
    /// Main antennas first, then the interferometer's, as in the data files.
    pub antenna: u32,
    pub radio: usize,
    position_m: [f64; 3],
    delay_s: f64,
}

impl Port {
    /// By how many cycles a wave to or from a direction is early here, against the middle of the main array.
    pub fn lead_cycles(&self, direction: [f64; 3], freq_hz: f64) -> f64 {
        let closer_m: f64 = self.position_m.iter().zip(direction).map(|(position, toward)| position * toward).sum();
        freq_hz * (closer_m / LIGHT_MPS - self.delay_s)
    }
}

pub struct Rack {
    pub tx: Vec<Port>,
    pub rx: Vec<Port>,
    pub rx_main_antennas: usize,
    pub max_amplitude: f64,
    pub loopback_delay_ns: i64,
}

impl Rack {
    pub fn new(site: &Site) -> Self {
        let is_main = |channel: &Channel| channel.antenna.id.array == Array::Main;
        let port = |channel: &Channel, delay_ns: f64| Port {
            antenna: u32::from(channel.antenna.id.number) + if is_main(channel) { 0 } else { site.main.len() as u32 },
            radio: channel.radio,
            position_m: channel.antenna.position_m,
            delay_s: delay_ns * 1e-9,
        };
        let tdiff_ns = |channel: &Channel| if is_main(channel) { 0.0 } else { site.hardware.tdiff_us[0] * 1e3 };
        let rx = site.rx_channels();
        Self {
            tx: site.tx_channels().iter().map(|channel| port(channel, channel.antenna.tx_delay_ns)).collect(),
            rx: rx.iter().map(|channel| port(channel, channel.antenna.rx_delay_ns + tdiff_ns(channel))).collect(),
            rx_main_antennas: rx.iter().filter(|channel| is_main(channel)).count(),
            max_amplitude: site.limits.max_amplitude,
            loopback_delay_ns: site.loopback_delay_ns.round() as i64,
        }
    }
}
