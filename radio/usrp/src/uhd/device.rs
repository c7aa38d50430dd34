//! All the radios as one multi-USRP. A `board` is a radio's place in the list of addresses that it was opened with.

use std::ffi::CStr;

use super::api::{self, Code, StreamArgs, TuneRequest, TuneResult, Usrp};
use super::{Handle, Result, RxStream, TxStream, Uhd, c_string, join, outcome, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Rx,
    Tx,
}

impl Way {
    pub fn pick<T>(self, rx: T, tx: T) -> T {
        if self == Self::Rx { rx } else { tx }
    }
}

pub struct Device {
    uhd: Uhd,
    handle: Handle<Usrp>,
}

/// Calls a function on the device's handle. Any pointer among the arguments must be good for the call.
macro_rules! call {
    ($device:ident, $function:expr, $($argument:expr),*) => {{
        let function = $function;
        // SAFETY: the handle is live and borrowed alone, and every caller passes pointers to its own locals.
        $device.check(unsafe { function($device.handle.raw, $($argument),*) })
    }};
}

impl Device {
    pub fn open(uhd: Uhd, args: &str) -> Result<Self> {
        let args = c_string(args);
        // SAFETY: `make` gives a place for the handle, and the string outlives the call.
        let handle = uhd.make(|out| unsafe { (uhd.0.usrp_make)(out, args.as_ptr()) }, uhd.0.usrp_free)?;
        Ok(Self { uhd, handle })
    }

    pub fn set_sources(&mut self, board: usize, clock: &str, time: &str) -> Result<()> {
        let (clock, time) = (c_string(clock), c_string(time));
        call!(self, self.uhd.0.usrp_set_clock_source, clock.as_ptr(), board)?;
        call!(self, self.uhd.0.usrp_set_time_source, time.as_ptr(), board)
    }

    pub fn set_subdev(&mut self, way: Way, board: usize, markup: &str) -> Result<()> {
        let (api, markup) = (self.uhd.0, c_string(markup));
        // SAFETY: `make` gives a place for the handle, and the string outlives the call.
        let spec =
            self.uhd.make(|out| unsafe { (api.subdev_spec_make)(out, markup.as_ptr()) }, api.subdev_spec_free)?;
        call!(self, way.pick(api.usrp_set_rx_subdev_spec, api.usrp_set_tx_subdev_spec), spec.raw, board)
    }

    pub fn is_ref_locked(&mut self, board: usize) -> Result<bool> {
        let read = |value| call!(self, self.uhd.0.usrp_get_mboard_sensor, c"ref_locked".as_ptr(), board, value);
        Ok(self.uhd.sensor(read)? == "true")
    }

    pub fn time_ns(&mut self, board: usize) -> Result<i64> {
        let (mut whole_s, mut fraction_s) = (0, 0.0);
        call!(self, self.uhd.0.usrp_get_time_now, board, &mut whole_s, &mut fraction_s)?;
        Ok(join(whole_s, fraction_s))
    }

    pub fn last_pps_ns(&mut self, board: usize) -> Result<i64> {
        let (mut whole_s, mut fraction_s) = (0, 0.0);
        call!(self, self.uhd.0.usrp_get_time_last_pps, board, &mut whole_s, &mut fraction_s)?;
        Ok(join(whole_s, fraction_s))
    }

    pub fn set_time(&mut self, board: usize, time_ns: i64) -> Result<()> {
        let (whole_s, fraction_s) = split(time_ns);
        call!(self, self.uhd.0.usrp_set_time_now, whole_s, fraction_s, board)
    }

    pub fn set_time_at_next_pps(&mut self, board: usize, time_ns: i64) -> Result<()> {
        let (whole_s, fraction_s) = split(time_ns);
        call!(self, self.uhd.0.usrp_set_time_next_pps, whole_s, fraction_s, board)
    }

    /// Has a radio carry out the commands at the given time, or at once if there is none.
    pub fn at<T>(
        &mut self,
        board: usize,
        at_ns: Option<i64>,
        commands: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let Some((whole_s, fraction_s)) = at_ns.map(split) else { return commands(self) };
        call!(self, self.uhd.0.usrp_set_command_time, whole_s, fraction_s, board)?;
        let result = commands(self);
        let cleared = call!(self, self.uhd.0.usrp_clear_command_time, board);
        result.and_then(|value| cleared.map(|()| value))
    }

    pub fn set_gpio(&mut self, board: usize, bank: &str, attribute: &CStr, value: u16, mask: u16) -> Result<()> {
        let bank = c_string(bank);
        call!(self, self.uhd.0.usrp_set_gpio_attr, bank.as_ptr(), attribute.as_ptr(), value.into(), mask.into(), board)
    }

    pub fn read_gpio(&mut self, board: usize, bank: &str) -> Result<u32> {
        let (bank, mut pins) = (c_string(bank), 0);
        call!(self, self.uhd.0.usrp_get_gpio_attr, bank.as_ptr(), c"READBACK".as_ptr(), board, &mut pins)?;
        Ok(pins)
    }

    /// Gives the rate that the channel took up.
    pub fn set_rate(&mut self, way: Way, channel: usize, rate_hz: f64) -> Result<f64> {
        let (api, mut actual_hz) = (self.uhd.0, 0.0);
        call!(self, way.pick(api.usrp_set_rx_rate, api.usrp_set_tx_rate), rate_hz, channel)?;
        call!(self, way.pick(api.usrp_get_rx_rate, api.usrp_get_tx_rate), channel, &mut actual_hz)?;
        Ok(actual_hz)
    }

    /// Gives the frequency that the channel took up.
    pub fn set_freq(&mut self, way: Way, channel: usize, freq_hz: f64) -> Result<f64> {
        let (api, mut actual_hz, mut result) = (self.uhd.0, 0.0, TuneResult::default());
        let mut request = TuneRequest {
            target_freq: freq_hz,
            rf_freq_policy: api::TUNE_REQUEST_POLICY_AUTO,
            dsp_freq_policy: api::TUNE_REQUEST_POLICY_AUTO,
            args: c"".as_ptr().cast_mut(),
            ..TuneRequest::default()
        };
        call!(self, way.pick(api.usrp_set_rx_freq, api.usrp_set_tx_freq), &mut request, channel, &mut result)?;
        call!(self, way.pick(api.usrp_get_rx_freq, api.usrp_get_tx_freq), channel, &mut actual_hz)?;
        Ok(actual_hz)
    }

    /// Drop it before the device.
    pub fn rx_stream(&mut self, mut channels: Vec<usize>) -> Result<RxStream> {
        let stream = RxStream::new(self.uhd, channels.len())?;
        let mut args = stream_args(c"sc16", c"", &mut channels);
        call!(self, self.uhd.0.usrp_get_rx_stream, &mut args, stream.handle.raw)?;
        Ok(stream)
    }

    /// Drop it before the device.
    pub fn tx_stream(&mut self, mut channels: Vec<usize>) -> Result<TxStream> {
        let stream = TxStream::new(self.uhd, channels.len())?;
        // Otherwise the radio plays the rest of a late burst at once, without its leading T/R guard.
        let mut args = stream_args(c"fc32", c"underflow_policy=next_burst", &mut channels);
        call!(self, self.uhd.0.usrp_get_tx_stream, &mut args, stream.handle.raw)?;
        Ok(stream)
    }

    fn check(&self, code: Code) -> Result<()> {
        // SAFETY: the handle is live, and `outcome` gives a buffer and its length.
        outcome(code, |buffer, len| unsafe { (self.uhd.0.usrp_last_error)(self.handle.raw, buffer, len) })
    }
}

/// UHD declares the strings mutable, and only reads them.
fn stream_args(host_format: &'static CStr, args: &'static CStr, channels: &mut [usize]) -> StreamArgs {
    StreamArgs {
        cpu_format: host_format.as_ptr().cast_mut(),
        otw_format: c"sc16".as_ptr().cast_mut(),
        args: args.as_ptr().cast_mut(),
        channel_list: channels.as_mut_ptr(),
        n_channels: channels.len() as _,
    }
}
