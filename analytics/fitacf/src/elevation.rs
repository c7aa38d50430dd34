//! Elevation from the phase between the arrays, for an interferometer anywhere (Shepherd, 2017).

use std::f64::consts::TAU;

use australis_dmap::Parameters;
use australis_hardware::Hardware;

use crate::LIGHT_MPS;

pub struct Interferometer {
    offset_m: [f64; 3],
    wavenumber: f64,
    cable_phase: f64,
    beam_rad: f64,
    /// RST's error takes the middle of an odd number of beams half a beam lower.
    error_beam_rad: f64,
    /// The phase at the lowest elevation that can be told apart, which settles the number of turns.
    extreme_phase: f64,
}

impl Interferometer {
    pub fn new(parameters: &Parameters, hardware: &Hardware, tdiff_us: f64) -> Self {
        let freq_hz = f64::from(parameters.tfreq) * 1e3;
        let (wavenumber, cable_phase) = (TAU * freq_hz / LIGHT_MPS, -TAU * freq_hz * tdiff_us * 1e-6);
        let beam_rad = |middle: f64| {
            (hardware.boresight_shift_deg + hardware.beam_sep_deg * (f64::from(parameters.bmnum) - middle)).to_radians()
        };
        let error_beam_rad = beam_rad(f64::from(hardware.max_beams / 2) - 0.5);
        let beam_rad = beam_rad((f64::from(hardware.max_beams) - 1.0) / 2.0);

        let ([x, y, z], (sin, cos)) = (hardware.intf_offset_m, beam_rad.sin_cos());
        let lowest = (if y < 0.0 { -z } else { z } * cos / y.hypot(z)).asin().max(0.0);
        let path_m = x * sin + y * (lowest.cos().powi(2) - sin * sin).sqrt() + z * lowest.sin();
        let extreme_phase = cable_phase + wavenumber * path_m;
        Self { offset_m: hardware.intf_offset_m, wavenumber, cable_phase, beam_rad, error_beam_rad, extreme_phase }
    }

    /// NaN if no direction in the beam gives this phase.
    pub fn elevation_deg(&self, phase: f64) -> f64 {
        let ([x, y, z], (sin, cos)) = (self.offset_m, self.beam_rad.sin_cos());
        let turns = (self.extreme_phase - phase) / TAU;
        let phase = phase + TAU * if y > 0.0 { turns.floor() } else { turns.ceil() };
        let path_m = (phase - self.cable_phase) / self.wavenumber - x * sin;
        let baseline_squared = y * y + z * z;
        let root = ((path_m * z).powi(2) - baseline_squared * (path_m * path_m - (y * cos).powi(2))).sqrt();
        ((path_m * z + root) / baseline_squared).asin().to_degrees()
    }

    /// As in RST, this takes the interferometer to stand level and on the boresight.
    pub fn error_deg(&self, phase: f64, phase_error: f64) -> f64 {
        let baseline_rad = self.wavenumber * self.offset_m.iter().map(|m| m * m).sum::<f64>().sqrt();
        let (side, extra_turns) = if self.offset_m[1] > 0.0 { (1.0, 0.0) } else { (-1.0, 1.0) };
        let cos = self.error_beam_rad.cos();
        let turns = ((side * baseline_rad * cos + self.cable_phase - phase) / TAU).floor() + extra_turns;
        let phase = phase + TAU * turns - self.cable_phase;
        let sin_squared = cos * cos - (phase / baseline_rad).powi(2);
        (phase_error * phase.abs() / (baseline_rad.powi(2) * (sin_squared * (1.0 - sin_squared)).sqrt())).to_degrees()
    }
}
