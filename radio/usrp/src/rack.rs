//! The open radios: which UHD channel is which antenna, and the settings that go to each.

use std::time::{Duration, Instant};

use australis_protos::{SECOND_NS, Tuning};
use australis_radio::{RadioError, Unusable};
use australis_site::{Reference, Site};

use crate::ledger::Flags;
use crate::state::{Asking, Shared, Stop};
use crate::uhd::{self, Device, Way};

/// Four times the tuning step of an N200.
const FREQ_TOLERANCE_HZ: f64 = 0.1;
const RATE_TOLERANCE: f64 = 1e-9;

/// One channel of a stream.
#[derive(Clone, Copy)]
pub struct Lane {
    pub radio: usize,
    /// UHD's number for it, which depends on which radios were opened.
    pub channel: usize,
    /// Its place in the ring or in a waveform. A radio that receives from no antenna has a lane with none.
    pub place: Option<usize>,
}

pub struct Rack<'a> {
    pub shared: &'a Shared,
    pub device: Device,
    /// The radios that are open, in UHD's order.
    pub opened: Vec<usize>,
    /// Those of them that are locked to the reference.
    pub in_use: Vec<usize>,
    /// The time of the last timed command, behind which a radio holds all others.
    pub busy_until_ns: i64,
}

/// The number of channels that a subdevice specification gives each radio.
pub fn ports(site: &Site, way: Way) -> usize {
    way.pick(&site.usrp.rx_subdev, &site.usrp.tx_subdev).split_whitespace().count()
}

impl<'a> Rack<'a> {
    pub fn open(shared: &'a Shared, radios: Vec<usize>) -> Result<Self, Stop> {
        shared.begin("the radios to open", shared.patience.open);
        let addresses =
            radios.iter().enumerate().map(|(board, &radio)| format!("addr{board}={}", shared.address(radio)));
        let device = Device::open(shared.uhd, &with_device_args(&shared.site, addresses));
        let device = device.map_err(|error| Stop::Reopen(format!("the radios did not open: {error}")))?;
        Ok(Self { shared, device, in_use: radios.clone(), opened: radios, busy_until_ns: 0 })
    }

    /// Makes calls on one radio, given its place in UHD's order. If they fail or hang, it is lost.
    pub fn ask<T>(
        &mut self,
        radio: usize,
        calls: impl FnOnce(&mut Device, usize) -> Result<T, uhd::Error>,
    ) -> Result<T, Stop> {
        {
            let mut state = self.shared.lock();
            let held = Duration::from_nanos((self.busy_until_ns - state.now_ns()).max(0) as u64);
            state.asking = Some(Asking { radio, due: Instant::now() + held });
        }
        let board = self.board(radio);
        let answer = calls(&mut self.device, board);
        let mut state = self.shared.lock();
        state.asking = None;
        answer.map_err(|error| {
            if error.is_bad_setting() {
                return Stop::Fatal(RadioError::Unavailable(format!(
                    "{} refuses a setting: {error}",
                    self.shared.name(radio)
                )));
            }
            state.unusable.insert(radio, Unusable::Lost);
            Stop::Lost { radio, cause: error.to_string() }
        })
    }

    fn board(&self, radio: usize) -> usize {
        self.opened.iter().position(|&opened| opened == radio).expect("only open radios are asked")
    }

    pub fn set_up(&mut self) -> Result<(), Stop> {
        self.shared.begin("the radios to take their settings", self.shared.patience.step);
        let usrp = &self.shared.site.usrp;
        for radio in self.opened.clone() {
            self.ask(radio, |device, board| {
                device.set_sources(board, usrp.clock_source.as_str(), usrp.time_source.as_str())?;
                device.set_subdev(Way::Rx, board, &usrp.rx_subdev)?;
                device.set_subdev(Way::Tx, board, &usrp.tx_subdev)?;
                set_up_gpio(device, board, usrp)
            })?;
        }
        Ok(())
    }

    pub fn is_locked(&mut self, radio: usize) -> Result<bool, Stop> {
        let is_internal = self.shared.site.usrp.clock_source == Reference::Internal;
        Ok(is_internal || self.ask(radio, Device::is_ref_locked)?)
    }

    /// A stream's channels, in the order of the antennas.
    pub fn lanes(&self, way: Way) -> Vec<Lane> {
        let site = &self.shared.site;
        let lane = |radio, port, place| Lane { radio, channel: self.board(radio) * ports(site, way) + port, place };
        let wired = way.pick(site.rx_channels(), site.tx_channels()).into_iter().enumerate();
        let usable = wired.filter(|(_, wired)| self.in_use.contains(&wired.radio));
        let mut lanes: Vec<Lane> = usable.map(|(place, wired)| lane(wired.radio, wired.port, Some(place))).collect();
        // A radio raises T/R only while it receives.
        for &radio in self.in_use.iter().filter(|_| way == Way::Rx) {
            if lanes.iter().all(|lane| lane.radio != radio) {
                lanes.push(lane(radio, 0, None));
            }
        }
        lanes
    }

    pub fn set_rates(&mut self, tuning: &Tuning) -> Result<(), Stop> {
        for way in [Way::Rx, Way::Tx] {
            let rate_hz = SECOND_NS as f64 / way.pick(tuning.rx_sample_ns, tuning.tx_sample_ns) as f64;
            for Lane { radio, channel, .. } in self.lanes(way) {
                let actual_hz = self.ask(radio, |device, _| device.set_rate(way, channel, rate_hz))?;
                self.read_back(radio, "sample rate", rate_hz, actual_hz, rate_hz * RATE_TOLERANCE)?;
            }
        }
        Ok(())
    }

    /// Without a time the radios retune at different instants, which will do only while they are not streaming.
    pub fn set_centres(&mut self, tuning: &Tuning, at_ns: Option<i64>) -> Result<(), Stop> {
        self.busy_until_ns = self.busy_until_ns.max(at_ns.unwrap_or(0));
        for way in [Way::Rx, Way::Tx] {
            let centre_hz = way.pick(tuning.rx_centre_hz, tuning.tx_centre_hz);
            for Lane { radio, channel, .. } in self.lanes(way) {
                let tune = |device: &mut Device| device.set_freq(way, channel, centre_hz);
                let actual_hz = self.ask(radio, |device, board| device.at(board, at_ns, tune))?;
                self.read_back(radio, "centre frequency", centre_hz, actual_hz, FREQ_TOLERANCE_HZ)?;
            }
        }
        Ok(())
    }

    fn read_back(
        &self,
        radio: usize,
        what: &str,
        asked_hz: f64,
        actual_hz: f64,
        tolerance_hz: f64,
    ) -> Result<(), Stop> {
        if (actual_hz - asked_hz).abs() <= tolerance_hz {
            return Ok(());
        }
        let message =
            format!("{} took a {what} of {actual_hz} Hz when asked for {asked_hz} Hz", self.shared.name(radio));
        Err(Stop::Fatal(RadioError::Failed(message)))
    }

    /// Reads each transmitter's flags at the given time, and returns after it.
    pub fn read_flags(&mut self, at_ns: i64) -> Result<Flags, Stop> {
        let (site, mut flags) = (&self.shared.site, Flags::default());
        self.busy_until_ns = self.busy_until_ns.max(at_ns);
        for radio in self.in_use.clone() {
            let Some(antenna) = site.radios[radio].tx else { continue };
            let read = |device: &mut Device, board| device.read_gpio(board, &site.usrp.gpio_bank_high);
            let pins = self.ask(radio, |device, board| device.at(board, Some(at_ns), |device| read(device, board)))?;
            let bit =
                |mask: u16| u32::from(pins & u32::from(mask) != 0).checked_shl(antenna.number.into()).unwrap_or(0);
            flags.agc |= bit(site.usrp.agc_mask);
            flags.low_power |= bit(site.usrp.low_power_mask);
        }
        Ok(flags)
    }
}

pub fn with_device_args(site: &Site, addresses: impl IntoIterator<Item = String>) -> String {
    let more = Some(site.usrp.device_args.clone()).filter(|args| !args.is_empty());
    addresses.into_iter().chain(more).collect::<Vec<_>>().join(",")
}

/// The pins become outputs last, so that a transmitter never sees a level that was not meant for it.
fn set_up_gpio(device: &mut Device, board: usize, usrp: &australis_site::Usrp) -> Result<(), uhd::Error> {
    let states = [
        (c"ATR_RX", usrp.rx_only_mask),
        (c"ATR_TX", usrp.tx_only_mask),
        (c"ATR_XX", usrp.tr_mask),
        (c"ATR_0X", usrp.idle_mask),
    ];
    let automatic = states.iter().fold(0, |all, (_, mask)| all | mask);
    let outputs = automatic | usrp.test_mode_mask;
    let all = outputs | usrp.low_power_mask | usrp.agc_mask;
    for (bank, inversion) in [(&usrp.gpio_bank_high, 0), (&usrp.gpio_bank_low, u16::MAX)] {
        for (register, mask) in states {
            device.set_gpio(board, bank, register, mask ^ inversion, automatic)?;
        }
        device.set_gpio(board, bank, c"OUT", inversion, usrp.test_mode_mask)?;
        device.set_gpio(board, bank, c"CTRL", automatic, all)?;
        device.set_gpio(board, bank, c"DDR", outputs, all)?;
    }
    Ok(())
}
