//! What a site chooses about its data.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use australis_formats::Product;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum RawacfFormat {
    #[default]
    Hdf5,
    Dmap,
}

impl FromStr for RawacfFormat {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "hdf5" => Ok(Self::Hdf5),
            "dmap" => Ok(Self::Dmap),
            _ => Err(format!("{name:?} is not a rawacf format; they are hdf5 and dmap")),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub data_dir: PathBuf,
    pub products: Vec<Product>,
    pub rawacf_format: RawacfFormat,
    /// Measures each beam's noise, which DMAP calls `noise.search`.
    pub measure_noise: bool,
    /// Free space under which to warn. By default a tenth of the disk, and at most 20 GB.
    pub warn_free_bytes: Option<u64>,
    /// Free space that only rawacf may use. By default a twentieth of the disk, and at most 5 GB.
    pub rawacf_reserve_bytes: Option<u64>,
    /// Days after which a product's files are deleted. A product that is not listed is kept for ever.
    pub keep_days: BTreeMap<Product, u32>,
}

impl Settings {
    /// rawacf and antennas_iq as HDF5, kept for ever.
    pub fn new(data_dir: impl Into<PathBuf>) -> Self {
        Self {
            data_dir: data_dir.into(),
            products: vec![Product::Rawacf, Product::AntennasIq],
            rawacf_format: RawacfFormat::Hdf5,
            measure_noise: false,
            warn_free_bytes: None,
            rawacf_reserve_bytes: None,
            keep_days: BTreeMap::new(),
        }
    }
}
