//! The site as the checks need it: its arrays, its wiring and the sample rates that the experiment asks of it.

use australis_plan::{Antenna, Rate};
use australis_site::{Array, Channel, Site};
use australis_text::Fault;

use crate::language::{Checked, Keys, Node};
use crate::slice::wide::Designs;

const DEFAULT_RATE_HZ: f64 = 5e6;
/// The radios' own filters leave this share of the sample rate usable on each side of the centre.
const USABLE_SHARE: f64 = 0.35;

pub struct Radar<'a> {
    pub site: &'a Site,
    pub tx_rate: Checked<Rate>,
    pub rx_rate: Checked<Rate>,
    pub main_array: Vec<Antenna>,
    pub intf_array: Vec<Antenna>,
    pub tx_wired: Vec<usize>,
    pub main_wired: Vec<usize>,
    pub intf_wired: Vec<usize>,
    pub tr_window_us: u64,
    pub designs: Designs,
}

impl<'a> Radar<'a> {
    pub fn new(site: &'a Site, experiment: &Keys) -> Self {
        let rate = |key, most_hz: f64| {
            let default = Node { value: crate::language::Value::Float(DEFAULT_RATE_HZ.min(most_hz)), span: 0..0 };
            let read = |node| read_rate(node, site.limits.master_clock_hz, most_hz);
            experiment
                .optional(key, read)?
                .map_or_else(|| read(&default).map_err(|fault| experiment.refuse(key, fault.message)), Ok)
        };
        let rx_channels = site.rx_channels();
        Self {
            site,
            tx_rate: rate("tx_bandwidth", site.limits.max_tx_rate_hz),
            rx_rate: rate("rx_bandwidth", site.limits.max_rx_rate_hz),
            main_array: array(&site.main, &rx_channels),
            intf_array: array(&site.intf, &rx_channels),
            tx_wired: wired(&site.tx_channels(), Array::Main),
            main_wired: wired(&rx_channels, Array::Main),
            intf_wired: wired(&rx_channels, Array::Intf),
            tr_window_us: site.limits.tr_window_us.ceil() as u64,
            designs: Designs::default(),
        }
    }

    /// Whether a slice may use a frequency. One that only listens has no signal whose width could matter.
    pub fn check_carrier(
        &self,
        freq_khz: f64,
        tx_pulse_len_us: Option<u32>,
    ) -> Result<(), australis_site::CarrierError> {
        self.site.check_carrier(freq_khz, tx_pulse_len_us.map_or(f64::INFINITY, f64::from))
    }

    /// The radios tune in steps of this.
    pub fn tuning_step_khz(&self) -> f64 {
        self.site.limits.master_clock_hz / 2f64.powi(32) / 1e3
    }
}

/// How far from the centre a frequency may lie.
pub fn reach_khz(rate: Rate) -> f64 {
    USABLE_SHARE * rate.hz() / 1e3
}

fn read_rate(node: &Node, clock_hz: f64, most_hz: f64) -> Result<Rate, Fault> {
    const MAX_DIVIDER: f64 = 512.0;
    let divider = clock_hz / node.number(clock_hz / MAX_DIVIDER..=most_hz)?;
    let is_even = (divider - divider.round()).abs() < 5e-4 && divider.round() % 2.0 == 0.0;
    let clock_mhz = clock_hz / 1e6;
    node.require(
        is_even,
        format_args!("goes {divider:.3} times into the {clock_mhz} MHz clock, which must be an even integer"),
    )?;
    let rate = Rate { clock_hz: clock_hz.round() as u64, divider: divider.round() as u64 };
    let is_whole_ns = (rate.divider * 1_000_000_000).is_multiple_of(rate.clock_hz);
    node.require(is_whole_ns, "has a sample period that is no whole number of nanoseconds")?;
    Ok(rate)
}

fn wired(channels: &[Channel], array: Array) -> Vec<usize> {
    channels
        .iter()
        .map(|channel| channel.antenna.id)
        .filter(|id| id.array == array)
        .map(|id| id.number.into())
        .collect()
}

/// Each array is steered about its own middle; fitting programs take out the offset between the two.
fn array(antennas: &[australis_site::Antenna], rx_channels: &[Channel]) -> Vec<Antenna> {
    let along = || antennas.iter().map(|antenna| antenna.position_m[0]);
    let middle_m = along().fold(f64::INFINITY, f64::min).midpoint(along().fold(f64::NEG_INFINITY, f64::max));
    let convert = |antenna: &australis_site::Antenna| Antenna {
        x_m: antenna.position_m[0] - middle_m,
        tx_delay_ns: antenna.tx_delay_ns,
        rx_delay_ns: antenna.rx_delay_ns,
        rx_channel: rx_channels.iter().position(|channel| channel.antenna.id == antenna.id),
    };
    antennas.iter().map(convert).collect()
}
