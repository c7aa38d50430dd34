//! Post-processing of SuperDARN data. Each module is a crate of its own, for programs that need only one.

pub use australis_beams as beams;
pub use australis_boundaries as boundaries;
pub use australis_classify as classify;
pub use australis_core_flow as core_flow;
pub use australis_fitacf as fitacf;
pub use australis_geodesy as geodesy;
pub use australis_geomag as geomag;
pub use australis_imaging as imaging;
pub use australis_maps as maps;
pub use australis_numerics as numerics;
pub use australis_plot as plot;
pub use australis_table as table;
pub use australis_tracks as tracks;
