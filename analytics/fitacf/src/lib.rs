//! FITACF 3.0: the power, velocity, spectral width and elevation of each echo, as RST 5.0 computes them.
//!
//! ```no_run
//! use australis_fitacf::dmap::{Rawacf, Reader};
//! use australis_fitacf::{Tables, fit};
//!
//! for record in Reader::<Rawacf>::open("20180404.0001.00.lyr.rawacf.bz2".as_ref())? {
//!     let record = record?;
//!     let hardware = Tables::built_in().by_id(record.parameters.stid)?.at(record.parameters.time)?;
//!     for echo in fit(&record, hardware).echoes {
//!         println!("gate {}: {} m/s from {} degrees up", echo.gate, echo.v, echo.elv);
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod elevation;
mod gate;
mod lags;
mod least_squares;
mod noise;
mod phase;
mod power;
#[cfg(test)]
mod tests;

pub use australis_dmap as dmap;
use australis_dmap::{Fitacf, Parameters, Rawacf};
pub use australis_hardware::{Hardware, Tables};
use australis_numerics::LIGHT_MPS;
use gate::Fitter;
pub use lags::blanked_lags;

/// What `pwr0` says of a gate that is no stronger than the noise.
const FLOOR_DB: f32 = -50.0;

/// Fits one record, with the hardware line that held at its time.
///
/// A gate that cannot be fitted is left out, so a record that makes no sense gives no echo. `origin.time` and
/// `origin.command` stay those of the rawacf.
pub fn fit(rawacf: &Rawacf, hardware: &Hardware) -> Fitacf {
    let parameters = &rawacf.parameters;
    let noise = noise::sky(&rawacf.pwr0, parameters);
    let is_second_channel = parameters.offset != 0 && parameters.channel >= 2;
    let tdiff_us = hardware.tdiff_us[usize::from(is_second_channel)];
    let over_noise_db = |&power: &f32| match f64::from(power) - noise {
        signal if signal > 0.0 => (10.0 * (signal / noise).log10()) as f32,
        _ => FLOOR_DB,
    };
    Fitacf {
        parameters: Parameters {
            origin_code: 1,
            mplgexs: parameters.mplgexs.or(Some(0)),
            ifmode: parameters.ifmode.or(Some(-1)),
            ..parameters.clone()
        },
        algorithm: Some("fitacf3".into()),
        revision: [3, 0],
        noise_sky: noise as f32,
        noise_lag0: 0.0,
        noise_vel: 0.0,
        tdiff: Some(tdiff_us as f32),
        pwr0: rawacf.pwr0.iter().map(over_noise_db).collect(),
        echoes: Fitter::new(rawacf, hardware, tdiff_us, noise).map(Fitter::echoes).unwrap_or_default(),
    }
}

/// Files hold single precision, and all arithmetic is in double.
fn widen(product: num_complex::Complex32) -> num_complex::Complex64 {
    num_complex::Complex64::new(product.re.into(), product.im.into())
}
