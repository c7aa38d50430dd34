//! SuperDARN's DMAP files: rawacf, fitacf and iqdat, plain or bzip2, one record at a time.
//!
//! Fields keep the names that every SuperDARN program gives them.
//!
//! ```no_run
//! use australis_dmap::{Fitacf, Reader};
//!
//! for record in Reader::<Fitacf>::open("20180404.0001.00.lyr.fitacf.bz2".as_ref())? {
//!     let record = record?;
//!     for echo in record.echoes.iter().filter(|echo| !echo.is_ground()) {
//!         println!("{} beam {} gate {}: {} m/s", record.parameters.time, record.parameters.bmnum, echo.gate, echo.v);
//!     }
//! }
//! # Ok::<(), australis_dmap::Error>(())
//! ```

mod decode;
mod encode;
mod error;
mod fitacf;
mod iqdat;
mod parameters;
mod rawacf;
mod reader;
mod scans;
#[cfg(test)]
mod tests;
mod writer;

pub use decode::{Field, Fields};
pub use error::{Error, Problem};
pub use fitacf::{Echo, Fitacf};
pub use iqdat::Iqdat;
pub use parameters::{Parameters, origin_time};
pub use rawacf::Rawacf;
pub use reader::{MAX_RECORD_BYTES, Reader, kind};
pub use scans::ScanCounter;
pub use writer::Writer;

/// The first four bytes of every record.
const CODE: i32 = 65_537;
const HEADER_BYTES: usize = 16;

/// A kind of record.
pub trait Record: Sized {
    /// What [`Fields::kind`] says of such a record, or `None` if any kind will do.
    const KIND: Option<&'static str>;

    /// The error is the reason why the fields make no such record.
    fn from_fields(fields: &Fields) -> Result<Self, String>;
}

/// A record that can be written.
pub trait Encode {
    /// Appends the record's bytes.
    fn encode(&self, out: &mut Vec<u8>);
}
