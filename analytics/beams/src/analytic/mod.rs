//! Beams that are given by a formula.

mod kernel;
mod special;

use std::f64::consts::{PI, SQRT_2};

use australis_numerics::lanes::dispatch;
use australis_text::excerpt;

use crate::array::Orientation;
use crate::beam::{check_direction, check_lengths};
use crate::{Error, LIGHT_MPS, Quantity, ensure, word};
use kernel::{Evaluation, Shape, Stored};

/// Where the Airy amplitude falls to a half, and the full width at half height of a Gaussian in its sigmas. They are
/// rounded as pyuvdata rounds them.
const AIRY_HALF: f64 = 2.215_089_4;
const FWHM_SIGMAS: f64 = 2.355;

/// An analytic beam. All but the dipole are unpolarised, and none is cut at the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Analytic(Model);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Model {
    Uniform,
    Airy { diameter_m: f64 },
    Gaussian { field_sigma_rad: f64, spectral_index: f64, ref_freq_hz: f64 },
    GaussianDish { diameter_m: f64 },
    ShortDipole(Orientation),
}

/// What an analytic beam may be given. Each kind takes only its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parameters {
    pub diameter_m: Option<f64>,
    pub sigma_rad: Option<f64>,
    /// Whether `sigma_rad` is the width of the field, as it is by default, or of the power.
    pub sigma_type: Option<Quantity>,
    /// The width goes as the frequency over `ref_freq_hz`, to this power.
    pub spectral_index: Option<f64>,
    pub ref_freq_hz: Option<f64>,
    /// Which way feed x points; east by default.
    pub x_orientation: Option<Orientation>,
}

impl std::str::FromStr for Quantity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        word(text, "quantity", &[("efield", Self::Efield), ("power", Self::Power)])
    }
}

impl Parameters {
    /// From `key=value` pairs with commas between them.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let keys = ["diameter_m", "sigma_rad", "sigma_type", "spectral_index", "ref_freq_hz", "x_orientation"];
        let mut given = Self::default();
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let key = word(key, "parameter of a beam", &keys.map(|key| (key, key)))?;
            let number = value
                .trim()
                .parse()
                .map(Some)
                .map_err(|_| Error(format!("{key}: `{}` is not a number", excerpt(value))));
            match key {
                "diameter_m" => given.diameter_m = number?,
                "sigma_rad" => given.sigma_rad = number?,
                "spectral_index" => given.spectral_index = number?,
                "ref_freq_hz" => given.ref_freq_hz = number?,
                "sigma_type" => given.sigma_type = Some(value.parse()?),
                _ => given.x_orientation = Some(value.parse()?),
            }
        }
        Ok(given)
    }

    fn gaussian(&self) -> Result<Model, Error> {
        let spectral_index = self.spectral_index.unwrap_or(0.0);
        ensure!(spectral_index.is_finite(), "spectral_index must be a number, not {spectral_index}");
        if self.sigma_rad.is_some() == self.diameter_m.is_some() {
            return Err(Error("a gaussian beam needs exactly one of sigma_rad and diameter_m".into()));
        }
        if self.diameter_m.is_some() {
            ensure!(spectral_index == 0.0, "spectral_index goes with sigma_rad: a diameter sets its own width");
            return Ok(Model::GaussianDish { diameter_m: positive("diameter_m", self.diameter_m)? });
        }
        let widening = if self.sigma_type == Some(Quantity::Power) { SQRT_2 } else { 1.0 };
        ensure!(spectral_index == 0.0 || self.ref_freq_hz.is_some(), "a spectral_index needs ref_freq_hz");
        Ok(Model::Gaussian {
            field_sigma_rad: widening * positive("sigma_rad", self.sigma_rad)?,
            spectral_index,
            ref_freq_hz: positive("ref_freq_hz", self.ref_freq_hz.or(Some(1.0)))?,
        })
    }
}

pub(crate) fn positive(name: &str, value: Option<f64>) -> Result<f64, Error> {
    let value = value.ok_or_else(|| Error(format!("this beam needs {name}")))?;
    ensure!(value > 0.0 && value.is_finite(), "{name} must be a number above 0, not {value}");
    Ok(value)
}

impl Analytic {
    pub const NAMES: [&str; 4] = ["airy", "gaussian", "short_dipole", "uniform"];
    pub const UNIFORM: Self = Self(Model::Uniform);

    /// The beam of one of [`Self::NAMES`].
    pub fn named(name: &str, given: &Parameters) -> Result<Self, Error> {
        let name = word(name, "analytic beam", &Self::NAMES.map(|name| (name, name)))?;
        let has_width = given.sigma_rad.is_some() || given.spectral_index.is_some_and(|index| index != 0.0);
        ensure!(name == "gaussian" || !has_width, "the {name} beam takes no sigma_rad or spectral_index");
        ensure!(
            ["airy", "gaussian"].contains(&name) || given.diameter_m.is_none(),
            "the {name} beam takes no diameter_m"
        );
        Ok(Self(match name {
            "airy" => Model::Airy { diameter_m: positive("diameter_m", given.diameter_m)? },
            "gaussian" => given.gaussian()?,
            "short_dipole" => Model::ShortDipole(given.x_orientation.unwrap_or(Orientation::East)),
            _ => Model::Uniform,
        }))
    }

    /// The names of the four values of a response.
    pub fn labels(quantity: Quantity) -> [&'static str; 4] {
        match quantity {
            Quantity::Efield => ["x_az", "x_za", "y_az", "y_za"],
            Quantity::Power => ["xx", "yy", "xy", "yx"],
        }
    }

    pub(crate) fn x_orientation(&self) -> Orientation {
        if let Model::ShortDipole(orientation) = self.0 { orientation } else { Orientation::East }
    }

    /// The responses in many directions, as `f64` or as complex numbers: the imaginary parts are all zero.
    pub fn fill<T: From<f64> + Copy>(
        &self,
        quantity: Quantity,
        freq_hz: f64,
        az_rad: &[f64],
        za_rad: &[f64],
        responses: &mut [[T; 4]],
    ) -> Result<(), Error> {
        self.store(quantity, freq_hz, az_rad, za_rad, responses)
    }

    pub(crate) fn is_polarised(&self) -> bool {
        matches!(self.0, Model::ShortDipole(_))
    }

    pub(crate) fn store<T: Stored>(
        &self,
        quantity: Quantity,
        freq_hz: f64,
        az_rad: &[f64],
        za_rad: &[f64],
        responses: &mut [T],
    ) -> Result<(), Error> {
        check_lengths(az_rad, za_rad, responses.len())?;
        let shape = self.shape(positive("freq_hz", Some(freq_hz))?)?;
        if dispatch(Evaluation { shape, quantity, az_rad, za_rad, responses }) {
            return Ok(());
        }
        az_rad.iter().zip(za_rad).try_for_each(|(&az_rad, &za_rad)| check_direction(az_rad, za_rad))
    }

    fn shape(&self, freq_hz: f64) -> Result<Shape, Error> {
        let wavelength_m = LIGHT_MPS / freq_hz;
        let gaussian = |sigma_rad: f64| {
            let steepness = 0.5 / (sigma_rad * sigma_rad);
            ensure!(steepness.is_finite(), "at {freq_hz} Hz the Gaussian has no width");
            Ok(Shape::Gaussian { steepness })
        };
        match self.0 {
            Model::Uniform => Ok(Shape::Uniform),
            Model::ShortDipole(orientation) => Ok(Shape::Dipole(orientation)),
            Model::Airy { diameter_m } => {
                let girth = PI * diameter_m / wavelength_m;
                ensure!(girth < 1e12, "a dish of {diameter_m:?} m is too large to compute at {freq_hz:?} Hz");
                Ok(Shape::Airy { girth })
            }
            Model::Gaussian { field_sigma_rad, spectral_index, ref_freq_hz } => {
                gaussian(field_sigma_rad * (freq_hz / ref_freq_hz).powf(spectral_index))
            }
            Model::GaussianDish { diameter_m } => {
                let least_m = AIRY_HALF * wavelength_m / PI;
                ensure!(
                    diameter_m >= least_m,
                    "a Gaussian beam of diameter {diameter_m} m is too small for the wavelength of {wavelength_m:.2} m at \
                     {freq_hz} Hz: it needs {least_m:.2} m, or give sigma_rad"
                );
                gaussian(2.0 / FWHM_SIGMAS * (least_m / diameter_m).asin())
            }
        }
    }
}
