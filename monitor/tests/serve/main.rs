//! The monitor alone, fed by hand and read over loopback.

mod client;
mod http;
mod live;
