//! What a site chooses about its data.

use std::collections::BTreeMap;
use std::path::PathBuf;

use australis_site::{Product, RawacfFormat, RunDefaults};

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub data_dir: PathBuf,
    pub products: Vec<Product>,
    pub rawacf_format: RawacfFormat,
    /// `stid` in DMAP files.
    pub station_id: u16,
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
    /// rawacf and antennas_iq as HDF5, kept for ever, for the test station.
    pub fn new(data_dir: impl Into<PathBuf>) -> Self {
        Self { data_dir: data_dir.into(), ..Self::of_run(&RunDefaults::default(), 0) }
    }

    /// What a site's `[run]` table asks for.
    pub fn of_run(run: &RunDefaults, station_id: u16) -> Self {
        let bytes = |gb: f64| (gb * 1e9) as u64;
        Self {
            data_dir: run.data_dir.clone(),
            products: run.products.clone(),
            rawacf_format: run.rawacf_format,
            station_id,
            measure_noise: run.measure_noise,
            warn_free_bytes: run.warn_free_gb.map(bytes),
            rawacf_reserve_bytes: run.rawacf_reserve_gb.map(bytes),
            keep_days: run.keep_days.clone(),
        }
    }
}
