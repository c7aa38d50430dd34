//! Properties over the whole domain, and the cases that other packages get wrong.

mod known;
mod properties;

use australis_geodesy::separation_deg;
use australis_geomag::Magnetic;
use jiff::Timestamp;

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

fn apart_deg(a: Magnetic, b: Magnetic) -> f64 {
    separation_deg((a.lat_deg, a.lon_deg), (b.lat_deg, b.lon_deg))
}
