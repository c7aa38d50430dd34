//! Asks the kernel whether its clock is disciplined, whichever daemon does that.

/// How far off the host's clock may be, or `None` if nothing is keeping it right.
pub fn error_bound_s() -> Option<f64> {
    // SAFETY: all zeros is a valid `timex`, and with no modes set the call only fills it in.
    let (state, clock) = unsafe {
        let mut clock: libc::timex = std::mem::zeroed();
        (libc::adjtimex(&mut clock), clock)
    };
    // Some daemons never clear the kernel's flag, but all keep its bound from reaching the limit of 16 s.
    (state >= 0 && clock.maxerror < 16_000_000).then_some(clock.maxerror as f64 / 1e6)
}
