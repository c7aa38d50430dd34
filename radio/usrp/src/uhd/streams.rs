//! The receive and transmit streamers.

use std::ffi::c_void;

use australis_radio::Iq16;
use num_complex::Complex32;

use super::api::{self, AsyncMetadata, Code, RxMetadata, RxStreamer, StreamCmd, TxStreamer};
use super::{Handle, Result, Uhd, join, outcome, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Samples {
        start_ns: i64,
        count: usize,
    },
    /// Packets were lost, and the stream goes on.
    Overflow,
    Timeout,
    /// The start time had passed, or the chain of commands broke.
    LateStart,
    /// The radios' packets could not be aligned, or one was malformed.
    OutOfStep,
}

pub struct RxStream {
    uhd: Uhd,
    pub(super) handle: Handle<RxStreamer>,
    metadata: Handle<RxMetadata>,
    channels: usize,
}

impl RxStream {
    pub(super) fn new(uhd: Uhd, channels: usize) -> Result<Self> {
        // SAFETY: `make` gives a place for each handle.
        unsafe {
            let handle = uhd.make(|out| (uhd.0.rx_streamer_make)(out), uhd.0.rx_streamer_free)?;
            let metadata = uhd.make(|out| (uhd.0.rx_metadata_make)(out), uhd.0.rx_metadata_free)?;
            Ok(Self { uhd, handle, metadata, channels })
        }
    }

    pub fn start(&mut self, at_ns: i64) -> Result<()> {
        let (time_spec_full_secs, time_spec_frac_secs) = split(at_ns);
        let stream_mode = api::STREAM_MODE_START_CONTINUOUS;
        self.command(&StreamCmd { stream_mode, time_spec_full_secs, time_spec_frac_secs, ..StreamCmd::default() })
    }

    pub fn stop(&mut self) -> Result<()> {
        let stream_mode = api::STREAM_MODE_STOP_CONTINUOUS;
        self.command(&StreamCmd { stream_mode, stream_now: true, ..StreamCmd::default() })
    }

    fn command(&mut self, command: &StreamCmd) -> Result<()> {
        // SAFETY: the handle is live.
        self.check(unsafe { (self.uhd.0.rx_streamer_issue_stream_cmd)(self.handle.raw, command) })
    }

    /// Fills a buffer for each channel, as far as the shortest goes.
    pub fn receive<'a>(&mut self, buffers: impl Iterator<Item = &'a mut [Iq16]>, timeout_s: f64) -> Result<Received> {
        let mut len = usize::MAX;
        let start_of = |buffer: &mut [Iq16]| {
            len = len.min(buffer.len());
            buffer.as_mut_ptr().cast::<c_void>()
        };
        let mut starts: Vec<_> = buffers.map(start_of).collect();
        assert_eq!(starts.len(), self.channels);

        let (api, metadata) = (self.uhd.0, &mut self.metadata.raw);
        let (mut count, mut error, mut whole_s, mut fraction_s) = (0, 0, 0, 0.0);
        // SAFETY: the handles are live, and each channel has a buffer of `len` samples in the stream's format.
        let code = unsafe {
            let code = (api.rx_streamer_recv)(
                self.handle.raw,
                starts.as_mut_ptr(),
                len,
                metadata,
                timeout_s,
                false,
                &mut count,
            );
            (api.rx_metadata_error_code)(*metadata, &mut error);
            (api.rx_metadata_time_spec)(*metadata, &mut whole_s, &mut fraction_s);
            code
        };
        self.check(code)?;
        Ok(match error {
            api::RX_METADATA_ERROR_CODE_NONE => Received::Samples { start_ns: join(whole_s, fraction_s), count },
            api::RX_METADATA_ERROR_CODE_OVERFLOW => Received::Overflow,
            api::RX_METADATA_ERROR_CODE_TIMEOUT => Received::Timeout,
            api::RX_METADATA_ERROR_CODE_LATE_COMMAND | api::RX_METADATA_ERROR_CODE_BROKEN_CHAIN => Received::LateStart,
            _ => Received::OutOfStep,
        })
    }

    fn check(&self, code: Code) -> Result<()> {
        // SAFETY: the handle is live, and `outcome` gives a buffer and its length.
        outcome(code, |buffer, len| unsafe { (self.uhd.0.rx_streamer_last_error)(self.handle.raw, buffer, len) })
    }
}

/// What a radio says of a burst.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub kind: EventKind,
    pub channel: usize,
    pub time_ns: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    Ack,
    Late,
    /// An underflow, or a lost packet.
    Broken,
    Other,
}

pub struct TxStream {
    uhd: Uhd,
    pub(super) handle: Handle<TxStreamer>,
    event: Handle<AsyncMetadata>,
    channels: usize,
}

impl TxStream {
    pub(super) fn new(uhd: Uhd, channels: usize) -> Result<Self> {
        // SAFETY: `make` gives a place for each handle.
        unsafe {
            let handle = uhd.make(|out| (uhd.0.tx_streamer_make)(out), uhd.0.tx_streamer_free)?;
            let event = uhd.make(|out| (uhd.0.async_metadata_make)(out), uhd.0.async_metadata_free)?;
            Ok(Self { uhd, handle, event, channels })
        }
    }

    /// Sends part of a burst, and gives the number of samples taken. Only the first part has `start_ns`, and an
    /// empty part ends the burst.
    pub fn send<'a>(
        &mut self,
        buffers: impl Iterator<Item = &'a [Complex32]>,
        start_ns: Option<i64>,
        timeout_s: f64,
    ) -> Result<usize> {
        let mut len = usize::MAX;
        let start_of = |buffer: &[Complex32]| {
            len = len.min(buffer.len());
            buffer.as_ptr().cast::<c_void>()
        };
        let mut starts: Vec<_> = buffers.map(start_of).collect();
        assert_eq!(starts.len(), self.channels);

        let (api, is_first, mut taken) = (self.uhd.0, start_ns.is_some(), 0);
        let (whole_s, fraction_s) = split(start_ns.unwrap_or(0));
        // SAFETY: the handles are live, and each channel has a buffer of `len` samples in the stream's format.
        self.check(unsafe {
            let make = |out| (api.tx_metadata_make)(out, is_first, whole_s, fraction_s, is_first, len == 0);
            let mut metadata = self.uhd.make(make, api.tx_metadata_free)?;
            (api.tx_streamer_send)(self.handle.raw, starts.as_mut_ptr(), len, &mut metadata.raw, timeout_s, &mut taken)
        })?;
        Ok(taken.min(len))
    }

    pub fn event(&mut self, timeout_s: f64) -> Result<Option<Event>> {
        let (api, mut is_valid) = (self.uhd.0, false);
        // SAFETY: the handles are live.
        let code =
            unsafe { (api.tx_streamer_recv_async_msg)(self.handle.raw, &mut self.event.raw, timeout_s, &mut is_valid) };
        self.check(code)?;
        if !is_valid {
            return Ok(None);
        }
        let (mut event_code, mut channel, mut has_time, mut whole_s, mut fraction_s) = (0, 0, false, 0, 0.0);
        // SAFETY: the handle is live.
        unsafe {
            (api.async_metadata_event_code)(self.event.raw, &mut event_code);
            (api.async_metadata_channel)(self.event.raw, &mut channel);
            (api.async_metadata_has_time_spec)(self.event.raw, &mut has_time);
            (api.async_metadata_time_spec)(self.event.raw, &mut whole_s, &mut fraction_s);
        }
        let kind = match event_code {
            api::ASYNC_METADATA_EVENT_CODE_BURST_ACK => EventKind::Ack,
            api::ASYNC_METADATA_EVENT_CODE_TIME_ERROR => EventKind::Late,
            api::ASYNC_METADATA_EVENT_CODE_USER_PAYLOAD => EventKind::Other,
            _ => EventKind::Broken,
        };
        Ok(Some(Event { kind, channel, time_ns: has_time.then(|| join(whole_s, fraction_s)) }))
    }

    fn check(&self, code: Code) -> Result<()> {
        // SAFETY: the handle is live, and `outcome` gives a buffer and its length.
        outcome(code, |buffer, len| unsafe { (self.uhd.0.tx_streamer_last_error)(self.handle.raw, buffer, len) })
    }
}
