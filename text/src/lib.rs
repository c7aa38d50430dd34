//! Reading the files that people type, and pointing at their faults.
//!
//! ```
//! use australis_text::{Fault, Source};
//!
//! let source = Source::new("scan.toml", "freq = 13400\n");
//! let report = source.report([Fault::new("freq 13400 is in a closed band").at(7..12)]);
//! assert!(report.to_string().contains("scan.toml:1:8"));
//! ```

mod decode;
mod input;
mod report;
mod source;
mod suggest;
mod toml_file;

pub use decode::Decoder;
pub use input::open;
pub use report::{Fault, Report, excerpt};
pub use source::Source;
pub use suggest::{did_you_mean, suggest};
