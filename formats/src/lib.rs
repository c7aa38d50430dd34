//! HDF5, DMAP and NumPy files.

#[cfg(target_endian = "big")]
compile_error!("samples are stored as they lie in memory, which must be little-endian");

pub mod beams;
pub mod dmap;
mod error;
pub mod fit;
pub mod hdf5;
mod new_file;
pub mod npy;
mod record;
mod summary;

pub use error::{Error, Problem};
pub use new_file::{NewFile, make_folder};
pub use record::{
    Acfs, Averaging, ClearFrequencyBand, Data, FileFields, Product, RawSamples, Rawrf, Record, RecordFields, VERSION,
};
pub use summary::Summary;
