//! Chooses the gates to fit, and turns each one's lines into physical values.

use std::f64::consts::{LN_2, LN_10, PI};

use australis_dmap::{Echo, Rawacf};
use australis_hardware::Hardware;
use num_complex::Complex32;

use crate::elevation::Interferometer;
use crate::lags::{Lag, LagTable};
use crate::phase::Phases;
use crate::{LIGHT_MPS, power, widen};

const DB_PER_NEPER: f64 = 10.0 / LN_10;
/// Ground scatter lies under the line from this velocity at no width to this width at rest.
const GROUND_VELOCITY_MPS: f64 = 30.0;
const GROUND_WIDTH_MPS: f64 = 90.0;

pub struct Fitter<'a> {
    rawacf: &'a Rawacf,
    hardware: &'a Hardware,
    table: LagTable<'a>,
    interferometer: Interferometer,
    noise: f64,
    /// Velocity for each rad/s of Doppler shift.
    metres_per_rad: f64,
    lags: Vec<Lag>,
}

impl<'a> Fitter<'a> {
    /// `None` if nothing in the record can be fitted.
    pub fn new(rawacf: &'a Rawacf, hardware: &'a Hardware, tdiff_us: f64, noise: f64) -> Option<Self> {
        let parameters = &rawacf.parameters;
        Some(Self {
            rawacf,
            hardware,
            table: LagTable::new(parameters).filter(|_| parameters.nave > 0 && parameters.tfreq > 0)?,
            interferometer: Interferometer::new(parameters, hardware, tdiff_us),
            noise,
            metres_per_rad: LIGHT_MPS / (4.0 * PI * f64::from(parameters.tfreq) * 1e3),
            lags: Vec::new(),
        })
    }

    pub fn echoes(mut self) -> Vec<Echo> {
        let (rawacf, rows) = (self.rawacf, self.table.rows());
        let mut xcfs = rawacf.xcfd.chunks_exact(rows).filter(|_| rawacf.parameters.xcf != 0);
        let gates = rawacf.slist.iter().zip(rawacf.acfd.chunks_exact(rows));
        let mut echoes: Vec<Echo> = gates.filter_map(|(&gate, acf)| self.fit(gate, acf, xcfs.next())).collect();
        echoes.sort_by_key(|echo| echo.gate);
        echoes.dedup_by_key(|echo| echo.gate);
        echoes
    }

    fn fit(&mut self, gate: i16, acf: &[Complex32], xcf: Option<&[Complex32]>) -> Option<Echo> {
        let index = usize::try_from(gate).ok()?;
        let power = f64::from(*self.rawacf.pwr0.get(index)?);
        let sequences = Some(f64::from(self.rawacf.parameters.nave)).filter(|_| power > (2.0 * self.noise).max(0.0))?;
        self.lags.clear();
        self.lags.extend(self.table.usable(index, &self.rawacf.pwr0));
        let power::Decay { lags, exponential, gaussian } = power::fit(acf, &self.lags, power, sequences)?;
        let phases = Phases::new(&self.lags, exponential.slope.abs(), sequences);
        let doppler = Some(phases.doppler(acf)).filter(|line| line.slope.abs() > 0.0)?;

        let (scale, ln_noise) = (self.metres_per_rad, self.noise.ln());
        let gaussian_scale = 4.0 * LN_2.sqrt() * scale;
        let (velocity, width) = (scale * doppler.slope, 2.0 * scale * exponential.slope.abs());
        let [phi0, phi0_e, elv, elv_fitted, elv_error, x_sd_phi] = xcf.map_or([f32::NAN; 6], |xcf| {
            let (line, sign) = (phases.between_arrays(xcf, doppler.slope), self.hardware.phase_sign);
            let (measured, fitted) = (sign * widen(xcf[0]).arg(), sign * line.intercept);
            let error = line.intercept_variance.sqrt();
            let [elv, elv_fitted] = [measured, fitted].map(|phase| self.interferometer.elevation_deg(phase));
            let elv_error = self.interferometer.error_deg(fitted, error);
            [measured, error, elv, elv_fitted, elv_error, line.chi_squared].map(|value| value as f32)
        });
        Some(Echo {
            gate,
            nlag: lags as i16,
            qflg: 1,
            gflg: (velocity.abs() < GROUND_VELOCITY_MPS * (1.0 - width / GROUND_WIDTH_MPS)).into(),
            p_l: (DB_PER_NEPER * (exponential.intercept - ln_noise)) as f32,
            p_l_e: (DB_PER_NEPER * exponential.intercept_variance.sqrt()) as f32,
            p_s: (DB_PER_NEPER * (gaussian.intercept - ln_noise)) as f32,
            p_s_e: (DB_PER_NEPER * gaussian.intercept_variance.sqrt()) as f32,
            v: (self.hardware.velocity_sign * velocity) as f32,
            v_e: (scale * doppler.slope_variance.sqrt()) as f32,
            w_l: width as f32,
            w_l_e: (2.0 * scale * exponential.slope_variance.sqrt()) as f32,
            w_s: (gaussian_scale * gaussian.slope.abs().sqrt()) as f32,
            w_s_e: (gaussian_scale * (gaussian.slope_variance / gaussian.slope.abs()).sqrt() / 2.0) as f32,
            sd_l: exponential.chi_squared as f32,
            sd_s: gaussian.chi_squared as f32,
            sd_phi: doppler.chi_squared as f32,
            phi0,
            phi0_e,
            elv,
            elv_fitted,
            elv_error,
            x_sd_phi,
        })
    }
}
