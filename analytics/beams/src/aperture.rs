//! An array of like antennas at one frequency, seen across azimuth at one elevation.

use std::f64::consts::TAU;

use australis_geodesy::{Vec3, sin_cos_deg};
use num_complex::Complex64;

use crate::analytic::positive;
use crate::{Analytic, Beam, Cut, Error, LIGHT_MPS, Quantity, ensure, word};

/// Where an element beam's zenith points. Its east is always to the right, along the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementAxis {
    Boresight,
    /// Upward, with the beam's north along the boresight.
    Zenith,
}

impl std::str::FromStr for ElementAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        word(text, "axis", &[("boresight", Self::Boresight), ("zenith", Self::Zenith)])
    }
}

/// The beam of each antenna of an array. The power of its first feed counts.
#[derive(Clone, Debug)]
pub struct Element {
    pub beam: Beam,
    pub axis: ElementAxis,
}

impl Element {
    /// An analytic beam faces along the boresight, and a tabulated one stands upright, as it was modelled.
    pub fn new(beam: Beam) -> Self {
        Self {
            axis: if matches!(beam, Beam::Analytic(_)) { ElementAxis::Boresight } else { ElementAxis::Zenith },
            beam,
        }
    }

    pub fn uniform() -> Self {
        Self::new(Beam::Analytic(Analytic::UNIFORM))
    }
}

/// An array at one frequency. Azimuths are degrees right of the boresight.
#[derive(Clone, Debug)]
pub struct Aperture<'a> {
    /// To the right, along the boresight, and up.
    pub positions_m: Vec<[f64; 3]>,
    pub freq_hz: f64,
    pub elevation_deg: f64,
    pub element: &'a Element,
}

impl Aperture<'_> {
    pub(crate) fn check(&self) -> Result<(), Error> {
        positive("the frequency", Some(self.freq_hz))?;
        ensure!(
            self.elevation_deg.abs() < 90.0,
            "the elevation must be between -90 and 90 degrees, not {}",
            self.elevation_deg
        );
        let is_sound = self.positions_m.iter().all(|&position| Vec3::from(position).norm() * self.rad_per_m() < 1e9);
        ensure!(is_sound, "an antenna's position is not a number, or is too many wavelengths away");
        Ok(())
    }

    pub(crate) fn rad_per_m(&self) -> f64 {
        TAU * self.freq_hz / LIGHT_MPS
    }

    fn direction(&self, azimuth_deg: f64) -> Vec3 {
        let ((sin_az, cos_az), (sin_el, cos_el)) = (sin_cos_deg(azimuth_deg), sin_cos_deg(self.elevation_deg));
        Vec3::new(sin_az * cos_el, cos_az * cos_el, sin_el)
    }

    /// How far ahead each antenna's phase is, for a wave to or from an azimuth.
    pub(crate) fn phases_rad(&self, azimuth_deg: f64) -> impl Iterator<Item = f64> {
        let wave = self.direction(azimuth_deg) * self.rad_per_m();
        self.positions_m.iter().map(move |&position| wave.dot(position.into()))
    }

    /// The weights that point the array at an azimuth.
    pub fn steering(&self, azimuth_deg: f64) -> Vec<Complex64> {
        self.phases_rad(azimuth_deg).map(|phase| Complex64::cis(-phase)).collect()
    }

    /// The power of the weighted sum of the antennas, leaving out the element's beam.
    pub(crate) fn array_power(&self, weights: &[Complex64], azimuth_deg: f64) -> f64 {
        let terms = self.phases_rad(azimuth_deg).zip(weights).map(|(phase, weight)| weight * Complex64::cis(phase));
        terms.sum::<Complex64>().norm_sqr()
    }

    pub(crate) fn element_powers(&self, azimuths_deg: &[f64]) -> Result<Vec<f64>, Error> {
        let angles = |&azimuth_deg: &f64| {
            let Vec3 { x: right, y: ahead, z: up } = self.direction(azimuth_deg);
            let (north, zenith) = if self.element.axis == ElementAxis::Zenith { (ahead, up) } else { (-up, ahead) };
            (north.atan2(right), right.hypot(north).atan2(zenith))
        };
        let (az_rad, za_rad): (Vec<_>, Vec<_>) = azimuths_deg.iter().map(angles).unzip();
        let responses = self.element.beam.responses(Quantity::Power, self.freq_hz, &az_rad, &za_rad);
        let responses = responses.map_err(|cause| Error(format!("the element's beam: {cause}")))?;
        // A spline can dip below zero beside a null.
        Ok(responses.iter().map(|response| response[0].re.max(0.0)).collect())
    }

    pub(crate) fn check_weights(&self, weights: &[Complex64]) -> Result<(), Error> {
        let (given, antennas) = (weights.len(), self.positions_m.len());
        ensure!(given == antennas, "there are {given} weights for {antennas} antennas");
        ensure!(weights.iter().all(|weight| weight.is_finite()), "a weight is not a number");
        self.check()
    }

    /// The pattern of a weight for each antenna, which is the same for sending and receiving.
    pub fn cut(&self, weights: &[Complex64]) -> Result<Cut, Error> {
        self.check_weights(weights)?;
        let azimuths_deg: Vec<_> = Cut::azimuths_deg().collect();
        let array = azimuths_deg.iter().map(|&azimuth_deg| self.array_power(weights, azimuth_deg)).collect();
        Ok(Cut { array, element: self.element_powers(&azimuths_deg)? })
    }
}
