//! An OctoClock.

use super::api::{Code, UsrpClock};
use super::{Handle, Result, Uhd, c_string, outcome};

pub struct Clock {
    uhd: Uhd,
    handle: Handle<UsrpClock>,
}

impl Clock {
    pub fn open(uhd: Uhd, address: &str) -> Result<Self> {
        let args = c_string(&format!("addr={address}"));
        // SAFETY: `make` gives a place for the handle, and the string outlives the call.
        let handle = uhd.make(|out| unsafe { (uhd.0.usrp_clock_make)(out, args.as_ptr()) }, uhd.0.usrp_clock_free)?;
        Ok(Self { uhd, handle })
    }

    pub fn sensor(&mut self, name: &str) -> Result<String> {
        let (name, get) = (c_string(name), self.uhd.0.usrp_clock_get_sensor);
        // SAFETY: both handles are live, and the string outlives the call.
        self.uhd.sensor(|value| self.check(unsafe { get(self.handle.raw, name.as_ptr(), 0, value) }))
    }

    /// The second in the GPS receiver's latest message.
    pub fn second(&mut self) -> Result<u32> {
        let mut second = 0;
        // SAFETY: the handle is live.
        self.check(unsafe { (self.uhd.0.usrp_clock_get_time)(self.handle.raw, 0, &mut second) })?;
        Ok(second)
    }

    fn check(&self, code: Code) -> Result<()> {
        // SAFETY: the handle is live, and `outcome` gives a buffer and its length.
        outcome(code, |buffer, len| unsafe { (self.uhd.0.usrp_clock_last_error)(self.handle.raw, buffer, len) })
    }
}
