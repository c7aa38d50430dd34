//! The standard pictures of a radar's data. Each is a set of choices with a method `figure`.
//!
//! ```no_run
//! use australis_dmap::{Fitacf, Reader};
//! use australis_hardware::Tables;
//! use australis_plot::{Format, radar::RangeTime};
//!
//! let records = Reader::<Fitacf>::open("20240912.sas.fitacf".as_ref())?.collect::<Result<Vec<_>, _>>()?;
//! let figure = RangeTime { beam: Some(7), ..RangeTime::default() }.figure(records, Tables::built_in())?;
//! std::fs::write("beam-7.png", figure.encode(Format::Png)?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod acf;
mod clusters;
mod fan;
mod outline;
mod quantity;
mod range_time;
mod selection;
mod timeline;

pub use acf::Acf;
pub use clusters::Clusters;
pub use fan::{Fan, Layers};
pub use outline::Reach;
pub use quantity::{Colouring, Echoes, Ground, Quantity};
pub use range_time::{RangeAxis, RangeTime};
pub use selection::{Period, Source, clock, radar_name, time};
